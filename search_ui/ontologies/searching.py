"""The list of ontologies, and the search through them and their terms."""

from collections.abc import Iterator, Mapping
from typing import Any

from flask import Response, request

from kb.report import claims_by_term
from kb.search.overview import offers
from ontologies.model import Category, Constant, Ontology, Relation, Term
from search_ui.ontologies.common import (
    Ref,
    blueprint,
    closeness,
    own_terms,
    reference_to,
    summary_of,
    title_of,
)
from search_ui.shell import route_with_json, snapshot
from search_ui.shell.responses import paged, respond, window

_LONGEST_SEARCH = 200

_Ranked = tuple[tuple[Any, ...], dict[str, Any]]


@route_with_json(blueprint, "/ontologies")
def index() -> Response:
    wanted = request.args.get("q", "").strip()[:_LONGEST_SEARCH]
    claims = claims_by_term(snapshot().connection)
    listed: list[dict[str, Any]] = []
    terms: list[_Ranked] = []
    for versions, _ in offers(snapshot().catalog_snapshot):
        newest = versions[0]
        if closeness(wanted, newest.id, newest.label, newest.description) is not None:
            used = sum(claims.get(term, 0) for term in set().union(*map(own_terms, versions)))
            known = [each.version for each in reversed(versions)]
            listed.append(summary_of(newest) | {"versions": known, "claims": used})
        if wanted:
            terms += _terms_like(wanted, versions, claims)
    listed.sort(key=lambda each: -each["claims"])
    terms.sort(key=lambda ranked: ranked[0])
    facts = {"ontologies": listed, **paged("terms", [term for _, term in terms], window(30))}
    return respond("ontologies/index.html", facts, wanted=wanted)


def _terms_like(
    wanted: str, versions: list[Ontology], claims: Mapping[Term, int]
) -> Iterator[_Ranked]:
    """The matching terms with their ranks, each from the newest version that has it."""
    seen: set[Term] = set()
    for ontology in versions:
        for term in own_terms(ontology) - seen:
            seen.add(term)
            sort, label, description = _about(term, ontology)
            if (rank := closeness(wanted, term.name, label, description)) is not None:
                used = claims.get(term, 0)
                yield (
                    (rank, -used, len(term.name), term),
                    {
                        "term": Ref(term.iri, term.name, label),
                        "sort": sort,
                        "description": description,
                        "ontology": reference_to(ontology),
                        "ontology_name": title_of(ontology),
                        "claims": used,
                    },
                )


def _about(term: Term, ontology: Ontology) -> tuple[str, str, str]:
    match (
        ontology.categories.get(term)
        or ontology.relations.get(term)
        or ontology.constants.get(term)
    ):
        case Category(label=label, description=description):
            return "category", label, description
        case Relation(label=label, description=description):
            return "relation", label, description
        case Constant(label=label):
            return "constant", label, ""
    return "rename", "", f"Another name for {ontology.renames[term]}."
