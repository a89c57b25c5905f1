"""What the database knows of a URL, asked without holding up the event loop."""

import asyncio
from collections.abc import Callable, Collection
from functools import partial
from typing import TypeVar

from expose import retry
from kb.crawl.contexts import load_contexts, save_context
from kb.crawl.visits import Epoch, Past, counted_visits, recall
from kb.database import Connection, Database

T = TypeVar("T")

_AHEAD = 255
_MOST_REMEMBERED = 4096


class History:
    def __init__(self, database: Database, epoch: Epoch) -> None:
        self._database = database
        self._epoch = epoch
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

    async def counted(self, hosts: Collection[str]) -> list[str]:
        """The pages that this crawl had fetched before it was interrupted."""
        return await self._read(partial(counted_visits, hosts=hosts, since=self._epoch.started))

    async def context(self, url: str) -> bytes | None:
        return (await self._read(partial(load_contexts, urls=[url]))).get(url)

    async def keep_context(self, url: str, content: bytes) -> None:
        keep = partial(save_context, url=url, content=content)
        await asyncio.to_thread(retry.write, self._database, keep)

    async def _look_up(self, urls: list[str]) -> dict[str, Past]:
        return await self._read(partial(recall, urls=urls, epoch=self._epoch))

    async def _read(self, work: Callable[[Connection], T]) -> T:
        return await asyncio.to_thread(retry.read, self._database, work)
