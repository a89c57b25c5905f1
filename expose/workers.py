"""Worker processes that read documents, so that all cores work and a crash costs one document.

The parsers are native code, whose faults Python can neither catch nor interrupt. A worker is a
fresh interpreter that runs this module, so the program that uses it needs no `__main__` guard.
Workers start as the work grows, and end when they have been idle for a while or their parent ends.
"""

import atexit
import fcntl
import gc
import logging
import math
import os
import pickle
import resource
import signal
import socket
import struct
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ontologies.common.gc import relaxed_gc
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import InputError, ShoehornError

T = TypeVar("T")

_MOST_WORKERS = 8  # one process stores what they read, and cannot keep up with more
_BACKLOG = 4  # waiting documents for each worker, above which another starts
_AT_ONCE = 25
_HANDFUL, _HANDFUL_BYTES = 8, MIB // 4
_LINGER_SECONDS = 0.02
_IDLE_SECONDS = 10
_LEAST_SECONDS = 2  # a worker's first document also pays for loading tables
_LARGE_BYTES = 4 * MIB
_PROTOCOL = pickle.HIGHEST_PROTOCOL
_LENGTH = struct.Struct("!Q")

log = logging.getLogger("shoehorn")

_items: Iterator[object] = iter(())


_Outcome = tuple[object, Exception | None]


class _Task(NamedTuple):
    read: Callable[[], Any]
    url: str
    size: int
    seconds: float
    future: Future[Any]
    may_linger: bool = False


def submit(
    read: Callable[[], T], url: str, size: int, limits: Limits, *, may_linger: bool = False
) -> Future[T]:
    """Have a worker call `read`, which must pickle, for the document of `size` bytes at `url`.

    The future raises what `read` does, or InputError if it crashes the worker or takes too long.
    With `may_linger`, more documents are about to come, and this one can wait for them a moment.
    """
    task = _Task(read, url, size, _seconds_for(size, limits), Future(), may_linger)
    if (most := _most_workers()) and not _pool.is_broken:
        _pool.add(task, most)
    else:
        _run_here(task)
    return task.future


def stream(read: Callable[[], Iterable[T]], url: str, size: int, limits: Limits) -> Iterator[T]:
    """Like `submit`, for a document that is too large to hold: the items of `read()`, one by one.

    A worker of its own makes each item while the caller uses the last.
    """
    if submit(os.getpid, url, 0, limits).result() == os.getpid():  # workers are off, or broken
        yield from read()
        return
    task = _Task(partial(_next_item, read), url, size, _seconds_for(size, limits), Future())
    with closing(_Worker()) as worker:
        try:
            worker.send([task])
            while items := _unpickled(*worker.outcomes()):
                worker.send([task._replace(read=_next_item)])
                yield from items
        except _WorkerKilledError as killed:
            raise _fault(task, killed.args[0]) from None


def _next_item(read: Callable[[], Iterable[object]] | None = None) -> list[object]:
    """In a worker, the next item of its stream, which `read` begins. At the end, nothing."""
    global _items
    if read:
        _items = iter(read())
    return list(islice(_items, 1))


def _unpickled(outcome: bytes) -> Any:
    result, error = pickle.loads(outcome)
    if error:
        raise error
    return result


