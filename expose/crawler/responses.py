"""From an HTTP response to a fetch result: what the reply means, and what the page claims."""

import asyncio
import hashlib
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version

from scrapy import Request

from expose.crawler.downloader import Cancellation, request_for
from expose.crawler.frontier import Target, UrlPurpose
from expose.crawler.job import CrawlRequest, FetchResult, Job, failure
from expose.crawler.json_ld_contexts import JsonLdContextFetcher
from expose.crawler.outlinks import CrawlScope, canonical_of, outlinks_of, vocabulary_outlinks
from expose.crawler.robots import header_directives
from expose.crawler.sitemaps import SITEMAP_BYTES, is_sitemap, read_sitemap
from expose.crawler.stats import FetchOutcome
from expose.fetching.client import (
    ACCEPT_ONTOLOGY,
    ACCEPT_PAGE,
    HttpReply,
    check_hop,
    status_error,
    unzipped,
)
from expose.readers import ParsedDocument, read_document
from expose.readers.isolation import IsolatedReader
from expose.wrappers import Wrapper, apply_wrappers
from kb.crawl.visits import Outlinks, Visit
from ontologies.common.limits import MIB
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source

_OTHER_MEDIA = re.compile(
    r"\s*(?:image/|audio/|video/|font/|text/(?:css|csv|javascript|calendar)"
    r"|application/(?:pdf|zip|javascript|wasm|msword|vnd\.(?![^;]*\+(?:xml|json))))",
    re.IGNORECASE,
)
_VALIDATOR = re.compile(r"[ -~]{1,512}")
_THREAD_BYTES = MIB  # reading more would keep other responses waiting

_AFTER_RESUMING = 1000  # well over what a crawl has fetched and not yet written


class Quarantine:
    """Chooses the documents that are first read in a child process, in case they crash or hang it.

    They are the first documents of a resumed crawl, since one of those may have stopped it, and
    any document whose last visit failed.
    """

    def __init__(self, job: Job, cancellation: Cancellation) -> None:
        self.reader = IsolatedReader(job.config.limits.response_seconds)
        self._cancellation = cancellation
        self._left = _AFTER_RESUMING if job.run and job.run.resumed else 0

    async def check(self, request: CrawlRequest, read: Callable[[], object]) -> None:
        """Try `read` in the child if the request is in quarantine. Raises InputError on a crash."""
        self._left -= 1
        if self._left >= 0 or (request.state.visit and request.state.visit.failed):
            async with self._cancellation.interruptible():
                await self.reader.check(read, request.target.url)


class ResponseParser:
    """Makes the Scrapy request for a crawl request, and the fetch result from its response."""

    def __init__(
        self, job: Job, scope: CrawlScope, contexts: JsonLdContextFetcher, quarantine: Quarantine
    ) -> None:
        self._limits = job.config.limits
        self._scope = scope
        self._contexts = contexts
        self._quarantine = quarantine
        self._wrappers = job.wrappers
        self._release = version("shoehorn-search")

    def settings_digest(self, target: Target) -> bytes | None:
        """A digest of the release and wrappers, under which a document always reads the same."""
        if target.purpose is UrlPurpose.ONTOLOGY and self._scope.site_of(target.url) is None:
            return None
        wrappers = [wrapper.digest for wrapper in self._wrappers_for(target.url)]
        return hashlib.sha256(repr((self._release, wrappers)).encode()).digest()[:8]

    def scrapy_request(self, request: CrawlRequest) -> Request:
        purpose = request.target.purpose
        headers = {"Accept": ACCEPT_ONTOLOGY if purpose is UrlPurpose.ONTOLOGY else ACCEPT_PAGE}
        if last := request.unchanged_visit:
            conditions = {"If-None-Match": last.etag, "If-Modified-Since": last.modified}
            headers |= {name: text for name, text in conditions.items() if text}
        return request_for(
            request.target.url, headers, wanted=_may_claim, most_bytes=self._most_bytes(purpose)
        )

    async def interpret(self, request: CrawlRequest, reply: HttpReply) -> FetchResult:
        """The fetch result that a reply stands for. Raises InputError if the reply is of no use."""
        if location := reply.redirect:
            return self._moved(request, reply, location)
        if reply.status in (404, 410):
            return _gone(request, reply)
        last = request.unchanged_visit
        if reply.status == 304 and last and last.digest:
            return FetchResult(request, FetchOutcome.UNCHANGED, _again(request, last))
        if reply.status not in (200, 203):
            raise status_error(reply)
        directives = header_directives(reply)
        visit = _validated(request.visit(), reply, directives)
        if last and last.digest == visit.digest:
            same = replace(_again(request, last), etag=visit.etag, modified=visit.modified)
            return FetchResult(request, FetchOutcome.UNCHANGED, same)
        try:
            return await self._changed(request, visit, reply, directives)
        except InputError as error:
            is_new_page = request.target.purpose is UrlPurpose.PAGE and not request.state.stored
            if is_new_page and error.diagnostic.code == "unsupported-syntax":
                return FetchResult(request, FetchOutcome.OTHER_MEDIA, request.visit())
            raise

    def _moved(self, request: CrawlRequest, reply: HttpReply, location: str) -> FetchResult:
        check_hop((*request.target.via, reply.url), location, self._limits)
        visit = replace(request.visit(), outlinks=Outlinks(redirect=location))
        if reply.status in (301, 308):
            return FetchResult(request, FetchOutcome.MOVED, visit, forget=request.state.stored)
        # It may lead to a log-in or maintenance page, so the claims stay until others replace them.
        return FetchResult(request, FetchOutcome.MOVED, replace(visit, canonical=location))

    async def _changed(
        self, request: CrawlRequest, visit: Visit, reply: HttpReply, directives: frozenset[str]
    ) -> FetchResult:
        purpose = request.target.purpose
        if not _may_claim(reply.media_type):
            raise InputError("unsupported-syntax", f"it is {reply.media_type[:80]}", reply.url)
        content = unzipped(reply.body, reply.url, self._most_bytes(purpose))
        source = Source(reply.url, content, reply.media_type)
        if purpose is UrlPurpose.SITEMAP or is_sitemap(content):
            outlinks, problems = await asyncio.to_thread(read_sitemap, source, self._limits)
            visit = replace(visit, outlinks=outlinks)
            return FetchResult(request, FetchOutcome.SITEMAP, visit, problems=problems)
        document = await self._read(request, source)
        if request.settings_digest is None:
            return replace(_vocabulary(request, visit, document), size=len(content))
        return replace(_page(request, visit, document, directives), size=len(content))

    async def _read(self, request: CrawlRequest, source: Source) -> ParsedDocument:
        """Read the page, fetch the JSON-LD contexts it names, and repeat until none is missing."""
        read = partial(read_document, source, contexts=self._contexts.known, limits=self._limits)
        whole = partial(self._wrapped, read, source)
        while True:
            await self._quarantine.check(request, read)
            large = len(source.content) > _THREAD_BYTES
            document = await asyncio.to_thread(whole) if large else whole()
            if not await self._contexts.obtain(document.missing_contexts):
                return document

    def _wrapped(self, read: Callable[[], ParsedDocument], source: Source) -> ParsedDocument:
        document = read()
        if wrappers := self._wrappers_for(source.url):
            apply_wrappers(wrappers, source, document.page, self._limits)
        return document

    def _wrappers_for(self, url: str) -> list[Wrapper]:
        site = self._scope.site_of(url) if self._wrappers else None
        return [self._wrappers[path] for path in site.wrappers] if site else []

    def _most_bytes(self, purpose: UrlPurpose) -> int:
        return max(self._limits.page_bytes, SITEMAP_BYTES if purpose is UrlPurpose.SITEMAP else 0)


