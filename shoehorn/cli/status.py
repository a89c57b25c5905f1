"""`shoehorn status`."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson

if TYPE_CHECKING:
    from kb.crawl.runs import CrawlRun
    from kb.report import Overview

_LISTED = 20


def status(
    format: TableOrJson = "table",
    db: Db = DEFAULT_DB,
) -> None:
    """Show what is stored, what waits for an ontology, and what went wrong."""
    from kb.crawl.runs import recent_runs
    from kb.database import Database
    from kb.database.location import is_url
    from kb.report import overview

    with Database(db) as database, database.reading() as connection:
        found, runs = overview(connection), recent_runs(connection, 1)
    name = database.name if is_url(db) else str(Path(db).resolve())
    if format == "json":
        last = asdict(runs[0]) if runs else None
        whole = {"database": name, **asdict(found), "last_crawl": last}
        print(json.dumps(whole, indent=2, default=lambda time: time.isoformat()))
    else:
        _show_totals(name, found, runs)
        _show_troubles(found)


def _show_totals(name: str, found: "Overview", runs: Sequence["CrawlRun"]) -> None:
    failed = f"; {found.failed:,} failed at the last attempt" if found.failed else ""
    lines = {
        "Database": name,
        "Pages": f"{found.pages:,} on {counted(found.sites, 'site')}{failed}",
        "Claims": f"{found.claims:,}",
        "Waiting claims": f"{found.waiting:,}",
        "Ontologies": ", ".join(found.ontologies[:_LISTED]) + _more(found.ontologies) or "none",
        "Problems": f"{sum(kind.problems for kind in found.problems):,}",
    }
    if found.outdated:
        pages = counted(found.outdated, "page")
        lines["To read again"] = f"{pages} that an earlier release read: crawl or load once more"
    for run in runs:
        state = "" if run.finished else ", not finished"
        problems = counted(sum(run.problem_counts.values()), "problem")
        lines["Last crawl"] = f"{run.updated:%Y-%m-%d %H:%M} UTC{state}, with {problems}"
    for heading, text in lines.items():
        terminal.show(f"{heading:<16}{' '.join(text.split())}")
    if not found.sites and not found.ontologies:
        terminal.say("Nothing is stored yet. Try `shoehorn crawl URL`, `load PATH` or `demo`.")


def _show_troubles(found: "Overview") -> None:
    missing = [(m, f"{m.pages:,}", f"{m.waiting:,}", m.remedy) for m in found.missing]
    problems = [
        (kind.code, kind.severity, f"{kind.problems:,}", f"{kind.pages:,}", kind.example)
        for kind in found.problems
    ]
    for columns, rows in (
        (("missing ontology", "pages", "waiting", "to add it"), missing),
        (("problem", "severity", "count", "pages", "example"), problems),
    ):
        if rows:
            terminal.show()
            terminal.show_table(columns, rows[:_LISTED])
            if len(rows) > _LISTED:
                terminal.show(f"…{_more(rows)}")
    if problems:
        terminal.say("\n`shoehorn serve` lists each page's problems under /report.")


def _more(items: Sequence[object]) -> str:
    hidden = len(items) - _LISTED
    return f" and {hidden:,} more (see --format json)" if hidden > 0 else ""
