"""What the database knows of a URL, asked without holding up the event loop."""

import asyncio
from collections.abc import Callable
from datetime import datetime

from expose import patience
from kb.crawl.contexts import load_contexts, save_context
from kb.crawl.visits import Past, recall
from kb.database import Database

_AHEAD = 255
_MOST_REMEMBERED = 4096


class History:
    """`since` is when the crawl began, before any interruption."""

    def __init__(self, database: Database, since: datetime) -> None:
        self._database = database
        self._since = since
        self._ahead: dict[str, Past] = {}

    async def recall(self, url: str, upcoming: Callable[[int], list[str]] | None = None) -> Past:
        """With `upcoming`, the URLs that will be asked about next share the round trip."""
        if upcoming is None:
            return (await self._look_up([url]))[url]
        if url not in self._ahead:
            if len(self._ahead) > _MOST_REMEMBERED:
                self._ahead.clear()
            others = [other for other in upcoming(_AHEAD) if other not in self._ahead]
            self._ahead |= await self._look_up([url, *others])
        return self._ahead.pop(url)

    async def context(self, url: str) -> bytes | None:
        kept = await asyncio.to_thread(
            patience.read, self._database, lambda connection: load_contexts(connection, [url])
        )
        return kept.get(url)

    async def keep_context(self, url: str, content: bytes) -> None:
        await asyncio.to_thread(
            patience.write,
            self._database,
            lambda connection: save_context(connection, url, content),
        )

    async def _look_up(self, urls: list[str]) -> dict[str, Past]:
        return await asyncio.to_thread(
            patience.read, self._database, lambda connection: recall(connection, urls, self._since)
        )
