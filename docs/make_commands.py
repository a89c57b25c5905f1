"""Write docs/commands.md from the command's own help: `python docs/make_commands.py`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from shoehorn.cli import build

PAGE = Path(__file__).with_name("commands.md")
INTRODUCTION = """\
# Command reference

<!-- Written by docs/make_commands.py. Change the command's help, then run that script. -->

This page lists every command with its arguments and options. `--help` after any command prints the
same text, and `shoehorn --version` prints the release. The [glossary](glossary.md) explains the
words.

Results go to standard output, and notes and warnings go to standard error. The exit code is 0 on
success, 1 on a failure, 2 for a mistake in the command line, and 130 after Ctrl-C.
"""


def commands(group: Any = None, words: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Each command that can be run, with the words that follow `shoehorn` to name it."""
    group = group or typer.main.get_command(build())
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*words, name))
        else:
            yield " ".join((*words, name)), command


def render() -> str:
    """The text of the page: a table of the commands, then a section for each."""
    index = ["| command | what it does |", "|---|---|"]
    sections = []
    for name, command in commands():
        index.append(_row(f"[`{name}`](#{name.replace(' ', '-')})", _prose(command.short_help)))
        sections.append(_section(name, command))
    return "\n".join([INTRODUCTION, *index, "", *sections])


def _section(name: str, command: Any) -> str:
    context = typer.Context(command)
    usage = " ".join(["shoehorn", name, *command.collect_usage_pieces(context)])
    lines = [f"## {name}", "", _prose(command.help), "", "```text", usage, "```", ""]
    lines += ["| argument or option | meaning |", "|---|---|"]
    for parameter in command.params:
        spelling, meaning = parameter.get_help_record(context)
        if parameter.param_type_name == "argument":
            spelling = re.sub(r" <.*>$", "", spelling)  # its Python type
        lines.append(_row(f"`{spelling}`", _prose(meaning)))
    return "\n".join([*lines, ""])


def _prose(text: str) -> str:
    """Help text on one line, with the brackets escaped that Markdown would take for a tag."""
    return " ".join(text.split()).replace("<", "&lt;")


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
