"""Recording a crawl run: its start, its counts and problems as they come, and its end."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace

from sqlalchemy import func, select

from kb.crawl.runs import CrawlRun
from kb.database import Connection, copy_rows
from kb.database.statements import execute
from kb.schema import crawl_run
from ontologies.common.problems import Diagnostic

_KEPT_RUNS = 100


def begin_run(connection: Connection, start_urls: Iterable[str]) -> CrawlRun:
    """Resume the unfinished run from these URLs, or else start a new one."""
    urls = sorted(start_urls)
    unfinished = crawl_run.update().filter_by(start_urls=urls, finished=None)
    resume = unfinished.values(updated=func.clock_timestamp()).returning(crawl_run)
    if row := execute(connection, resume).fetchone():
        return replace(CrawlRun(*row), resumed=True)
    [row] = execute(connection, crawl_run.insert().values(start_urls=urls).returning(crawl_run))
    oldest = select(crawl_run.c.id).order_by(crawl_run.c.updated.desc()).offset(_KEPT_RUNS)
    execute(connection, crawl_run.delete().where(crawl_run.c.id.in_(oldest)))
    return CrawlRun(*row)


def add_to_run(
    connection: Connection,
    run: int,
    counts: Mapping[str, int],
    problem_counts: Mapping[str, int],
    problems: Iterable[Diagnostic],
) -> None:
    added = {"counts": counts, "problem_counts": problem_counts}
    stored = select(*(crawl_run.c[name] for name in added)).filter_by(id=run).with_for_update()
    before = execute(connection, stored).fetchone()
    if before is None:  # so many other crawls have run meanwhile that it is no longer kept
        return
    sums = {c: Counter(old) + Counter(added[c]) for c, old in zip(added, before, strict=True)}
    execute(connection, crawl_run.update().filter_by(id=run).values(updated=func.now(), **sums))
    copy_rows(connection, "crawl_problem", [(run, *astuple(problem)) for problem in problems])


def finish_run(connection: Connection, run: int) -> None:
    execute(connection, crawl_run.update().filter_by(id=run).values(finished=func.now()))
