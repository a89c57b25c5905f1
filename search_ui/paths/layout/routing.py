"""Last stage: give the layers their heights, and lead the edges between them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from search_ui.paths.layout.layers import Edge, Layered, Rows

_LEAST_GAP, _MOST_GAP = 24.0, 110.0
_GAP_PER_WIDTH = 0.07  # an edge that goes far sideways needs room, or it merges with others
_PORT_GAP, _CORNER = 11.0, 13.0
_LEAN = 0.25  # of a port towards the other end of its edge


class Size(NamedTuple):
    width: float
    height: float


class Box(NamedTuple):
    x: float
    y: float
    """`x` and `y` are the centre of the box."""
    width: float
    height: float


class RoutePoint(NamedTuple):
    """A point that an edge passes vertically."""

    x: float
    y: float
    downwards: bool = True


def routed(
    graph: Layered, rows: Rows, x: Sequence[float], sizes: Sequence[Size]
) -> tuple[list[Box], dict[Edge, list[RoutePoint]], float]:
    """The boxes, the points of each edge, and the height of it all."""
    bands = _bands(graph, rows, x, sizes)
    boxes = [Box(x[v], sum(bands[graph.rank[v]]) / 2, *size) for v, size in enumerate(sizes)]
    stops = {edge: [edge[0], *way, edge[1]] for edge, way in graph.waypoints.items()}
    exits = _ports(boxes, {edge: (way[0], x[way[1]]) for edge, way in stops.items()})
    entries = _ports(boxes, {edge: (way[-1], x[way[-2]]) for edge, way in stops.items()})
    routes = {}
    for edge, (start, *way, end) in stops.items():
        downwards = graph.rank[start] < graph.rank[end]
        routes[edge] = [
            RoutePoint(exits[edge], boxes[start].y + boxes[start].height / 2),
            RoutePoint(exits[edge], bands[graph.rank[start]][1]),
            *(
                RoutePoint(x[waypoint], y, downwards)
                for waypoint in way
                for y in sorted(bands[graph.rank[waypoint]], reverse=not downwards)
            ),
            RoutePoint(entries[edge], bands[graph.rank[end]][0]),
            RoutePoint(entries[edge], boxes[end].y - boxes[end].height / 2),
        ]
    return boxes, routes, bands[max(bands)][1]


def _bands(
    graph: Layered, rows: Rows, x: Sequence[float], sizes: Sequence[Size]
) -> dict[int, tuple[float, float]]:
    """The top and the bottom of each layer, by rank."""
    bands, top = {}, 0.0
    for row in rows:
        height = max((sizes[vertex].height for vertex in row if vertex < len(sizes)), default=0)
        bands[graph.rank[row[0]]] = (top, top + height)
        drawn = ((v, u) for v in row for u in graph.below[v] if graph.turns.isdisjoint((v, u)))
        sideways = max((abs(x[v] - x[u]) for v, u in drawn), default=0)
        top += height + min(_LEAST_GAP + sideways * _GAP_PER_WIDTH, _MOST_GAP)
    return bands


def _ports(boxes: Sequence[Box], ends: Mapping[Edge, tuple[int, float]]) -> dict[Edge, float]:
    """Where each edge meets one side of its box. `ends` has the box, and where the edge heads."""
    sharing = defaultdict(list)
    for edge, (vertex, heading) in ends.items():
        sharing[vertex].append((heading, edge))
    ports = {}
    for vertex, edges in sharing.items():
        box = boxes[vertex]
        room = box.width / 2 - _CORNER
        gap = min(_PORT_GAP, 2 * room / len(edges))
        offset = -room - gap
        for to_come, (heading, edge) in zip(
            reversed(range(len(edges))), sorted(edges), strict=True
        ):
            offset = min(max((heading - box.x) * _LEAN, offset + gap), room - to_come * gap)
            ports[edge] = box.x + offset
    return ports
