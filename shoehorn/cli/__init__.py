"""The `shoehorn` command. Each module adds its commands, and imports what they need when run."""

import importlib
import io
import os
import pkgutil
import sys

import typer

from ontologies.problems import ShoehornError
from shoehorn.cli import terminal


def build() -> typer.Typer:
    app = typer.Typer(
        help="Crawl what web pages claim, and query it like one database.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    groups = {
        "ontology": typer.Typer(help="Add, inspect, compare and check ontologies."),
        "mapping": typer.Typer(help="Relate one ontology to another."),
    }
    for name, group in groups.items():
        app.add_typer(group, name=name, no_args_is_help=True)
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "register"):
            module.register(groups.get(found.name.partition("_")[0], app))
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that lacks a character
    try:
        build()(prog_name="shoehorn")
    except ShoehornError as error:
        terminal.say(f"error: {error}")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
