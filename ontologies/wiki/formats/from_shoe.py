"""Pages from a SHOE ontology."""

from collections.abc import Iterator
from itertools import groupby

from ontologies.catalog import Catalog
from ontologies.model import BASE_ONTOLOGY, Argument, Atom, Ontology, Term
from ontologies.shoe.basic_types import BASIC_TYPES
from ontologies.shoe.writing.naming import own_type
from ontologies.wiki.entities import ANY, BUILT_IN
from ontologies.wiki.formats.drafting import Draft
from ontologies.wiki.headers import shoe_namespace
from ontologies.wiki.model import HEADER, PageId, Sort
from ontologies.wiki.script import quoted


def from_shoe(
    written: Ontology, package: str, catalog: Catalog
) -> tuple[dict[PageId, str], list[str]]:
    """The scripts, and what they lack."""
    catalog = Catalog([written, *catalog])
    ontology = catalog.extended(written)[0]
    draft = Draft(package, shoe_namespace(ontology.id), catalog)
    for use in ontology.uses:
        if use.id != BASE_ONTOLOGY:
            draft.use(use)
    defined = {
        Sort.CATEGORY: ontology.categories,
        Sort.RELATION: ontology.relations,
        Sort.INDIVIDUAL: ontology.constants,
        Sort.TYPE: ontology.types,
        Sort.ALIAS: ontology.renames,
    }
    draft.define((term.iri, sort) for sort, terms in defined.items() for term in terms)
    _prose(draft, HEADER, ontology.label, ontology.description)
    _terms(draft, ontology)
    for _, group in groupby(ontology.inferences, key=lambda rule: (rule.body, rule.origin)):
        rules = list(group)
        about = rules[0].origin.description
        heads = ", ".join(draft.premise(rule.head) for rule in rules)
        body = ", ".join(map(draft.premise, rules[0].body))
        opening = f"rule {quoted(about)} " if about else "rule "
        draft.say(_home(draft, [rules[0].head, *rules[0].body]), f"{opening}{heads} :- {body}")
    return draft.scripts(), list(_omissions(written, catalog))


def _terms(draft: Draft, ontology: Ontology) -> None:
    for term, category in ontology.categories.items():
        page = draft.page(term.iri, Sort.CATEGORY)
        _prose(draft, page, category.label, category.description)
        for parent in category.parents:
            draft.say(page, f"is {draft.name(parent.iri)}")
    for term, relation in ontology.relations.items():
        page = draft.page(term.iri, Sort.RELATION)
        _prose(draft, page, relation.label, relation.description)
        draft.sign(page, (_argument(draft, argument) for argument in relation.args))
    for term, constant in ontology.constants.items():
        for kind in constant.categories:
            draft.say(draft.page(term.iri, Sort.INDIVIDUAL), f"is {draft.name(kind.iri)}")
    for term, description in ontology.types.items():
        _prose(draft, draft.page(term.iri, Sort.TYPE), "", description)
    for alias, term in ontology.renames.items():
        draft.say(draft.page(alias.iri, Sort.ALIAS), f"means {draft.name(_standard(term))}")


def _standard(term: Term) -> str:
    is_basic = term.ontology == BASE_ONTOLOGY and term.name in BASIC_TYPES.values()
    return BUILT_IN[term.name] if is_basic else term.iri


def _argument(draft: Draft, argument: Argument) -> str:
    if term := next(iter(argument.categories), None) or own_type(argument):
        iri = term.iri
    else:
        iri = BUILT_IN[BASIC_TYPES[argument.kind]] if argument.kind in BASIC_TYPES else ANY
    return draft.name(iri) + f" {quoted(argument.label)}" * bool(argument.label)


def _prose(draft: Draft, page: str, label: str, description: str) -> None:
    for verb, text in (("label", label), ("description", description)):
        if text:
            draft.say(page, f"{verb} {quoted(text)}")


def _home(draft: Draft, premises: list[object]) -> str:
    """The page of the first term in a rule that has one."""
    iris = (premise.term.iri for premise in premises if isinstance(premise, Atom))
    pages = (draft.page(iri, sort) for iri in iris for sort in (Sort.CATEGORY, Sort.RELATION))
    return next(filter(None, pages), HEADER)


def _omissions(written: Ontology, catalog: Catalog) -> Iterator[str]:
    yield from (f"line {d.line}: {d.message}" for d in catalog.problems(written))
    if written.declarators:
        yield "its declarators"
