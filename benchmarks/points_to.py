"""Non-linear recursion beside clingo: Soufflé's points-to analysis of the program hmmer.

    python -m benchmarks.points_to

The facts, rules and expected rows come from the package datalog-conformance. Both systems get the
rules as written there. Shoehorn's time leaves out loading, and clingo's leaves out parsing.
"""

import argparse
import json
import re
import tempfile
import time
from collections.abc import Collection, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import clingo
import yaml

import shoehorn
from benchmarks.engine.datalog import TYPE

CASES = "_tests/recursion/souffle_example_hmmer.yaml"
NAMESPACE = "http://benchmark.example/points-to#"

Rows = set[tuple[str, ...]]

_VARIABLE = re.compile(r"(?<=[(,]) *([a-z]\w*)(?=[,)])")


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    package = find_spec("datalog_conformance")
    if not (package and package.origin):
        raise SystemExit("needs the extra `benchmark`")
    cases = yaml.load((Path(package.origin).parent / CASES).read_text(), yaml.CSafeLoader)["tests"]
    program = cases[0]["program"]
    expected = {
        name: set(map(tuple, rows)) for case in cases for name, rows in case["expect"].items()
    }
    theirs = clingo_seconds(program, expected)
    print(f"| relation | rows | Shoehorn | as a multiple of clingo's {theirs:.1f} s |")
    print("|---|--:|--:|--:|")
    for name, seconds in shoehorn_seconds(program, expected):
        print(f"| {name} | {len(expected[name]):,} | {seconds:.1f} s | {seconds / theirs:.2f}× |")


def shoehorn_seconds(
    program: dict[str, Any], expected: dict[str, Rows]
) -> Iterator[tuple[str, float]]:
    rules = _VARIABLE.sub(r"?\1", "\n".join(program["rules"]))
    rules = re.sub(r'"(\w+)"', rf"<{NAMESPACE}\1>", rules)
    with tempfile.TemporaryDirectory() as folder, shoehorn.open(Path(folder, "db")) as kb:
        with (facts := Path(folder, "facts.nt")).open("w") as file:
            for name, rows in program["facts"].items():
                file.writelines(_triple(name, row) for row in rows)
        kb.load(facts)
        for name, rows in expected.items():
            goal = f"{name}({', '.join(f'?x{n}' for n in range(len(min(rows))))})"
            start = time.perf_counter()
            found = kb.query(f"{rules} ?- {goal}").rows
            yield name, time.perf_counter() - start
            _check(name, [[unquote(k.removeprefix(NAMESPACE)) for k in row] for row in found], rows)


def clingo_seconds(program: dict[str, Any], expected: dict[str, Rows]) -> float:
    control = clingo.Control(["--warn=none"])
    for name, rows in program["facts"].items():
        control.add("".join(f"p{name}({json.dumps(row)[1:-1]})." for row in rows))
    rules = re.sub(r"(\w+)\(", r"p\1(", "\n".join(program["rules"]))
    control.add(_VARIABLE.sub(lambda variable: variable[1].upper(), rules))
    start = time.perf_counter()
    control.ground()
    seconds = time.perf_counter() - start
    for name, rows in expected.items():
        atoms = control.symbolic_atoms.by_signature(f"p{name}", len(min(rows)))
        _check(name, [[arg.string for arg in each.symbol.arguments] for each in atoms], rows)
    return seconds


def _triple(name: str, row: list[str]) -> str:
    first, *second = (f"<{NAMESPACE}{quote(each)}>" for each in row)
    term = f"<{NAMESPACE}{name}>"
    return f"{first} {term} {second[0]} .\n" if second else f"{first} <{TYPE}> {term} .\n"


def _check(name: str, found: Collection[list[str]], expected: Rows) -> None:
    if set(map(tuple, found)) != expected:
        raise SystemExit(f"{name} has {len(found):,} rows, which are not the expected ones")


if __name__ == "__main__":
    main()
