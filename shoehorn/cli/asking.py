"""What the commands that ask questions share: the choice of perspective, and printing answers."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ontologies.model import Value
from shoehorn.cli import terminal

if TYPE_CHECKING:
    from kb.engine import Engine


def _many(flag: str, metavar: str, help: str) -> object:
    return typer.Option(flag, metavar=metavar, help=f"{help} May be repeated.")


Perspectives = Annotated[
    list[str] | None,
    _many("--perspective", "ID[@VERSION]", "The ontology under which to read the claims."),
]
VersionsChoice = Annotated[
    Literal["exact", "compatible", "all"],
    typer.Option("--versions", help="Which versions of its ontologies a claim may commit to."),
]
InferenceChoice = Annotated[
    Literal["none", "taxonomy", "full"],
    typer.Option("--inference", help="Stored claims alone, with is-a, or with every rule."),
]
WithExtensions = Annotated[
    bool, typer.Option("--with-extensions", help="Add the ontologies that extend the chosen ones.")
]
Sites = Annotated[list[str] | None, _many("--site", "HOST|URL", "Believe only this site.")]
ExcludedSites = Annotated[
    list[str] | None, _many("--exclude-site", "HOST|URL", "Ignore this site.")
]
Claimants = Annotated[list[str] | None, _many("--claimant", "KEY", "Believe only this claimant.")]
ExcludedClaimants = Annotated[
    list[str] | None, _many("--exclude-claimant", "KEY", "Ignore this claimant.")
]
Timeout = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", min=0.001, help="Overrides limits.query_seconds."),
]
FormatName = Literal["table", "csv", "json"]
Format = Annotated[FormatName, typer.Option("--format", help="How to print the answer.")]


@contextmanager
def open_engine(db: str, config: Path | None, timeout: float | None = None) -> Iterator["Engine"]:
    from expose.config import read_config
    from kb.database import Database
    from kb.engine import Engine

    limits = read_config(config).limits
    with Database(db) as database:
        yield Engine(database, replace(limits, query_seconds=timeout or limits.query_seconds))


def show_answer(
    columns: Sequence[str],
    rows: Iterable[Sequence[Value | None]],
    format: FormatName,
    limit: int | None = None,
) -> None:
    """Print the rows as they come. If there are more than `limit`, say so."""
    from kb import formats

    remaining = iter(rows)
    # Most failures come before the first row, and should find nothing printed yet.
    remaining = chain(list(islice(remaining, 1)), remaining)
    shown = islice(remaining, limit)
    cut: list[object] = []

    def extras() -> dict[str, bool]:
        cut.extend(remaining)
        return {"truncated": True} if cut else {}

    if format == "json":
        sys.stdout.writelines(formats.as_json(columns, shown, extras))
    elif format == "csv":
        lines = formats.as_csv(columns, shown)
        if sys.stdout.isatty():
            lines = (terminal.harmless(line.removesuffix("\r\n")) + "\n" for line in lines)
        sys.stdout.writelines(lines)
    elif columns:
        count = terminal.show_table(columns, ([v.text if v else "" for v in row] for row in shown))
        terminal.say(f"{count:,} row{'s' * (count != 1)}")
    else:
        terminal.show("yes" if list(shown) else "no")
    if extras():
        terminal.say(f"note: cut short by --limit {limit}; there are more rows")
