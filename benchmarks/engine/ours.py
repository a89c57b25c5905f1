"""Shoehorn, through its Python API."""

import math
import re
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import expose.loading  # noqa: F401  (or the first load would be timed with this import)
import shoehorn
from benchmarks.engine.datalog import TYPE, Report, Workload, as_sparql, goal
from benchmarks.engine.lubm_queries import DEPARTMENT
from benchmarks.engine.turns import Ready
from kb.compiler import PASSES, magic
from kb.database import Database, scalar
from kb.engine import Engine
from kb.perspective import Scope
from ontologies.common.limits import MIB, Limits


def load(workload: Workload, folder: Path) -> Report:
    """Leaves the database that the functions below ask."""
    with shoehorn.open(folder / "db") as kb:
        start = time.perf_counter()
        kb.load(workload.documents)
        report = Report(time.perf_counter() - start)
        report.extras["loader MiB"] = _peak_mib()
        start = time.perf_counter()
        kb.query(workload.preamble + next(iter(workload.queries.values())))
        report.extras["first query"] = time.perf_counter() - start
        if "Q1" in workload.queries:
            with Database(folder / "db") as database, database.reading() as connection:
                size = scalar(connection, "SELECT pg_database_size(current_database())")
            report.extras["bytes a claim"] = size / workload.count
            report.extras["change and ask"] = _change_and_ask(kb, workload, folder / "changed.nt")
    return report


@contextmanager
def asked(workload: Workload, folder: Path) -> Iterator[Ready]:
    with shoehorn.open(folder / "db") as kb:
        yield _ready(workload, lambda query: kb.query(workload.preamble + query).rows)


@contextmanager
def asked_in_sparql(workload: Workload, folder: Path) -> Iterator[Ready]:
    texts = {q: as_sparql(workload, goal(name, q)) for name, q in workload.queries.items()}
    with shoehorn.open(folder / "db") as kb:
        yield _ready(workload, lambda query: kb.sparql(texts[query]).rows)


@contextmanager
def asked_without_magic(workload: Workload, folder: Path) -> Iterator[Ready]:
    with Database(folder / "db") as database:
        limits = Limits(query_seconds=600, query_memory_bytes=8192 * MIB)
        engine = Engine(database, limits, tuple(each for each in PASSES if each is not magic))

        def ask(query: str) -> Sequence[tuple[object, ...]]:
            with engine.snapshot() as snapshot:
                question = snapshot.read(workload.preamble + query, Scope())
                return snapshot.fetch_python(question.query, question.perspective)

        yield _ready(workload, ask)


def _ready(workload: Workload, ask: Callable[[str], Sequence[tuple[object, ...]]]) -> Ready:
    return Ready({name: [partial(ask, query)] for name, query in workload.queries.items()})


def _peak_mib() -> float:
    """On Linux. The figure of getrusage would include the parent's peak."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) / 1024 if peak else math.nan


def _change_and_ask(kb: shoehorn.KnowledgeBase, workload: Workload, page: Path) -> float:
    """A page names another student each time, who must be in the very next answer to Q1."""
    times = []
    for number in range(15):
        student = f"{DEPARTMENT}/Newcomer{number}"
        page.write_text(
            f"<{student}> <{TYPE}> <{workload.namespace}GraduateStudent> .\n"
            f"<{student}> <{workload.namespace}takesCourse> <{DEPARTMENT}/GraduateCourse0> .\n"
        )
        start = time.perf_counter()
        kb.load(page)
        rows = kb.query(workload.queries["Q1"]).rows
        times.append(time.perf_counter() - start)
        if [row for row in rows if "Newcomer" in str(row[0])] != [(student,)]:
            raise AssertionError("the answer does not follow the page")
    page.write_text("# The last newcomer has left, so that later answers are the peers' again.\n")
    kb.load(page)
    return statistics.median(times)
