"""`shoehorn serve`."""

import ipaddress
import signal
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from shoehorn.cli import terminal
from shoehorn.cli.crawl import with_start_urls
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from search_ui import Server


def serve(
    urls: Annotated[
        list[str] | None,
        typer.Argument(metavar="URL", help="Where --crawl starts. Default: the configured sites."),
    ] = None,
    crawl: Annotated[
        bool, typer.Option("--crawl", help="Crawl while serving, and again every recrawl_hours.")
    ] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A host name to answer to. May be repeated."),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="A site whose pages may query /sparql. May be repeated."),
    ] = None,
    trusted_proxy: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Believe this proxy's X-Forwarded-Proto and -For."),
    ] = None,
    show_images: Annotated[
        bool,
        typer.Option(
            "--show-images", help="Show pages' images. Visitors then fetch them from those sites."
        ),
    ] = False,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Serve the search pages and the HTTP API, until Ctrl-C."""
    import search_ui
    from expose.config import read_config
    from expose.embedding import embedding_in_background
    from kb.database import Database

    if urls and not crawl:
        raise typer.BadParameter("add --crawl to crawl these URLs while serving")
    proxy = trusted_proxy and _address(trusted_proxy)
    settings, schedule = read_config(config), None
    if crawl:
        from expose.scheduling import CrawlSchedule

        schedule = CrawlSchedule(db, with_start_urls(settings, urls))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    terminal.log_with_times()
    with Database(db) as database, embedding_in_background(database), suppress(KeyboardInterrupt):
        search_ui.serve(
            database,
            host,
            port,
            limits=settings.limits,
            hosts=allow_host or (),
            origins=allow_origin or (),
            show_images=show_images,
            shapes=settings.audit.shapes,
            proxy=proxy,
            schedule=schedule,
            ready=announce,
        )


def _address(given: str) -> str:
    try:
        return str(ipaddress.ip_address(given))
    except ValueError:
        message = "it must be the proxy's IP address, such as 127.0.0.1"
        raise typer.BadParameter(message, param_hint="--trusted-proxy") from None


def announce(server: "Server") -> None:
    terminal.say(f"Shoehorn is at {server.url}/ (Ctrl-C stops it)")
    if server.is_public:
        terminal.say(
            "warning: reading needs no login, so anyone who can reach this machine can search"
        )
