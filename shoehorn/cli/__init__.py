"""The `shoehorn` command. A command imports what it needs when it runs, to keep start-up short."""

import atexit
import errno
import gc
import io
import os
import re
import sys
from collections.abc import Mapping
from importlib import import_module
from typing import Annotated

import typer

from ontologies.common.problems import ShoehornError
from shoehorn.cli import terminal
from shoehorn.cli.parameters import CONTEXT_SETTINGS, Command

Commands = Mapping[str, str]
"""Each command's module in this package, and its function."""

COMMANDS: Commands = {
    "demo": "demo.demo",
    "crawl": "crawl.crawl",
    "load": "load.load",
    "extract": "extract.extract",
    "wrap": "wrap.wrap",
    "search": "search.search",
    "embed": "embed.embed",
    "query": "query.query",
    "explain": "query.explain",
    "paths": "paths.paths",
    "audit": "audit.audit",
    "serve": "serve.serve",
    "mcp": "mcp.mcp",
    "status": "status.status",
    "export": "export.export",
    "forget": "forget.forget",
    "backup": "backup.backup",
    "restore": "backup.restore",
}
GROUPS: Mapping[tuple[str, str], Commands] = {
    ("ontology", "Add, inspect, compare and check ontologies."): {
        "add": "ontology_add.add",
        "remove": "ontology_remove.remove",
        "list": "ontology_show.list_ontologies",
        "show": "ontology_show.show",
        "diff": "ontology_diff.compare",
        "check": "ontology_check.check",
        "classify": "ontology_classify.classify",
    },
    ("mapping", "Relate one ontology to another."): {
        "add": "mapping_store.add",
        "list": "mapping_store.list_mappings",
        "export": "mapping_store.export",
        "remove": "mapping_store.remove",
        "check": "mapping_reasoning.check",
        "derive": "mapping_reasoning.derive",
        "merge": "mapping_reasoning.merge",
    },
    ("peer", "Reason with other servers, without exchanging ontologies."): {
        "offer": "peer.offer",
        "withdraw": "peer.withdraw",
        "add": "peer.add",
        "remove": "peer.remove",
        "list": "peer.list_registrations",
    },
    ("user", "Manage the accounts that may write through the web interface."): {
        "add": "user.add",
        "list": "user.list_",
        "remove": "user.remove",
        "token": "user.token",
    },
}

_BRIEF = frozenset({"query", "explain", "search", "paths", "status"})
"""The commands that end before much garbage can gather."""


def build(word: str = "") -> typer.Typer:
    """The application. If `word` is a command, it has only that one, and is quicker to build."""
    only = {word: COMMANDS[word]} if word in COMMANDS else None
    app = _group("Crawl what web pages claim, and query it like one database.", only or COMMANDS)
    app.callback()(_options)
    for (name, help), commands in () if only else GROUPS.items():
        app.add_typer(_group(help, commands), name=name)
    return app


def _group(help: str, commands: Commands) -> typer.Typer:
    group = typer.Typer(
        help=help,
        context_settings=CONTEXT_SETTINGS,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name, place in commands.items():
        module, function = place.split(".")
        command = getattr(import_module(f"{__name__}.{module}"), function)
        # Left to Typer, the list of commands cuts each summary short.
        summary = re.split(r"(?<=\.)\s", command.__doc__ or "")[0]
        group.command(name, cls=Command, context_settings=CONTEXT_SETTINGS, short_help=summary)(
            command
        )
    return group


def _show_release(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        terminal.show(f"shoehorn {version('shoehorn-search')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_release, help="Show the release and exit.")
    ] = False,
) -> None:
    """The options that stand before any command."""


def main() -> None:
    # Starting makes many objects and no garbage. Python would search them often, and again at exit.
    gc.set_threshold(500_000 if _BRIEF.intersection(sys.argv[1:2]) else 50_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that lacks a character
    try:
        try:
            build(*sys.argv[1:2])(prog_name="shoehorn")
        finally:
            sys.stdout.flush()  # or Python would report a full disk, on its way out
    except ShoehornError as error:
        terminal.say(f"error: {error}")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        if error.errno != errno.EPIPE:
            terminal.say(f"error: cannot write {error.filename or 'the output'}: {error.strerror}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
