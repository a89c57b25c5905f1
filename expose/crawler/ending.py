"""The end of a crawl: removing what the verdict allows, and closing the run.

Until now the crawl has only added and edited. Every step here is safe to interrupt, because a
resumed crawl fetches the pages with pending removals again.
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from expose import retry
from expose.crawler.diagnosis import diagnose
from expose.crawler.job import Job
from expose.crawler.outlinks import CrawlScope
from expose.crawler.reading import read_page
from expose.crawler.responses import wrappers_for
from expose.crawler.stats import CommittedStats, Stats
from expose.crawler.storing import count_saved
from expose.crawler.verdict import CONFIRM, SiteVerdict, duplicates, false_canonicals, judge
from kb.crawl.changes import ChangeKind, PageChange, record_changes
from kb.crawl.json_ld_contexts import load_contexts
from kb.crawl.recording import add_to_run, finish_run
from kb.crawl.removals import pending_documents, set_pending, stored_pages, survey
from kb.crawl.runs import CrawlRun
from kb.crawl.visits import drop_visits, idle_visits, mark_duplicates
from kb.database import Connection, Database
from kb.store import save_pages
from kb.store.pages import find_pages, forget_pages
from ontologies.common.problems import Diagnostic, InputError

_BATCH_PAGES = 50


class RunEnding:
    """Ends the run of a job that is done. What that counts and reports is added to `totals`."""

    def __init__(self, database: Database, job: Job, run: CrawlRun, totals: CommittedStats) -> None:
        self._database = database
        self._job = job
        self._run = run
        self._totals = totals
        self._scope = CrawlScope(job.config.sites)
        self._hosts = job.config.crawled_hosts

    def carry_out(self) -> None:
        verdicts = partial(judge, run=self._run, hosts=self._hosts, scope=self._scope)
        removed: dict[str, str] = {}
        held: list[SiteVerdict] = []
        diverted: dict[str, str] = {}
        for site in retry.read(self._database, verdicts):
            removed |= site.superseded
            if self._job.config.crawl.confirm_removals:
                removed |= site.stripped
            elif site.holds:
                held.append(site)
            else:
                for url, reason in site.stripped.items():
                    (diverted if url in site.diverted else removed)[url] = reason
        urls = list(removed)
        for start in range(0, len(urls), _BATCH_PAGES):
            batch = {url: removed[url] for url in urls[start : start + _BATCH_PAGES]}
            self._commit(partial(self._apply, batch))
        self._commit(partial(self._close, held, diverted))

    def _commit(self, step: Callable[[Connection, Stats], None]) -> None:
        def transact(connection: Connection) -> Stats:
            step(connection, stats := Stats())
            add_to_run(connection, self._run.id, stats.counts, *self._totals.unreported(stats))
            return stats

        self._totals.add(retry.write(self._database, transact))

    def _apply(self, reasons: Mapping[str, str], connection: Connection, stats: Stats) -> None:
        """Replace these pages by the documents that wait for that, and remove the others."""
        replaced = self._replace(connection, reasons, stats)
        gone = {url: reason for url, reason in reasons.items() if url not in replaced}
        for change in self._remove(connection, gone, stats):
            if change.reason.startswith("answers"):
                message = f"it {change.reason}, so its claims are removed"
                stats.report(Diagnostic("note", "gone", message, change.url))
        set_pending(connection, reasons, [])

    def _replace(
        self, connection: Connection, reasons: Mapping[str, str], stats: Stats
    ) -> Collection[str]:
        documents = pending_documents(connection, reasons)
        contexts = load_contexts(connection) if documents else {}
        before = stored_pages(connection, [source.url for source, _ in documents])
        pages = []
        for source, digest in documents:
            wrappers = wrappers_for(source.url, self._job, self._scope)
            try:
                page = read_page(source, wrappers, contexts, self._job.config.limits).page
            except InputError as error:  # the limits were lowered since it was fetched
                stats.report(error.diagnostic)
            else:
                page.digest = digest
                pages.append(page)
        changes = []
        for saved in save_pages(connection, pages):
            count_saved(saved, stats)
            url, claims = saved.url, saved.claims + saved.waiting
            if saved.stored and claims:
                changes.append(PageChange(url, ChangeKind.CHANGED, claims, reasons[url]))
            elif saved.stored and (old := before.get(url)):
                stats.count("claims removed", old.claims)
                changes.append(PageChange(url, ChangeKind.REMOVED, old.claims, "has no markup"))
        record_changes(connection, self._run.id, changes)
        return {source.url for source, _ in documents}

    def _remove(
        self, connection: Connection, reasons: Mapping[str, str], stats: Stats
    ) -> list[PageChange]:
        changes = self._record(connection, ChangeKind.REMOVED, reasons)
        if pages := find_pages(connection, reasons):
            stats.count("claims removed", forget_pages(connection, pages.values()).claims)
        return changes

    def _record(
        self, connection: Connection, kind: ChangeKind, reasons: Mapping[str, str]
    ) -> list[PageChange]:
        stored = stored_pages(connection, reasons)
        changes = [PageChange(url, kind, page.claims, reasons[url]) for url, page in stored.items()]
        record_changes(connection, self._run.id, changes)
        return changes

    def _close(
        self,
        held: list[SiteVerdict],
        diverted: Mapping[str, str],
        connection: Connection,
        stats: Stats,
    ) -> None:
        self._hold(connection, held, diverted, stats)
        surveyed = survey(connection, self._run, self._hosts)
        urls = {url: page for url, page in surveyed.items() if self._scope.site_of(url)}
        stats.problems += diagnose(connection, self._run, self._job.config.sites, urls)
        stats.problems += false_canonicals(urls)
        copies = {copy.url: original.url for copy, original in duplicates(urls)}
        self._remove(connection, {url: f"is a copy of {to}" for url, to in copies.items()}, stats)
        mark_duplicates(connection, copies)
        stats.count("duplicates", len(copies))
        # Sites that mint URLs would otherwise pile up visits that nothing leads to any more.
        if self._job.config.crawl.max_pages is None and not held:
            idle = idle_visits(connection, self._hosts, self._run.started)
            drop_visits(connection, filter(self._scope.site_of, idle))
        finish_run(connection, self._run.id)

    def _hold(
        self,
        connection: Connection,
        held: list[SiteVerdict],
        diverted: Mapping[str, str],
        stats: Stats,
    ) -> None:
        self._record(connection, ChangeKind.HELD, diverted)
        for url, reason in diverted.items():
            message = f"{reason}, which does not have its claims, so they are kept"
            stats.report(Diagnostic("warning", "redirect-kept", message, url, None, CONFIRM))
        surveyed = survey(connection, self._run, self._hosts) if held else {}
        for site in held:
            stats.count("removals held", len(site.stripped))
            stats.report(site.explain())
            self._record(connection, ChangeKind.HELD, site.stripped)
            new = [url for url in site.placeholders if url in surveyed and surveyed[url].added]
            self._remove(connection, dict.fromkeys(new, "is a placeholder"), Stats())
