"""Trying again after a passing failure. Scrapy's own retries come at once, whatever was asked."""

from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from scrapy import Request

from expose.crawler.download import Component, Fetched
from expose.web.client import Reply
from expose.web.urls import host_of
from ontologies.common.problems import InputError

_PASSING_FAULTS = frozenset({"unreachable", "broken-response"})
_FIRST_PAUSE_SECONDS = 0.25
_FIRST_PAUSE_WHEN_TOO_FAST_SECONDS = 2


class Retry(Component):
    def process_response(self, request: Request, response: Fetched) -> Request | Fetched:
        status = response.status
        if status not in (408, 429) and status < 500:
            return response
        pace = self.spider.paces[host_of(request.url)]
        first_pause = _FIRST_PAUSE_SECONDS
        if status == 429:
            pace.concurrency = 1
            first_pause = _FIRST_PAUSE_WHEN_TOO_FAST_SECONDS
        if (asked := retry_after(response.reply)) is not None:
            pace.hold(asked)
            first_pause = _FIRST_PAUSE_SECONDS
        return self._again(request, first_pause) or response

    def process_exception(self, request: Request, exception: Exception) -> Request | None:
        passing = isinstance(exception, InputError) and exception.diagnostic.code in _PASSING_FAULTS
        return self._again(request, _FIRST_PAUSE_SECONDS) if passing else None

    def _again(self, request: Request, first_pause: float) -> Request | None:
        retries = request.meta.get("retries", 0)
        if retries >= self.spider.config.crawl.retries:
            return None
        pace = self.spider.paces[host_of(request.url)]
        pace.hold(min(first_pause * 2**retries, pace.longest_wait))
        return request.replace(meta={**request.meta, "retries": retries + 1})


def retry_after(reply: Reply) -> float | None:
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
