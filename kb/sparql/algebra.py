"""The algebra of SPARQL 1.1, section 18: what the parser makes and the planner rewrites.

A variable is its name. A name with a space is hidden: it stands for a blank node, an aggregate or
a stop on a path, and no query can mention it.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

from kb.sparql.terms import RdfTerm
from ontologies.model import Comparison

Slot = str | RdfTerm
"""One position of a triple pattern."""
Solution = dict[str, RdfTerm]
Hints = Mapping[str, Set[RdfTerm]]
"""The terms that a caller can use for some variables. Other solutions may be skipped."""


@dataclass(frozen=True, slots=True)
class PropertyPath:
    """`!` excludes its parts, which are IRIs. The other operators combine theirs."""

    operator: Literal["/", "|", "^", "*", "+", "?", "!"]
    parts: tuple["RdfTerm | PropertyPath", ...]


class TriplePattern(NamedTuple):
    subject: Slot
    verb: Slot | PropertyPath
    object: Slot

    @property
    def variables(self) -> list[str]:
        return [slot for slot in self if isinstance(slot, str)]


@dataclass(frozen=True, slots=True)
class FunctionCall:
    """An operator by its sign, a built-in function by its name in capitals, or a cast by IRI."""

    name: str
    args: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class ExistsTest:
    pattern: "GraphPattern"


Expression = str | RdfTerm | FunctionCall | ExistsTest


@dataclass(frozen=True, slots=True)
class SetFunction:
    """An aggregate. COUNT(*) has no argument."""

    name: str
    argument: Expression | None
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True, slots=True)
class PageGraphs:
    """The named graphs that a pattern reads, in place of the default graph."""

    names: tuple[RdfTerm, ...] | None
    """None stands for all."""
    variable: str = ""
    """Takes the name of each graph in turn. Without one, the graphs are merged."""


@dataclass(frozen=True, slots=True)
class Bgp:
    """A basic graph pattern. The planner sets its graphs, and moves comparisons into it."""

    triples: tuple[TriplePattern, ...] = ()
    graphs: PageGraphs | None = None
    tests: tuple[Comparison, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class InlineData:
    names: tuple[str, ...]
    rows: Sequence[Solution]

    def within(self, hints: Hints) -> Sequence[Solution]:
        rows = self.rows
        for name in hints.keys() & self.names:
            rows = [row for row in rows if name not in row or row[name] in hints[name]]
        return rows


@dataclass(frozen=True, slots=True)
class JoinOf:
    left: "GraphPattern"
    right: "GraphPattern"


@dataclass(frozen=True, slots=True)
class LeftJoin:
    left: "GraphPattern"
    right: "GraphPattern"
    condition: Expression | None = None


@dataclass(frozen=True, slots=True)
class Minus:
    left: "GraphPattern"
    right: "GraphPattern"


@dataclass(frozen=True, slots=True)
class UnionOfPatterns:
    branches: tuple["GraphPattern", ...]


@dataclass(frozen=True, slots=True)
class Filtered:
    inner: "GraphPattern"
    condition: Expression


@dataclass(frozen=True, slots=True)
class Extended:
    inner: "GraphPattern"
    name: str
    expression: Expression


@dataclass(frozen=True, slots=True)
class InGraph:
    """GRAPH. The planner replaces it."""

    inner: "GraphPattern"
    graph: Slot


@dataclass(frozen=True, slots=True)
class PathClosure:
    """A path with `*`, `+` or `?` that the engine cannot follow. Only the planner makes it.

    `edges` binds `EDGE` to each step. If the path may be empty and both its ends are variables,
    `nodes` binds `EDGE[0]` to the nodes where it may stay. Both bind `graph`, if there is one.
    """

    start: Slot
    operator: str
    end: Slot
    edges: "GraphPattern"
    nodes: "GraphPattern | None"
    graph: str


EDGE = ("edge from", "edge to")


@dataclass(frozen=True, slots=True)
class Grouped:
    inner: "GraphPattern"
    keys: tuple[str, ...]
    aggregates: tuple[tuple[str, SetFunction], ...]


class OrderCondition(NamedTuple):
    expression: Expression
    descending: bool


@dataclass(frozen=True, slots=True)
class Ordered:
    inner: "GraphPattern"
    conditions: tuple[OrderCondition, ...]


@dataclass(frozen=True, slots=True)
class Projected:
    inner: "GraphPattern"
    names: tuple[str, ...]
    distinct: bool = False


@dataclass(frozen=True, slots=True)
class Sliced:
    inner: "GraphPattern"
    offset: int
    limit: int | None


GraphPattern = (
    Bgp | InlineData | JoinOf | LeftJoin | Minus | UnionOfPatterns | Filtered | Extended | InGraph
    | PathClosure | Grouped | Ordered | Projected | Sliced
)  # fmt: skip

EMPTY = Bgp()
"""The pattern with one solution, which binds nothing."""
NOTHING = InlineData((), ())

Form = Literal["select", "ask", "construct", "describe"]


class RdfDataset(NamedTuple):
    """The graphs that FROM merges into the default graph, and those that FROM NAMED lists."""

    default: tuple[RdfTerm, ...] = ()
    named: tuple[RdfTerm, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class SparqlQuery:
    form: Form
    pattern: GraphPattern
    columns: tuple[str, ...] = ()
    template: tuple[TriplePattern, ...] = ()
    described: tuple[Slot, ...] = ()
    dataset: RdfDataset | None = None
    base: str = ""


_VOLATILE = frozenset({"RAND", "UUID", "STRUUID", "BNODE"})


def is_hidden(name: str) -> bool:
    return " " in name


def joined(left: GraphPattern, right: GraphPattern) -> GraphPattern:
    """The join, without needless parts. Two basic graph patterns become one."""
    if left == EMPTY or right == EMPTY:
        return right if left == EMPTY else left
    if isinstance(left, Bgp) and isinstance(right, Bgp) and left.graphs == right.graphs:
        return Bgp(left.triples + right.triples, left.graphs, left.tests + right.tests)
    return JoinOf(left, right)


def unfiltered(pattern: GraphPattern) -> tuple[GraphPattern, Expression | None]:
    return (pattern.inner, pattern.condition) if isinstance(pattern, Filtered) else (pattern, None)


def unordered(pattern: GraphPattern) -> tuple[GraphPattern, tuple[OrderCondition, ...]]:
    return (pattern.inner, pattern.conditions) if isinstance(pattern, Ordered) else (pattern, ())


def parts_of(root: object) -> Iterator[object]:
    """A pattern or an expression, and every pattern, path, expression and variable below it."""
    pending = [root]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, InlineData):
            pending += reversed(part.names)
        elif isinstance(part, FunctionCall):
            pending += reversed(part.args)
        elif isinstance(part, PropertyPath):
            pending += reversed(part.parts)
        elif isinstance(part, SetFunction):
            pending.append(part.argument)
        elif isinstance(part, tuple) and not isinstance(part, RdfTerm):
            pending += reversed(part)
        elif isinstance(part, Bgp):
            pending += reversed(part.triples)
        elif isinstance(part, GraphPattern | ExistsTest):
            pending += (getattr(part, field.name) for field in reversed(fields(part)))


def mentioned(root: object) -> list[str]:
    """The variables that a pattern or an expression mentions."""
    return list(dict.fromkeys(part for part in parts_of(root) if isinstance(part, str)))


def is_pure(expression: Expression) -> bool:
    """Whether the expression's result follows from its variables alone."""
    return not any(
        isinstance(part, ExistsTest) or (isinstance(part, FunctionCall) and part.name in _VOLATILE)
        for part in parts_of(expression)
    )


