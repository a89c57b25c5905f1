"""Lets the caller of a worker thread stop its query, as Ctrl-C does in the main thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], None] | None] = ContextVar("interrupt", default=None)


def check_interrupt() -> None:
    if check := _check.get():
        check()


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[None]:
    """Call `check` while a query in the block waits or works. It stops the query by raising."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
