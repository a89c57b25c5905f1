"""Stopping at once. Scrapy by itself waits for every download in progress."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from scrapy.exceptions import IgnoreRequest


class Halted(IgnoreRequest):
    pass


class Halt:
    def __init__(self) -> None:
        self.called = False
        self._waits: set[asyncio.Timeout] = set()

    def call(self) -> None:
        if not self.called:
            self.called = True
            for wait in self._waits:
                wait.reschedule(0)

    @asynccontextmanager
    async def interruptible(self) -> AsyncIterator[None]:
        """A block that raises Halted as soon as the halt is called."""
        if self.called:
            raise Halted
        try:
            async with asyncio.timeout(None) as wait:
                self._waits.add(wait)
                try:
                    yield
                finally:
                    self._waits.discard(wait)
        except TimeoutError:
            raise Halted from None
