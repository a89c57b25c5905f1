"""Reachability, as a recursive query for the engine.

Every path passes a match of each choice, so any one choice can anchor the search. From a source:

    found(material, ?m, ?m) :- Cattle(?m).
    found(input, ?p, ?m)    :- found(material, ?m, _), hasInput(?p, ?m).
    found(process, ?p, ?p)  :- found(input, ?p, _).
    found(output, ?p, ?m)   :- found(process, ?p, _), hasOutput(?p, ?m).
    found(material, ?m, ?m) :- found(output, _, ?m).
    found(product, ?m, ?m)  :- found(material, ?m, _), HumanFood(?m).

One predicate holds it all, so that the recursion runs once, and it reads each step once however
many ways lead there.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum

from kb.engine import Snapshot
from kb.paths.query import Choice, PathQuery
from kb.query import Query, query_rule
from kb.search.statistics import statistics_of
from kb.sql.budget import OverBudget
from kb.store.values import id_array
from ontologies.model import Atom, Kind, Operand, Rule, Term, Value, Variable

_FOUND = Term("", "·found")
_PROCESS, _MATERIAL, _ANY = Variable("process"), Variable("material"), Variable("_any")
_FIRST_ALLOWANCE = 4000  # rows
_GROWTH = 8


class PathRole(StrEnum):
    SOURCE = "source"
    VIA = "via"
    PRODUCT = "product"


class _Way(StrEnum):
    DOWN = "downstream"
    UP = "upstream"


_WAYS = {
    PathRole.SOURCE: [_Way.DOWN],
    PathRole.VIA: [_Way.DOWN, _Way.UP],
    PathRole.PRODUCT: [_Way.UP],
}


@dataclass(frozen=True, slots=True)
class Region:
    """The part of the graph that holds every path, as the ids of its values."""

    inputs: Collection[tuple[int, int]]
    outputs: Collection[tuple[int, int]]
    """Like `inputs`, pairs of a process and a material."""
    matches: dict[PathRole, set[int]]
    """The nodes that match, for each role that the query constrains."""
    values_table: str = "value"


def reach(snapshot: Snapshot, query: PathQuery) -> Region:
    """The region that the query's most selective choice reaches.

    Statistics cannot tell which that is: water is one individual, and ends up in everything. So
    the choices take turns under a growing allowance, and the first to finish wins.
    """
    anchors = sorted(_chosen(query), key=lambda role: _size(query, role))
    allowance = _FIRST_ALLOWANCE
    while len(anchors) > 1 and allowance < snapshot.budget.most_rows:
        for anchor in anchors:
            if region := _within(allowance, snapshot, query, anchor):
                return region
        allowance *= _GROWTH
    return _region(snapshot, query, anchors[0] if anchors else None)


def query_of(query: PathQuery, anchor: PathRole | None = None) -> Query:
    """The reachability query. A row is a tag, then a process and a material or one node twice."""
    rules = _spreading(query, anchor) if anchor else _everything(query)
    return Query((Atom(_FOUND, (Variable("tag"), _PROCESS, _MATERIAL)),), tuple(rules))


def values_of(snapshot: Snapshot, table: str, ids: Collection[int]) -> dict[int, Value]:
    rows = snapshot.budget.fetch(
        f"""
        SELECT id, kind, text FROM unnest($1::bigint[]) wanted,
        LATERAL (SELECT * FROM {table} v WHERE id = wanted OFFSET 0) v
        """,
        [id_array(ids)],
    )
    return {id: Value(Kind(kind), text) for id, kind, text in rows}


def _chosen(query: PathQuery) -> dict[PathRole, Term | Value]:
    return {role: choice for role, choice in zip(PathRole, query.choices, strict=True) if choice}


def _size(query: PathQuery, role: PathRole) -> int:
    choice = _chosen(query)[role]
    return statistics_of(query.perspective).weight(choice) if isinstance(choice, Term) else 0


def _within(rows: int, snapshot: Snapshot, query: PathQuery, anchor: PathRole) -> Region | None:
    budget = snapshot.budget
    whole, budget.most_rows = budget.most_rows, rows
    try:
        with snapshot.connection.transaction():  # a savepoint, which the snapshot outlives
            return _region(snapshot, query, anchor)
    except OverBudget:
        budget.check_time()
        return None
    finally:
        budget.most_rows = whole


def _region(snapshot: Snapshot, query: PathQuery, anchor: PathRole | None) -> Region:
    sql, params, table = snapshot.ids_and_values(query_of(query, anchor), query.perspective)
    by_tag: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for tag, process, material in snapshot.budget.fetch(sql, params):
        by_tag[tag].append((process, material))
    found: dict[str, set[tuple[int, int]]] = defaultdict(set)
    for tag, value in values_of(snapshot, table, by_tag).items():
        found[value.text.split()[-1]].update(by_tag[tag])
    matches = {role: {node for node, _ in found[role]} for role in _chosen(query)}
    return Region(found["input"], found["output"], matches, table)


def _everything(query: PathQuery) -> Iterator[Rule]:
    for name, link in (("input", query.input), ("output", query.output)):
        yield query_rule(_found(name, _PROCESS, _MATERIAL), link.atom(_PROCESS, _MATERIAL))


def _spreading(query: PathQuery, anchor: PathRole) -> Iterator[Rule]:
    chosen = _chosen(query)
    for way in _WAYS[anchor]:
        yield from _steps(query, way)
        for role, choice in chosen.items():
            reached = f"{way} {'process' if role is PathRole.VIA else 'material'}"
            node, tests = _matching(choice)
            if role is anchor:
                yield query_rule(_found(reached, node, node), *tests)
            yield query_rule(_found(role, node, node), _found(reached, node, _ANY), *tests)


def _steps(query: PathQuery, way: _Way) -> Iterator[Rule]:
    material, process = f"{way} material", f"{way} process"
    links = [(f"{way} input", query.input), (f"{way} output", query.output)]
    (entering, enters), (leaving, leaves) = links if way is _Way.DOWN else links[::-1]
    p, m = _PROCESS, _MATERIAL
    yield query_rule(_found(entering, p, m), _found(material, m, _ANY), enters.atom(p, m))
    yield query_rule(_found(process, p, p), _found(entering, p, _ANY))
    yield query_rule(_found(leaving, p, m), _found(process, p, _ANY), leaves.atom(p, m))
    yield query_rule(_found(material, m, m), _found(leaving, _ANY, m))


def _matching(choice: Choice) -> tuple[Operand, list[Atom]]:
    """The operand that stands for a match of the choice, and the atoms that must hold of it."""
    assert choice
    node = Variable("node")
    return (node, [Atom(choice, (node,))]) if isinstance(choice, Term) else (choice, [])


def _found(tag: str, first: Operand, second: Operand) -> Atom:
    return Atom(_FOUND, (Value(Kind.TEXT, f"· {tag}"), first, second))
