"""From an HTTP response to a fetch result: what the reply means, and what the page claims."""

import asyncio
import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib.metadata import version

from scrapy import Request

from expose import workers
from expose.crawler.diagnosis import SIGN_IN_ADVICE
from expose.crawler.downloader import Cancellation, request_for
from expose.crawler.frontier import Target, UrlPurpose
from expose.crawler.job import CrawlRequest, FetchResult, Job, failure
from expose.crawler.json_ld_contexts import JsonLdContextFetcher
from expose.crawler.outlinks import CrawlScope
from expose.crawler.reading import CrawledDocument, PageHint, crawled_page, crawled_vocabulary
from expose.crawler.robots import header_directives
from expose.crawler.sitemaps import SITEMAP_BYTES, is_sitemap, read_sitemap
from expose.crawler.stats import FetchOutcome
from expose.fetching.bodies import unzipped
from expose.fetching.client import ACCEPT_ONTOLOGY, ACCEPT_PAGE, HttpReply, check_hop, status_error
from expose.fetching.rendering import Renderer, is_html
from expose.fetching.urls import host_of
from expose.wrappers import Wrapper
from kb.crawl.visits import Outlinks, Visit
from kb.store.pages import READERS
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source

_OTHER_MEDIA = re.compile(
    r"\s*(?:image/|audio/|video/|font/|text/(?:css|csv|javascript|calendar)"
    r"|application/(?:pdf|zip|javascript|wasm|msword|vnd\.(?![^;]*\+(?:xml|json))))",
    re.IGNORECASE,
)
_DESCRIPTIONS = re.compile(r"ld\+json|turtle|rdf\+xml|n-triples|n-quads|trig")
_HTML_OPENS = re.compile(rb"<(?:html|body)\b", re.IGNORECASE)
_HTML_CLOSES = re.compile(rb"</(?:html|body)\b", re.IGNORECASE)
_VALIDATOR = re.compile(r"[ -~]{1,512}")