def _seconds_for(size: int, limits: Limits) -> float:
    return max(limits.response_seconds, _LEAST_SECONDS) * (1 + size // _LARGE_BYTES)


def prepare(module: str) -> None:
    """Start a worker and have it import `module`, while this process has other things to do."""
    if _most_workers():
        submit(partial(_import, module), module, 0, Limits())


def _import(module: str) -> None:
    import_module(module)


def _most_workers() -> int:
    if chosen := os.environ.get("SHOEHORN_WORKERS"):
        if not chosen.isdecimal():
            raise ShoehornError(f"SHOEHORN_WORKERS must be a whole number, not {chosen!r}")
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


def _run_here(task: _Task) -> None:
    _resolve(task.future, *_call(task.read))


def _call(read: Callable[[], object]) -> _Outcome:
    try:
        return read(), None
    except Exception as error:
        return None, error
    except KeyboardInterrupt:
        raise
    except BaseException as panic:  # as a parser that is written in Rust raises it
        return None, RuntimeError(f"{type(panic).__name__}: {panic}")


def _resolve(future: Future[Any], result: object, error: Exception | None) -> None:
    if error is None:
        future.set_result(result)
    else:
        future.set_exception(error)


class _WorkerKilledError(Exception):
    """Its argument is the number of the signal."""


class _Worker:
    """One child process. Creating it raises OSError if it cannot be started."""

    def __init__(self) -> None:
        self._channel, theirs = socket.socketpair()
        self._lifeline, watched = socket.socketpair()
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        with theirs, watched:
            ends = theirs.fileno(), watched.fileno()
            self.process = subprocess.Popen(
                [sys.executable or "", "-P", "-m", __name__, *map(str, ends)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=ends,
                env=os.environ | {"PYTHONPATH": paths},
                start_new_session=True,  # Ctrl-C is for the parent
            )

    def run(self, tasks: Sequence[_Task]) -> list[bytes]:
        try:
            self.send(tasks)
        except Exception:  # an object may refuse to be pickled in any way
            return [b""] if len(tasks) == 1 else [self.run([task])[0] for task in tasks]
        return self.outcomes()

    def send(self, tasks: Sequence[_Task]) -> None:
        calls = pickle.dumps([(task.read, task.seconds) for task in tasks], _PROTOCOL)
        with suppress(ConnectionError):  # `outcomes` will tell how the process ended
            _send(self._channel, calls)

    def outcomes(self) -> list[bytes]:
        """Each task's pickled outcome. Raises OSError if the process exits of its own accord."""
        try:
            outcomes: list[bytes] = _receive(self._channel)
        except (EOFError, ConnectionError):
            if (status := self.process.wait()) < 0:
                raise _WorkerKilledError(-status) from None
            raise ChildProcessError(f"one exited with status {status}") from None
        return outcomes

    def disconnect(self) -> None:
        self._channel.close()
        self._lifeline.close()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.disconnect()


class _Pool:
    """The waiting tasks, and a thread for each worker, which hands it several at a time."""

    def __init__(self) -> None:
        self.workers: dict[int, _Worker] = {}
        """By the thread that feeds each."""
        self.is_closed = False
        self.is_broken = False
        """Whether workers cannot run here, as in a program that embeds Python."""
        self._waiting: deque[_Task] = deque()
        self._changed = threading.Condition()
        self._threads = self._idle = self._lingering = 0

    def add(self, task: _Task, most_workers: int) -> None:
        with self._changed:
            self._waiting.append(task)
            is_behind = len(self._waiting) > _BACKLOG * self._threads
            is_long = task.size > MIB and len(self._waiting) > self._idle
            if self._threads < most_workers and (is_behind or is_long):
                threading.Thread(target=self._feed, name="worker", daemon=True).start()
                self._threads += 1
            if not self._lingering or _is_handful(self._waiting):
                self._changed.notify()

    def _feed(self) -> None:
        while tasks := self._take():
            self._carry_out([task for task in tasks if task.future.set_running_or_notify_cancel()])
            tasks.clear()  # an idle thread must not hold on to documents
        self._dismiss()

    def _carry_out(self, tasks: list[_Task]) -> None:
        try:
            if tasks:
                self._run(tasks)
        except Exception as error:  # such as MemoryError; nobody must be left waiting
            self._dismiss()
            for task in tasks:
                if not task.future.done():
                    task.future.set_exception(error)

    def _take(self) -> list[_Task]:
        """A share of the waiting tasks, or none if the thread is to end."""
        with self._changed:
            self._idle += 1
            while self._changed.wait_for(lambda: self._waiting, _IDLE_SECONDS):
                self._linger()
                if self._waiting:
                    break
            self._idle -= 1
            if not self._waiting:
                self._threads -= 1
                return []
            # Outcomes come back together, so half is left for while the caller handles them.
            share = min(_AT_ONCE, math.ceil(len(self._waiting) / (2 * self._threads)))
            tasks: list[_Task] = []
            while self._waiting and (len(tasks) < share or not _is_handful(tasks)):
                tasks.append(self._waiting.popleft())
            if self._waiting:
                self._changed.notify()
            return tasks

    def _linger(self) -> None:
        """In a busy pool, let small documents gather: sending one costs as much as reading it."""
        if self._threads > 1 and self._waiting[0].may_linger:
            self._lingering += 1
            self._changed.wait_for(lambda: _is_handful(self._waiting), _LINGER_SECONDS)
            self._lingering -= 1

    def _run(self, tasks: list[_Task]) -> None:
        if self.is_closed:
            raise ShoehornError("the program is ending")
        try:
            outcomes = self._outcomes(tasks)
        except _WorkerKilledError as killed:
            if len(tasks) == 1:
                tasks[0].future.set_exception(_fault(tasks[0], killed.args[0]))
                return
            for task in tasks:  # which of them was at fault is not known
                self._run([task])
        else:
            for task, outcome in zip(tasks, outcomes, strict=True):
                _settle(task, outcome)

    def _outcomes(self, tasks: list[_Task]) -> list[bytes]:
        """Each task's pickled outcome, or nothing if no worker can give it."""
        try:
            if not self.is_broken:
                return self._own_worker().run(tasks)
        except OSError as error:
            log.warning("documents are read without worker processes, which failed: %s", error)
            self.is_broken = True
        return [b""] * len(tasks)

    def _own_worker(self) -> _Worker:
        worker = self.workers.get(threading.get_ident())
        if worker is None or worker.process.poll() is not None:
            self._dismiss()
            worker = self.workers[threading.get_ident()] = _Worker()
        return worker

    def _dismiss(self) -> None:
        if worker := self.workers.pop(threading.get_ident(), None):
            worker.close()


def _is_handful(tasks: Collection[_Task]) -> bool:
    return len(tasks) >= _HANDFUL or sum(task.size for task in tasks) >= _HANDFUL_BYTES


def _settle(task: _Task, outcome: bytes) -> None:
    try:
        result, error = pickle.loads(outcome)
    except Exception:  # the call or its outcome cannot cross between processes
        _run_here(task)
    else:
        _resolve(task.future, result, error)


def _fault(task: _Task, number: int) -> InputError:
    if number == signal.SIGPROF:
        message = f"it could not be read within {task.seconds:g} s"
        return InputError("too-slow", message, task.url, None, "see limits.response_seconds")
    message = f"the reader crashed on it: {signal.strsignal(number)}"
    return InputError("reader-failed", message, task.url, None, "please report this")


def _send(channel: socket.socket, content: bytes) -> None:
    channel.sendall(_LENGTH.pack(len(content)) + content)


def _receive(channel: socket.socket) -> Any:
    def exactly(size: int) -> bytes:
        content = b""
        while len(content) < size:
            # In one call if possible, as a thread waits for the interpreter's lock after each.
            if not (more := channel.recv(size - len(content), socket.MSG_WAITALL)):
                raise EOFError
            content += more
        return content

    [size] = _LENGTH.unpack(exactly(_LENGTH.size))
    return pickle.loads(exactly(size))


def _stop_workers() -> None:
    _pool.is_closed = True
    for worker in list(_pool.workers.values()):
        worker.process.kill()
        worker.process.wait()


def _leave_workers_to_the_parent() -> None:
    global _pool
    for worker in _pool.workers.values():
        worker.disconnect()
        worker.process.returncode = 0  # it is not this process's to wait for
    _pool = _Pool()


_pool = _Pool()
atexit.register(_stop_workers)
os.register_at_fork(after_in_child=_leave_workers_to_the_parent)


def _serve(channel: socket.socket, lifeline: int) -> None:
    """A worker's life. SIGIO and SIGPROF have no handlers, so they end even native code."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for ending in (signal.SIGIO, signal.SIGPROF):
        signal.signal(ending, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)  # SIGIO, when the parent's end closes

    with relaxed_gc, suppress(EOFError, ConnectionError):
        while True:
            outcomes = [_outcome(read, seconds) for read, seconds in _receive(channel)]
            _send(channel, pickle.dumps(outcomes, _PROTOCOL))


def _outcome(read: Callable[[], object], seconds: float) -> bytes:
    """The pickled result and exception of a call, or nothing if they do not pickle."""
    gc.collect(0)  # the last document's garbage: collecting while one is read would find none
    signal.setitimer(signal.ITIMER_PROF, seconds)
    outcome = _call(read)
    signal.setitimer(signal.ITIMER_PROF, 0)
    try:
        return pickle.dumps(outcome, _PROTOCOL)
    except Exception:
        return b""


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2]))
