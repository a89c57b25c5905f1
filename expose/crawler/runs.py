"""A crawl from beginning to end: its run in the database, and the Scrapy crawler that does it."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import aclosing
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import cast

from scrapy.crawler import Crawler
from scrapy.utils.reactor import is_reactor_installed

from expose import retry
from expose.config import Config
from expose.crawler.ending import RunEnding
from expose.crawler.frontier import Target
from expose.crawler.job import Job, JobResult, Observer
from expose.crawler.outlinks import CrawlScope
from expose.crawler.settings import SETTINGS
from expose.crawler.spider import Expose
from expose.crawler.stats import CommittedStats, Summary
from expose.fetching.client import Client
from expose.fetching.loop import run_apart
from expose.wrappers import read_wrapper
from kb.audit.baselines import take_baselines
from kb.crawl.changes import site_changes
from kb.crawl.recording import begin_run
from kb.crawl.visits import reclaim_space, stored_visits
from kb.database import Connection, Database
from kb.store import load_catalog, refresh_statistics
from ontologies.common.problems import ShoehornError
from ontologies.model import Use

Runner = Callable[[Database, Job, Observer], Summary]

log = logging.getLogger("shoehorn")


def run_here(database: Database, job: Job, observer: Observer) -> Summary:
    return run_job(database, job, observer).summary


def crawl(
    database: Database, config: Config, observer: Observer | None = None, runner: Runner = run_here
) -> Summary:
    """Crawl the configured sites, or resume their unfinished crawl.

    It may be called from any thread, and again. On Ctrl-C it stores what it has and returns.
    """
    starts = {url for site in config.sites for url in site.start}
    if not starts:
        raise ShoehornError("nothing to crawl: give a URL, or list sites in shoehorn.toml")
    began, observer = monotonic(), observer or Observer()
    wrappers = {path: read_wrapper(path) for site in config.sites for path in site.wrappers}
    run = retry.write(database, lambda connection: begin_run(connection, starts))
    if run.counts:
        log.warning("resuming the crawl begun at %s", f"{run.started:%Y-%m-%d %H:%M:%S %Z}")
    seeds = retry.read(database, lambda connection: list(_seeds(connection, config)))
    if not run.resumed:
        take_baselines(database, (seed.url for seed in seeds), config.limits)
    job = Job(config, seeds, wrappers=wrappers, run=run)
    summary = runner(database, job, observer)
    interrupted = observer.stop.is_set()
    if not interrupted:
        totals = CommittedStats(observer.report, summary.counts, summary.problems)
        RunEnding(database, job, run, totals).carry_out()
        summary = totals.summary()
        retry.while_unavailable(partial(refresh_statistics, database))
        retry.while_unavailable(partial(reclaim_space, database))
    sites = retry.read(database, partial(site_changes, run=run.id))
    return replace(summary, seconds=monotonic() - began, interrupted=interrupted, sites=sites)


def fetch_ontologies(
    database: Database, uses: Iterable[Use], config: Config, observer: Observer | None = None
) -> Summary:
    """Fetch and store the unknown ones among `uses`, and all that they use in turn.

    Their URLs count as a page's: only the hosts that `config` names may be private.
    """
    named = [url for site in config.sites for url in site.start + site.allow]
    settings = replace(config.crawl, trusted=(*config.crawl.trusted, *named))
    job = Job(Config((), settings, config.limits), uses=list(uses))
    observer = observer or Observer()
    summary = run_here(database, job, observer)
    if observer.stop.is_set():
        raise KeyboardInterrupt
    return summary


def _seeds(connection: Connection, config: Config) -> Iterator[Target]:
    """The start URLs and all stored pages, since a page may be gone along with the links to it."""
    yield from (Target(url) for site in config.sites for url in site.start)
    scope = CrawlScope(config.sites)
    for url, cost in stored_visits(connection, config.crawled_hosts):
        if scope.site_of(url) and not scope.denies(url):
            yield Target(url, cost=cost, listed=True)


def run_job(database: Database, job: Job, observer: Observer) -> JobResult:
    if is_reactor_installed():
        raise ShoehornError("cannot crawl in a process that has installed a Twisted reactor")
    return run_apart(partial(_run, database, job, observer), observer.stop)


async def _run(database: Database, job: Job, observer: Observer) -> JobResult:
    config, catalog = job.config, retry.read(database, load_catalog)
    crawler = Crawler(Expose, SETTINGS)
    contact = config.crawl.contact
    client = Client(config.limits, config.trusted_hosts, contact, job.offline, config.access)
    async with aclosing(client):
        await crawler.crawl_async(database, job, observer, catalog, client)
        return await cast(Expose, crawler.spider).finish()
