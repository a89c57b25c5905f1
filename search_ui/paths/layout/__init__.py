"""A layered layout of a directed graph, from top to bottom, in the stages of Sugiyama's method."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ontologies.common.closure import closure
from search_ui.paths.layout.layers import layered, ordered
from search_ui.paths.layout.placing import placed
from search_ui.paths.layout.routing import Box, RoutePoint, Size, routed

__all__ = ["Box", "Layout", "RoutePoint", "Size", "lay_out"]

N = TypeVar("N", bound=Hashable)

_MARGIN = 24.0
_NARROWEST_SHELF = 700.0


@dataclass(frozen=True, slots=True)
class Layout(Generic[N]):
    size: Size
    boxes: dict[N, Box]
    routes: dict[tuple[N, N], list[RoutePoint]]
    """Every edge leaves the bottom of one box and enters the top of another."""


def lay_out(
    sizes: Mapping[N, Size], edges: Sequence[tuple[N, N]], sources: Sequence[N] = ()
) -> Layout[N]:
    """Lay out a graph in which every node has an edge. The flow starts at `sources`, if any."""
    parts = [
        _connected({node: sizes[node] for node in part}, edges, sources)
        for part in _parts(sizes, edges)
    ]
    parts.sort(key=lambda part: -part.size.height)
    area = sum((part.size.width + _MARGIN) * (part.size.height + _MARGIN) for part in parts)
    shelf = max(math.sqrt(area) * 1.2, _NARROWEST_SHELF)
    boxes: dict[N, Box] = {}
    routes = {}
    left = top = right = bottom = _MARGIN
    for part in parts:
        if left > _MARGIN and left + part.size.width > shelf:
            left, top = _MARGIN, bottom + _MARGIN
        boxes |= {n: box._replace(x=box.x + left, y=box.y + top) for n, box in part.boxes.items()}
        for edge, points in part.routes.items():
            routes[edge] = [RoutePoint(x + left, y + top, downwards) for x, y, downwards in points]
        left += part.size.width + _MARGIN
        right, bottom = max(right, left), max(bottom, top + part.size.height + _MARGIN)
    return Layout(Size(right, bottom), boxes, routes)


def _parts(sizes: Mapping[N, Size], edges: Sequence[tuple[N, N]]) -> Iterator[list[N]]:
    """The connected components, each in the order of `sizes`."""
    neighbours = defaultdict(set)
    for start, end in edges:
        neighbours[start].add(end)
        neighbours[end].add(start)
    place, seen = {node: n for n, node in enumerate(sizes)}, set[N]()
    for first in sizes:
        if first not in seen:
            part = closure([first], neighbours.__getitem__)
            seen.update(part)
            yield sorted(part, key=place.__getitem__)


def _connected(
    sizes: Mapping[N, Size], edges: Sequence[tuple[N, N]], sources: Sequence[N]
) -> Layout[N]:
    nodes = list(sizes)
    number = {node: n for n, node in enumerate(nodes)}
    numbered = [(number[start], number[end]) for start, end in edges if start in number]
    graph = layered(len(nodes), numbered, [number[n] for n in sources if n in number])
    rows = ordered(graph)
    x = placed(graph, rows, [size.width for size in sizes.values()])
    boxes, routes, height = routed(graph, rows, x, list(sizes.values()))
    return Layout(
        Size(max(*x, *(box.x + box.width / 2 for box in boxes)), height),
        dict(zip(nodes, boxes, strict=True)),
        {(nodes[start], nodes[end]): points for (start, end), points in routes.items()},
    )
