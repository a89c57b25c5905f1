"""`shoehorn embed`."""

from time import monotonic
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import ShoehornError
from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db

if TYPE_CHECKING:
    from kb.database import Database

_LOG_SECONDS = 10


def embed(
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME|FOLDER", help="An ONNX model on Hugging Face, or in a folder."),
    ] = None,
    off: Annotated[
        bool, typer.Option("--off", help="Delete the vectors, and search by words only.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Switch on search by meaning, and embed what is stored. Run it again to resume.

    The first run downloads the model, by default Xenova/all-MiniLM-L6-v2 (90 MB).
    """
    from expose.embedding import switch_on
    from kb.database import Database
    from kb.semantic.vectors import switch_off

    if off and model:
        raise typer.BadParameter("give --model or --off, not both")
    with Database(db, create=not off) as database:
        if off:
            switch_off(database)
            terminal.say("Search by meaning is off.")
        else:
            terminal.say(f"Search by meaning is on, with {switch_on(database, model)}.")
            _embed_pending(database)


def embed_new_things(database: "Database") -> None:
    """Follow a load or a crawl, which has succeeded whatever happens here."""
    try:
        _embed_pending(database)
    except ShoehornError as error:
        terminal.say(f"warning: new things are not embedded, as {error}")


def _embed_pending(database: "Database") -> None:
    from expose.embedding import catch_up

    done, logged = 0, monotonic()
    for done, total in catch_up(database):
        if monotonic() - logged >= _LOG_SECONDS:
            logged = monotonic()
            terminal.say(
                f"Embedding: {done:,} of {total:,}. After Ctrl-C, `shoehorn embed` resumes."
            )
    if done:
        terminal.say(f"Embedded {counted(done, 'thing')}.")
