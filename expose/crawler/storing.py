"""The crawl's use of the database: looking up URL states, and writing fetch results in batches."""

import asyncio
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from expose import retry
from expose.crawler.comparing import loss
from expose.crawler.frontier import UrlPurpose
from expose.crawler.job import FetchResult, failure, internal_error
from expose.crawler.stats import CommittedStats, FetchOutcome, Stats
from kb.crawl.changes import ChangeKind, PageChange, record_changes
from kb.crawl.json_ld_contexts import load_contexts, save_context
from kb.crawl.recording import add_to_run
from kb.crawl.removals import PendingRemoval, StoredPage, set_pending, stored_claims, stored_pages
from kb.crawl.visits import (
    RunTimes,
    UrlState,
    Visit,
    confirm_pages,
    counted_visits,
    save_visits,
    url_states,
)
from kb.database import Connection, Database
from kb.store import SavedPage, forget_page, load_catalog, record_failure, save_ontology, save_pages
from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic

T = TypeVar("T")

_AHEAD = 255
_MOST_REMEMBERED = 4096

_LINGER_SECONDS = 0.2  # for a batch to fill; a killed crawl fetches again what came in this time
_BATCH_PAGES = 100
_MOST_PAGES = 300
_MOST_WEIGHT = 200_000


class CrawlHistory:
    """Looks up what earlier crawls recorded, without blocking the event loop."""

    def __init__(self, database: Database, epoch: RunTimes) -> None:
        self._database = database
        self._epoch = epoch
        self._ahead: dict[str, UrlState] = {}

    async def url_state(
        self, url: str, upcoming: Callable[[int], list[str]] | None = None
    ) -> UrlState:
        """A URL's state. The `upcoming` URLs are looked up in the same round trip, for later."""
        if upcoming is None:
            return (await self._look_up([url]))[url]
        if url not in self._ahead:
            if len(self._ahead) > _MOST_REMEMBERED:
                self._ahead.clear()
            others = [other for other in upcoming(_AHEAD) if other not in self._ahead]
            self._ahead |= await self._look_up([url, *others])
        return self._ahead.pop(url)

    async def counted(self, hosts: Collection[str]) -> list[str]:
        """The pages that this crawl had fetched before it was interrupted."""
        return await self.read(partial(counted_visits, hosts=hosts, since=self._epoch.started))

    async def context(self, url: str) -> bytes | None:
        return (await self.read(partial(load_contexts, urls=[url]))).get(url)

    async def keep_context(self, url: str, content: bytes) -> None:
        keep = partial(save_context, url=url, content=content)
        await asyncio.to_thread(retry.write, self._database, keep)

    async def _look_up(self, urls: list[str]) -> dict[str, UrlState]:
        return await self.read(partial(url_states, urls=urls, epoch=self._epoch))

    async def read(self, work: Callable[[Connection], T]) -> T:
        return await asyncio.to_thread(retry.read, self._database, work)


class BatchWriter:
    """Writes fetch results, each batch in one transaction with the run's stats.

    `written` is called after each batch, with the new catalog if ontologies arrived.
    """

    def __init__(
        self,
        database: Database,
        run: int | None,
        stats: Stats,
        totals: CommittedStats,
        written: Callable[[Catalog | None], None],
    ) -> None:
        self._database = database
        self._run = run
        self._stats = stats
        self._totals = totals
        self._written = written
        self._waiting: list[FetchResult] = []
        self._pages = 0
        self._weight = 0
        self._due = asyncio.Event()
        self._closing = False

    @property
    def full(self) -> bool:
        return self._pages >= _MOST_PAGES or self._weight >= _MOST_WEIGHT

    @property
    def idle(self) -> bool:
        return not self._pages

    def add(self, result: FetchResult) -> None:
        self._waiting.append(result)
        self._pages += 1
        self._weight += result.weight
        if self.full or len(self._waiting) >= _BATCH_PAGES:
            self.flush()

    def flush(self) -> None:
        self._due.set()

    def close(self) -> None:
        """Let `work` end, once all is written."""
        self._closing = True
        self.flush()

    async def work(self) -> None:
        last = False
        while not last:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._due.wait(), _LINGER_SECONDS)
            self._due.clear()
            last = self._closing
            batch, self._waiting = self._waiting, []
            events = self._stats.drain()
            catalog = None
            if batch or events.counts or events.problems:
                catalog = await asyncio.to_thread(self._write, batch, events)
            self._pages -= len(batch)
            self._weight -= sum(result.weight for result in batch)
            self._written(catalog)

    def _write(self, batch: Sequence[FetchResult], events: Stats) -> Catalog | None:
        def commit(results: Sequence[FetchResult]) -> None:
            stats = retry.write(self._database, partial(self._transact, results, events))
            events.drain()  # they go with whichever part of the batch is committed first
            self._totals.add(stats)

        def blame(result: FetchResult, error: Exception) -> None:
            commit([failure(result.request, internal_error(result.visit.url, error))])

        before = self._totals.counts["ontologies"]
        retry.bisecting(batch, commit, blame)
        arrived = self._totals.counts["ontologies"] > before
        return retry.read(self._database, load_catalog) if arrived else None

    def _transact(
        self, batch: Sequence[FetchResult], events: Stats, connection: Connection
    ) -> Stats:
        stats = store(connection, self._run, batch)
        stats.counts.update(events.counts)
        stats.problems[:0] = events.problems
        if self._run is not None:
            counts = {name: n for name, n in stats.counts.items() if name != FetchOutcome.RESUMED}
            add_to_run(connection, self._run, counts, *self._totals.unreported(stats))
        return stats


