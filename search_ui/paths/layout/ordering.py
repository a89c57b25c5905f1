"""Second stage: order each layer for few crossings, by barycentres and swaps of neighbours."""

import math
import random
from bisect import bisect, insort
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from search_ui.paths.layout.layers import Layered

Rows = list[list[int]]

_EFFORT = 8000  # vertices, summed over all sweeps
_SWEEPS_A_START = 4
_MOST_SWEEPS = 40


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
    """Sweeps soon settle, so they start again from several orders."""
    top = min(graph.rank)
    for vertices in _traversals(graph):
        rows: Rows = [[] for _ in range(top, max(graph.rank) + 1)]
        for vertex in vertices:
            rows[graph.rank[vertex] - top].append(vertex)
        yield rows
        for sweep in range(_SWEEPS_A_START):
            yield (rows := _swept(graph, rows, downwards=not sweep % 2))


def _traversals(graph: Layered) -> Iterator[list[int]]:
    """Depth first, in which a tree has no crossing; then breadth first from far ends."""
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
