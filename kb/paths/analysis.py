"""Answering a path query, and writing its paths as JSON or as rows."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from kb.engine import Snapshot
from kb.paths.query import PathQuery
from kb.paths.reachability import PathRole, Region, query_of, reach, values_of
from kb.paths.shortest_paths import FLAG_BITS, Network, Walk, shortest_first
from kb.query import Query
from kb.sql.left_out import LeftOut
from ontologies.model import Atom, Term, Value, Variable

DEFAULT_LIMIT = 10_000
_SHARE_OF_TIME = 0.75  # the rest is for reading the values and pages of what was found

Path = tuple[Value, ...]
"""The values along a path: material, process, material and so on."""


@dataclass(frozen=True, slots=True)
class Analysis:
    query: PathQuery
    paths: list[Path]
    """The paths that were found, shortest first."""
    cut: str
    """Why the list stops early. Empty if it has every path."""
    notes: list[str]
    left_out: list[LeftOut]
    region: Region
    network: Network
    walks: list[Walk]
    """`paths`, as the network's states."""

    @property
    def truncated(self) -> bool:
        return bool(self.cut)


class _Spent(Exception):
    """The time or memory for listing paths ran out. The message says which."""


def analyze(
    snapshot: Snapshot, query: PathQuery, limit: int = DEFAULT_LIMIT, seconds: float = math.inf
) -> Analysis:
    """List up to `limit` paths, stopping after `seconds` or before the budget ends."""
    under = query.perspective
    region = reach(snapshot, query)
    network = Network(region)
    notes = [] if under.scope.ontologies else [f"perspective: {under}"]
    notes += under.notes()
    if not network.starts:
        notes += _why_none(snapshot, query)
    anchor = next((role for role in PathRole if role in region.matches), None)
    omitted = snapshot.left_out(query_of(query, anchor), under)
    notes += snapshot.identity_notes(query_of(query, anchor), under, is_part=True)

    walks, cut = _list(snapshot, network, limit, seconds)
    ids = {state >> FLAG_BITS for state in set().union(*walks)}
    values = values_of(snapshot, region.values_table, ids)
    paths = {walk: tuple([values[state >> FLAG_BITS] for state in walk]) for walk in walks}
    walks.sort(key=lambda walk: (len(walk), paths[walk]))
    return Analysis(query, [paths[w] for w in walks], cut, notes, omitted, region, network, walks)


def _list(
    snapshot: Snapshot, network: Network, limit: int, seconds: float
) -> tuple[list[Walk], str]:
    deadline = time.monotonic() + min(seconds, snapshot.budget.seconds_left * _SHARE_OF_TIME)
    room = snapshot.budget.most_rows

    def spend(states: int) -> None:
        nonlocal room
        if (room := room - states) < 0:
            raise _Spent("the list reached the memory budget, and there may be more paths")
        if time.monotonic() > deadline:
            raise _Spent("the search ran out of time, and there may be more paths")

    walks: list[Walk] = []
    search = shortest_first(network, spend)
    try:
        for walk in islice(search, limit):
            walks.append(walk)
        return walks, f"there are more paths than the limit of {limit:,}" * any(search)
    except _Spent as spent:
        return walks, str(spent)


def _why_none(snapshot: Snapshot, query: PathQuery) -> Iterator[str]:
    """Say why there is no path: a relation is empty, or a choice takes part in no step."""
    name = query.perspective.vocabulary.name_of
    process, material = Variable("process"), Variable("material")

    def holds(atoms: Sequence[Atom]) -> bool:
        return bool(snapshot.fetch(Query(tuple(atoms), select=()), query.perspective))

    links = dict.fromkeys((query.input, query.output))
    if idle := [link for link in links if not holds([link.atom(process, material)])]:
        yield f"no page states or implies {' or '.join(name(link.relation) for link in idle)}"
        return
    for choice, link, node, complaint in (
        (query.source, query.input, material, "no process uses {}"),
        (query.via, query.input, process, "nothing goes into {}"),
        (query.via, query.output, process, "nothing comes out of {}"),
        (query.product, query.output, material, "no process yields {}"),
    ):
        if isinstance(choice, Term):
            if not holds([Atom(choice, (node,)), link.atom(process, material)]):
                yield complaint.format(f"any {name(choice)}")
        elif choice:
            step = link.atom(choice, material) if node is process else link.atom(process, choice)
            if not holds([step]):
                yield complaint.format(choice)


def paths_as_json(analysis: Analysis) -> dict[str, Any]:
    spelt = {value: value.to_json() for value in set().union(*analysis.paths)}
    paths = [[spelt[value] for value in path] for path in analysis.paths]
    return {"paths": paths, "truncated": analysis.truncated}


def paths_as_rows(paths: Sequence[Path]) -> tuple[list[str], Iterator[Sequence[Value | None]]]:
    """The columns, and a row for each path, filled up to the length of the longest."""
    width = max(map(len, paths), default=3)
    return path_columns(width), ((*path, *[None] * (width - len(path))) for path in paths)


def path_columns(width: int) -> list[str]:
    return [f"{'process' if n % 2 else 'material'}{n // 2 + 1}" for n in range(width)]
