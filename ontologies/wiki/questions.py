"""Asking what holds of an individual, or of any member of a category, in the preferred models."""

from enum import StrEnum

from ontologies.common.problems import did_you_mean
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.wiki.model import Sort, StatementError
from ontologies.wiki.packages import Wiki
from ontologies.wiki.ranking.conflicts import MEMBER, models_of
from ontologies.wiki.script import Node, parse_page
from ontologies.wiki.statements import ExpressionReader


class Entailment(StrEnum):
    YES = "yes"
    NO = "no"
    OPEN = "open"
    """It holds in some preferred models, and not in others."""
    CONFLICT = "conflict"
    """There is no model to ask."""
    UNDECIDED = "undecided"


def ask(wiki: Wiki, package: str, subject: str, description: str, budget: TimeBudget) -> Entailment:
    """Whether `subject` is a `description` in every preferred model (definition 8 of Wiki@nt).

    Both are written as on a page of the package. Raises StatementError.
    """
    reader = ExpressionReader(wiki.names, package)
    asked, concept = (_concept_node(wiki, package, text) for text in (subject, description))
    entity = asked.data == "named" and wiki.names.meaning(package, asked.children[0])
    if entity and entity.sort is Sort.INDIVIDUAL:
        given = dl.Instance(entity.iri, dl.TOP)
    else:
        given = dl.Instance(MEMBER, reader.concept(asked))
    wanted = reader.concept(concept)
    try:
        models = models_of(wiki.ranked_theory(package), given, wanted, budget)
        if not models.violations:
            return Entailment.CONFLICT
        if models.entails(given.individual, wanted):
            return Entailment.YES
        refuted = models.entails(given.individual, dl.Not(wanted))
        return Entailment.NO if refuted else Entailment.OPEN
    except Undecided:
        return Entailment.UNDECIDED


def _concept_node(wiki: Wiki, package: str, text: str) -> Node:
    page = parse_page(f"category _\n  is {' '.join(text.split())}\n")
    if page.errors:
        raise StatementError("syntax", page.errors[0].message, page.errors[0].suggestion)
    (statement,) = page.statements
    if len(statement.parts) > 1:
        raise StatementError("syntax", "ask one thing at a time", "join categories with “and”")
    for name in statement.mentions():
        if wiki.names.find(package, name).wanted:
            hint = did_you_mean(name, wiki.names.known(package))
            raise StatementError("wanted", f"{name} has no page", hint)
    return statement.parts[0]
