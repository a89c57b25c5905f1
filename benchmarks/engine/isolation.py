"""Running one system in a process of its own, so that its memory and its failures are its own."""

import multiprocessing
import os
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.engine.datalog import Report, Workload

System = Callable[[Workload, Path], Report]


def alone(system: System, workload: Workload, folder: Path, patience: float) -> Report | None:
    """None if it failed or ran out of time."""
    context = multiprocessing.get_context("spawn")
    ours_end, its_end = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(system, workload, folder, its_end))
    process.start()
    its_end.close()
    try:
        report: Report | None = ours_end.recv() if ours_end.poll(patience) else None
    except EOFError:
        report = None
    if process.pid and process.is_alive():
        os.killpg(process.pid, signal.SIGKILL)
    process.join()
    return report


def _report(system: System, workload: Workload, folder: Path, parent: Connection) -> None:
    os.setpgrp()
    parent.send(system(workload, folder))
