"""`shoehorn query`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ontologies.problems import InputError
from shoehorn.cli import asking, terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db


def register(app: typer.Typer) -> None:
    app.command()(query)


def query(
    text: Annotated[str | None, typer.Argument(help="Such as 'Faculty(?x), name(?x, ?n)'.")] = None,
    file: Annotated[Path | None, typer.Option(help="Read the query from a file, or -.")] = None,
    perspective: asking.Perspectives = None,
    versions: asking.VersionsChoice = "compatible",
    with_extensions: asking.WithExtensions = False,
    inference: asking.InferenceChoice = "full",
    site: asking.Sites = None,
    exclude_site: asking.ExcludedSites = None,
    claimant: asking.Claimants = None,
    exclude_claimant: asking.ExcludedClaimants = None,
    limit: Annotated[
        int | None, typer.Option(min=0, max=10**18, help="Print no more rows.")
    ] = None,
    plan: Annotated[bool, typer.Option("--plan", help="Print the program and its SQL.")] = False,
    format: asking.Format = "table",
    timeout: asking.Timeout = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Answer a structured question, with inference."""
    from kb.perspective import scope_of

    text = _query_text(text, file)
    scope = scope_of(
        *(perspective, versions, inference, with_extensions),
        *(site, exclude_site, claimant, exclude_claimant),
    )
    with asking.open_engine(db, config, timeout) as engine, engine.snapshot() as snapshot:
        question = snapshot.read(text, scope)
        for note in question.notes:
            terminal.say(f"note: {note}")
        asked = question.query
        if limit is not None and (asked.limit is None or limit < asked.limit):
            asked = replace(asked, limit=limit + 1)  # one more tells whether any were left out
        if plan:
            terminal.show(snapshot.plan(asked, question.perspective))
        else:
            columns = [column.name for column in asked.columns]
            asking.show_answer(columns, snapshot.rows(asked, question.perspective), format, limit)


def _query_text(text: str | None, file: Path | None) -> str:
    from ontologies.decoding import decode

    if text is not None and file is None:
        return text
    if text is not None or file is None:
        raise typer.BadParameter("give either a query or --file")
    try:
        content = sys.stdin.buffer.read() if file == Path("-") else file.read_bytes()
    except OSError as error:
        raise InputError("unreadable", error.strerror or "cannot be read", str(file)) from None
    text, problems = decode(content, str(file))
    for problem in problems:
        terminal.report(problem)
    return text
