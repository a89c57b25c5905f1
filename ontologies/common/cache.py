"""The bounded cache that threads share, for when `functools.lru_cache` is not enough."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar

T = TypeVar("T")


class LruCache(Generic[T]):
    """A cache of the `size` most recently used values. None is not a value: it means a miss.

    >>> cache = LruCache[str](2)
    >>> [cache.get_or_compute(key, key.upper) for key in "abac"]
    ['A', 'B', 'A', 'C']
    >>> cache.get("a"), cache.get("b")
    ('A', None)
    >>> cache.get_or_compute("a", lambda: "new", is_fresh=str.islower)
    'new'
    """

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._values: OrderedDict[Hashable, T] = OrderedDict()

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def take(self, key: Hashable) -> T | None:
        """Remove the value and return it, so that no other thread uses it until it is put back."""
        with self._lock:
            return self._values.pop(key, None)

    def put(self, key: Hashable, value: T) -> None:
        with self._lock:
            self._values[key] = value
            self._values.move_to_end(key)
            if len(self._values) > self._size:
                self._values.popitem(last=False)

    def get_or_compute(
        self, key: Hashable, compute: Callable[[], T], is_fresh: Callable[[T], bool] | None = None
    ) -> T:
        """The cached value if it is fresh, else a new one. Two threads may compute it at once."""
        value = self.get(key)
        if value is None or (is_fresh and not is_fresh(value)):
            self.put(key, value := compute())
        return value
