"""Scrapy on plain asyncio: without Twisted's reactor it can run again, and in any thread."""

from contextlib import aclosing
from functools import partial
from typing import Any, cast

from scrapy.crawler import Crawler
from scrapy.utils.reactor import is_reactor_installed

from expose import retry
from expose.crawler.download import GuardedHandler
from expose.crawler.job import Job, Observer, Result
from expose.crawler.retry import Retry
from expose.crawler.robots import Robots
from expose.crawler.spider import Expose
from expose.web.client import Client
from expose.web.loop import run_apart
from kb.database import Database
from kb.store import load_catalog
from ontologies.common.problems import ShoehornError

# Nothing is taken from Scrapy's default components. Among them are a telnet console, a remote
# control server, a handler for file: URLs, and proxies from the environment.
_SETTINGS: dict[str, Any] = {
    "TWISTED_REACTOR_ENABLED": False,
    "EXTENSIONS_BASE": None,
    "SPIDER_MIDDLEWARES_BASE": None,
    "DOWNLOADER_MIDDLEWARES_BASE": None,
    "DOWNLOADER_MIDDLEWARES": {Robots: 100, Retry: 500},
    "DOWNLOAD_HANDLERS": {
        **dict.fromkeys(("data", "file", "ftp", "s3")),
        **dict.fromkeys(("http", "https"), GuardedHandler),
    },
    # The frontier sets the order and the concurrency, and hands out no URL twice.
    "SCHEDULER_PRIORITY_QUEUE": "scrapy.pqueues.ScrapyPriorityQueue",
    "DUPEFILTER_CLASS": "scrapy.dupefilters.BaseDupeFilter",
    "CONCURRENT_REQUESTS": 0,
    "CONCURRENT_REQUESTS_PER_DOMAIN": 1000,
    "CONCURRENT_ITEMS": 1,  # Scrapy starts this many tasks for each response, items or none
    "STATS_CLASS": "scrapy.statscollectors.DummyStatsCollector",
    "WARN_ON_GENERATOR_RETURN_VALUE": False,
}


def run_job(database: Database, job: Job, observer: Observer) -> Result:
    if is_reactor_installed():
        raise ShoehornError("cannot crawl in a process that has installed a Twisted reactor")
    return run_apart(partial(_run, database, job, observer), observer.stop)


async def _run(database: Database, job: Job, observer: Observer) -> Result:
    config, catalog = job.config, retry.read(database, load_catalog)
    crawler = Crawler(Expose, _SETTINGS)
    client = Client(config.limits, config.trusted_hosts, config.crawl.contact, job.offline)
    async with aclosing(client):
        await crawler.crawl_async(database, job, observer, catalog, client)
        return await cast(Expose, crawler.spider).finish()
