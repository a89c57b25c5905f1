"""What to ask a server for, and what its reply means."""

import asyncio
import hashlib
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version

from scrapy import Request

from expose.crawler.contexts import Contexts
from expose.crawler.download import request_for
from expose.crawler.findings import Errand, Finding, failure
from expose.crawler.job import Job
from expose.crawler.leads import canonical_of, leads_of, vocabulary_leads
from expose.crawler.robots import header_directives
from expose.crawler.scope import Scope
from expose.crawler.sitemaps import SITEMAP_BYTES, is_sitemap, read_sitemap
from expose.crawler.suspects import Suspects
from expose.crawler.tally import Outcome
from expose.crawler.targets import Role, Target
from expose.fetch import ACCEPT_ONTOLOGY, ACCEPT_PAGE
from expose.readers import Document, read_document
from expose.web.bodies import unzipped
from expose.web.client import Reply
from expose.web.redirects import check_hop, status_error
from expose.wrappers import Wrapper, apply_wrappers
from kb.crawl.visits import Leads, Visit
from ontologies.common.limits import MIB
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source

_OTHER_MEDIA = re.compile(
    r"\s*(?:image/|audio/|video/|font/|text/(?:css|csv|javascript|calendar)"
    r"|application/(?:pdf|zip|javascript|wasm|msword|vnd\.(?![^;]*\+(?:xml|json))))",
    re.IGNORECASE,
)
_VALIDATOR = re.compile(r"[ -~]{1,512}")
_READ_APART_BYTES = MIB  # reading more would keep other responses waiting


class Visitor:
    def __init__(self, job: Job, scope: Scope, contexts: Contexts, suspects: Suspects) -> None:
        self._limits = job.config.limits
        self._scope = scope
        self._contexts = contexts
        self._suspects = suspects
        self._wrappers = job.wrappers
        self._release = version("shoehorn-search")

    def reading(self, target: Target) -> bytes | None:
        """Changes whenever the same document might be read differently."""
        if target.role is Role.ONTOLOGY and self._scope.site_of(target.url) is None:
            return None
        wrappers = [wrapper.digest for wrapper in self._wrappers_for(target.url)]
        return hashlib.sha256(repr((self._release, wrappers)).encode()).digest()[:8]

    def request(self, errand: Errand) -> Request:
        role = errand.target.role
        headers = {"Accept": ACCEPT_ONTOLOGY if role is Role.ONTOLOGY else ACCEPT_PAGE}
        if last := errand.unchanged_visit:
            conditions = {"If-None-Match": last.etag, "If-Modified-Since": last.modified}
            headers |= {name: text for name, text in conditions.items() if text}
        return request_for(
            errand.target.url, headers, wanted=_may_claim, most_bytes=self._most_bytes(role)
        )

    async def interpret(self, errand: Errand, reply: Reply) -> Finding:
        """Raises InputError if the reply is of no use."""
        if location := reply.redirect:
            return self._moved(errand, reply, location)
        if reply.status in (404, 410):
            return _gone(errand, reply)
        last = errand.unchanged_visit
        if reply.status == 304 and last and last.digest:
            return Finding(errand, Outcome.UNCHANGED, _again(errand, last))
        if reply.status not in (200, 203):
            raise status_error(reply)
        directives = header_directives(reply)
        visit = _validated(errand.visit(), reply, directives)
        if last and last.digest == visit.digest:
            same = replace(_again(errand, last), etag=visit.etag, modified=visit.modified)
            return Finding(errand, Outcome.UNCHANGED, same)
        try:
            return await self._changed(errand, visit, reply, directives)
        except InputError as error:
            is_new_page = errand.target.role is Role.PAGE and not errand.past.stored
            if is_new_page and error.diagnostic.code == "unsupported-syntax":
                return Finding(errand, Outcome.OTHER_MEDIA, errand.visit())
            raise

    def _moved(self, errand: Errand, reply: Reply, location: str) -> Finding:
        check_hop((*errand.target.via, reply.url), location, self._limits)
        visit = replace(errand.visit(), leads=Leads(redirect=location))
        if reply.status in (301, 308):
            return Finding(errand, Outcome.MOVED, visit, forget=errand.past.stored)
        # It may lead to a log-in or maintenance page, so the claims stay until others replace them.
        return Finding(errand, Outcome.MOVED, replace(visit, canonical=location))

    async def _changed(
        self, errand: Errand, visit: Visit, reply: Reply, directives: frozenset[str]
    ) -> Finding:
        role = errand.target.role
        if not _may_claim(reply.media_type):
            raise InputError("unsupported-syntax", f"it is {reply.media_type[:80]}", reply.url)
        content = unzipped(reply.body, reply.url, self._most_bytes(role))
        source = Source(reply.url, content, reply.media_type)
        if role is Role.SITEMAP or is_sitemap(content):
            leads, problems = await asyncio.to_thread(read_sitemap, source, self._limits)
            return Finding(errand, Outcome.SITEMAP, replace(visit, leads=leads), problems=problems)
        document = await self._read(errand, source)
        if errand.reading is None:
            return replace(_vocabulary(errand, visit, document), size=len(content))
        return replace(_page(errand, visit, document, directives), size=len(content))

    async def _read(self, errand: Errand, source: Source) -> Document:
        """Again for as long as that brings contexts which the last reading lacked."""
        read = partial(read_document, source, contexts=self._contexts.known, limits=self._limits)
        whole = partial(self._wrapped, read, source)
        while True:
            await self._suspects.clear(errand, read)
            large = len(source.content) > _READ_APART_BYTES
            document = await asyncio.to_thread(whole) if large else whole()
            if not await self._contexts.obtain(document.missing_contexts):
                return document

    def _wrapped(self, read: Callable[[], Document], source: Source) -> Document:
        document = read()
        if wrappers := self._wrappers_for(source.url):
            apply_wrappers(wrappers, source, document.page, self._limits)
        return document

    def _wrappers_for(self, url: str) -> list[Wrapper]:
        site = self._scope.site_of(url) if self._wrappers else None
        return [self._wrappers[path] for path in site.wrappers] if site else []

    def _most_bytes(self, role: Role) -> int:
        return max(self._limits.page_bytes, SITEMAP_BYTES if role is Role.SITEMAP else 0)


