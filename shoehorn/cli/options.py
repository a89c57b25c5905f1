"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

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
