"""Politeness: how soon, and how many at a time, each host may be asked."""

import asyncio
import math
from dataclasses import dataclass
from time import monotonic

from expose.config import Config
from expose.web.addresses import is_loopback
from expose.web.urls import name_of
from ontologies.common.problems import InputError

DEFAULT_DELAY_SECONDS = 0.5
_MOST_FAILURES = 30


@dataclass(slots=True)
class Pace:
    """One host's."""

    host: str
    delay: float
    concurrency: int
    longest_wait: float
    _last: float = -math.inf
    _held_until: float = -math.inf
    _failures: int = 0
    _left_because: str = ""

    @property
    def width(self) -> int:
        return 1 if self.delay else self.concurrency

    @property
    def wait(self) -> float:
        """Seconds until the next request may go."""
        if self._left_because:
            return 0
        return max(self._last + self.delay, self._held_until) - monotonic()

    async def turn(self) -> None:
        while (wait := self.wait) > 0:
            await asyncio.sleep(wait)
        if self._left_because:
            message = f"left until the next crawl, as it {self._left_because}"
            raise InputError("host-left", message, self.host)
        self._last = monotonic()

    def answered(self, *, well: bool) -> None:
        """The delay runs from the end of a response, so a struggling host gets more rest."""
        self._last = monotonic()
        self._failures = 0 if well else self._failures + 1
        if self._failures >= _MOST_FAILURES:
            self._left_because = f"failed {_MOST_FAILURES} times in a row"

    def slow_to(self, delay: float) -> None:
        if delay > self.delay and self._bearable(delay, "Crawl-delay"):
            self.delay = delay

    def hold(self, seconds: float) -> None:
        if self._bearable(seconds, "Retry-After"):
            self._held_until = max(self._held_until, monotonic() + seconds)

    def _bearable(self, seconds: float, asked_by: str) -> bool:
        if seconds > self.longest_wait:
            self._left_because = f"asks by {asked_by} for {seconds:,.0f} s, over max_wait_seconds"
        return seconds <= self.longest_wait


class Paces(dict[str, Pace]):
    """By host, each made when first needed."""

    def __init__(self, config: Config) -> None:
        self._config = config

    def __missing__(self, host: str) -> Pace:
        crawl = self._config.crawl
        own = [site.delay_seconds for site in self._config.sites if host in site.hosts]
        delay = max((delay for delay in own if delay is not None), default=crawl.delay_seconds)
        if delay is None:
            delay = 0 if is_loopback(name_of(host)) else DEFAULT_DELAY_SECONDS
        self[host] = Pace(host, delay, crawl.concurrency, crawl.max_wait_seconds)
        return self[host]
