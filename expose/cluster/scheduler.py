"""Our side of a Dask cluster: connecting to it, and waiting for tasks."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from threading import Event
from time import monotonic, sleep
from typing import TypeVar
from uuid import uuid4

from distributed import Client, Future, KilledWorker
from distributed.client import FutureCancelledError
from distributed.comm.addressing import get_address_host_port

from expose.web import addresses
from ontologies.common.problems import ShoehornError

K = TypeVar("K")
T = TypeVar("T")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120
_POLL_SECONDS = 0.3

log = logging.getLogger("shoehorn")

# The client logs tracebacks when it loses the scheduler. That is raised as one message instead.
logging.getLogger("distributed.client").setLevel(logging.CRITICAL)


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """Leaving the block cancels the tasks that remain."""
    try:
        host, _ = get_address_host_port(address)
        if addresses.offline() and not addresses.is_loopback(host):
            raise ShoehornError(f"{address} is not contacted, because SHOEHORN_OFFLINE is set")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ShoehornError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield Cluster(client, address)


class Cluster:
    def __init__(self, client: Client, address: str) -> None:
        self._client = client
        self._address = address
        self._news = Event()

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
        """Those of all the tasks, as they end."""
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
            while not self._client.nthreads():
                if deadline is None:
                    deadline = monotonic() + _WORKER_SECONDS
                    log.warning("waiting up to %s s for a worker to join", _WORKER_SECONDS)
                if monotonic() > deadline:
                    raise ShoehornError(f"the Dask scheduler at {self._address} has no workers")
                sleep(_POLL_SECONDS)
        except (OSError, RuntimeError):
            raise self._lost() from None

    def _lost(self) -> ShoehornError:
        return ShoehornError(f"lost the Dask scheduler at {self._address}; run again to resume")
