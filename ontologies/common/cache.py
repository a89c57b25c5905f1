"""A cache that threads share, for results that only sometimes deserve keeping."""

from collections.abc import Hashable
from threading import Lock
from typing import Generic, TypeVar

T = TypeVar("T")


class LruCache(Generic[T]):
    """Holds the `size` values that were last put or got."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._values: dict[Hashable, T] = {}

    def take(self, key: Hashable) -> T | None:
        """Nobody else can have it until it is put back."""
        with self._lock:
            return self._values.pop(key, None)

    def get(self, key: Hashable) -> T | None:
        if (value := self.take(key)) is not None:
            self.put(key, value)
        return value

    def put(self, key: Hashable, value: T) -> None:
        with self._lock:
            self._values[key] = value
            if len(self._values) > self._size:
                del self._values[next(iter(self._values))]
