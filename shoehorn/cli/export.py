"""`shoehorn export`."""

import math
from contextlib import closing
from typing import Annotated, Literal

import typer

from ontologies.common.limits import Limits
from shoehorn.cli import options, terminal
from shoehorn.cli.documents import output
from shoehorn.cli.options import DEFAULT_DB, Db


def export(
    format: Annotated[
        Literal["nquads", "turtle", "jsonld", "shoe"],
        typer.Option(help="nquads has one graph for each page."),
    ] = "nquads",
    perspective: Annotated[
        list[str] | None,
        typer.Option(metavar="ID[@VERSION]", help="Only what it sees, with what it infers."),
    ] = None,
    versions: options.VersionsChoice = "compatible",
    with_extensions: options.WithExtensions = False,
    inference: Annotated[
        Literal["none", "taxonomy", "full"] | None,
        typer.Option(help="Default: full with a perspective, none without."),
    ] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Write the stored claims to standard output, as stated or with inferences."""
    from kb.database import Database
    from kb.engine import Engine
    from kb.export import claims_under, count_waiting, stated_claims
    from kb.perspective import scope_of
    from ontologies.export import ExportFormat, write

    inference = inference or ("full" if perspective else "none")
    unhurried = Limits(query_seconds=math.inf)
    with Database(db, create=False) as database, Engine(database, unhurried).snapshot() as snapshot:
        catalog = snapshot.catalog_snapshot.catalog
        if perspective or inference != "none":
            everything = sorted({each.id for each in catalog})
            scope = scope_of(perspective or everything, versions, inference, with_extensions)
            chosen = snapshot.catalog_snapshot.perspective(scope)
            terminal.show_notes((f"perspective: {chosen}", *chosen.notes()))
            claims = claims_under(snapshot, chosen)
        else:
            claims = stated_claims(snapshot.connection)
        waiting = count_waiting(snapshot.connection)
        with closing(claims):
            losses = write(claims, ExportFormat(format), output(), catalog)
    if waiting:
        losses.append(f"SHOE claims that wait for their ontologies were left out: {waiting:,}")
    for loss in losses:
        terminal.say(f"warning: {loss}")
