"""Running work in a process of its own, so that its memory and its failures are its own."""

import multiprocessing
import os
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")


def alone(work: Callable[[], T], patience: float) -> T | None:
    """None if it failed or ran out of time."""
    context = multiprocessing.get_context("spawn")
    ours_end, its_end = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(work, its_end))
    process.start()
    its_end.close()
    try:
        result: T | None = ours_end.recv() if ours_end.poll(patience) else None
    except EOFError:
        result = None
    if process.pid and process.is_alive():
        os.killpg(process.pid, signal.SIGKILL)
    process.join()
    return result


def _report(work: Callable[[], object], parent: Connection) -> None:
    os.setpgrp()
    parent.send(work())
