"""Running statements within a budget of time and memory."""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any

import psycopg

from kb.database import Connection
from kb.database.interrupts import check_interrupt
from kb.database.streaming import stream_rows
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import ShoehornError

_ROW_BYTES = 200  # a short row in a hash table, in PostgreSQL or in Python
_LONGEST_TIMEOUT = 2_000_000  # seconds: near the most that PostgreSQL accepts

# Nested loops run only where LATERAL asks for one, and a parallel worker takes longer to start
# than most queries do to run.
_PLANNER = (
    "SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off;"
    "SET LOCAL max_parallel_workers_per_gather = 0"
)


class OverBudget(ShoehornError):
    """A query was stopped. Any rows that it had given are not the whole answer."""


@lru_cache
def settings_for(limits: Limits) -> str:
    work_kb = max(min(limits.query_memory_bytes // 16, 256 * MIB) // 1024, 64)
    return f"{_PLANNER}; SET LOCAL work_mem = {work_kb}; {_timeout(limits.query_seconds)}"


def _timeout(seconds: float) -> str:
    return f"SET LOCAL statement_timeout = {math.ceil(min(seconds, _LONGEST_TIMEOUT) * 1000)}"


class Budget:
    """The time and memory left to one transaction, which has just begun with `settings_for`."""

    def __init__(self, connection: Connection, limits: Limits) -> None:
        self.connection = connection
        self._limits = limits
        self._timeout_set = time.monotonic()
        self._deadline = self._timeout_set + limits.query_seconds
        self.most_rows = limits.query_memory_bytes // _ROW_BYTES
        """How many rows may be held in memory at once."""

    def fetch(
        self, sql: str, params: Sequence[Any] = (), *, one_plan: bool = False
    ) -> list[tuple[Any, ...]]:
        """Run a statement and return all its rows. Parameters are written $1, $2 and so on.

        `one_plan` says that one plan suits all their values, as when rows are looked up by id.
        """
        rows: list[tuple[Any, ...]] = []
        for chunk in self.stream(sql, params, one_plan=one_plan):
            rows += chunk
            self.hold(len(rows))
        return rows

    def stream(
        self, sql: str, params: Sequence[Any] = (), *, one_plan: bool = False
    ) -> Generator[list[tuple[Any, ...]]]:
        """Rows in chunks as they arrive. Closing the iterator early cancels the statement."""
        with self.enforced():
            yield from stream_rows(self.connection, sql, params, one_plan=one_plan)

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Apply the budget to statements that the caller runs on the connection itself."""
        self.check_time()
        if time.monotonic() - self._timeout_set > self._limits.query_seconds / 20:
            self._timeout_set = time.monotonic()
            self.connection.execute(_timeout(self.seconds_left))
        try:
            yield
        except psycopg.errors.QueryCanceled:
            raise self.out_of_time() from None
        except (psycopg.errors.OutOfMemory, psycopg.errors.ProgramLimitExceeded):
            raise self.out_of_memory() from None
        except (psycopg.errors.StatementTooComplex, psycopg.errors.TooManyColumns):
            raise OverBudget("the query is too large for PostgreSQL: split it up") from None

    @contextmanager
    def briefly(self, seconds: float) -> Iterator["Budget"]:
        """A shorter budget for work that may be given up. The transaction outlives its failure."""
        limits = replace(self._limits, query_seconds=min(seconds, self.seconds_left / 2))
        with self.connection.transaction(force_rollback=True):
            self.connection.execute(_timeout(limits.query_seconds))
            yield Budget(self.connection, limits)

    def admit(self, query: str) -> None:
        """Refuse a query that is too long, since parsing cannot be interrupted."""
        if len(query) > (most := self._limits.query_length):
            raise OverBudget(
                f"the query is longer than {most:,} characters: split it up, or raise "
                "limits.query_length"
            )

    def check_time(self) -> None:
        check_interrupt()
        if time.monotonic() > self._deadline:
            raise self.out_of_time()

    def hold(self, rows: int) -> None:
        """Check that this many rows fit in memory."""
        if rows > self.most_rows:
            raise self.out_of_memory()

    def hold_text(self, characters: int) -> None:
        """Check that this much text fits, with room to copy it a few times."""
        self.hold(characters * 16 // _ROW_BYTES)

    @property
    def seconds_left(self) -> float:
        return min(max(self._deadline - time.monotonic(), 0.001), _LONGEST_TIMEOUT)

    def out_of_time(self) -> OverBudget:
        return OverBudget(
            f"the query was cancelled at its time budget of {self._limits.query_seconds:g} "
            "seconds: narrow it, or raise limits.query_seconds"
        )

    def out_of_memory(self) -> OverBudget:
        return OverBudget(
            f"the query was cancelled at its memory budget of "
            f"{self._limits.query_memory_bytes / MIB:g} MiB: narrow it, or raise "
            "limits.query_memory_bytes"
        )