class ResponseParser:
    """Makes the Scrapy request for a crawl request, and the fetch result from its response."""

    def __init__(
        self,
        job: Job,
        scope: CrawlScope,
        contexts: JsonLdContextFetcher,
        cancellation: Cancellation,
        renderer: Renderer,
    ) -> None:
        self._renderer = renderer
        self._renders = job.config.access.renders
        self._limits = job.config.limits
        self._scope = scope
        self._contexts = contexts
        self._cancellation = cancellation
        self._contexts_of_host: dict[str, dict[str, bytes]] = {}
        """The JSON-LD contexts that a host's pages have needed, which are sent with its next."""
        self._wrappers_for = partial(wrappers_for, job=job, scope=scope)
        self._release = version("shoehorn-search")

    def settings_digest(self, target: Target) -> bytes | None:
        """A digest of the release and wrappers, under which a document always reads the same."""
        if target.purpose is UrlPurpose.ONTOLOGY and self._scope.site_of(target.url) is None:
            return None
        wrappers = [wrapper.digest for wrapper in self._wrappers_for(target.url)]
        wrappers += [b"rendered"] * self._renders(target.url)
        return hashlib.sha256(repr((self._release, READERS, wrappers)).encode()).digest()[:8]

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
        last, directives = request.unchanged_visit, header_directives(reply)
        if reply.status == 304 and last and last.digest:
            return _not_modified(request, last, directives)
        if reply.status not in (200, 203):
            raise _refusal(request.target, reply)
        if not (self._renders(reply.url) and is_html(reply)):
            return await self._received(request, reply, directives)
        rendered, problems = await self._renderer.render(reply)
        result = await self._received(request, rendered, directives)
        return replace(result, problems=[*result.problems, *problems])

    async def _received(
        self, request: CrawlRequest, reply: HttpReply, directives: frozenset[str]
    ) -> FetchResult:
        last = request.unchanged_visit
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
        check_hop((*request.target.via, reply.url), location, self._limits, cookies=reply.cookies)
        visit = replace(request.visit(), outlinks=Outlinks(redirect=location))
        if reply.status in (301, 308):
            removal = f"redirects to {location}"
        else:
            visit, removal = replace(visit, canonical=location), f"redirects for now to {location}"
        return FetchResult(request, FetchOutcome.MOVED, visit, removal=removal)

    async def _changed(
        self, request: CrawlRequest, visit: Visit, reply: HttpReply, directives: frozenset[str]
    ) -> FetchResult:
        purpose = request.target.purpose
        if not _may_claim(reply.media_type):
            raise InputError("unsupported-syntax", f"it is {reply.media_type[:80]}", reply.url)
        content = unzipped(reply.body, reply.url, self._most_bytes(purpose))
        source = Source(reply.url, content, reply.media_type, reply.header("content-language"))
        is_start = self._scope.starts_at((*request.target.via, reply.url)[0])
        if purpose is UrlPurpose.SITEMAP or is_sitemap(source, or_list=is_start):
            outlinks, problems = await asyncio.to_thread(read_sitemap, source, self._limits)
            visit = replace(visit, outlinks=outlinks)
            return FetchResult(request, FetchOutcome.SITEMAP, visit, problems=problems)
        if request.settings_digest is None:
            document = await self._read(source, partial(crawled_vocabulary, source, self._limits))
            return replace(_vocabulary(request, visit, document), size=len(content))
        read = partial(
            crawled_page,
            source,
            self._wrappers_for(source.url),
            self._limits,
            announced=_announced(reply),
            follow="nofollow" not in directives,
            is_stored=request.state.stored,
        )
        result = _page(request, visit, await self._read(source, read), directives)
        if request.state.stored:
            unclosed = not reply.framed and _HTML_OPENS.search(content) is not None
            cut = unclosed and not _HTML_CLOSES.search(content)
            result = replace(result, source=source if result.page else None, may_be_cut=cut)
        return replace(result, size=len(content))

    async def _read(
        self, source: Source, read: Callable[[Mapping[str, bytes]], CrawledDocument]
    ) -> CrawledDocument:
        """Read the page, fetch the JSON-LD contexts it names, and repeat until none is missing."""
        host, known = host_of(source.url), self._contexts.known
        contexts = self._contexts_of_host.get(host, {})
        while True:
            call = partial(read, contexts)
            async with self._cancellation.interruptible():
                size = len(source.content)
                reading = workers.submit(call, source.url, size, self._limits, may_linger=True)
                document = await asyncio.wrap_future(reading)
            if not await self._contexts.obtain(document.missing_contexts):
                return document
            obtained = {url: known[url] for url in document.missing_contexts if url in known}
            contexts = self._contexts_of_host[host] = contexts | obtained

    def _most_bytes(self, purpose: UrlPurpose) -> int:
        return max(self._limits.page_bytes, SITEMAP_BYTES if purpose is UrlPurpose.SITEMAP else 0)


def wrappers_for(url: str, job: Job, scope: CrawlScope) -> list[Wrapper]:
    site = scope.site_of(url) if job.wrappers else None
    return [job.wrappers[path] for path in site.wrappers] if site else []


def _page(
    request: CrawlRequest, visit: Visit, document: CrawledDocument, directives: frozenset[str]
) -> FetchResult:
    page = document.page
    outlinks = Outlinks(document.links, uses=document.uses, annotated=document.annotated)
    visit = replace(visit, outlinks=outlinks, canonical=document.canonical, hint=document.hint)
    if document.noindex or "noindex" in directives:
        return _noindex(request, visit)
    if document.missing_contexts:  # to be read again, even if it does not change
        visit = replace(visit, etag="", modified="", digest=b"")
    problems: list[Diagnostic] = []
    if request.target.purpose is UrlPurpose.ONTOLOGY and not document.offers_ontology:
        problems += failure(request, _no_ontology(page.url)).problems
    if not (outlinks.annotated or page.diagnostics or page.delegations or page.wrapper):
        removal = "has no markup"
        return FetchResult(request, FetchOutcome.READ, visit, removal=removal, problems=problems)
    page.digest = visit.digest
    visit = replace(visit, kept=True, fingerprint=document.fingerprint)
    return FetchResult(request, FetchOutcome.READ, visit, page, problems=problems)


