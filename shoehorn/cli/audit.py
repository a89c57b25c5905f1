"""`shoehorn audit`."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ontologies.common.problems import SEVERITIES
from ontologies.model.wording import counted
from shoehorn.cli import options, terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from ontologies.audit import AuditFinding


def audit(
    shapes: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="SHACL shapes to check. Overrides audit.shapes. May be repeated.",
        ),
    ] = None,
    site: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST|URL", help="Audit only this site. May be repeated."),
    ] = None,
    perspective: options.Perspectives = None,
    fail_on: Annotated[
        Literal["error", "warning"] | None,
        typer.Option(help="Exit with status 1 if a finding is at least this grave."),
    ] = None,
    format: options.Format = "table",
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Find what is wrong with the stored pages' markup, and say how to mend it."""
    from expose.config import read_config
    from kb.audit import audit, unhurried

    shapes = shapes or list(read_config(config).audit.shapes)
    counts: Counter[str] = Counter()

    def counting(findings: Iterable["AuditFinding"]) -> Iterator["AuditFinding"]:
        for finding in findings:
            counts[finding.fault.severity] += 1
            yield finding

    with (
        options.open_engine(db, config) as engine,
        engine.snapshot(unhurried(engine.limits)) as snapshot,
    ):
        run = audit(snapshot, perspective or (), site or (), shapes)
        terminal.show_notes(run.notes)
        {"table": _show_groups, "csv": _show_csv, "json": _show_json}[format](
            counting(run.findings)
        )
    sys.stdout.flush()
    totals = ", ".join(counted(counts[severity], severity) for severity in SEVERITIES)
    terminal.say(f"Audited {counted(run.pages, 'page')}: {totals if counts else 'no findings'}.")
    if fail_on and (counts["error"] or counts[fail_on]):
        raise typer.Exit(1)


def _show_groups(findings: Iterable["AuditFinding"]) -> None:
    from ontologies.audit import grouped

    for group in grouped(findings):
        check, severity, _, summary, suggestion = group.fault
        lines = [f"{severity}: {summary} [{check}]", f"  mend: {suggestion}"]
        lines.append(f"  {counted(group.findings, 'finding')} on {counted(group.pages, 'page')}:")
        for each in group.examples:
            lines.append(f"    {each.page}" + f"  {each.message}" * (each.message != summary))
        if more := group.pages - len(group.examples):
            lines.append(f"    and {more:,} more, which --format csv lists")
        terminal.show("\n".join(line.replace("\n", "\\n") for line in lines) + "\n")


def _show_csv(findings: Iterable["AuditFinding"]) -> None:
    from ontologies.audit import COLUMNS

    terminal.show_answer(COLUMNS, (finding.as_row() for finding in findings), "csv")


def _show_json(findings: Iterator["AuditFinding"]) -> None:
    first = list(islice(findings, 1))  # most failures come before it, and find nothing printed
    sys.stdout.write('{"findings": [')
    for number, finding in enumerate(chain(first, findings)):
        sys.stdout.write(f"{',' * bool(number)}\n{json.dumps(finding.as_json())}")
    sys.stdout.write("]}\n")
