"""Third stage: move vertices along their layers, so that edges are short and chains upright."""

import math
from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from statistics import fmean

from search_ui.paths.layout.layers import Layered, Rows

_GAP = 16.0
_EFFORT = 16_000  # vertices, summed over all sweeps
_MOST_SWEEPS = 60
_PULL = (1.0, 2.0, 8.0)  # by how many of a segment's ends are waypoints: long edges bend least
_TURN_PULL = 0.1
_NEARLY_UPRIGHT = 16.0


def placed(graph: Layered, rows: Rows, widths: Sequence[float]) -> list[float]:
    """The centre of each vertex. Waypoints have no width, and are left out of `widths`."""
    sizes = [*widths, *[0.0] * (len(graph.rank) - len(widths))]
    packed = [
        list(accumulate(((sizes[a] + sizes[b]) / 2 + _GAP for a, b in pairwise(row)), initial=0.0))
        for row in rows
    ]
    x = [0.0] * len(sizes)
    for row, offsets in zip(rows, packed, strict=True):
        for vertex, offset in zip(row, offsets, strict=True):
            x[vertex] = offset - offsets[-1] / 2

    def pull(a: int, b: int) -> float:
        is_turn = a in graph.turns or b in graph.turns
        return _TURN_PULL if is_turn else _PULL[(a >= len(widths)) + (b >= len(widths))]

    pulls = [
        [(u, pull(u, v)) for u in (*above, *below)]
        for v, (above, below) in enumerate(zip(graph.above, graph.below, strict=True))
    ]
    layers = list(zip(rows, packed, strict=True))
    sweeps = max(min(_EFFORT // len(sizes), _MOST_SWEEPS), 2)
    for sweep in range(sweeps):
        # Edges start as springs. Later a nearly upright one pulls hardest, and so snaps upright.
        slack = 400 * 0.005 ** (sweep / (sweeps - 1))
        for row, offsets in reversed(layers) if sweep % 2 else layers:
            wishes = [_wish(x, vertex, pulls[vertex], slack) for vertex in row]
            for vertex, centre in zip(row, _nearest_apart(wishes, offsets), strict=True):
                x[vertex] = centre
    x = straightened(graph, rows, x, packed)
    left = min(centre - size / 2 for centre, size in zip(x, sizes, strict=True))
    return [centre - left for centre in x]


def _wish(
    x: Sequence[float], vertex: int, pulls: Sequence[tuple[int, float]], slack: float
) -> tuple[float, float]:
    """The position that a vertex's edges pull it to, and the strength of the pull."""
    total = moment = 0.0
    for other, pull in pulls:
        weight = pull / (abs(x[other] - x[vertex]) + slack)
        total += weight
        moment += weight * x[other]
    return moment / total, total


def _nearest_apart(wishes: Sequence[tuple[float, float]], offsets: Sequence[float]) -> list[float]:
    """The places nearest to the wishes that are at least as far apart as `offsets`.

    This is isotonic regression: neighbours that would collide move as one block.
    """
    blocks: list[tuple[float, float, int]] = []
    for (wish, weight), offset in zip(wishes, offsets, strict=True):
        shift, members = wish - offset, 1
        while blocks and blocks[-1][0] > shift:
            other_shift, other_weight, others = blocks.pop()
            shift = (shift * weight + other_shift * other_weight) / (weight + other_weight)
            weight, members = weight + other_weight, members + others
        blocks.append((shift, weight, members))
    shifts = (shift for shift, _, members in blocks for _ in range(members))
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]


def straightened(
    graph: Layered, rows: Rows, x: Sequence[float], packed: Sequence[Sequence[float]]
) -> list[float]:
    """Stack vertices into upright columns. `packed` has each row's tightest possible places."""
    column = _columns(graph, rows, x)
    members = defaultdict(list)
    for vertex, centre in enumerate(x):
        members[column[vertex]].append(centre)
    lefts: dict[int, dict[int, float]] = {each: {} for each in members}
    for row, offsets in zip(rows, packed, strict=True):
        for (left, start), (right, end) in pairwise(zip(row, offsets, strict=True)):
            apart = lefts[column[right]]
            apart[column[left]] = max(end - start, apart.get(column[left], 0))

    # Columns that collide are pushed apart both ways. Either result is valid, and so is their mean.
    order = list(TopologicalSorter(lefts).static_order())
    rightwards = {each: fmean(centres) for each, centres in members.items()}
    leftwards = dict(rightwards)
    for right in order:
        for left, distance in lefts[right].items():
            rightwards[right] = max(rightwards[right], rightwards[left] + distance)
    for right in reversed(order):
        for left, distance in lefts[right].items():
            leftwards[left] = min(leftwards[left], leftwards[right] - distance)
    return [(rightwards[each] + leftwards[each]) / 2 for each in column]


def _columns(graph: Layered, rows: Rows, x: Sequence[float]) -> list[int]:
    """For each vertex, the top one of its column. No two columns cross."""
    column = list(range(len(x)))
    for row in rows:
        last = -math.inf  # where the last segment that was taken ends
        for upper in row:
            for lower in sorted(graph.below[upper], key=lambda v: abs(x[v] - x[upper]))[:1]:
                is_chain = len(graph.below[upper]) == len(graph.above[lower]) == 1
                is_drawn = graph.turns.isdisjoint((upper, lower))
                is_near = abs(x[lower] - x[upper]) < _NEARLY_UPRIGHT
                if (is_chain or is_near) and is_drawn and x[lower] > last:
                    column[lower], last = column[upper], x[lower]
    return column