def conjuncts(condition: Expression | None) -> list[Expression]:
    if isinstance(condition, FunctionCall) and condition.name == "&&":
        return [each for operand in condition.args for each in conjuncts(operand)]
    return [] if condition is None else [condition]


def conjunction(conditions: Sequence[Expression]) -> Expression | None:
    if len(conditions) > 1:
        return FunctionCall("&&", tuple(conditions))
    return next(iter(conditions), None)


def in_scope(pattern: GraphPattern) -> Mapping[str, bool]:
    """Each variable that the pattern may bind, in order, and whether it always does."""
    match pattern:
        case Bgp(triples, graphs):
            names = [name for triple in triples for name in triple.variables]
            return dict.fromkeys(filter(None, [graphs.variable if graphs else "", *names]), True)
        case InlineData(columns, rows):
            return {name: all(name in row for row in rows) for name in columns}
        case JoinOf(left, right) | LeftJoin(left, right):
            found, is_needed = dict(in_scope(left)), isinstance(pattern, JoinOf)
            for name, always in in_scope(right).items():
                found[name] = found.get(name, False) or (always and is_needed)
            return found
        case UnionOfPatterns(branches):
            each = list(map(in_scope, branches))
            possible = dict.fromkeys(name for some in each for name in some)
            return {name: all(some.get(name) for some in each) for name in possible}
        case Minus(inner) | Filtered(inner) | Ordered(inner) | Sliced(inner):
            return in_scope(inner)
        case Extended(inner, name):
            return {**in_scope(inner), name: False}
        case InGraph(inner, graph):
            return {graph: True, **in_scope(inner)} if isinstance(graph, str) else in_scope(inner)
        case PathClosure(start, _, end, _, _, graph):
            return {slot: True for slot in (graph, start, end) if slot and isinstance(slot, str)}
        case Grouped(inner, keys, aggregates):
            below = in_scope(inner)
            return {key: below.get(key, False) for key in keys} | {n: False for n, _ in aggregates}
        case Projected(inner, columns):
            below = in_scope(inner)
            return {name: below.get(name, False) for name in columns}
