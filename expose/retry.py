"""Storing in spite of a restart of PostgreSQL, or of a page that breaks the store."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from kb.database import Connection, Database, DatabaseUnavailable

T = TypeVar("T")

RETRY_SECONDS = 60

log = logging.getLogger("shoehorn")


def while_unavailable(work: Callable[[], T]) -> T:
    """Do `work` again while the database is away. It must be safe to do twice."""
    deadline = None
    while True:
        try:
            return work()
        except DatabaseUnavailable as error:
            if deadline is None:
                deadline = time.monotonic() + RETRY_SECONDS
                log.warning("%s; trying again for %s s", error, RETRY_SECONDS)
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.25)


def read(database: Database, work: Callable[[Connection], T]) -> T:
    def attempt() -> T:
        with database.reading() as connection:
            return work(connection)

    return while_unavailable(attempt)


def write(database: Database, work: Callable[[Connection], T]) -> T:
    def attempt() -> T:
        with database.writing() as connection:
            return work(connection)

    return while_unavailable(attempt)


def bisecting(
    batch: Sequence[T], commit: Callable[[Sequence[T]], None], blame: Callable[[T, Exception], None]
) -> None:
    """Commit a batch. If that fails, halve it until the items at fault stand alone."""
    try:
        commit(batch)
    except DatabaseUnavailable:
        raise
    except Exception as error:
        if not batch:
            raise
        if len(batch) == 1:
            blame(batch[0], error)
        else:
            bisecting(batch[: len(batch) // 2], commit, blame)
            bisecting(batch[len(batch) // 2 :], commit, blame)
