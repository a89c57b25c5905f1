"""The little Datalog that every system in the benchmark understands, and what they report."""

import hashlib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"

_ATOM = re.compile(r"(\w+)\(([^)]*)\)")


class Atom(NamedTuple):
    name: str
    args: tuple[str, ...]
    """Each is ?variable or <iri>."""


class Rule(NamedTuple):
    head: Atom
    body: tuple[Atom, ...]


@dataclass(frozen=True)
class Workload:
    name: str
    namespace: str
    triples: Sequence[Path]
    """N-Triples, for the peers."""
    count: int
    documents: Sequence[Path]
    """What Shoehorn loads: the same data, and the ontology if there is one."""
    rules: Sequence[Rule]
    queries: Mapping[str, str]
    preamble: str = ""
    """The rules in Shoehorn's syntax, where no ontology has them."""


class Timing(NamedTuple):
    seconds: float | None
    """None for a system that answers only as part of its closure."""
    rows: int
    digest: int


@dataclass
class Report:
    ready_seconds: float
    """To load, and to compute the closure where the system stores one."""
    queries: dict[str, Timing] = field(default_factory=dict)
    extras: dict[str, float] = field(default_factory=dict)


def atoms(text: str) -> tuple[Atom, ...]:
    return tuple(Atom(name, tuple(args.split(", "))) for name, args in _ATOM.findall(text))


def rule(text: str) -> Rule:
    head, *body = atoms(text)
    return Rule(head, tuple(body))


def goal(name: str, query: str) -> Rule:
    body = atoms(query)
    columns = dict.fromkeys(arg for atom in body for arg in atom.args if arg[0] == "?")
    return Rule(Atom(f"answer_{re.sub(r'[^a-zA-Z0-9]', '_', name)}", tuple(columns)), body)


def triple(workload: Workload, atom: Atom) -> tuple[str, str, str]:
    iri = f"<{workload.namespace}{atom.name}>"
    return (
        (atom.args[0], f"<{TYPE}>", iri)
        if len(atom.args) == 1
        else (atom.args[0], iri, atom.args[1])
    )


def as_sparql(workload: Workload, query: Rule) -> str:
    pattern = " . ".join(" ".join(triple(workload, atom)) for atom in query.body)
    return f"SELECT {' '.join(query.head.args)} WHERE {{ {pattern} }}"


def bound_first(body: Iterable[Atom]) -> tuple[Atom, ...]:
    """The order in which a careful author would write a body for a left-to-right evaluator."""
    remaining, ordered, known = list(body), list[Atom](), set[str]()

    def rank(atom: Atom) -> tuple[bool, int]:
        free = sum(arg[0] == "?" and arg not in known for arg in atom.args)
        return free == len(atom.args), -len(atom.args) if free == len(atom.args) else free

    while remaining:
        remaining.remove(best := min(remaining, key=rank))
        ordered.append(best)
        known.update(best.args)
    return tuple(ordered)


def predicates(workload: Workload) -> set[tuple[str, int]]:
    rules = [*workload.rules, *(goal(*query) for query in workload.queries.items())]
    used = {atom for each in rules for atom in each.body} | {each.head for each in workload.rules}
    return {(atom.name, len(atom.args)) for atom in used}


def timing(seconds: float | None, rows: Collection[Sequence[object]]) -> Timing:
    """The digest does not depend on the order of the rows."""
    hashed = (hashlib.md5("\t".join(map(str, row)).encode()).digest()[:8] for row in rows)
    return Timing(seconds, len(rows), sum(map(int.from_bytes, hashed)))
