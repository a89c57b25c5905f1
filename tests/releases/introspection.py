"""Prints the Python names, commands, flags and routes of whichever Shoehorn is on the path."""

import enum
import inspect
import re
import typing

import typer

import shoehorn
from kb.database import Database
from search_ui import create_app
from shoehorn import api
from shoehorn.cli import build


def function(name, subject):
    """A required parameter is a fact of its own line, so a new one changes that line."""
    parameters = [p for p in inspect.signature(subject).parameters.values() if p.name != "self"]
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in VARIADIC]
    yield f"python {name}({', '.join(required)})"
    for position, p in enumerate(parameters, 1):
        if p.kind is p.VAR_KEYWORD:
            (options,) = typing.get_args(p.annotation)
            yield from (f"python {name} takes {key}" for key in options.__annotations__)
        else:
            place = "" if p.kind is p.KEYWORD_ONLY else f" at {position}"
            default = "" if p.default is p.empty else f" = {p.default!r}"
            yield f"python {name} takes {p.name}{place}{default}"


def python():
    yield from (f"python shoehorn.{name}" for name in shoehorn.__all__)
    yield from function("open", shoehorn.open)
    for name, method in inspect.getmembers(api.KnowledgeBase, inspect.isfunction):
        if not name.startswith("_"):
            yield from function(f"KnowledgeBase.{name}", method)
            result = method.__annotations__["return"]
            yield from (f"python {name}().{field}" for field in fields(result))
    yield from (f"python problem.{field}" for field in fields(api.Diagnostic))


def fields(result):
    return getattr(result, "__dataclass_fields__", ())


def commands(command, name="shoehorn"):
    required = [
        p.opts[0] if p.opts[0].startswith("-") else "ARG" for p in command.params if p.required
    ]
    yield " ".join(["command", name, *required])
    for parameter in command.params:
        for flag in (flag for flag in parameter.opts if flag.startswith("-")):
            yield f"flag {name} {flag}{'' if parameter.is_flag else ' VALUE'}"
            if parameter.multiple:
                yield f"flag {name} {flag} repeats"
            for choice in choices(parameter.type_descriptor.annotation):
                yield f"flag {name} {flag} = {choice}"
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {word}")


def choices(annotation):
    if isinstance(annotation, enum.EnumType):
        return [member.value for member in annotation]
    return typing.get_args(annotation) if typing.get_origin(annotation) is typing.Literal else ()


def routes():
    with Database("routes") as database:
        for rule in create_app(database).url_map.iter_rules():
            if not rule.rule.startswith("/static"):
                path = re.sub("<[^>]*>", "*", rule.rule)
                yield from (f"route {path} {verb}" for verb in rule.methods - {"HEAD", "OPTIONS"})


VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)

if __name__ == "__main__":
    print(*python(), *commands(typer.main.get_command(build())), *routes(), sep="\n")
