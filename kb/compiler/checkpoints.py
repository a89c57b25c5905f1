"""Lets a caller stop the compiler, which a query can keep busy for far longer than its budget."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


def checkpoint() -> None:
    """Give the caller a chance to stop. Call it in each loop that can outgrow the program."""
    _check.get()()


@contextmanager
def watched(check: Callable[[], None]) -> Iterator[None]:
    """Call `check` at every checkpoint inside the block. It stops the compiler by raising."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
