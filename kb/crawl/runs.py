"""Runs: one for each crawl, however often it is interrupted and resumed."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, replace
from datetime import datetime

from psycopg.types.json import Jsonb

from kb.database import Connection
from ontologies.common.problems import Diagnostic
from ontologies.model.values import storable

_KEPT_RUNS = 100
_COLUMNS = "id, start_urls, started, updated, finished, counts, problem_counts"


@dataclass(frozen=True, slots=True)
class Run:
    id: int
    start_urls: list[str]
    started: datetime
    updated: datetime
    finished: datetime | None
    """None while it runs, and if it was interrupted."""
    counts: dict[str, int]
    """Pages by outcome, then claims, ontologies and skipped links."""
    problem_counts: dict[str, int]
    """By code. `run_problems` has the first few of each."""
    resumed: bool = False
    """Whether `begin_run` found it unfinished."""


def begin_run(connection: Connection, start_urls: Iterable[str]) -> Run:
    """The unfinished run from these URLs, or else a new one."""
    urls = sorted(start_urls)
    row = connection.execute(
        f"""
        UPDATE crawl_run SET updated = clock_timestamp()
        WHERE start_urls = %s AND finished IS NULL RETURNING {_COLUMNS}
        """,
        [urls],
    ).fetchone()
    if row:
        return replace(Run(*row), resumed=True)
    [row] = connection.execute(
        f"INSERT INTO crawl_run (start_urls) VALUES (%s) RETURNING {_COLUMNS}", [urls]
    ).fetchall()
    connection.execute(
        """
        DELETE FROM crawl_run
        WHERE id IN (SELECT id FROM crawl_run ORDER BY updated DESC OFFSET %s)
        """,
        [_KEPT_RUNS],
    )
    return Run(*row)


def add_to_run(
    connection: Connection,
    run: int,
    counts: Mapping[str, int],
    problem_counts: Mapping[str, int],
    problems: Iterable[Diagnostic],
) -> None:
    before = connection.execute(
        "SELECT counts, problem_counts FROM crawl_run WHERE id = %s FOR UPDATE", [run]
    ).fetchone()
    if before is None:  # so many other crawls have run meanwhile that it is no longer kept
        return
    added = zip(before, (counts, problem_counts), strict=True)
    connection.execute(
        "UPDATE crawl_run SET counts = %s, problem_counts = %s, updated = now() WHERE id = %s",
        [*(Jsonb(Counter(old) + Counter(new)) for old, new in added), run],
    )
    rows = [[storable(c) if isinstance(c, str) else c for c in astuple(p)] for p in problems]
    if rows:
        with connection.cursor().copy("COPY crawl_problem FROM STDIN") as copy:
            for row in rows:
                copy.write_row([run, *row])


def finish_run(connection: Connection, run: int) -> None:
    connection.execute("UPDATE crawl_run SET finished = now() WHERE id = %s", [run])


def find_run(connection: Connection, run: int) -> Run | None:
    row = connection.execute(f"SELECT {_COLUMNS} FROM crawl_run WHERE id = %s", [run]).fetchone()
    return Run(*row) if row else None


def recent_runs(connection: Connection, limit: int = 20) -> list[Run]:
    """Newest first."""
    rows = connection.execute(
        f"SELECT {_COLUMNS} FROM crawl_run ORDER BY id DESC LIMIT %s", [limit]
    )
    return [Run(*row) for row in rows]


def run_problems(connection: Connection, run: int) -> list[Diagnostic]:
    """Errors first, then warnings, then notes."""
    rows = connection.execute(
        """
        SELECT severity, code, message, url, line, suggestion FROM crawl_problem WHERE run = %s
        GROUP BY 1, 2, 3, 4, 5, 6
        ORDER BY array_position('{error,warning,note}', severity), code, url, line
        """,
        [run],
    )
    return [Diagnostic(*row) for row in rows]
