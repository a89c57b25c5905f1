"""A crawl on a cluster. Each host has one task at a time, so that politeness holds."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event

from distributed import Future, Reschedule

from expose import retry
from expose.cluster.scheduler import Cluster, DatabaseAddress, abandonment, connected
from expose.config import Config
from expose.crawler import FetchOutcome, Observer, Summary, crawl
from expose.crawler.frontier import CrawlBudget, CrawlBudgets, Target, UrlPurpose
from expose.crawler.job import Job, JobResult
from expose.crawler.outlinks import CrawlScope
from expose.crawler.runs import run_job
from expose.crawler.stats import EXAMPLES_OF_A_PROBLEM
from expose.fetching.urls import host_of
from kb.crawl.recording import add_to_run
from kb.crawl.runs import CrawlRun, find_run, run_problems
from kb.database import Database
from ontologies.common.problems import Diagnostic


def crawl_on_cluster(
    address: str, database: Database, config: Config, observer: Observer | None = None
) -> Summary:
    """Like `crawl`, on the workers of the Dask scheduler at `address`."""
    with connected(address) as cluster:
        return crawl(database, config, observer, partial(_coordinate, cluster))


def crawl_host(location: DatabaseAddress, job: Job) -> JobResult:
    """The task that crawls one host."""
    abandoned, stop = abandonment(), Event()

    def check(_: Summary) -> None:
        if abandoned():
            stop.set()

    with location.opened() as database:
        result = run_job(database, job, Observer(progress=check, stop=stop))
    if stop.is_set():
        raise Reschedule  # if the worker is closing, another must do the rest
    return result


def _coordinate(cluster: Cluster, database: Database, whole: Job, observer: Observer) -> Summary:
    assert whole.run is not None
    shares, location = HostJobs(whole), DatabaseAddress(database.url)
    watch = _RunMonitor(database, whole.run, observer)
    running: dict[str, Future[JobResult]] = {}
    try:
        while not observer.stop.is_set():
            for job in shares.due(running):
                running[job.host or ""] = cluster.submit(crawl_host, location, job)
            if not running:
                watch.add([budget.explain() for budget in shares.obstacles()])
                break
            for host, result in cluster.finished(running):
                del running[host]
                shares.record(host, result)
            observer.progress(watch.look())
    except KeyboardInterrupt:
        observer.stop.set()
    return watch.look()


class _RunMonitor:
    """Follows the run in the database, which also has the work of workers that have died."""

    def __init__(self, database: Database, run: CrawlRun, observer: Observer) -> None:
        self._database = database
        self._first = self._last = run
        self._observer = observer
        self._known = set(self._problems())
        self._shown: Counter[str] = Counter()

    def add(self, problems: list[Diagnostic]) -> None:
        codes = Counter(problem.code for problem in problems)
        retry.write(self._database, lambda c: add_to_run(c, self._first.id, {}, codes, problems))

    def look(self) -> Summary:
        first = self._first
        run = retry.read(self._database, partial(find_run, run=first.id)) or self._last
        if run.problem_counts != self._last.problem_counts:
            self._show_problems()
        self._last = run
        counts = Counter(run.counts) - Counter(first.counts)
        counts[FetchOutcome.RESUMED.value] = Summary(Counter(first.counts)).pages
        return Summary(counts, Counter(run.problem_counts) - Counter(first.problem_counts))

    def _show_problems(self) -> None:
        for problem in self._problems():
            if problem not in self._known and self._shown[problem.code] < EXAMPLES_OF_A_PROBLEM:
                self._known.add(problem)
                self._shown[problem.code] += 1
                self._observer.report(problem)

    def _problems(self) -> list[Diagnostic]:
        return retry.read(self._database, partial(run_problems, run=self._first.id))


@dataclass(slots=True)
class _Host:
    seeds: dict[str, Target] = field(default_factory=dict)
    has_news: bool = False
    pages: int = 0
    """What its running job may fetch, or else what its jobs have fetched."""
    wants_more: bool = False
    left_because: str = ""


class HostJobs:
    """Divides a crawl into jobs, one host each.

    Each job starts again from all its host's seeds, and fetches only what is not yet visited.
    """

    def __init__(self, whole: Job) -> None:
        self._whole = whole
        self._scope = CrawlScope(whole.config.sites)
        self._budgets = CrawlBudgets(whole.config)
        self._shares: dict[str, _Host] = {}
        self._known: dict[str, Target] = {}
        self._refused: set[CrawlBudget] = set()
        self._offer(whole.seeds)

    def due(self, running: Collection[str]) -> Iterator[Job]:
        """The jobs to start now. The pages that the limit leaves are divided among them."""
        limit = self._whole.config.crawl.max_pages
        free = 0 if limit is None else limit - sum(share.pages for share in self._shares.values())
        due = [
            (host, share)
            for host, share in self._shares.items()
            if host not in running and (share.has_news or (share.wants_more and free > 0))
        ]
        for index, (host, share) in enumerate(due):
            more = max(0, math.ceil(free / (len(due) - index)))
            free -= more
            share.pages += more
            yield self._job(host, share, None if limit is None else share.pages)

    def record(self, host: str, result: JobResult) -> None:
        share = self._shares[host]
        share.pages, share.wants_more = result.pages, result.wants_more
        share.left_because = result.left_because
        self._offer(result.elsewhere)

    def obstacles(self) -> list[CrawlBudget]:
        """At the end: the budgets of the whole crawl that kept something from being fetched."""
        cut = any(share.wants_more for share in self._shares.values())
        return [*self._refused, *([self._budgets.pages] if cut else [])]

    def _job(self, host: str, share: _Host, max_pages: int | None) -> Job:
        seeds = list(share.seeds.values())
        # Off the sites, no visit is recorded that would keep the next job from fetching them.
        share.seeds = {seed.url: seed for seed in seeds if self._is_recorded(seed)}
        share.has_news = False
        config = self._whole.config
        config = replace(config, crawl=replace(config.crawl, max_pages=max_pages))
        left = share.left_because
        return replace(self._whole, config=config, seeds=seeds, host=host, left_because=left)

    def _is_recorded(self, target: Target) -> bool:
        return target.purpose is not UrlPurpose.ONTOLOGY or bool(self._scope.site_of(target.url))

    def _offer(self, targets: Iterable[Target]) -> None:
        for target in targets:
            known = self._known.get(target.url)
            if self._affords(target) if known is None else self._improves(target, known):
                self._known[target.url] = target
                share = self._shares.setdefault(host_of(target.url), _Host())
                share.seeds[target.url] = target
                share.has_news = True

    def _improves(self, target: Target, known: Target) -> bool:
        return target.rank < known.rank and self._is_recorded(target)

    def _affords(self, target: Target) -> bool:
        """Ontologies and sitemaps may lead from host to host without end."""
        for budget in () if target.purpose is UrlPurpose.PAGE else self._budgets.of(target, None):
            if budget.left <= 0:
                self._refused.add(budget)
                return False
            budget.spent += 1
        return True
