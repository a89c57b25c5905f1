"""How a crawl downloads: a throttle for each host, Scrapy's download handler, and retries.

Scrapy's own handlers connect to any address, its delays cannot follow robots.txt, and its retries
ignore Retry-After. So these components take their place.
"""

import asyncio
import math
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic
from typing import Any, Self, cast

from scrapy import Request, Spider
from scrapy.core.downloader.handlers.base import BaseDownloadHandler
from scrapy.crawler import Crawler
from scrapy.exceptions import IgnoreRequest
from scrapy.http import Response

from expose.config import Config
from expose.fetching.addresses import is_loopback
from expose.fetching.client import Client, HttpReply
from expose.fetching.urls import host_of, name_of
from ontologies.common.problems import InputError

DEFAULT_DELAY_SECONDS = 0.5
_MOST_FAILING_URLS = 30
_STRUGGLING_URLS = 3

_OVERLOADED = frozenset({429, 503})
_HOST_FAULTS = frozenset({"unreachable", "broken-response", "too-slow"})

_TRANSIENT_FAULTS = frozenset({"unreachable", "broken-response"})
_FIRST_PAUSE_SECONDS = 0.25
_FIRST_PAUSE_WHEN_TOO_FAST_SECONDS = 2


class CrawlCancelled(IgnoreRequest):
    """The crawl is stopping, so this request is given up."""


class Cancellation:
    """Stops a crawl at once, by interrupting every download and pause in progress."""

    def __init__(self) -> None:
        self.cancelled = False
        self._waits: set[asyncio.Timeout] = set()

    def cancel(self) -> None:
        if not self.cancelled:
            self.cancelled = True
            for wait in self._waits:
                wait.reschedule(0)

    @asynccontextmanager
    async def interruptible(self) -> AsyncIterator[None]:
        """A block that raises CrawlCancelled as soon as `cancel` is called."""
        if self.cancelled:
            raise CrawlCancelled
        try:
            async with asyncio.timeout(None) as wait:
                self._waits.add(wait)
                try:
                    yield
                finally:
                    self._waits.discard(wait)
        except TimeoutError:
            raise CrawlCancelled from None


@dataclass(slots=True)
class Throttle:
    """Controls how soon, and how many at a time, requests go to one host."""

    host: str
    delay: float
    concurrency: int
    longest_wait: float
    left_because: str = ""
    """Why the host is left until the next crawl, if it is."""
    _last: float = -math.inf
    _held_until: float = -math.inf
    _failing: set[str] = field(default_factory=set)
    """The URLs that have failed since the host last answered well."""

    @property
    def slots(self) -> int:
        return 1 if self.delay else self.concurrency

    @property
    def struggling(self) -> bool:
        return len(self._failing) >= _STRUGGLING_URLS and not self.left_because

    @property
    def wait(self) -> float:
        """Seconds until the next request may go."""
        if self.left_because:
            return 0
        return max(self._last + self.delay, self._held_until) - monotonic()

    async def turn(self) -> None:
        while (wait := self.wait) > 0:
            await asyncio.sleep(wait)
        if self.left_because:
            message = f"left until the next crawl, as it {self.left_because}"
            raise InputError("host-left", message, self.host)
        self._last = monotonic()

    def answered(self, url: str, *, well: bool) -> None:
        """The delay runs from the end of a response, so a struggling host gets more rest."""
        self._last = monotonic()
        self._failing = set() if well else self._failing | {url}
        if len(self._failing) >= _MOST_FAILING_URLS:
            self.left_because = f"failed on {_MOST_FAILING_URLS} URLs in a row"

    def slow_to(self, delay: float) -> None:
        if delay > self.delay and self._accepts(delay, "Crawl-delay"):
            self.delay = delay

    def hold(self, seconds: float) -> None:
        if self._accepts(seconds, "Retry-After"):
            self._held_until = max(self._held_until, monotonic() + seconds)

    def _accepts(self, seconds: float, asked_by: str) -> bool:
        if seconds > self.longest_wait:
            self.left_because = f"asks by {asked_by} for {seconds:,.0f} s, over max_wait_seconds"
        return seconds <= self.longest_wait


