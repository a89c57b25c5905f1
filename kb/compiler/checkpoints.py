"""Lets a caller stop the compiler, which a query can keep busy for far longer than its budget."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


def checkpoint() -> None:
    """In each loop whose work can grow faster than the program."""
    _check.get()()


@contextmanager
def watched(check: Callable[[], None]) -> Iterator[None]:
    """`check` is called at every checkpoint, and may raise."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
