"""Using a Dask cluster: connecting to it, waiting for tasks, and what a task needs on a worker."""

from __future__ import annotations  # older releases of Dask cannot subscript Future

import asyncio
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pkgutil import resolve_name
from threading import Event, Lock
from time import monotonic, sleep
from typing import TypeVar
from uuid import uuid4

from distributed import Client, Future, KilledWorker, Security, Status, get_worker
from distributed.client import FutureCancelledError
from distributed.comm.addressing import get_address_host_port
from distributed.comm.core import connect

from expose.fetching import addresses
from expose.fetching.loop import run_apart
from kb.database import Database, DatabaseUnavailable
from ontologies.common.problems import ShoehornError

K = TypeVar("K")
T = TypeVar("T")

RELEASE = version("shoehorn-search")
"""Each machine of a cluster is asked for this, which also shows that it can import our tasks."""

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120
_POLL_SECONDS = 0.3

log = logging.getLogger("shoehorn")

# The client logs tracebacks when it loses the scheduler. That is raised as one message instead.
logging.getLogger("distributed.client").setLevel(logging.CRITICAL)

_lock = Lock()
_open: dict[str, Database] = {}
_users: Counter[str] = Counter()


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Leaving the block cancels the tasks that remain."""
    try:
        host, _ = get_address_host_port(address)
        if addresses.offline() and not addresses.is_loopback(host):
            raise ShoehornError(f"{address} is not contacted, because SHOEHORN_OFFLINE is set")
        run_apart(partial(_greet, address))
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except TimeoutError:
        raise ShoehornError(
            f"no Dask scheduler answers at {address}: give the scheduler's own port, usually 8786, "
            "and not its dashboard's"
        ) from None
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ShoehornError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            answer = client.run_on_scheduler(resolve_name, f"{__name__}:RELEASE")
        except Exception as error:
            answer = error
        _check_release(f"the Dask scheduler at {address}", answer)
        yield Cluster(client, address)


async def _greet(address: str) -> None:
    """Dask's client waits for ever on a port that accepts a connection and then says nothing."""
    security = Security().get_connection_args("client")
    async with asyncio.timeout(_CONNECT_SECONDS + 1):
        await (await connect(address, _CONNECT_SECONDS, **security)).close()


def _check_release(machine: str, answer: object) -> None:
    if answer != RELEASE:
        cannot = f"cannot import Shoehorn ({answer})"
        fault = cannot if isinstance(answer, Exception) else f"has Shoehorn {answer}"
        advice = f"pip install 'shoehorn-search[cluster]=={RELEASE}' there"
        raise ShoehornError(f"{machine} {fault}: {advice}")


class Cluster:
    def __init__(self, client: Client, address: str) -> None:
        self._client = client
        self._address = address
        self._news = Event()
        self._checked: set[str] = set()
        self._await_workers()

    def submit(self, task: Callable[..., T], *args: object) -> Future[T]:
        # Bound beforehand, because Dask searches arguments for tasks and rebuilds what it finds.
        key = f"{task.__name__}-{uuid4()}"
        future: Future[T] = self._client.submit(partial(task, *args), key=key, pure=False)
        future.add_done_callback(lambda _: self._news.set())
        return future

    def finished(self, running: Mapping[K, Future[T]]) -> Iterator[tuple[K, T]]:
        """The results of the tasks that end within a moment. A key names its task's work."""
        if not self._news.wait(_POLL_SECONDS):
            self._await_workers()
        self._news.clear()
        for work, future in list(running.items()):
            if future.done():
                yield work, self._result(work, future)

    def results(self, running: Mapping[K, Future[T]]) -> Iterator[tuple[K, T]]:
        """The results of all the tasks, as they end."""
        running = dict(running)
        while running:
            for work, result in self.finished(running):
                del running[work]
                yield work, result

    def _result(self, work: object, future: Future[T]) -> T:
        try:
            result: T = future.result()
        except KilledWorker:
            message = f"each worker that took {work} died; what was stored is kept"
            raise ShoehornError(message) from None
        except FutureCancelledError:
            raise self._lost() from None
        return result

    def _await_workers(self) -> None:
        """Dask would wait for ever, and in silence."""
        deadline = None
        try:
            while not (workers := set(self._client.nthreads())):
                if deadline is None:
                    deadline = monotonic() + _WORKER_SECONDS
                    log.warning("waiting up to %s s for a worker to join", _WORKER_SECONDS)
                if monotonic() > deadline:
                    raise ShoehornError(f"the Dask scheduler at {self._address} has no workers")
                sleep(_POLL_SECONDS)
            self._check_workers(workers - self._checked)
        except (OSError, RuntimeError):
            raise self._lost() from None

    def _check_workers(self, workers: set[str]) -> None:
        """A worker that cannot import a task fails in ways that do not name the cause."""
        if not workers:
            return
        self._checked |= workers
        name = f"{__name__}:RELEASE"
        answers = self._client.run(resolve_name, name, workers=list(workers), on_error="return")
        for worker, answer in answers.items():
            if not isinstance(answer, OSError):  # it has died, and Dask deals with that
                _check_release(f"the Dask worker at {worker}", answer)

    def _lost(self) -> ShoehornError:
        return ShoehornError(f"lost the Dask scheduler at {self._address}; run again to resume")


@dataclass(frozen=True, slots=True)
class DatabaseAddress:
    """A database, as it travels to workers."""

    url: str = field(repr=False)  # Dask logs the arguments of a task that fails

    @contextmanager
    def opened(self) -> Iterator[Database]:
        """The tasks of one process share its connections, of which PostgreSQL has few."""
        with _lock:
            if self.url not in _open:
                _open[self.url] = self._connect()
            _users[self.url] += 1
        try:
            yield _open[self.url]
        finally:
            with _lock:
                _users[self.url] -= 1
                if not _users[self.url]:
                    _open.pop(self.url).close()

    def _connect(self) -> Database:
        try:
            return Database(self.url)
        except DatabaseUnavailable as error:
            raise ShoehornError(
                f"on the worker {get_worker().address}, {error} "
                "(--db must be a postgresql:// URL that every worker can reach)"
            ) from None


def abandonment() -> Callable[[], bool]:
    """A test of whether the calling task is still wanted.

    Dask cannot stop a thread, so after Ctrl-C a task would otherwise crawl on for nobody.
    """
    worker = get_worker()
    key = worker.get_current_task()

    def abandoned() -> bool:
        task = worker.state.tasks.get(key)
        closing = worker.status in (Status.closing, Status.closed)
        return closing or task is None or task.state == "cancelled"

    return abandoned
