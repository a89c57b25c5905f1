"""Runs clingo on the JSON request on standard input, and prints what holds as JSON.

This is a process of its own because grounding cannot be interrupted, and may never end. It is run
by its path and imports nothing of ours, so that it starts quickly.
"""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import clingo
from clingo import ast

_IGNORED = (ast.ASTType.ShowSignature, ast.ASTType.ShowTerm, ast.ASTType.Minimize)
# Each stable model rules out what it lacks, so the less alike they are, the fewer are needed.
_FAR_APART = ("--sign-def=rnd", "--restart-on-model", "--save-progress=0")


def answer(request: dict[str, Any]) -> dict[str, Any]:
    messages: list[str] = []

    def log(_: clingo.MessageCode, message: str) -> None:
        messages.append(message)

    control = clingo.Control(["--enum-mode=cautious", "--models=0", *_FAR_APART], log)
    try:
        with ast.ProgramBuilder(control) as builder:
            for number, text in enumerate(request["untrusted"]):
                ast.parse_string(text, _adder(builder, number), logger=_renaming(log, number))
        control.add(request["program"])
        control.ground([("base", [])])
    except RuntimeError as error:
        return {"failed": True, "messages": messages or [str(error)]}
    if request["suspects"]:
        return {"messages": messages, "atoms": _blame(control, request["suspects"])}
    holding: list[list[clingo.Symbol]] = []
    control.solve(on_last=lambda model: holding.append(list(model.symbols(shown=True))))
    return {"messages": messages, "atoms": list(map(_plain, holding[0])) if holding else None}


def _adder(builder: ast.ProgramBuilder, number: int) -> Callable[[ast.AST], None]:
    def add(statement: ast.AST) -> None:
        if statement.ast_type is ast.ASTType.Script:
            raise RuntimeError("scripts are not run")
        if statement.ast_type not in _IGNORED:
            builder.add(_relocated(statement, f"<{number}>"))

    return add


def _renaming(log: clingo.Logger, number: int) -> clingo.Logger:
    return lambda code, message: log(code, message.replace("<string>", f"<{number}>"))


def _relocated(node: Any, name: str) -> Any:
    """Parsed text has no file name, so messages about several files could not be told apart."""
    if isinstance(node, ast.ASTSequence):
        return [_relocated(each, name) for each in node]
    if isinstance(node, ast.Location):
        return ast.Location(*(end._replace(filename=name) for end in node))
    if isinstance(node, ast.AST):
        return node.update(**{key: _relocated(part, name) for key, part in node.items()})
    return node


def _blame(control: clingo.Control, predicate: str) -> list[Any]:
    """A minimal set of the predicate's atoms, which must be free, that no stable model has."""
    control.configuration.solve.enum_mode = "auto"  # type: ignore[union-attr]
    control.configuration.solve.models = 1  # type: ignore[union-attr]
    atoms = {a.literal: a.symbol for a in control.symbolic_atoms.by_signature(predicate, 1)}
    needed: list[int] = []
    suspects = list(atoms)
    while suspects:
        candidate, core = suspects.pop(), list[int]()
        if control.solve([*needed, *suspects], on_core=core.extend).satisfiable:
            needed.append(candidate)
        else:
            suspects = sorted(set(suspects).intersection(core))
    return [_plain(atoms[literal]) for literal in needed]


@cache
def _plain(symbol: clingo.Symbol) -> Any:
    """A string or number as itself; f(a, b) as ["f", a, b], and a tuple with the name ""."""
    match symbol.type:
        case clingo.SymbolType.String:
            return symbol.string
        case clingo.SymbolType.Number:
            return symbol.number
        case clingo.SymbolType.Function:
            return [symbol.name, *map(_plain, symbol.arguments)]
    return str(symbol)


def _limit(memory_bytes: int, seconds: int) -> None:
    """The limit on time ends a worker whose parent was killed. Not every system has limits."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    _limit(asked["memory_bytes"], asked["seconds"])
    sys.stdout.write(json.dumps(answer(asked)))
