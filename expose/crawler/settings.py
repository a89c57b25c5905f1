"""Scrapy's settings for a crawl.

Scrapy runs on plain asyncio: without Twisted's reactor, a crawl can run again, and in any thread.
"""

from typing import Any

from scrapy.settings import default_settings as defaults

from expose.crawler.downloader import GuardedHandler, RetryMiddleware
from expose.crawler.robots import RobotsMiddleware

# Each of Scrapy's default components is disabled by mapping it to None. Among them are a telnet
# console, a remote control server, a handler for file: URLs, and proxies from the environment.
SETTINGS: dict[str, Any] = {
    "TWISTED_REACTOR_ENABLED": False,
    "EXTENSIONS": dict.fromkeys(defaults.EXTENSIONS_BASE),
    "SPIDER_MIDDLEWARES": dict.fromkeys(defaults.SPIDER_MIDDLEWARES_BASE),
    "DOWNLOADER_MIDDLEWARES": {
        **dict.fromkeys(defaults.DOWNLOADER_MIDDLEWARES_BASE),
        RobotsMiddleware: 100,
        RetryMiddleware: 500,
    },
    "DOWNLOAD_HANDLERS": {
        **dict.fromkeys(defaults.DOWNLOAD_HANDLERS_BASE),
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
