"""Getting one document that the user names by file or URL, under the same guards as a crawl."""

import logging
from collections.abc import Iterable
from contextlib import aclosing
from dataclasses import replace
from functools import partial
from pathlib import Path

from expose.fetching import client
from expose.fetching.access import Access
from expose.fetching.bodies import unzipped
from expose.fetching.loop import run_apart
from expose.fetching.rendering import Renderer, is_html
from expose.fetching.urls import SCHEMA_ORG_RELEASE, host_of, start_url
from expose.readers import ParsedDocument, read_with_contexts
from expose.readers.saved import saved_source
from expose.readers.syntaxes import HEAD_BYTES, Syntax, syntax_of
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import SCHEMA_ORG, Page, Source, canonical_iri
from ontologies.owl.pages import declared_ontologies, read_rdf_file

log = logging.getLogger("shoehorn")


def is_url(argument: str) -> bool:
    """Whether a FILE|URL argument is a URL."""
    return argument.lower().startswith(("http://", "https://"))


def fetch(
    url: str,
    limits: Limits = Limits(),
    *,
    accept: str = client.ACCEPT_PAGE,
    contact: str = "",
    trusted: Iterable[str] | None = None,
    offline: bool = False,
    access: Access = Access(),
) -> Source:
    """The document at `url`, decompressed and under its final URL. Raises InputError.

    `url` is taken to be the user's own, so its host may be at a private address. For a URL that
    a page supplied, pass as `trusted` the hosts that the user did name. `offline` carries
    SHOEHORN_OFFLINE to a worker on another machine.
    """
    url = start_url(url)
    hosts = [host_of(url)] if trusted is None else trusted

    async def download() -> Source:
        async with aclosing(client.Client(limits, hosts, contact, offline, access)) as session:
            get = partial(session.get, headers={"Accept": accept})
            reply = await client.follow(url, get, limits)
            if reply.ok and access.renders(reply.url) and is_html(reply):
                reply = await _rendered(reply, session, limits)
        if not reply.ok:
            raise client.status_error(reply)
        content = unzipped(reply.body, reply.url, limits.page_bytes)
        return Source(reply.url, content, reply.media_type, reply.header("content-language"))

    return run_apart(download)


async def _rendered(
    reply: client.HttpReply, session: client.Client, limits: Limits
) -> client.HttpReply:
    renderer = Renderer(lambda url, headers, body: session.get(url, headers, body=body), limits)
    async with aclosing(renderer):
        reply, problems = await renderer.render(reply)
    for problem in problems:
        log.warning("warning: %s", problem)
    return reply


def source_of(location: str, base: str | None, limits: Limits, access: Access = Access()) -> Source:
    """The file or URL at `location`, to be read as if it were at `base`."""
    if not is_url(location):
        return saved_source(Path(location), base or "", limits)
    address, mark, fragment = location.partition("#")
    source = fetch(address, limits, access=access)
    return source._replace(url=base or source.url + mark + fragment)


def read_location(
    location: str, base: str | None, limits: Limits, access: Access = Access()
) -> ParsedDocument:
    """Read a file or URL. Remote JSON-LD contexts are fetched only for a URL."""
    failures: list[Diagnostic] = []

    def context(url: str) -> bytes | None:
        if not is_url(location):
            return None
        try:
            trusted = [host_of(location)]
            return fetch(
                url, limits, accept=client.ACCEPT_CONTEXT, trusted=trusted, access=access
            ).content
        except InputError as error:
            failures.append(replace(error.diagnostic, severity="warning"))
            return None

    document = read_with_contexts(source_of(location, base, limits, access), context, limits)
    document.page.diagnostics += failures
    return document


def ontology_page(location: str, limits: Limits, access: Access = Access()) -> Page:
    """The whole document, which defines at least one ontology. Raises InputError otherwise."""
    if is_url(location):
        source = fetch(_address(location), limits, accept=client.ACCEPT_ONTOLOGY, access=access)
        page = offered_page(source, limits)
    elif _is_large_rdf(path := Path(location), limits):
        page = read_rdf_file(path, path.resolve().as_uri(), limits)
        page.claims = list(page.claims)
    else:
        page = offered_page(saved_source(path, "", limits), limits)
    if not page.ontologies:
        advice = "expected SHOE, RDFS or OWL"
        if page.claims or page.unresolved:
            advice = "it holds only claims: use `shoehorn load`"
        causes = "".join(f"; {problem.message}" for problem in page.diagnostics[:1])
        raise InputError("no-ontology", f"it defines no ontology{causes}", location, None, advice)
    return page


def offered_page(source: Source, limits: Limits) -> Page:
    """A document that the user offers as an ontology, so that the terms it declares count."""
    page = read_with_contexts(source, lambda _: None, limits).page
    page.ontologies = page.ontologies or declared_ontologies(page, source, limits)
    return page


def _address(url: str) -> str:
    return SCHEMA_ORG_RELEASE if canonical_iri(url) == SCHEMA_ORG else url.partition("#")[0]


def _is_large_rdf(path: Path, limits: Limits) -> bool:
    """The limit on a page's size is for strangers' pages, not for the user's own ontologies."""
    if not path.is_file() or path.stat().st_size <= limits.page_bytes:
        return False
    with path.open("rb") as file:
        return syntax_of(Source(path.name, file.read(HEAD_BYTES))) is Syntax.RDF
