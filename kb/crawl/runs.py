"""Crawl runs: one for each crawl, however often it is interrupted and resumed.

`shoehorn status` reads them, so this module does without SQLAlchemy. `recording` writes them.
"""

from dataclasses import dataclass
from datetime import datetime

from kb.database import Connection
from ontologies.common.problems import Diagnostic

_COLUMNS = "id, start_urls, started, updated, finished, counts, problem_counts"


@dataclass(frozen=True, slots=True)
class CrawlRun:
    id: int
    start_urls: list[str]
    started: datetime
    updated: datetime
    finished: datetime | None
    """None while it runs, and if it was interrupted."""
    counts: dict[str, int]
    """Pages by outcome, then claims, ontologies and skipped links."""
    problem_counts: dict[str, int]
    """The number of problems by code. `run_problems` gives the first few of each."""
    resumed: bool = False
    """Whether `begin_run` found it unfinished."""


def find_run(connection: Connection, run: int) -> CrawlRun | None:
    row = connection.execute(f"SELECT {_COLUMNS} FROM crawl_run WHERE id = %s", [run]).fetchone()
    return CrawlRun(*row) if row else None


def recent_runs(connection: Connection, limit: int = 20) -> list[CrawlRun]:
    """The latest runs, newest first."""
    rows = connection.execute(
        f"SELECT {_COLUMNS} FROM crawl_run ORDER BY id DESC LIMIT %s", [limit]
    )
    return [CrawlRun(*row) for row in rows]


def run_problems(connection: Connection, run: int) -> list[Diagnostic]:
    """The problems that a run kept as examples: errors first, then warnings, then notes."""
    rows = connection.execute(
        """
        SELECT severity, code, message, url, line, suggestion FROM crawl_problem WHERE run = %s
        GROUP BY 1, 2, 3, 4, 5, 6
        ORDER BY array_position('{error,warning,note}', severity), code, url, line
        """,
        [run],
    )
    return [Diagnostic(*row) for row in rows]
