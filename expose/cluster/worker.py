"""What a task needs on a worker."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Lock

from distributed import Status, get_worker

from kb.database import Database, DatabaseUnavailable
from ontologies.common.problems import ShoehornError

_lock = Lock()
_open: dict[str, Database] = {}
_users: Counter[str] = Counter()


@dataclass(frozen=True, slots=True)
class Location:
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
