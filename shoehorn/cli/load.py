"""`shoehorn load`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.problems import Diagnostic, ShoehornError
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from expose.loading import LoadSummary


def register(app: typer.Typer) -> None:
    app.command()(load)


def load(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files and folders.")],
    base: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The URL of the one file, or of the files' folder."),
    ] = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Load pages, RDF, ontologies and WARC archives from files, in any order."""
    from expose.config import read_config
    from expose.loading import load_paths
    from kb.database import Database

    settings = read_config(config)
    with Database(db) as database:
        summary = load_paths(database, paths, base=base, limits=settings.limits, report=_report)
    terminal.say(_described(summary))
    if not summary.pages and not summary.unchanged:
        raise ShoehornError("nothing could be loaded")


def _report(diagnostic: Diagnostic) -> None:
    if diagnostic.severity == "error":
        skipped = f"skipped: {diagnostic.message}"
        terminal.report(replace(diagnostic, severity="warning", message=skipped))
    elif diagnostic.severity == "warning":
        terminal.report(diagnostic)


def _described(summary: "LoadSummary") -> str:
    return f"Loaded {summary.pages} pages with {summary.claims} claims."
