"""`shoehorn forget`."""

from typing import Annotated

import typer

from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db


def forget(
    url: Annotated[
        str, typer.Argument(metavar="URL", help="A page, or the file that it was loaded from.")
    ],
    prefix: Annotated[
        bool, typer.Option("--prefix", help="Every page under this URL, host or folder.")
    ] = False,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Remove a page, or a whole site, with its claims. A later crawl or load brings it back."""
    from expose.config import read_config
    from expose.loading import forgetting
    from kb.database import Database

    if not url.strip() or url.rstrip("/").endswith(":"):
        raise typer.BadParameter("give the URL of a page or, with --prefix, of a site")
    limits = read_config(config).limits
    with Database(db, create=False) as database:
        urls, claims, ontologies = forgetting.forget(database, url, prefix=prefix, limits=limits)
    pages = urls[0] if len(urls) == 1 else counted(len(urls), "page")
    terminal.show(f"Forgot {pages} with {counted(claims, 'claim')}.")
    if ontologies:
        terminal.say(f"note: ontologies stay, as other pages may use them: {', '.join(ontologies)}")
