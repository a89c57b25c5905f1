"""Following the paths with `*`, `+` and `?` that the engine cannot: see `PathClosure`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Set

from kb.sparql.algebra import EDGE, GraphPattern, Hints, PathClosure, Slot, Solution
from kb.sparql.terms import RdfTerm
from ontologies.common.closure import closure

Solve = Callable[[GraphPattern, Hints], list[Solution]]

_MOST_LEVELS = 8  # each costs a query, so a longer walk fetches all the edges instead


def walks(path: PathClosure, solve: Solve, hints: Hints) -> Iterator[Solution]:
    """Each pair of nodes that a path connects, once."""

    def is_given(slot: Slot) -> tuple[bool, bool]:
        return isinstance(slot, RdfTerm), slot in hints

    is_backward = is_given(path.end) > is_given(path.start)
    start, end = (path.end, path.start) if is_backward else (path.start, path.end)
    tail, head = EDGE[::-1] if is_backward else EDGE
    origins = {start} if isinstance(start, RdfTerm) else hints.get(start)
    in_graph = {path.graph: hints[path.graph]} if path.graph in hints else {}
    graphs: dict[RdfTerm | None, dict[RdfTerm, set[RdfTerm]]] = defaultdict(
        lambda: defaultdict(set)
    )
    for edge in _edges(path, solve, in_graph, origins, (tail, head)):
        graphs[edge.get(path.graph)][edge[tail]].add(edge[head])
    places = [(graph, node) for graph, following in graphs.items() for node in following]
    if path.nodes:
        for each in solve(path.nodes, in_graph | ({EDGE[0]: origins} if origins else {})):
            places.append(
                (each.get(path.graph), start if isinstance(start, RdfTerm) else each[EDGE[0]])
            )
    for graph, origin in dict.fromkeys(p for p in places if origins is None or p[1] in origins):
        reached = set(graphs[graph][origin])
        if path.operator != "?":
            reached.update(closure(reached, graphs[graph].__getitem__))
        for node in reached if path.operator == "+" else reached | {origin}:
            solution = {path.graph: graph} if graph else {}
            if isinstance(start, str):
                solution[start] = origin
            if node == (solution.setdefault(end, node) if isinstance(end, str) else end):
                yield solution


def _edges(
    path: PathClosure,
    solve: Solve,
    hints: Hints,
    origins: Set[RdfTerm] | None,
    ends: tuple[str, str],
) -> list[Solution]:
    """At least the edges that can be reached from the origins, or all if there are none."""
    tail, head = ends
    if origins is not None:
        edges, seen, frontier = [], set(origins), origins
        for _ in range(_MOST_LEVELS):
            edges += (level := solve(path.edges, {**hints, tail: frontier}))
            frontier = {edge[head] for edge in level} - seen
            seen |= frontier
            if not frontier or path.operator == "?":
                return edges
    return solve(path.edges, hints)