def _page(
    request: CrawlRequest, visit: Visit, document: ParsedDocument, directives: frozenset[str]
) -> FetchResult:
    page, stored = document.page, request.state.stored
    outlinks = outlinks_of(document, follow=not (document.nofollow or "nofollow" in directives))
    if document.noindex or "noindex" in directives:
        visit = replace(visit, outlinks=Outlinks(outlinks.pages))
        return FetchResult(request, FetchOutcome.NOINDEX, visit, forget=stored)
    if document.missing_contexts:  # to be read again, even if it does not change
        visit = replace(visit, etag="", modified="", digest=b"")
    problems: list[Diagnostic] = []
    offers_ontology = page.ontologies or document.linked_data
    if request.target.purpose is UrlPurpose.ONTOLOGY and not offers_ontology:
        problems += failure(request, _no_ontology(page.url)).problems
    if not (outlinks.annotated or page.diagnostics or page.delegations or page.wrapper):
        visit = replace(visit, outlinks=outlinks)
        return FetchResult(request, FetchOutcome.READ, visit, forget=stored, problems=problems)
    page.digest = visit.digest
    visit = replace(visit, outlinks=outlinks, kept=True, canonical=canonical_of(document))
    return FetchResult(request, FetchOutcome.READ, visit, page, problems=problems)


def _vocabulary(request: CrawlRequest, visit: Visit, document: ParsedDocument) -> FetchResult:
    page, outlinks = document.page, vocabulary_outlinks(document)
    if not page.ontologies and not outlinks.uses:
        return failure(request, _no_ontology(page.url))
    problems = page.diagnostics if page.ontologies else ()
    result = FetchResult(request, FetchOutcome.VOCABULARY, replace(visit, outlinks=outlinks))
    return replace(result, ontologies=page.ontologies, problems=problems)


def _no_ontology(url: str) -> Diagnostic:
    return Diagnostic("note", "no-ontology", "the document there defines no ontology", url)


def _gone(request: CrawlRequest, reply: HttpReply) -> FetchResult:
    target, stored, cause = request.target, request.state.stored, status_error(reply).diagnostic
    if stored:
        message = f"{cause.message}, so its claims are removed"
        cause = Diagnostic("note", "gone", message, target.url)
    elif target.purpose is not UrlPurpose.PAGE:
        unvisited = CrawlRequest(target, settings_digest=request.settings_digest)
        return replace(failure(unvisited, cause), visit=request.visit())
    elif target.source:
        message = f"{cause.message}; {target.source} links to it"
        cause = Diagnostic("warning", "broken-link", message, target.url)
    return FetchResult(request, FetchOutcome.GONE, request.visit(), forget=stored, problems=[cause])


def _again(request: CrawlRequest, last: Visit) -> Visit:
    return replace(last, cost=request.target.cost, failed=False)


def _validated(visit: Visit, reply: HttpReply, directives: frozenset[str]) -> Visit:
    """The visit with its ETag, date and digest, by which a recrawl sees that nothing changed."""
    digest = hashlib.sha256(repr((reply.media_type, sorted(directives))).encode())
    digest.update(reply.body)
    validators = (reply.header("etag"), reply.header("last-modified"))
    etag, modified = (text if _VALIDATOR.fullmatch(text) else "" for text in validators)
    return replace(visit, etag=etag, modified=modified, digest=digest.digest())


def _may_claim(media_type: str) -> bool:
    return _OTHER_MEDIA.match(media_type) is None
