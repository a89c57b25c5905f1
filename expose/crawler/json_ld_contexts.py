"""Remote JSON-LD contexts during a crawl: fetched when a page first needs one, then stored."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable

from expose.crawler.frontier import CrawlBudget
from expose.crawler.stats import Stats
from expose.crawler.storing import CrawlHistory
from expose.fetching.client import ACCEPT_CONTEXT, HttpReply, follow, status_error
from expose.fetching.urls import normal
from expose.readers.json_ld_contexts import context_in
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError


class JsonLdContextFetcher:
    def __init__(
        self,
        get: Callable[[str, dict[str, str]], Awaitable[HttpReply]],
        history: CrawlHistory,
        budget: CrawlBudget,
        limits: Limits,
        stats: Stats,
    ) -> None:
        self.known: dict[str, bytes] = {}
        self._get = get
        self._history = history
        self._budget = budget
        self._limits = limits
        self._stats = stats
        self._attempts: dict[str, asyncio.Task[None]] = {}

    async def obtain(self, urls: Iterable[str]) -> bool:
        """Add the contexts at `urls` to `known`, trying each once. Tell whether any is there."""
        obtained = False
        for url in urls:
            if url not in self._attempts:
                self._attempts[url] = asyncio.create_task(self._obtain(url))
            await self._attempts[url]
            obtained |= url in self.known
        return obtained

    async def _obtain(self, url: str) -> None:
        content = await self._history.context(url)
        if content is None:
            if self._budget.left <= 0:
                return self._stats.report(self._budget.explain())
            self._budget.spent += 1
            try:
                content = await self._download(url)
            except InputError as error:
                message = f"this JSON-LD context could not be had: {error.diagnostic.message}"
                advice = error.diagnostic.suggestion
                problem = Diagnostic("warning", "context-unavailable", message, url, None, advice)
                return self._stats.report(problem)
            await self._history.keep_context(url, content)
            self._stats.count("contexts")
        self.known[url] = content
        return None

    async def _download(self, written: str) -> bytes:
        reply = await self._follow(normal(written))
        alternates = [
            to for to, about in reply.links if "alternate" in about and "ld+json" in about
        ]
        if alternates and "json" not in reply.media_type:
            reply = await self._follow(alternates[0])
        context_in(reply.body, written)  # an error page served as a success must not be kept
        return reply.body

    async def _follow(self, url: str | None) -> HttpReply:
        if url is None:
            raise InputError("not-http", "it is not at an http(s) URL")
        reply = await follow(
            url, lambda to: self._get(to, {"Accept": ACCEPT_CONTEXT}), self._limits
        )
        if not reply.ok:
            raise status_error(reply)
        return reply