def _noindex(request: CrawlRequest, visit: Visit) -> FetchResult:
    hint = PageHint.SIGN_IN if visit.hint == PageHint.SIGN_IN else PageHint.NOINDEX
    visit = replace(visit, outlinks=Outlinks(visit.outlinks.pages), hint=hint)
    return FetchResult(request, FetchOutcome.NOINDEX, visit, removal="says noindex")


def _not_modified(request: CrawlRequest, last: Visit, directives: frozenset[str]) -> FetchResult:
    """The result of a 304. The file is as it was, but its X-Robots-Tag may be new."""
    visit = _again(request, last)
    if directives:
        outlinks = replace(last.outlinks, pages=()) if "nofollow" in directives else last.outlinks
        visit = replace(visit, etag="", modified="", reading=b"", outlinks=outlinks)
    if "noindex" in directives:
        return _noindex(request, replace(request.visit(), outlinks=visit.outlinks))
    return FetchResult(request, FetchOutcome.UNCHANGED, visit)


def _refusal(target: Target, reply: HttpReply) -> InputError:
    message = status_error(reply).diagnostic.message
    if target.purpose is UrlPurpose.SITEMAP and (reply.status >= 500 or reply.status == 429):
        message += ", so the pages that only this sitemap lists may be missed"
        return InputError("sitemap-unavailable", message, reply.url)
    advice = SIGN_IN_ADVICE if reply.status == 401 and target.purpose is UrlPurpose.PAGE else ""
    return InputError("http-status", message, reply.url, None, advice)


def _announced(reply: HttpReply) -> list[str]:
    """The descriptions in RDF, and the translations, that the Link header names."""
    return [
        url
        for url, about in reply.links
        if "json-ld#context" not in about
        if "describedby" in about or "hreflang" in about or _DESCRIPTIONS.search(about)
    ]


def _vocabulary(request: CrawlRequest, visit: Visit, document: CrawledDocument) -> FetchResult:
    page, outlinks = document.page, Outlinks(uses=document.uses)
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
        removal = cause.message.replace("the server answered", "answers")
        return FetchResult(request, FetchOutcome.GONE, request.visit(), removal=removal)
    if target.purpose is not UrlPurpose.PAGE:
        unvisited = CrawlRequest(target, settings_digest=request.settings_digest)
        return replace(failure(unvisited, cause), visit=request.visit())
    if target.source:
        message = f"{cause.message}; {target.source} links to it"
        cause = Diagnostic("warning", "broken-link", message, target.url)
    return FetchResult(request, FetchOutcome.GONE, request.visit(), problems=[cause])


def _again(request: CrawlRequest, last: Visit) -> Visit:
    return replace(last, cost=request.target.cost, failed=False)


def _validated(visit: Visit, reply: HttpReply, directives: frozenset[str]) -> Visit:
    """The visit with its ETag, date and digest, by which a recrawl sees that nothing changed."""
    headers = (reply.media_type, sorted(directives), *_announced(reply))
    digest = hashlib.sha256(repr(headers).encode())
    digest.update(reply.body)
    # A 304 need not repeat X-Robots-Tag, so it could not show that the header was lifted.
    validators = ("", "") if directives else (reply.header("etag"), reply.header("last-modified"))
    etag, modified = (text if _VALIDATOR.fullmatch(text) else "" for text in validators)
    return replace(visit, etag=etag, modified=modified, digest=digest.digest())


def _may_claim(media_type: str) -> bool:
    return _OTHER_MEDIA.match(media_type) is None
