"""Options that several commands share, and the engine that they configure."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

DEFAULT_DB = ".shoehorn"

Db = Annotated[
    str,
    typer.Option(
        "--db",
        envvar="SHOEHORN_DB",
        metavar="FOLDER|URL",
        help="A folder for the embedded PostgreSQL, or a postgresql:// URL.",
    ),
]
Config = Annotated[
    Path | None,
    typer.Option("--config", help="The settings file. Default: shoehorn.toml, if there is one."),
]
TableOrJson = Annotated[Literal["table", "json"], typer.Option("--format", help="How to print it.")]
Cluster = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler."),
]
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
IdentityChoice = Annotated[
    Literal["keys", "merged"],
    typer.Option("--identity", help="Keep every key apart, or merge those that name one thing."),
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
def open_engine(
    db: str, config: Path | None, timeout: float | None = None, *, create: bool = True
) -> Iterator["Engine"]:
    from expose.config import read_config
    from kb.database import Database
    from kb.engine import Engine

    limits = read_config(config).limits
    with Database(db, create=create) as database:
        yield Engine(database, replace(limits, query_seconds=timeout or limits.query_seconds))
