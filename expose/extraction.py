"""What one document says, with no database."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from expose.readers.graph import resolve
from ontologies.audit.findings import AuditFinding
from ontologies.audit.graphs import graph_of_claims
from ontologies.audit.page import audit_page
from ontologies.audit.shapes import ShapesGraph
from ontologies.audit.usage import UsageChecks
from ontologies.audit.vocabularies import AuditVocabularies
from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Ontology, Page, Term, UnresolvedClaim, Value, values
from ontologies.shoe import resolve_names
from ontologies.shoe.basic_types import by_form


class Extraction(NamedTuple):
    page: Page
    settled: list[Claim]
    """The SHOE claims that the page's own ontologies cover."""
    waiting: list[UnresolvedClaim]
    diagnostics: list[Diagnostic]


def extraction_of(page: Page) -> Extraction:
    catalog = Catalog(page.ontologies)
    claims, waiting, problems = resolve_names(page.unresolved, catalog, page.url)
    linking = [
        problem
        for ontology in page.ontologies
        if not catalog.missing(ontology)
        for problem in catalog.problems(ontology)
    ]
    return Extraction(page, claims, waiting, [*page.diagnostics, *linking, *problems])


def audit_of(
    page: Page, known: Iterable[Ontology] = (), shapes: Sequence[Path] = ()
) -> tuple[list[AuditFinding], list[str]]:
    """A page's findings under its own and the known ontologies, and notes on what is unchecked."""
    catalog = Catalog([*page.ontologies, *known])
    settled, _, problems = resolve_names(page.unresolved, catalog, page.url)
    claims, vocabularies = [*page.claims, *settled], AuditVocabularies(catalog)
    problems = [*page.diagnostics, *problems]
    findings = list(audit_page(page.url, claims, problems, UsageChecks(vocabularies)))
    notes = vocabularies.notes(claim.term for claim in claims)
    if shapes:
        graph = ShapesGraph(shapes)
        findings += graph.check([graph_of_claims(page.url, claims)])
        notes += graph.notes
    return findings, notes


def as_written(draft: UnresolvedClaim, url: str) -> Claim:
    """A SHOE claim whose ontology is not at hand, with its arguments judged by their looks."""
    written = list(draft.args)
    if len(written) == 1 and not draft.is_category:
        written.append(None)

    def value(text: str | None) -> Value:
        if text is None or text.strip() == "me":
            return values.key(draft.claimant or url)
        return values.key(resolve(url, text)) if draft.is_category else by_form(text)

    term = Term(draft.ontology, draft.name)
    return Claim(term, tuple(map(value, written)), draft.claimant, (draft.version,))


def as_json(extraction: Extraction) -> dict[str, Any]:
    page = extraction.page

    def claim(each: Claim, *, waiting: bool = False) -> dict[str, Any]:
        return {
            "term": each.term.name,
            "iri": each.term.iri,
            "args": [value.to_json() for value in each.args],
            "kinds": [value.kind for value in each.args],
            "claimant": each.claimant or page.url,
            "waiting": waiting,
        }

    return {
        "url": page.url,
        "title": page.title,
        "claims": [
            *map(claim, (*page.claims, *extraction.settled)),
            *(claim(as_written(draft, page.url), waiting=True) for draft in extraction.waiting),
        ],
        "defines": [{"id": each.id, "version": each.version} for each in page.ontologies],
        "uses": [{"id": use.id, "version": use.version} for use in page.uses],
        "diagnostics": [asdict(each) for each in extraction.diagnostics],
    }
