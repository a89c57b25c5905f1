"""A crawl as one task for each host."""

from collections import Counter
from functools import partial
from threading import Event

from distributed import Future, Reschedule

from expose import retry
from expose.cluster.scheduler import Cluster, connected
from expose.cluster.shares import Shares
from expose.cluster.worker import Location, abandonment
from expose.config import Config
from expose.crawler import Observer, Outcome, Summary, crawl
from expose.crawler.engine import run_job
from expose.crawler.job import Job, Result
from expose.crawler.tally import EXAMPLES_OF_A_PROBLEM
from kb.crawl.runs import Run, add_to_run, find_run, run_problems
from kb.database import Database
from ontologies.common.problems import Diagnostic


def crawl_on_cluster(
    address: str, database: Database, config: Config, observer: Observer | None = None
) -> Summary:
    """Like `crawl`, on the workers of the Dask scheduler at `address`."""
    with connected(address) as cluster:
        return crawl(database, config, observer, partial(_coordinate, cluster))


def crawl_host(location: Location, job: Job) -> Result:
    """The task."""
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
    shares, location = Shares(whole), Location(database.url)
    watch = _Watch(database, whole.run, observer)
    running: dict[str, Future[Result]] = {}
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


class _Watch:
    """Follows the run in the database, which also has the work of workers that have died."""

    def __init__(self, database: Database, run: Run, observer: Observer) -> None:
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
        counts[Outcome.RESUMED.value] = Summary(Counter(first.counts)).pages
        return Summary(counts, Counter(run.problem_counts) - Counter(first.problem_counts))

    def _show_problems(self) -> None:
        for problem in self._problems():
            if problem not in self._known and self._shown[problem.code] < EXAMPLES_OF_A_PROBLEM:
                self._known.add(problem)
                self._shown[problem.code] += 1
                self._observer.report(problem)

    def _problems(self) -> list[Diagnostic]:
        return retry.read(self._database, partial(run_problems, run=self._first.id))
