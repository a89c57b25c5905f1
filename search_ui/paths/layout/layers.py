"""First two stages: put each vertex in a layer, then order each layer for few crossings.

Every segment joins one layer to the next, so an edge that spans several gets a waypoint in each.
An edge that closes a loop leaves from below, climbs beside the loop and comes in from above.
Layers are ordered by barycentres and by swaps of neighbours.
"""

import math
import random
from bisect import bisect, insort
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import islice, pairwise

Edge = tuple[int, int]
Rows = list[list[int]]

_EFFORT = 8000  # vertices, summed over all sweeps
_SWEEPS_A_START = 4
_MOST_SWEEPS = 40


@dataclass(slots=True)
class Layered:
    """A graph in layers. Its own vertices keep their numbers, and waypoints come after them."""

    rank: list[int]
    above: list[list[int]]
    below: list[list[int]]
    waypoints: dict[Edge, list[int]] = field(default_factory=dict)
    """Each edge's waypoints, in the order in which it passes them."""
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
    """Put the vertices in layers, starting from the sources or else from the lowest numbers."""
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


def ordered(graph: Layered) -> Rows:
    """The layers from top to bottom. The same graph always gets the same order."""
    sweeps = max(min(_EFFORT // len(graph.rank), _MOST_SWEEPS), 2)
    best: Rows = []
    fewest = math.inf
    for rows in islice(_attempts(graph), 1 + sweeps):
        if (crossings := _crossings(graph, rows)) < fewest:
            best, fewest = rows, crossings
        if not fewest:
            break
    return best


def _attempts(graph: Layered) -> Iterator[Rows]:
    """Candidate orders. Sweeps soon settle, so they start again from several traversals."""
    top = min(graph.rank)
    for vertices in _traversals(graph):
        rows: Rows = [[] for _ in range(top, max(graph.rank) + 1)]
        for vertex in vertices:
            rows[graph.rank[vertex] - top].append(vertex)
        yield rows
        for sweep in range(_SWEEPS_A_START):
            yield (rows := _swept(graph, rows, downwards=not sweep % 2))


def _traversals(graph: Layered) -> Iterator[list[int]]:
    """Orders to start from: depth first, which suits a tree; then breadth first from far ends."""
    chooser = random.Random(0)
    yield _traversal(graph, 0, deque.pop)
    while True:
        far_end = _traversal(graph, chooser.randrange(len(graph.rank)), deque.popleft)[-1]
        yield _traversal(graph, far_end, deque.popleft)
        yield _traversal(graph, chooser.randrange(len(graph.rank)), deque.pop)


def _traversal(graph: Layered, start: int, take: Callable[[deque[int]], int]) -> list[int]:
    pending, seen = deque([start]), dict[int, None]()
    while pending:
        if (vertex := take(pending)) not in seen:
            seen[vertex] = None
            pending += reversed(graph.below[vertex] + graph.above[vertex])
    return list(seen)


def _places(rows: Rows) -> dict[int, int]:
    return {vertex: place for row in rows for place, vertex in enumerate(row)}


def _crossings(graph: Layered, rows: Rows) -> int:
    place, crossings = _places(rows), 0
    for row in rows:
        ends: list[int] = []
        for vertex in row:
            for end in sorted(place[lower] for lower in graph.below[vertex]):
                crossings += len(ends) - bisect(ends, end)
                insort(ends, end)
    return crossings


def _swept(graph: Layered, given: Rows, *, downwards: bool) -> Rows:
    rows, place = [list(row) for row in given], _places(given)
    behind = graph.above if downwards else graph.below
    for row in rows if downwards else reversed(rows):
        centres = {v: sum(place[u] for u in behind[v]) / len(behind[v]) for v in row if behind[v]}
        moving = iter(sorted(centres, key=centres.__getitem__))
        row[:] = (next(moving) if vertex in centres else vertex for vertex in row)
        place |= _places([row])
    for row in reversed(rows) if downwards else rows:
        _swap_neighbours(graph, row, place)
    return rows


def _swap_neighbours(graph: Layered, row: list[int], place: dict[int, int]) -> None:
    """Move each vertex to the left for as long as that saves crossings."""

    def saved(lefts: Sequence[int], rights: Sequence[int]) -> int:
        return sum((place[a] > place[b]) - (place[a] < place[b]) for a in lefts for b in rights)

    for start in range(1, len(row)):
        for n in range(start, 0, -1):
            left, right = row[n - 1], row[n]
            if sum(saved(side[left], side[right]) for side in (graph.above, graph.below)) <= 0:
                break
            row[n - 1], row[n] = right, left
            place[right], place[left] = n - 1, n
