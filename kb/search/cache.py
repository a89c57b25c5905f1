"""Remembering the counts and samples that shape the form. Answers are never remembered."""

import time
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, cast

from kb.database import scalar
from kb.engine import Snapshot
from kb.perspective import Perspective

T = TypeVar("T")

_MOST_ENTRIES = 8192
_CHEAP_SECONDS = 0.25
_THRIFT = 20


class _Entry(NamedTuple):
    found: Any
    mark: str
    good_until: float


class StatisticsCache:
    """What is remembered is right for as long as no claim changes.

    While a crawl changes claims all the time, something that was slow to find is kept for twenty
    times as long as it took, so that finding it again takes a twentieth of the server's time.
    """

    def __init__(self, snapshot: Snapshot, perspective: Perspective) -> None:
        self._entries = _entries_under(perspective)
        # Every write of claims updates this row, and so changes its xmin.
        self._mark = scalar(snapshot.connection, "SELECT xmin::text FROM state")

    def __contains__(self, key: Hashable) -> bool:
        return self._usable(key) is not None

    def recall(self, key: Hashable, find: Callable[[], T]) -> T:
        if entry := self._usable(key):
            return cast(T, entry.found)
        started = time.monotonic()
        found = find()
        took = time.monotonic() - started
        if len(self._entries) >= _MOST_ENTRIES:
            self._entries.clear()
        good_until = started + took * _THRIFT if took > _CHEAP_SECONDS else 0
        self._entries[key] = _Entry(found, self._mark, good_until)
        return found

    def _usable(self, key: Hashable) -> _Entry | None:
        entry = self._entries.get(key)
        is_good = entry and (entry.mark == self._mark or time.monotonic() < entry.good_until)
        return entry if is_good else None


@lru_cache(maxsize=32)
def _entries_under(perspective: Perspective) -> dict[Hashable, _Entry]:
    return {}
