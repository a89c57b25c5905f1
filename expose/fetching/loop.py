"""Running a coroutine from ordinary code, whichever thread that is on."""

import asyncio
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import Any, TypeVar

T = TypeVar("T")


def run_apart(work: Callable[[], Coroutine[Any, Any, T]], stop: Event | None = None) -> T:
    """Run `work` in a thread and event loop of its own, as the caller may already be in a loop.

    If `work` watches `stop`, the first Ctrl-C sets that and lets it finish.
    """
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(asyncio.run(work()))
        except BaseException as error:
            result.set_exception(error)

    Thread(target=run, name="expose", daemon=True).start()
    while not result.done():
        try:
            wait([result], timeout=0.2)  # a signal that another thread received wakes no wait
        except KeyboardInterrupt:
            if stop is None or stop.is_set():
                raise
            stop.set()
    return result.result()
