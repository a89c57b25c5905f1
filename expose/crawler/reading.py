"""A worker's part of a crawl: reading one document, and all that follows from it alone.

Each worker process imports this module, so it does without Scrapy and SQLAlchemy.
"""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from expose.crawler.copies import without_tracking
from expose.fetching.urls import host_of, normal, resolve
from expose.readers import ParsedDocument, read_document
from expose.wrappers import Wrapper, apply_wrappers
from kb.store.encoding import encode_page
from ontologies.common.limits import Limits
from ontologies.model import Claim, Kind, Page, Source, Use

_SHELL_CHARACTERS = 200  # an application's shell shows little more than "Loading…"
_FEW_CLAIMS = 10
_BLANK_SCOPE = re.compile(r"^_:[^-]*")
_KIND_NAMES = {kind: kind.value for kind in Kind}
_iri_of = lru_cache(maxsize=4096)(attrgetter("iri"))


class PageHint(StrEnum):
    """A sign that a page hides its site's markup from a crawler."""

    SIGN_IN = "sign-in"
    SCRIPTS = "scripts"
    NOINDEX = "noindex"


class CrawledDocument(NamedTuple):
    page: Page
    missing_contexts: list[str]
    uses: list[Use]
    """The ontologies that it needs, and does not define."""
    links: Sequence[str] = ()
    annotated: bool = False
    """Whether it makes claims or defines an ontology."""
    canonical: str | None = None
    hint: str = ""
    noindex: bool = False
    offers_ontology: bool = False
    fingerprint: bytes = b""


def read_page(
    source: Source, wrappers: list[Wrapper], contexts: Mapping[str, bytes], limits: Limits
) -> ParsedDocument:
    """Read a document's markup, and apply its site's wrappers."""
    document = read_document(source, contexts=contexts, limits=limits)
    if wrappers:
        apply_wrappers(wrappers, source, document.page, limits)
    return document


def crawled_page(
    source: Source,
    wrappers: list[Wrapper],
    limits: Limits,
    contexts: Mapping[str, bytes],
    *,
    announced: Sequence[str],
    follow: bool,
    is_stored: bool,
) -> CrawledDocument:
    """A page of a crawled site. One that `is_stored` keeps its claims, to compare with the old.

    `announced` are the descriptions and translations that its headers name.
    """
    document = read_page(source, wrappers, contexts, limits)
    page, canonical = document.page, _canonical_of(document)
    annotated = bool(page.claims or page.unresolved or page.wrapped or page.ontologies)
    linked_data = document.linked_data
    written = [document.canonical, *linked_data, *announced]
    if follow and not document.nofollow:
        written += chain(_keys(page), document.links, _translations(document))
    normal_urls = map(normal, dict.fromkeys(filter(None, written)))
    urls = map(without_tracking, filter(None, normal_urls))
    return CrawledDocument(
        encode_page(page, keep_claims=is_stored),
        document.missing_contexts,
        uses=_uses(page, page.uses),
        links=[url for url in dict.fromkeys(urls) if url != page.url],
        annotated=annotated,
        canonical=canonical,
        hint=_hint_of(document, annotated=annotated),
        noindex=document.noindex,
        offers_ontology=bool(page.ontologies or linked_data),
        fingerprint=_fingerprint(page, canonical),
    )


def crawled_vocabulary(
    source: Source, limits: Limits, contexts: Mapping[str, bytes]
) -> CrawledDocument:
    """An offsite document. It uses what its ontologies extend, or the RDF file that it offers."""
    document = read_document(source, contexts=contexts, limits=limits)
    page = document.page
    page.claims = ()
    offered = [Use(url, url=url) for url in document.linked_data[:1] if not page.ontologies]
    return CrawledDocument(page, document.missing_contexts, _uses(page, offered))


def _canonical_of(document: ParsedDocument) -> str | None:
    """The page that this one says it is a copy of. One host cannot speak for another."""
    url, stated = document.page.url, document.canonical
    canonical = normal(stated) if stated else None
    is_other = canonical is not None and canonical != url and host_of(canonical) == host_of(url)
    return canonical if is_other else None


def _translations(document: ParsedDocument) -> Iterator[str]:
    for link in document.html.links if document.html else ():
        if "hreflang" in link and (url := resolve(link.get("href", ""), document.base)):
            yield url


def _uses(page: Page, own: list[Use]) -> list[Use]:
    defined = {(ontology.id, ontology.version) for ontology in page.ontologies}
    uses = chain(own, *(ontology.uses for ontology in page.ontologies))
    wanted = (Use(use.id, use.version, url=use.url) for use in uses)
    return [use for use in dict.fromkeys(wanted) if (use.id, use.version) not in defined]


def _keys(page: Page) -> Iterator[str]:
    for claim in chain(page.claims, page.unresolved, page.wrapped):
        if isinstance(claim, Claim):
            keys: list[str | None] = [text for kind, text in claim.args if kind is Kind.KEY]
        else:
            keys = [*claim.args, claim.claimant]
        yield from (key.partition("#")[0] for key in keys if key and key[:4] == "http")
    for pair in page.delegations:
        yield from pair


def _hint_of(document: ParsedDocument, *, annotated: bool) -> str:
    """The page's `PageHint`, or "". A page with more than a few claims hides nothing."""
    if document.html is None or len(list(document.page.claims)) > _FEW_CLAIMS:
        return ""
    tree = document.html.tree
    if tree.css_first("input[type=password i]"):
        return PageHint.SIGN_IN
    if annotated or not (scripts := tree.css("script:not([type*=json i])")):
        return ""
    if any("ld+json" in script.text() for script in scripts):
        return PageHint.SCRIPTS
    unseen = sum(len(node.text(strip=True)) for node in tree.css("body :is(script, style)"))
    shown = len(tree.body.text(strip=True)) - unseen if tree.body else 0
    return PageHint.SCRIPTS if shown < _SHELL_CHARACTERS else ""


def _fingerprint(page: Page, canonical: str | None) -> bytes:
    """A digest of what a page claims, which is the same at whichever URL the page is served.

    It is empty if the page claims nothing.
    """
    own = {page.url, canonical}

    def unplaced(text: str | None) -> str | None:
        if not text or text[0] not in "h_":
            return text
        address, mark, fragment = text.partition("#")
        if address in own:
            return f"<>{mark}{fragment}"
        return _BLANK_SCOPE.sub("_:", text) if text[0] == "_" else text

    said = set()
    for claim in chain(page.claims, page.unresolved, page.wrapped):
        if isinstance(claim, Claim):
            args = [(_KIND_NAMES[kind], unplaced(text)) for kind, text in claim.args]
            said.add(repr((_iri_of(claim.term), claim.commits_to, args, unplaced(claim.claimant))))
        else:
            written = list(map(unplaced, (*claim.args, claim.claimant)))
            said.add(repr((claim.ontology, claim.version, claim.name, written)))
    if not said:
        return b""
    said.update(repr(list(map(unplaced, pair))) for pair in page.delegations)
    return hashlib.sha256("".join(sorted(said)).encode()).digest()[:16]
