"""The parts that instances and ontologies have in common: uses, arguments and keys."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeVar
from urllib.parse import urljoin

from ontologies.common.problems import did_you_mean
from ontologies.model import Use
from ontologies.shoe.elements import Element
from ontologies.shoe.report import Flaw, WarningLog, quoted

T = TypeVar("T")

MOST_ARGUMENTS = 256
_POSITIONS = {"FROM": 1, "TO": 2, **{str(n): n for n in range(1, MOST_ARGUMENTS + 1)}}
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


class Written(NamedTuple):
    """An argument as its author wrote it."""

    text: str
    is_variable: bool


def is_absolute(key: str) -> bool:
    return _SCHEME.match(key) is not None


def absolute(reference: str, url: str) -> str:
    """Resolve a relative key or URL. An absolute one keeps its spelling, which is its identity."""
    if is_absolute(reference):
        return reference
    try:
        return urljoin(url, reference)
    except ValueError:
        raise Flaw("bad-key", f"{quoted(reference)} is not a valid URL") from None


def read_uses(scope: Element, report: WarningLog) -> dict[str, Use]:
    """By prefix. A USE-ONTOLOGY holds for the whole of its scope, wherever it stands."""
    uses: dict[str, Use] = {}
    for element in scope.all("use-ontology"):
        with report.leaving_out("it", element.line):
            id, prefix = element.require("id"), element.require("prefix")
            version = element.require("version", may_be_empty=True)
            if "." in prefix:
                raise Flaw("bad-name", f"the prefix {quoted(prefix)} has a full stop in it")
            url = element.get("url") and absolute(element.get("url"), report.url)
            first = uses.setdefault(prefix, Use(id, version, prefix, url))
            if (first.id, first.version) != (id, version):
                message = f"the prefix {quoted(prefix)} already stands for {quoted(first.id)}"
                raise Flaw("duplicate-prefix", message, "give each ontology its own prefix")
    return uses


def read_arguments(clause: Element) -> list[Written | None]:
    """Those of a CATEGORY, RELATION or COMPARISON, by position. None marks a gap."""
    clause.check()
    ends = ("for",) if clause.name == "category" else ("from", "to")
    placed = [
        (position, Written(clause.attributes[end], _is_variable(clause)))
        for position, end in enumerate(ends, 1)
        if end in clause.attributes
    ]
    for arg in clause.children:
        arg.require("value", may_be_empty=True)
        placed.append((position_of(arg), Written(arg.attributes["value"], _is_variable(arg))))
    return by_position(placed)


def position_of(arg: Element) -> int:
    written = arg.require("pos")
    if position := _POSITIONS.get(written.upper().lstrip("0")):
        return position
    hint = f"write FROM, TO or a number from 1 to {MOST_ARGUMENTS}"
    raise Flaw("bad-position", f"{quoted(written)} is not a position", hint, arg.line)


def by_position(placed: Iterable[tuple[int, T]]) -> list[T | None]:
    found: dict[int, T] = {}
    for position, item in placed:
        if position in found:
            raise Flaw("bad-position", f"argument {position} is given twice")
        found[position] = item
    return [found.get(position) for position in range(1, max(found, default=0) + 1)]


def without_gaps(items: list[T | None]) -> list[T]:
    if None in items:
        raise Flaw("missing-argument", f"argument {items.index(None) + 1} is missing")
    return [item for item in items if item is not None]


def _is_variable(element: Element) -> bool:
    usage = element.get("usage").upper() or "CONST"
    if usage not in ("VAR", "CONST"):
        hint = did_you_mean(usage, ("VAR", "CONST")) or "write VAR or CONST"
        raise Flaw("bad-usage", f"{quoted(usage)} is not a USAGE", hint, element.line)
    return usage == "VAR"
