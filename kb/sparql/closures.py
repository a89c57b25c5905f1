"""Following the paths with `*`, `+` and `?` that the engine cannot: see `PathClosure`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from kb.sparql.algebra import EDGE, Hints, PathClosure, Solution
from kb.sparql.terms import RdfTerm
from ontologies.common.closure import closure


def walks(
    path: PathClosure, edges: Iterable[Solution], nodes: Iterable[Solution], hints: Hints
) -> Iterator[Solution]:
    """Each pair of nodes that a path connects, once. `edges` and `nodes` solve its two patterns."""

    def is_given(slot: str | RdfTerm) -> tuple[bool, bool]:
        return isinstance(slot, RdfTerm), slot in hints

    is_backward = is_given(path.end) > is_given(path.start)
    start, end = (path.end, path.start) if is_backward else (path.start, path.end)
    tail, head = EDGE[::-1] if is_backward else EDGE
    graphs: dict[RdfTerm | None, dict[RdfTerm, set[RdfTerm]]] = defaultdict(
        lambda: defaultdict(set)
    )
    for edge in edges:
        graphs[edge.get(path.graph)][edge[tail]].add(edge[head])
    leaving = [(graph, node) for graph, following in graphs.items() for node in following]
    staying = {
        (each.get(path.graph), start if isinstance(start, RdfTerm) else each[str(path.start)])
        for each in nodes
    }
    wanted = {start} if isinstance(start, RdfTerm) else hints.get(start)
    for graph, origin in dict.fromkeys([*staying, *leaving]):
        if wanted is not None and origin not in wanted:
            continue
        reached = set(graphs[graph][origin])
        if path.operator != "?":
            reached.update(closure(reached, graphs[graph].__getitem__))
        if path.operator != "+":
            reached.add(origin)
        for node in reached:
            solution = {path.graph: graph} if graph else {}
            if isinstance(start, str):
                solution[start] = origin
            if node == (solution.setdefault(end, node) if isinstance(end, str) else end):
                yield solution
