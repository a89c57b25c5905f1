"""First stage: put each vertex in a layer, so that every segment joins one layer to the next.

An edge that spans several layers gets a waypoint in each. An edge that closes a loop leaves from
below, climbs beside the loop and comes in from above.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise

Edge = tuple[int, int]


@dataclass(slots=True)
class Layered:
    """The graph's own vertices keep their numbers. Waypoints come after them."""

    rank: list[int]
    above: list[list[int]]
    below: list[list[int]]
    waypoints: dict[Edge, list[int]] = field(default_factory=dict)
    """In the order in which each edge passes them."""
    turns: set[int] = field(default_factory=set)
    """Waypoints that are not drawn. They keep a loop's way back next to both of its ends."""

    def add_waypoint(self, rank: int) -> int:
        self.rank.append(rank)
        self.above.append([])
        self.below.append([])
        return len(self.rank) - 1

    def join(self, *downwards: int) -> None:
        for upper, lower in pairwise(downwards):
            self.below[upper].append(lower)
            self.above[lower].append(upper)


def layered(vertices: int, edges: Sequence[Edge], sources: Sequence[int]) -> Layered:
    """The flow starts from the sources, and otherwise from the vertices with low numbers."""
    returning = _returning(edges, _depths(vertices, edges, sources))
    rank = _ranks(vertices, [edge for edge in edges if edge not in returning])
    graph = Layered(rank, [[] for _ in rank], [[] for _ in rank])
    for start, end in edges:
        if (start, end) in returning:
            top, *way, bottom = map(graph.add_waypoint, range(rank[end] - 1, rank[start] + 2))
            graph.join(top, *way, bottom)
            graph.join(top, end)
            graph.join(start, bottom)
            graph.turns |= {top, bottom}
            way.reverse()
        else:
            way = list(map(graph.add_waypoint, range(rank[start] + 1, rank[end])))
            graph.join(start, *way, end)
        graph.waypoints[start, end] = way
    return graph


def _following(edges: Sequence[Edge]) -> Mapping[int, list[int]]:
    following = defaultdict(list)
    for start, end in edges:
        following[start].append(end)
    return following


def _returning(edges: Sequence[Edge], depth: Mapping[int, int]) -> set[Edge]:
    """Edges without which there is no cycle, and each of which closes one.

    The edges are admitted one by one, and those that lead furthest back towards the start last.
    """
    reaches = [1 << vertex for vertex in range(len(depth))]  # sets of vertices, as bits
    returning = set()
    for start, end in sorted(edges, key=lambda edge: depth[edge[0]] - depth[edge[1]]):
        if reaches[end] >> start & 1:
            returning.add((start, end))
        else:
            reaches = [bits | reaches[end] if bits >> start & 1 else bits for bits in reaches]
    return returning


def _depths(vertices: int, edges: Sequence[Edge], sources: Sequence[int]) -> dict[int, int]:
    """Breadth first from the sources, then from the first vertex that this left out, and so on."""
    following = _following(edges)
    depth: dict[int, int] = {}
    for roots in (sources, *([vertex] for vertex in range(vertices))):
        agenda = [(root, 0) for root in roots]
        for vertex, steps in agenda:
            if vertex not in depth:
                depth[vertex] = steps
                agenda += ((after, steps + 1) for after in following[vertex])
    return depth


def _ranks(vertices: int, edges: Sequence[Edge]) -> list[int]:
    """Each vertex as high as it can be, then as low as it can be without lengthening edges."""
    following, preceding = _following(edges), _following([(b, a) for a, b in edges])
    order = list(TopologicalSorter({v: preceding[v] for v in range(vertices)}).static_order())
    rank = [0] * vertices
    for vertex in order:
        rank[vertex] = max((rank[before] + 1 for before in preceding[vertex]), default=0)
    for vertex in reversed(order):
        if len(following[vertex]) >= max(len(preceding[vertex]), 1):
            rank[vertex] = min(rank[after] for after in following[vertex]) - 1
    return rank