def _page(errand: Errand, visit: Visit, document: Document, directives: frozenset[str]) -> Finding:
    page = document.page
    leads = leads_of(document, follow=not (document.nofollow or "nofollow" in directives))
    if document.noindex or "noindex" in directives:
        visit = replace(visit, leads=Leads(leads.pages))
        return Finding(errand, Outcome.NOINDEX, visit, forget=errand.past.stored)
    if document.missing_contexts:  # to be read again, even if it does not change
        visit = replace(visit, etag="", modified="", digest=b"")
    problems: list[Diagnostic] = []
    if errand.target.role is Role.ONTOLOGY and not page.ontologies and not document.linked_data:
        problems += failure(errand, _no_ontology(page.url)).problems
    if not (leads.annotated or page.diagnostics or page.delegations or page.wrapper):
        visit = replace(visit, leads=leads)
        return Finding(errand, Outcome.READ, visit, forget=errand.past.stored, problems=problems)
    page.digest = visit.digest
    visit = replace(visit, leads=leads, kept=True, canonical=canonical_of(document))
    return Finding(errand, Outcome.READ, visit, page, problems=problems)


def _vocabulary(errand: Errand, visit: Visit, document: Document) -> Finding:
    page, leads = document.page, vocabulary_leads(document)
    if not page.ontologies and not leads.uses:
        return failure(errand, _no_ontology(page.url))
    return Finding(
        errand,
        Outcome.VOCABULARY,
        replace(visit, leads=leads),
        ontologies=page.ontologies,
        problems=page.diagnostics if page.ontologies else (),
    )


def _no_ontology(url: str) -> Diagnostic:
    return Diagnostic("note", "no-ontology", "the document there defines no ontology", url)


def _gone(errand: Errand, reply: Reply) -> Finding:
    target, cause = errand.target, status_error(reply).diagnostic
    if errand.past.stored:
        note = Diagnostic("note", "gone", f"{cause.message}, so its claims are removed", target.url)
        return Finding(errand, Outcome.GONE, errand.visit(), forget=True, problems=[note])
    if target.role is not Role.PAGE:
        return replace(failure(Errand(target, reading=errand.reading), cause), visit=errand.visit())
    if target.source:
        message = f"{cause.message}; {target.source} links to it"
        cause = Diagnostic("warning", "broken-link", message, target.url)
    return Finding(errand, Outcome.GONE, errand.visit(), problems=[cause])


def _again(errand: Errand, last: Visit) -> Visit:
    return replace(last, cost=errand.target.cost, failed=False)


def _validated(visit: Visit, reply: Reply, directives: frozenset[str]) -> Visit:
    """With the means to tell next time that the document is the same."""
    digest = hashlib.sha256(repr((reply.media_type, sorted(directives))).encode())
    digest.update(reply.body)
    validators = (reply.header("etag"), reply.header("last-modified"))
    etag, modified = (text if _VALIDATOR.fullmatch(text) else "" for text in validators)
    return replace(visit, etag=etag, modified=modified, digest=digest.digest())


def _may_claim(media_type: str) -> bool:
    return _OTHER_MEDIA.match(media_type) is None