class Throttles(dict[str, Throttle]):
    """The throttle of each host, made when first needed."""

    def __init__(self, config: Config) -> None:
        self._config = config

    def __missing__(self, host: str) -> Throttle:
        crawl = self._config.crawl
        own = [site.delay_seconds for site in self._config.sites if host in site.hosts]
        delay = max((delay for delay in own if delay is not None), default=crawl.delay_seconds)
        if delay is None:
            delay = 0 if is_loopback(name_of(host)) else DEFAULT_DELAY_SECONDS
        self[host] = Throttle(host, delay, crawl.concurrency, crawl.max_wait_seconds)
        return self[host]


class GuardedResponse(Response):
    """Carries a reply through Scrapy."""

    __slots__ = ("reply",)

    def __init__(self, reply: HttpReply) -> None:
        super().__init__(reply.url, reply.status, body=reply.body)
        self.reply = reply


class PoliteSpider(Spider):
    """A spider with the state that the download handler and the middlewares share."""

    def __init__(self, config: Config, client: Client) -> None:
        super().__init__()
        self.config = config
        self.client = client
        self.throttles = Throttles(config)
        self.cancellation = Cancellation()

    async def download(self, request: Request) -> HttpReply:
        """Fetch something that a target needs, such as its robots.txt, ahead of the frontier."""
        if self.cancellation.cancelled:
            raise CrawlCancelled
        return cast(GuardedResponse, await self.crawler.engine.download_async(request)).reply


class Middleware:
    """A part of the Scrapy crawler that works with the spider's state."""

    def __init__(self, crawler: Crawler) -> None:
        self.spider = cast(PoliteSpider, crawler.spider)

    @classmethod
    def from_crawler(cls, crawler: Crawler) -> Self:
        return cls(crawler)


def request_for(url: str, headers: Mapping[str, str], **options: Any) -> Request:
    """A Scrapy request for `url`. The download handler passes `options` to `Client.get`."""
    meta = {"verbatim_url": True, "options": {"headers": headers, **options}}
    return Request(url, meta=meta, dont_filter=True)


class GuardedHandler(BaseDownloadHandler):
    """Downloads with our own client, which checks addresses, when the host's throttle allows."""

    async def download_request(self, request: Request) -> Response:
        spider = cast(PoliteSpider, self.crawler.spider)
        throttle = spider.throttles[host_of(request.url)]
        async with spider.cancellation.interruptible():
            await throttle.turn()
            try:
                reply = await spider.client.get(request.url, **request.meta["options"])
            except InputError as error:
                throttle.answered(request.url, well=error.diagnostic.code not in _HOST_FAULTS)
                raise
        throttle.answered(request.url, well=reply.status not in _OVERLOADED)
        return GuardedResponse(reply)


class RetryMiddleware(Middleware):
    """Retries failures that may pass, with exponential backoff or as Retry-After asks."""

    def process_response(
        self, request: Request, response: GuardedResponse
    ) -> Request | GuardedResponse:
        status = response.status
        if status not in (408, 429) and status < 500:
            return response
        throttle = self.spider.throttles[host_of(request.url)]
        first_pause = _FIRST_PAUSE_SECONDS
        if status == 429:
            throttle.concurrency = 1
            first_pause = _FIRST_PAUSE_WHEN_TOO_FAST_SECONDS
        if (asked := retry_after(response.reply)) is not None:
            throttle.hold(asked)
            first_pause = _FIRST_PAUSE_SECONDS
        return self._again(request, first_pause) or response

    def process_exception(self, request: Request, exception: Exception) -> Request | None:
        if isinstance(exception, InputError) and exception.diagnostic.code in _TRANSIENT_FAULTS:
            return self._again(request, _FIRST_PAUSE_SECONDS)
        return None

    def _again(self, request: Request, first_pause: float) -> Request | None:
        retries = request.meta.get("retries", 0)
        if retries >= self.spider.config.crawl.retries:
            return None
        throttle = self.spider.throttles[host_of(request.url)]
        throttle.hold(min(first_pause * 2**retries, throttle.longest_wait))
        return request.replace(meta={**request.meta, "retries": retries + 1})


def retry_after(reply: HttpReply) -> float | None:
    """The seconds that Retry-After asks for. A date is read by the server's own clock."""
    asked = reply.header("retry-after").strip()
    if asked.isascii() and asked.replace(".", "", 1).isdigit():
        return float(asked)
    if (then := _date(asked)) is None:
        return None
    return (then - (_date(reply.header("date")) or datetime.now(UTC))).total_seconds()


def _date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
