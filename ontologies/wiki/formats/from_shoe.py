"""Importing a SHOE ontology as wiki pages."""

from collections.abc import Iterator
from itertools import groupby

from ontologies.catalog import Catalog
from ontologies.model import BASE_ONTOLOGY, Argument, Atom, Ontology, Term
from ontologies.shoe.basic_types import BASIC_TYPES
from ontologies.shoe.writing.naming import own_type
from ontologies.wiki.entities import ANY, BUILT_IN
from ontologies.wiki.formats.script_writer import ScriptWriter
from ontologies.wiki.model import HEADER, PageId, Sort
from ontologies.wiki.pages import shoe_namespace
from ontologies.wiki.script import quoted


def from_shoe(
    written: Ontology, package: str, catalog: Catalog
) -> tuple[dict[PageId, str], list[str]]:
    """The scripts of a new package, and what they omit."""
    catalog = Catalog([written, *catalog])
    ontology = catalog.extended(written)[0]
    writer = ScriptWriter(package, shoe_namespace(ontology.id), catalog)
    for use in ontology.uses:
        if use.id != BASE_ONTOLOGY:
            writer.use(use)
    defined = {
        Sort.CATEGORY: ontology.categories,
        Sort.RELATION: ontology.relations,
        Sort.INDIVIDUAL: ontology.constants,
        Sort.TYPE: ontology.types,
        Sort.ALIAS: ontology.renames,
    }
    writer.define((term.iri, sort) for sort, terms in defined.items() for term in terms)
    _prose(writer, HEADER, ontology.label, ontology.description)
    _terms(writer, ontology)
    for _, group in groupby(ontology.inferences, key=lambda rule: (rule.body, rule.origin)):
        rules = list(group)
        about = rules[0].origin.description
        heads = ", ".join(writer.premise(rule.head) for rule in rules)
        body = ", ".join(map(writer.premise, rules[0].body))
        opening = f"rule {quoted(about)} " if about else "rule "
        writer.say(_home(writer, [rules[0].head, *rules[0].body]), f"{opening}{heads} :- {body}")
    return writer.scripts(), list(_omissions(written, catalog))


def _terms(writer: ScriptWriter, ontology: Ontology) -> None:
    for term, category in ontology.categories.items():
        page = writer.page(term.iri, Sort.CATEGORY)
        _prose(writer, page, category.label, category.description)
        for parent in category.parents:
            writer.say(page, f"is {writer.name(parent.iri)}")
    for term, relation in ontology.relations.items():
        page = writer.page(term.iri, Sort.RELATION)
        _prose(writer, page, relation.label, relation.description)
        writer.sign(page, (_argument(writer, argument) for argument in relation.args))
    for term, constant in ontology.constants.items():
        for kind in constant.categories:
            writer.say(writer.page(term.iri, Sort.INDIVIDUAL), f"is {writer.name(kind.iri)}")
    for term, description in ontology.types.items():
        _prose(writer, writer.page(term.iri, Sort.TYPE), "", description)
    for alias, term in ontology.renames.items():
        writer.say(writer.page(alias.iri, Sort.ALIAS), f"means {writer.name(_standard(term))}")


def _standard(term: Term) -> str:
    is_basic = term.ontology == BASE_ONTOLOGY and term.name in BASIC_TYPES.values()
    return BUILT_IN[term.name] if is_basic else term.iri


def _argument(writer: ScriptWriter, argument: Argument) -> str:
    if term := next(iter(argument.categories), None) or own_type(argument):
        iri = term.iri
    else:
        iri = BUILT_IN[BASIC_TYPES[argument.kind]] if argument.kind in BASIC_TYPES else ANY
    return writer.name(iri) + f" {quoted(argument.label)}" * bool(argument.label)


def _prose(writer: ScriptWriter, page: str, label: str, description: str) -> None:
    for verb, text in (("label", label), ("description", description)):
        if text:
            writer.say(page, f"{verb} {quoted(text)}")


def _home(writer: ScriptWriter, premises: list[object]) -> str:
    """The page of the first term in a rule that has one."""
    iris = (premise.term.iri for premise in premises if isinstance(premise, Atom))
    pages = (writer.page(iri, sort) for iri in iris for sort in (Sort.CATEGORY, Sort.RELATION))
    return next(filter(None, pages), HEADER)


def _omissions(written: Ontology, catalog: Catalog) -> Iterator[str]:
    yield from (f"line {d.line}: {d.message}" for d in catalog.problems(written))
    if written.declarators:
        yield "its declarators"
