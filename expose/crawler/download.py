"""Scrapy's download handler: the guarded client, at each host's pace.

Scrapy's own handlers connect to any address, and its delays cannot follow robots.txt.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, cast

from scrapy import Request
from scrapy.core.downloader.handlers.base import BaseDownloadHandler
from scrapy.crawler import Crawler
from scrapy.http import Response

from expose.web.client import Reply
from expose.web.urls import host_of
from ontologies.common.problems import InputError

if TYPE_CHECKING:
    from expose.crawler.spider import Expose

_OVERLOADED = frozenset({429, 503})
_HOST_FAULTS = frozenset({"unreachable", "broken-response", "too-slow"})


class Fetched(Response):
    """Carries a reply through Scrapy."""

    __slots__ = ("reply",)

    def __init__(self, reply: Reply) -> None:
        super().__init__(reply.url, reply.status, body=reply.body)
        self.reply = reply


class Component:
    """A part of the Scrapy crawler that works with the spider's state."""

    def __init__(self, crawler: Crawler) -> None:
        self.spider = cast("Expose", crawler.spider)

    @classmethod
    def from_crawler(cls, crawler: Crawler) -> Self:
        return cls(crawler)


def request_for(url: str, headers: Mapping[str, str], **options: Any) -> Request:
    """`options` are those of `Client.get`."""
    meta = {"verbatim_url": True, "options": {"headers": headers, **options}}
    return Request(url, meta=meta, dont_filter=True)


class GuardedHandler(BaseDownloadHandler):
    async def download_request(self, request: Request) -> Response:
        spider = cast("Expose", self.crawler.spider)
        pace = spider.paces[host_of(request.url)]
        async with spider.halt.interruptible():
            await pace.turn()
            try:
                reply = await spider.client.get(request.url, **request.meta["options"])
            except InputError as error:
                pace.answered(well=error.diagnostic.code not in _HOST_FAULTS)
                raise
        pace.answered(well=reply.status not in _OVERLOADED)
        return Fetched(reply)
