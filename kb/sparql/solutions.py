"""SPARQL solutions, and the conversion between their values and rdflib's nodes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

import rdflib
from rdflib.term import Node

from ontologies.literals import XSD, read_object, spelling_of
from ontologies.model import Kind, Spelling, Term, Value, values

_NO_PROPERTY = Term("", "")


class Tagged(NamedTuple):
    """Text in a language."""

    kind: Kind
    text: str
    language: str


Cell = Value | Tagged
Solution = dict[str, Cell]
"""The value of each bound variable, by name."""

Hints = Mapping[str, Set[Value]]
"""The values that the caller can use for some variables. Other solutions may be skipped."""


def tagged(value: Value, language: str) -> Cell:
    return Tagged(*value, language) if language else value


def untagged(cell: Cell) -> Value:
    return Value(cell.kind, cell.text) if isinstance(cell, Tagged) else cell


def hints_from(solutions: Sequence[Solution]) -> dict[str, set[Value]]:
    """The values that can join with these solutions, of which there is at least one."""
    always = [name for name in solutions[0] if all(name in each for each in solutions)]
    return {name: {untagged(each[name]) for each in solutions} for name in always}


class Index:
    """A hash index of the solutions on the right side of a join."""

    def __init__(self, solutions: Iterable[Solution]) -> None:
        self._by_domain: dict[tuple[str, ...], list[Solution]] = defaultdict(list)
        for solution in solutions:
            self._by_domain[tuple(solution)].append(solution)
        self._tables: dict[object, dict[tuple[Cell, ...], list[Solution]]] = {}

    def compatible(self, solution: Solution, *, overlapping: bool = False) -> Iterator[Solution]:
        """The solutions that agree on every shared variable.

        If `overlapping`, one must be shared.
        """
        for domain, members in self._by_domain.items():
            shared = tuple(filter(solution.__contains__, domain))
            if overlapping and not shared:
                continue
            if (table := self._tables.get((domain, shared))) is None:
                table = self._tables[domain, shared] = defaultdict(list)
                for member in members:
                    table[tuple(map(member.__getitem__, shared))].append(member)
            yield from table.get(tuple(map(solution.__getitem__, shared)), ())


def sort_key(cell: Cell | None) -> tuple[object, ...]:
    """SPARQL's order: unbound, blank nodes, IRIs, then literals by kind and value."""
    if cell is None:
        return (0,)
    if cell.kind is Kind.KEY:
        return 1, not cell.text.startswith("_:"), cell.text
    return 2, cell.kind, untagged(cell).rank, cell[2:]


def value_of(node: Node, term: Term = _NO_PROPERTY) -> Value:
    """A literal is read as a page's would be, as the object of `term`."""
    if isinstance(node, rdflib.Literal):
        datatype = str(node.datatype or "")
        written = Spelling(str(node), "" if datatype == f"{XSD}string" else datatype)
        return read_object(term, written).value
    return values.key(f"_:{node}" if isinstance(node, rdflib.BNode) else str(node))


def cell_of(node: Node) -> Cell:
    return tagged(value_of(node), (getattr(node, "language", None) or "").lower())


def node_of(cell: Cell) -> rdflib.term.Identifier:
    if cell.kind is not Kind.KEY:
        language = cell.language if isinstance(cell, Tagged) else None
        datatype = spelling_of(untagged(cell)).datatype
        return rdflib.Literal(cell.text, language, datatype or None, normalize=False)
    if cell.text.startswith("_:"):
        return rdflib.BNode(cell.text[2:])
    return str.__new__(rdflib.URIRef, cell.text)  # a key need not be the IRI that rdflib expects
