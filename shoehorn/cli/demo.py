"""`shoehorn demo`."""

import os
import signal
import sys
from contextlib import ExitStack, suppress
from dataclasses import astuple, replace
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import Diagnostic, ShoehornError
from shoehorn.cli import terminal
from shoehorn.cli.crawl import show_summary, watching
from shoehorn.cli.options import DEFAULT_DB, Db
from shoehorn.cli.serve import announce

if TYPE_CHECKING:
    from expose.demo import DemoWeb
    from kb.database import Database
    from search_ui import Server


def demo(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="For search. Default: 8000, or else any free one."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Stop after the crawl.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Crawl a small fictional web on this machine, and open search on the result."""
    from expose.demo.harvesting import host_demo_web
    from kb.database import Database

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Database(db) as database, ExitStack() as stack:
        # First, so that a port that cannot be had is refused before the crawl.
        server = None if no_serve else stack.enter_context(_search_server(database, port))
        _warn_of_other_pages(database)
        web, is_ours = stack.enter_context(host_demo_web(database))
        if is_ours:
            terminal.say(f"Crawling the demo web at {web.url('hub/')}")
            _crawl(database, web)
        else:
            terminal.show("The database holds the demo already.")
            terminal.say("note: it was not crawled again, as another program has one of its ports")
        sys.stdout.flush()
        if server:
            with suppress(KeyboardInterrupt):
                announce(server)
                if not no_browser:
                    _open_browser(server.url)
                server.wait()


def _warn_of_other_pages(database: "Database") -> None:
    from expose.demo.harvesting import known_demo_web
    from kb.search.overview import totals

    with database.reading() as connection:
        if not known_demo_web(connection) and totals(connection).pages:
            terminal.say(
                f"warning: the demo's fictional pages will join yours in {database.name}. "
                "Another --db keeps them apart, and `shoehorn forget --prefix URL` removes a site."
            )


def _crawl(database: "Database", web: "DemoWeb") -> None:
    from expose.demo.harvesting import harvest

    with watching() as observer:

        def report(problem: Diagnostic) -> None:
            if problem.code == "vocabulary-unavailable":
                message = (
                    "the demo stays offline, so schema.org's terms are searched as pages use them"
                )
                problem = Diagnostic("note", problem.code, message)
            observer.report(problem)

        summary = harvest(database, web, replace(observer, report=report))
    show_summary(summary)


def _search_server(database: "Database", port: int | None) -> "Server":
    from expose.demo import QUESTIONS
    from search_ui import Example, Server, create_app
    from search_ui.server import PORT

    app = create_app(database, examples=[Example(*astuple(question)) for question in QUESTIONS])
    if port is None:
        with suppress(ShoehornError):
            return Server(app, port=PORT)
    return Server(app, port=port or 0)


def _open_browser(url: str) -> None:
    import webbrowser

    # With no display, a text browser would take over the terminal.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(os.environ):
        webbrowser.open(url)
