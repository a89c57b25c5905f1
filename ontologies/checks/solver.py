"""Asking clingo what holds in every stable model of a program, within a budget."""

import json
import math
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from ontologies.common.limits import MIB
from ontologies.common.problems import ShoehornError
from ontologies.model.values import storable

Symbol = str | int | tuple[Any, ...]
"""f(a, b) is ("f", a, b), the constant c is ("c",), and a tuple has the name ""."""
Fact = tuple[Any, ...]

_WORKER = Path(__file__).with_name("worker.py")
_MEMORY_BYTES = 2048 * MIB
_ESCAPED = re.compile(r'["\\\n]')


class OutOfBudget(ShoehornError):
    """The checks needed more time or memory than they were given."""


class ClingoReply(NamedTuple):
    atoms: list[Fact] | None
    """None if there is no stable model."""
    messages: list[str]
    """clingo's own. "<2>" at the start of one stands for the third untrusted text."""
    failed: bool


class Solver:
    """Runs clingo in a child process. All the calls on one solver share its time budget."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._deadline = seconds, monotonic() + seconds

    def solve(self, program: str, untrusted: Sequence[str] = (), suspects: str = "") -> ClingoReply:
        """The shown atoms of all stable models.

        With `suspects`, instead a minimal set of that predicate's atoms that no stable model has.
        """
        left = max(self._deadline - monotonic(), 0)
        request = {"program": program, "untrusted": untrusted, "suspects": suspects}
        budget = {"seconds": math.ceil(left) + 1, "memory_bytes": _MEMORY_BYTES}
        try:
            done = subprocess.run(
                [sys.executable, "-P", _WORKER],
                input=json.dumps(request | budget).encode(),
                capture_output=True,
                timeout=left,
            )
        except subprocess.TimeoutExpired:
            raise OutOfBudget(f"the checks did not finish in {self._seconds:g} s") from None
        if done.returncode:
            raise _crash(done)
        reply = json.loads(done.stdout)
        atoms = reply.get("atoms")
        return ClingoReply(
            atoms and list(map(_frozen, atoms)), reply["messages"], "failed" in reply
        )

    def consequences(self, program: str, suspects: str = "") -> list[Fact] | None:
        """Solve one of Shoehorn's own programs. It is an error if clingo refuses it."""
        answer = self.solve(program, suspects=suspects)
        if answer.failed:
            raise ShoehornError(f"clingo failed: {answer.messages[0]}")
        return answer.atoms


def written(symbol: Symbol) -> str:
    r"""
    >>> print(written(("label", 'a "b"\n', 3, ("c",))))
    label("a \"b\"\n",3,c)
    """
    if isinstance(symbol, str):
        if _ESCAPED.search(symbol):
            symbol = symbol.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        return f'"{storable(symbol)}"'
    if isinstance(symbol, int):
        return str(symbol)
    name, *arguments = symbol
    return f"{name}({','.join(map(written, arguments))})" if arguments else str(name)


def _frozen(plain: Any) -> Any:
    return tuple(map(_frozen, plain)) if isinstance(plain, list) else plain


def _crash(done: subprocess.CompletedProcess[bytes]) -> ShoehornError:
    cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    if re.search("bad_alloc|memory", cause, re.IGNORECASE):
        return OutOfBudget(f"the checks need more than {_MEMORY_BYTES // MIB:,} MiB of memory")
    return ShoehornError(f"clingo stopped: {cause or f'status {done.returncode}'}")
