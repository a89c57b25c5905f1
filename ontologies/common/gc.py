"""Keeping Python's garbage collector out of the way of bulk work."""

import gc
import threading
from contextlib import AbstractContextManager

_ALLOCATIONS = 500_000


class _SeldomCollecting(AbstractContextManager[None]):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._usual = gc.get_threshold()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._usual = gc.get_threshold()
                if self._usual[0]:  # 0 turns the collector off
                    gc.set_threshold(_ALLOCATIONS)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                gc.set_threshold(*self._usual)


relaxed_gc = _SeldomCollecting()
"""A context manager that makes collections rare while many claims or rows are made. They hold no
cycles, and looking for some can take as long as the work. Threads may overlap in it."""
