"""Subprocess isolation: running a reader in a child process, where a crash or hang is harmless.

The parsers are native code, whose faults Python can neither catch nor interrupt. Reading twice is
too slow for every document, so the crawler does this only for those in quarantine.
"""

import asyncio
import os
import pickle
import resource
import signal
import sys
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections.abc import Callable
from contextlib import suppress

from ontologies.common.problems import InputError


class IsolatedReader:
    """One at a time, in a child that is started when needed. Create it inside the event loop."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._child: Process | None = None
        self._turn = asyncio.Lock()

    async def check(self, read: Callable[[], object], url: str) -> None:
        """Raises InputError unless `read`, which must pickle, returns or raises in time."""
        async with self._turn:
            child = self._child = self._child or await _start()
            assert child.stdin is not None
            assert child.stdout is not None
            child.stdin.write(pickle.dumps((read, self._seconds)))
            if await child.stdout.read(1):
                return
            self._child = None
            status = await child.wait()
        if status == -signal.SIGALRM:
            message = f"it could not be read within {self._seconds:g} s"
            raise InputError("too-slow", message, url, None, "see limits.response_seconds")
        if status < 0:  # any other end says nothing about the document
            message = f"the reader crashed on it: {signal.strsignal(-status)}"
            raise InputError("reader-failed", message, url, None, "please report this")

    async def aclose(self) -> None:
        if self._child:
            with suppress(ProcessLookupError):
                self._child.kill()
            await self._child.wait()


async def _start() -> Process:
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=PIPE,
        stdout=PIPE,
        stderr=DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent
    )


def _serve() -> None:
    """Ends with the parent's end of the pipe. The alarm has no handler, so it ends any code."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    while True:
        read, seconds = pickle.load(sys.stdin.buffer)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        with suppress(Exception):  # the parent meets it again, and reports it
            read()
        signal.setitimer(signal.ITIMER_REAL, 0)
        os.write(sys.stdout.fileno(), b".")


if __name__ == "__main__":
    _serve()
