"""Fourth stage: stack vertices into columns, so that chains and long edges are exactly upright."""

import math
from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

from search_ui.paths.layout.layers import Layered
from search_ui.paths.layout.ordering import Rows

_NEARLY_UPRIGHT = 16.0


def straightened(
    graph: Layered, rows: Rows, x: Sequence[float], packed: Sequence[Sequence[float]]
) -> list[float]:
    """`packed` has the places of each row's vertices when they are as close as they may be."""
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