def store(connection: Connection, run: int | None, results: Sequence[FetchResult]) -> Stats:
    """Store the results' claims and visits, and count what was done.

    No page loses much here: that becomes a pending removal, which waits for the crawl's verdict.
    """
    stats = Stats()
    at_stake = [r.visit.url for r in results if r.request.state.stored and (r.page or r.removal)]
    stored = stored_pages(connection, at_stake)
    results, pending = _defer_losses(connection, results, stored)
    pages = [result.page for result in results if result.page]
    saved = {outcome.url: outcome for outcome in save_pages(connection, pages)}
    visits = []
    for result in results:
        visit = _apply(connection, result, saved.get(result.visit.url), stats)
        if result.request.settings_digest is not None:
            visits.append(visit)
    save_visits(connection, visits)
    set_pending(connection, [visit.url for visit in visits], pending)
    confirm_pages(connection, [f.visit.url for f in results if f.outcome is FetchOutcome.UNCHANGED])
    if run is not None:
        changes = (_change(r, saved[r.visit.url], stored) for r in results if r.page)
        record_changes(connection, run, filter(None, changes))
    return stats


def _defer_losses(
    connection: Connection, results: Sequence[FetchResult], stored: Mapping[str, StoredPage]
) -> tuple[list[FetchResult], list[PendingRemoval]]:
    """The results without what would cost `stored` pages their claims, and that as removals."""
    # If the bytes are as before, the claims differ by our own readers or wrappers.
    edited = {
        url
        for result in results
        if result.page and (url := result.visit.url) in stored
        if not result.visit.digest or result.visit.digest != stored[url].digest
    }
    old = stored_claims(connection, edited)
    harmless = []
    pending: dict[str, PendingRemoval] = {}
    for result in results:
        url = result.visit.url
        pending.pop(url, None)  # a redirect that sets a cookie leads to a second visit
        reason = result.removal if result.removal and url in stored else None
        if result.page and url in edited:
            reason = loss(stored[url], old[url], result.page)
        if reason is None:
            harmless.append(result)
        elif result.may_be_cut:
            message = "the response ends before the page does"
            harmless.append(failure(result.request, Diagnostic("error", "cut-short", message, url)))
        else:
            pending[url] = PendingRemoval(url, reason, result.source)
            harmless.append(replace(result, page=None, removal=""))
    return harmless, list(pending.values())


def _change(
    result: FetchResult, saved: SavedPage, stored: Mapping[str, StoredPage]
) -> PageChange | None:
    visit, last, claims = result.visit, result.request.state.visit, saved.claims + saved.waiting
    if not claims:
        return None
    if saved.url not in stored:
        return PageChange(saved.url, ChangeKind.ADDED, claims)
    same_bytes = stored[saved.url].digest == visit.digest
    if last and last.fingerprint and last.digest == stored[saved.url].digest:
        same = last.fingerprint == visit.fingerprint
    else:  # the fingerprint of the stored claims is not known
        same = same_bytes
    return None if same else PageChange(saved.url, ChangeKind.CHANGED, claims)


def _apply(
    connection: Connection, result: FetchResult, saved: SavedPage | None, stats: Stats
) -> Visit:
    request, outcome, visit = result.request, result.outcome, result.visit
    for problem in result.problems:
        stats.report(problem)
        if outcome is FetchOutcome.FAILED and request.state.stored and problem.url == visit.url:
            record_failure(connection, problem)
    if saved:
        count_saved(saved, stats)
        if not saved.stored:
            outcome = FetchOutcome.FAILED
            visit = replace(visit, failed=True, digest=b"", reading=b"")
    for ontology in result.ontologies:
        count_saved(save_ontology(connection, ontology), stats)
    if result.removal and request.state.stored:  # a page with problems, but no claims
        forget_page(connection, visit.url)
    if outcome is FetchOutcome.UNCHANGED and request.target.purpose is UrlPurpose.SITEMAP:
        outcome = FetchOutcome.SITEMAP
    if not request.target.recheck:
        stats.count(outcome)
    return replace(visit, counted=result.charged and request.target.purpose is UrlPurpose.PAGE)


def count_saved(saved: SavedPage, stats: Stats) -> None:
    stats.count("claims", saved.claims + saved.waiting)
    stats.count("ontologies", len(saved.ontologies))
    for problem in saved.diagnostics:
        stats.report(problem)
