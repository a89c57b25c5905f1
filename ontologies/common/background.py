"""Work that goes on in a thread for as long as a block lasts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread


@contextmanager
def in_background(
    work: Callable[[Event], None], name: str, wait_seconds: float | None = None
) -> Iterator[None]:
    """Call `work` with an event that is set when the block ends, and then wait for it to return."""
    stop = Event()
    thread = Thread(target=work, args=[stop], name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(wait_seconds)
