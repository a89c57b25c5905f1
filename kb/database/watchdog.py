"""Stops the embedded server once its last user is gone, however that user ended.

Every user holds a shared lock on one file, which the kernel releases when the process dies. Each
also starts a shell, which runs this file as a script if the user's end of a pipe closes. So it
imports only the standard library.
"""

import fcntl
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

DATA = "postgres"
USERS_LOCK = "users.lock"


def open_to_append(path: Path) -> BinaryIO:
    """Open a file in a database's folder. Root gives a new one to the folder's owner."""
    flags = os.O_WRONLY | os.O_APPEND | os.O_NOFOLLOW
    try:
        descriptor = os.open(path, flags | os.O_CREAT | os.O_EXCL, 0o666)
    except FileExistsError:
        return os.fdopen(os.open(path, flags), "ab")
    if os.geteuid() == 0:
        folder = path.parent.stat()
        with suppress(PermissionError):  # some file systems have no owners
            os.fchown(descriptor, folder.st_uid, folder.st_gid)
    return os.fdopen(descriptor, "ab")


@contextmanager
def gate(folder: Path) -> Iterator[None]:
    """Lets one process at a time start, join, leave or stop the server."""
    with open_to_append(folder / "gate.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def postmaster(folder: Path) -> list[str]:
    """The lines of postmaster.pid, or none if no server is running on this folder."""
    try:
        lines = (folder / DATA / "postmaster.pid").read_text().splitlines()
        pid = int(lines[0])
        os.kill(pid, 0)
    except (OSError, ValueError, IndexError):
        return []
    return lines if _is_server_of(pid, folder) else []


def _is_server_of(pid: int, folder: Path) -> bool:
    """A pid file outlives a reboot, and is copied along with its folder."""
    if not Path("/proc/self").exists():
        return True
    with suppress(OSError):
        return os.fsencode(folder / DATA) in Path(f"/proc/{pid}/cmdline").read_bytes().split(b"\0")
    return False


def stop_if_unused(folder: Path) -> None:
    """The caller holds the gate."""
    with open_to_append(folder / USERS_LOCK) as users:
        try:
            fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        if not (running := postmaster(folder)):
            return
        with suppress(ProcessLookupError):
            os.kill(int(running[0]), signal.SIGINT)  # PostgreSQL's "fast" shutdown
        while postmaster(folder):
            time.sleep(0.005)
        if len(running) > 4 and Path(running[4]) != folder / DATA:
            with suppress(OSError):
                Path(running[4]).rmdir()  # the temporary folder of its socket


if __name__ == "__main__":
    time.sleep(0.2)  # a dying process closes its pipe and its lock in no fixed order
    with suppress(FileNotFoundError), gate(Path(sys.argv[1])):
        stop_if_unused(Path(sys.argv[1]))
