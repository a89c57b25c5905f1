"""A graph as the shapes and arrows that the template `picture.svg` draws."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from kb.paths import Graph, Node, Role, Step, steps_along
from kb.paths.graph import NodeFacts, StepFacts
from ontologies.model import Value
from search_ui.paths.labels import LINE_HEIGHT, lines_of, name_of, plain, width_of
from search_ui.paths.layout import Box, Point, Size, lay_out

_PADDING = Size(26, 12)
_NARROWEST = 60
_ARROWHEAD = 6.0
_TURN = 8.0


@dataclass(frozen=True, slots=True)
class Shape:
    id: int
    node: Node
    facts: NodeFacts
    name: str
    box: Box
    lines: list[tuple[str, float]]
    """Each with the height of its middle."""


@dataclass(frozen=True, slots=True)
class Arrow:
    id: int
    step: Step
    facts: StepFacts
    start: Shape
    end: Shape
    curve: str
    head: str
    """Both are SVG path data."""

    @property
    def process(self) -> Shape:
        return self.start if self.step.start.is_process else self.end

    @property
    def sentence(self) -> str:
        return step_in_words(self.step, self.start.name, self.end.name)

    @property
    def grounds(self) -> str:
        pages = " and ".join(plain(witness.url) for witness in self.facts.testimony.witnesses)
        return f"claimed by {pages}" if pages else "inferred"


@dataclass(frozen=True, slots=True)
class Picture:
    size: Size
    shapes: dict[Node, Shape]
    """In reading order."""
    arrows: dict[Step, Arrow]

    def along(self, nodes: Iterable[Node]) -> list[Arrow]:
        """Of a path's steps, those that are drawn."""
        steps = steps_along(islice(nodes, len(self.arrows) + 1))
        return [self.arrows[step] for step in steps if step in self.arrows]

    def touching(self, node: Node) -> list[Arrow]:
        """Those that come in, then those that go out."""
        arrows = [arrow for step, arrow in self.arrows.items() if node in step]
        return sorted(arrows, key=lambda arrow: arrow.step.start == node)


def step_in_words(step: Step, start: str, end: str) -> str:
    return f"{start} yields {end}" if step.start.is_process else f"{end} uses {start}"


def picture_of(graph: Graph, names: Mapping[Value, str]) -> Picture:
    fed = {step.end for step in graph.steps}
    # The flow is drawn from where it starts, so that a loop's last step is the one that climbs.
    sources = [node for node, facts in graph.nodes.items() if Role.SOURCE in facts.matches]
    nodes = sorted(graph.nodes, key=lambda node: (node.is_process, node in fed))
    named = {node: name_of(node.value, names) for node in nodes}
    lines = {node: lines_of(name) for node, name in named.items()}
    layout = lay_out({node: _size(lines[node]) for node in named}, list(graph.steps), sources)
    shapes = {}
    for n, node in enumerate(
        sorted(named, key=lambda n: (round(layout.boxes[n].y), layout.boxes[n].x))
    ):
        box = layout.boxes[node]
        first = box.y - LINE_HEIGHT * (len(lines[node]) - 1) / 2
        placed = [(line, first + LINE_HEIGHT * k) for k, line in enumerate(lines[node])]
        shapes[node] = Shape(n, node, graph.nodes[node], named[node], box, placed)
    arrows = {
        step: Arrow(
            n, step, facts, shapes[step.start], shapes[step.end], *_drawn(layout.routes[step])
        )
        for n, (step, facts) in enumerate(graph.steps.items())
    }
    return Picture(layout.size, shapes, arrows)


def _size(lines: Sequence[str]) -> Size:
    width = max(map(width_of, lines), default=0) + _PADDING.width
    return Size(max(round(width), _NARROWEST), max(len(lines), 1) * LINE_HEIGHT + _PADDING.height)


def _drawn(route: Sequence[Point]) -> tuple[str, str]:
    """The curve, which stops short to leave room for its arrowhead, and the arrowhead."""
    *way, entry, tip = route
    base = tip.y - _ARROWHEAD
    points = [*way, entry._replace(y=min(entry.y, base)), tip._replace(y=base)]
    curve = [f"M{_at(route[0].x, route[0].y)}"]
    for a, b in pairwise(dict.fromkeys(points)):
        if a.downwards != b.downwards:
            curve.append(_turn(a, b))
        elif a.x == b.x:
            curve.append(f"V{b.y:.1f}")
        else:
            middle = (a.y + b.y) / 2
            curve.append(f"C{_at(a.x, middle)} {_at(b.x, middle)} {_at(b.x, b.y)}")
    return "".join(curve), f"M{_at(tip.x, tip.y)}l-3.5-7h7z"


def _turn(a: Point, b: Point) -> str:
    """Wider turns go further out, so that one nests inside another."""
    across = b.x - a.x
    depth = min(_TURN + abs(across) / 60, 2 * _TURN)
    y = max(a.y, b.y) + depth if a.downwards else min(a.y, b.y) - depth
    corner = math.copysign(min(abs(across) / 2, 2 * _TURN), across)
    return f"Q{_at(a.x, y)} {_at(a.x + corner, y)}H{b.x - corner:.1f}Q{_at(b.x, y)} {_at(b.x, b.y)}"


def _at(x: float, y: float) -> str:
    return f"{x:.1f},{y:.1f}"
