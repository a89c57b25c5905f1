"""A graph as the shapes, labels and arrows that the template `picture.svg` draws."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from kb.paths import PathGraph, PathNode, PathRole, PathStep, steps_along
from kb.paths.graph import NodeFacts, StepFacts
from ontologies.model import Kind, Value
from search_ui.paths.layout import Box, RoutePoint, Size, lay_out
from search_ui.shell.wording import spoken

_PADDING = Size(26, 12)
_NARROWEST = 60
_ARROWHEAD = 6.0
_TURN = 8.0
FONT_SIZE = 13.0
LINE_HEIGHT = 15.0

_WIDEST_LINE = 142.0
_LONGEST_NAME = 120
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")
_BREAKS = re.compile(r"[^ /_-]*[ /_-]|[^ /_-]+")
# In ems, and a little generous for the usual sans-serif fonts.
_WIDTHS = {
    **dict.fromkeys(" .,:;!|'ijlI", 0.29),
    **dict.fromkeys("frt/()[]-", 0.37),
    **dict.fromkeys("mwMW@%…", 0.92),
}


@dataclass(frozen=True, slots=True)
class Shape:
    id: int
    node: PathNode
    facts: NodeFacts
    name: str
    box: Box
    lines: list[tuple[str, float]]
    """The label's lines, each with the height of its middle."""


@dataclass(frozen=True, slots=True)
class Arrow:
    id: int
    step: PathStep
    facts: StepFacts
    start: Shape
    end: Shape
    curve: str
    head: str
    """`curve` and `head` are SVG path data."""

    @property
    def process(self) -> Shape:
        return self.start if self.step.start.is_process else self.end

    @property
    def sentence(self) -> str:
        return step_in_words(self.step, self.start.name, self.end.name)

    @property
    def grounds(self) -> str:
        pages = " and ".join(plain(source.url) for source in self.facts.evidence.sources)
        return f"claimed by {pages}" if pages else "inferred"


@dataclass(frozen=True, slots=True)
class Picture:
    size: Size
    shapes: dict[PathNode, Shape]
    """Each node's shape, in reading order."""
    arrows: dict[PathStep, Arrow]

    def along(self, nodes: Iterable[PathNode]) -> list[Arrow]:
        """The arrows of those steps of a path that are drawn."""
        steps = steps_along(islice(nodes, len(self.arrows) + 1))
        return [self.arrows[step] for step in steps if step in self.arrows]

    def touching(self, node: PathNode) -> list[Arrow]:
        """The arrows into the node, then those out of it."""
        arrows = [arrow for step, arrow in self.arrows.items() if node in step]
        return sorted(arrows, key=lambda arrow: arrow.step.start == node)


def step_in_words(step: PathStep, start: str, end: str) -> str:
    return f"{start} yields {end}" if step.start.is_process else f"{end} uses {start}"


def picture_of(graph: PathGraph, names: Mapping[Value, str]) -> Picture:
    fed = {step.end for step in graph.steps}
    # The flow is drawn from where it starts, so that a loop's last step is the one that climbs.
    sources = [node for node, facts in graph.nodes.items() if PathRole.SOURCE in facts.matches]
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


def _drawn(route: Sequence[RoutePoint]) -> tuple[str, str]:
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


def _turn(a: RoutePoint, b: RoutePoint) -> str:
    """The SVG path of a U-turn. Wider turns go further out, so that they nest."""
    across = b.x - a.x
    depth = min(_TURN + abs(across) / 60, 2 * _TURN)
    y = max(a.y, b.y) + depth if a.downwards else min(a.y, b.y) - depth
    corner = math.copysign(min(abs(across) / 2, 2 * _TURN), across)
    return f"Q{_at(a.x, y)} {_at(a.x + corner, y)}H{b.x - corner:.1f}Q{_at(b.x, y)} {_at(b.x, b.y)}"


def _at(x: float, y: float) -> str:
    return f"{x:.1f},{y:.1f}"


def plain(text: str) -> str:
    """The text on one line, without the characters that XML forbids."""
    return " ".join(_NOT_IN_XML.sub(" ", text).split())


def name_of(value: Value, names: Mapping[Value, str]) -> str:
    """A node's label. A long key with no name shows its end, where the keys of one site differ."""
    name = plain(names.get(value) or spoken(value))
    if value.kind is Kind.KEY and value not in names and width_of(name) > _WIDEST_LINE:
        name = re.split("[/#]", name)[-1] or name
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def width_of(text: str) -> float:
    return FONT_SIZE * sum(map(_ems, text))


def lines_of(name: str) -> list[str]:
    """The name wrapped into at most two lines.

    >>> lines_of("Meat and bone meal"), lines_of("Freeze-dried concentrated whey")
    (['Meat and bone meal'], ['Freeze-dried', 'concentrated whey'])
    """
    first = _fitting(name)
    rest = name[len(first) :]
    if width_of(rest) > _WIDEST_LINE:
        rest = _fitting(rest).rstrip() + "…"
    return [line.strip() for line in (first, rest) if line]


def _fitting(text: str) -> str:
    """The longest start that fits on a line, in whole words if there is one."""
    for pieces in (_BREAKS.findall(text), text):
        line = ""
        for piece in pieces:
            if width_of((line + piece).rstrip()) > _WIDEST_LINE:
                break
            line += piece
        if line:
            return line
    return text


def _ems(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.72 if character.isupper() else 0.56
