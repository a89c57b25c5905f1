"""Asking what holds of an individual, or of any member of a category, in the preferred models."""

from enum import StrEnum

from ontologies.common.problems import did_you_mean
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Budget, Undecided
from ontologies.wiki.expressions import Reader
from ontologies.wiki.model import Fault, Sort
from ontologies.wiki.packages import Wiki
from ontologies.wiki.ranking import MEMBER, models_of
from ontologies.wiki.script import Node, parse_page


class Answer(StrEnum):
    YES = "yes"
    NO = "no"
    OPEN = "open"
    """It holds in some preferred models, and not in others."""
    CONFLICT = "conflict"
    """There is no model to ask."""
    UNDECIDED = "undecided"


def ask(wiki: Wiki, package: str, subject: str, description: str, budget: Budget) -> Answer:
    """Definition 8, with both texts as a page of the package would write them. Raises Fault."""
    reader = Reader(wiki.names, package)
    asked, concept = (_concept_node(wiki, package, text) for text in (subject, description))
    entity = asked.data == "named" and wiki.names.meaning(package, asked.children[0])
    if entity and entity.sort is Sort.INDIVIDUAL:
        given = dl.Instance(entity.iri, dl.TOP)
    else:
        given = dl.Instance(MEMBER, reader.concept(asked))
    wanted = reader.concept(concept)
    try:
        models = models_of(wiki.knowledge_base(package), given, wanted, budget)
        if not models.violations:
            return Answer.CONFLICT
        if models.entails(given.individual, wanted):
            return Answer.YES
        return Answer.NO if models.entails(given.individual, dl.Not(wanted)) else Answer.OPEN
    except Undecided:
        return Answer.UNDECIDED


def _concept_node(wiki: Wiki, package: str, text: str) -> Node:
    page = parse_page(f"category _\n  is {' '.join(text.split())}\n")
    if page.errors:
        raise Fault("syntax", page.errors[0].message, page.errors[0].suggestion)
    (statement,) = page.statements
    if len(statement.parts) > 1:
        raise Fault("syntax", "ask one thing at a time", "join categories with “and”")
    for name in statement.mentions():
        if wiki.names.find(package, name).wanted:
            raise Fault(
                "wanted", f"{name} has no page", did_you_mean(name, wiki.names.known(package))
            )
    return statement.parts[0]
