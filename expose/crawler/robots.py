"""robots.txt by RFC 9309, with Crawl-delay. Scrapy's middleware ignores that and the status."""

import asyncio
import codecs
import re
from dataclasses import replace
from time import monotonic

from protego import Protego
from scrapy import Request
from scrapy.crawler import Crawler

from expose.crawler.downloader import Middleware, request_for
from expose.fetching.client import PRODUCT, HttpReply, follow, status_error
from expose.fetching.urls import host_of, origin_of, resolve
from ontologies.common.problems import InputError

_PARSED_BYTES = 512 * 1024  # the RFC asks for at least 500 KiB
_FRESH_SECONDS = 24 * 3600
_LEAST_REDIRECTS = 5
_AGENT_LINE = re.compile(r"(?im)(?<![^\r\n])([ \t]*user[- ]?agent[ \t]*:[ \t]*)([\w-]+)[^\r\n]*")
_FOR_ONE_AGENT = re.compile(r"\s*(?!max-|unavailable_after)([\w-]+)\s*:(.*)")


class RobotsMiddleware(Middleware):
    def __init__(self, crawler: Crawler) -> None:
        super().__init__(crawler)
        self._rules: dict[str, tuple[float, asyncio.Task[Protego | InputError]]] = {}

    async def process_request(self, request: Request) -> None:
        if request.meta.get("is_robots_txt"):
            return
        rules = await self._rules_for(origin_of(request.url))
        if isinstance(rules, InputError):
            raise InputError(*rules.args)  # a shared instance would gather every traceback
        if not rules.can_fetch(request.url, PRODUCT):
            raise InputError("forbidden", "robots.txt forbids it", request.url)

    async def sitemaps(self, origin: str) -> list[str] | None:
        """The sitemaps that the origin's robots.txt lists, or None if it could not be had."""
        rules = await self._rules_for(origin)
        if isinstance(rules, InputError):
            return None
        return [url for listed in rules.sitemaps if (url := resolve(listed, f"{origin}/"))]

    def _rules_for(self, origin: str) -> asyncio.Task[Protego | InputError]:
        if origin not in self._rules or self._rules[origin][0] < monotonic():
            loading = asyncio.create_task(self._load(origin))
            self._rules[origin] = monotonic() + _FRESH_SECONDS, loading
        return self._rules[origin][1]

    async def _load(self, origin: str) -> Protego | InputError:
        url, limits = f"{origin}/robots.txt", self.spider.config.limits
        limits = replace(limits, redirects=max(limits.redirects, _LEAST_REDIRECTS))
        try:
            reply = await follow(url, self._get, limits)
        except InputError as error:
            cause = error.diagnostic
            if cause.code in ("redirect-loop", "too-many-redirects", "not-http"):
                return Protego.parse("")
            return InputError(cause.code, cause.message, origin, None, cause.suggestion)
        if reply.status >= 500 or reply.status == 429:
            status = status_error(reply).diagnostic.message
            message = f"{status}, which forbids the whole site for now"
            return InputError("robots-unavailable", message, url)
        rules = parse(reply.body)
        self.spider.throttles[host_of(url)].slow_to(rules.crawl_delay(PRODUCT) or 0)
        return rules

    async def _get(self, url: str) -> HttpReply:
        headers = {"Accept": "text/plain, */*;q=0.5"}
        request = request_for(url, headers, most_bytes=_PARSED_BYTES, cut=True)
        request.meta["is_robots_txt"] = True
        return await self.spider.download(request)


def parse(content: bytes) -> Protego:
    if len(content) == _PARSED_BYTES:  # a rule cut in half could allow or forbid too much
        content = content[: content.rfind(b"\n") + 1]
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
    return Protego.parse(_AGENT_LINE.sub(_by_token, text))


def _by_token(line: re.Match[str]) -> str:
    """A group is ours if its product token is, whatever version follows. Protego takes prefixes."""
    return line[1] + (PRODUCT if line[2].lower() == PRODUCT.lower() else "another")


def header_directives(reply: HttpReply) -> frozenset[str]:
    """Which of "noindex" and "nofollow" the X-Robots-Tag headers address to us."""
    words: set[str] = set()
    for header in reply.headers.get("x-robots-tag", "").lower().splitlines():
        addressed = _FOR_ONE_AGENT.match(header)
        if not addressed or addressed[1] == PRODUCT.lower():
            words.update(map(str.strip, (addressed[2] if addressed else header).split(",")))
    both = frozenset({"noindex", "nofollow"})
    return both if "none" in words else both & words
