"""`shoehorn serve`."""

import signal
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from search_ui import Server


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A host name to answer to. May be repeated."),
    ] = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Serve the search pages and the HTTP API, until Ctrl-C."""
    import search_ui
    from expose.config import read_config
    from kb.database import Database

    limits = read_config(config).limits
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Database(db) as database, suppress(KeyboardInterrupt):
        search_ui.serve(database, host, port, limits=limits, hosts=allow_host or (), ready=announce)


def announce(server: "Server") -> None:
    terminal.say(f"Shoehorn is at {server.url}/ (Ctrl-C stops it)")
    if server.is_public:
        terminal.say(
            "warning: reading needs no login, so anyone who can reach this machine can search"
        )
