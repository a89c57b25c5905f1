"""`shoehorn backup` and `shoehorn restore`."""

from pathlib import Path
from typing import Annotated

import typer

from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db


def backup(
    file: Annotated[Path, typer.Argument(help="Where to write it.")], db: Db = DEFAULT_DB
) -> None:
    """Write the whole database to one file, while it stays in use."""
    from kb.database.backups import back_up
    from kb.database.location import without_password

    back_up(db, file)
    terminal.say(f"backed up {without_password(db, db)} to {file}")


def restore(file: Annotated[Path, typer.Argument(help="A backup.")], db: Db = DEFAULT_DB) -> None:
    """Fill a new folder or an empty database from a backup."""
    from kb.database import backups

    backups.restore(db, file)
    terminal.say(f"restored {file}")
