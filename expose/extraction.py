"""What one document says, with no database."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from expose.fetch import ACCEPT_CONTEXT, fetch, is_url
from expose.readers import ParsedDocument, read_with_contexts
from expose.readers.graph import resolve
from expose.readers.saved import saved_source
from expose.web.urls import host_of
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Claim, Page, Source, Term, UnresolvedClaim, Value, values
from ontologies.shoe import settle
from ontologies.shoe.basic_types import by_form


class Extraction(NamedTuple):
    page: Page
    settled: list[Claim]
    """The SHOE claims that the page's own ontologies cover."""
    waiting: list[UnresolvedClaim]
    diagnostics: list[Diagnostic]


def source_of(location: str, base: str | None, limits: Limits) -> Source:
    """The file or URL at `location`, to be read as if it were at `base`."""
    if not is_url(location):
        return saved_source(Path(location), base or "", limits)
    address, mark, fragment = location.partition("#")
    source = fetch(address, limits)
    return source._replace(url=base or source.url + mark + fragment)


def read_location(location: str, base: str | None, limits: Limits) -> ParsedDocument:
    """Remote contexts are fetched only for a document that is itself fetched."""
    failures: list[Diagnostic] = []

    def context(url: str) -> bytes | None:
        if not is_url(location):
            return None
        try:
            return fetch(url, limits, accept=ACCEPT_CONTEXT, trusted=[host_of(location)]).content
        except InputError as error:
            failures.append(replace(error.diagnostic, severity="warning"))
            return None

    document = read_with_contexts(source_of(location, base, limits), context, limits)
    document.page.diagnostics += failures
    return document


def extraction_of(page: Page) -> Extraction:
    catalog = Catalog(page.ontologies)
    claims, waiting, problems = settle(page.drafts, catalog, page.url)
    linking = [
        problem
        for ontology in page.ontologies
        if not catalog.missing(ontology)
        for problem in catalog.problems(ontology)
    ]
    return Extraction(page, claims, waiting, [*page.diagnostics, *linking, *problems])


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
