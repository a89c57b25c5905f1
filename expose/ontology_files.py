"""Reading the ontologies in a file, or at a URL, that the user names."""

from pathlib import Path

from expose.fetch import fetch, is_url
from expose.readers import read_with_contexts
from expose.readers.saved import saved_source
from expose.readers.syntaxes import HEAD_BYTES, Syntax, syntax_of
from expose.web.client import ACCEPT_ONTOLOGY
from expose.web.urls import SCHEMA_ORG_RELEASE
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import SCHEMA_ORG, Page, Source, canonical_iri
from ontologies.rdf import read_rdf_file


def ontology_page(location: str, limits: Limits) -> Page:
    """The whole document, which defines at least one ontology. Raises InputError otherwise."""
    if is_url(location):
        source = fetch(_address(location), limits, accept=ACCEPT_ONTOLOGY)
        page = read_with_contexts(source, lambda _: None, limits).page
    elif _is_large_rdf(path := Path(location), limits):
        page = read_rdf_file(path, path.resolve().as_uri(), limits)
        page.claims = list(page.claims)
    else:
        page = read_with_contexts(saved_source(path, "", limits), lambda _: None, limits).page
    if not page.ontologies:
        has_data = page.claims or page.drafts
        advice = (
            "it holds only claims: use `shoehorn load`"
            if has_data
            else "expected SHOE, RDFS or OWL"
        )
        causes = "".join(f"; {problem.message}" for problem in page.diagnostics[:1])
        raise InputError("no-ontology", f"it defines no ontology{causes}", location, None, advice)
    return page


def _address(url: str) -> str:
    return SCHEMA_ORG_RELEASE if canonical_iri(url) == SCHEMA_ORG else url.partition("#")[0]


def _is_large_rdf(path: Path, limits: Limits) -> bool:
    """The limit on a page's size is for strangers' pages, not for the user's own ontologies."""
    if not path.is_file() or path.stat().st_size <= limits.page_bytes:
        return False
    with path.open("rb") as file:
        return syntax_of(Source(path.name, file.read(HEAD_BYTES))) is Syntax.RDF
