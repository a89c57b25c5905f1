"""Class expressions as Horn clauses.

An inclusion C ⊑ D becomes rules as far as C can stand in a body and D in a head. What cannot is
left out, which loses answers but never adds a wrong one.
"""

from collections.abc import Iterator
from itertools import count, product
from math import prod

from pyoxigraph import Literal

from ontologies.literals import read_object
from ontologies.model import (
    Atom,
    Comparison,
    Operand,
    Operator,
    Premise,
    Spelling,
    Term,
    Value,
    Variable,
    term_for,
    values,
    variables_of,
)
from ontologies.rdf.graph import Graph, Node, is_named
from ontologies.rdf.namespaces import OWL, RDFS, XSD, names

Body = tuple[Premise, ...]
Clause = tuple[Atom, Body]

ANYTHING = frozenset({OWL + "Thing", RDFS + "Resource", RDFS + "Literal"})
MALFORMED = "malformed or oversized expression"

_MOST_STEPS = 5000
_MOST_ALTERNATIVES = 1000
_DEEPEST = 64
_AT_LEAST = (OWL + "minCardinality", OWL + "minQualifiedCardinality")
_FACETS = {
    XSD + "minInclusive": Operator.GREATER_OR_EQUAL,
    XSD + "minExclusive": Operator.GREATER,
    XSD + "maxInclusive": Operator.LESS_OR_EQUAL,
    XSD + "maxExclusive": Operator.LESS,
}
_SORTS = {
    OWL + "someValuesFrom": "someValuesFrom in a conclusion",
    OWL + "allValuesFrom": "allValuesFrom in a premise",
    OWL + "unionOf": "union in a conclusion",
    OWL + "oneOf": "oneOf in a conclusion",
    OWL + "complementOf": "complement",
    OWL + "onDatatype": "datatype test",
} | dict.fromkeys(
    names(
        OWL,
        """cardinality minCardinality maxCardinality qualifiedCardinality minQualifiedCardinality
        maxQualifiedCardinality""",
    ),
    "cardinality",
)
_NO_PROPERTY = Term("", "")


class Translation:
    """The translation of one axiom. `lost` names the first part of it that was left out."""

    def __init__(self, graph: Graph) -> None:
        self.lost = ""
        self._graph = graph
        self._numbers = count()
        self._steps = 0

    def fresh(self) -> Variable:
        return Variable(str(next(self._numbers)))

    def inclusion(self, narrower: Node, wider: Node) -> list[Clause]:
        x = self.fresh()
        return self.clauses(self.bodies(narrower, x), self.heads(wider, x))

    def clauses(self, bodies: list[Body], heads: list[Clause]) -> list[Clause]:
        if len(bodies) * len(heads) > _MOST_STEPS:
            self.lose(MALFORMED)
            return []
        found = []
        for body, (head, conditions) in product(bodies, heads):
            if clause := tidy(head, body + conditions):
                if _is_safe(*clause):
                    found.append(clause)
                else:
                    self.lose("a conclusion about everything")
        return found

    def lose(self, sort: str) -> None:
        self.lost = self.lost or sort

    def related(self, role: Node | None, x: Operand, y: Operand) -> Atom | None:
        """role(x, y), for a property or the inverse of one."""
        if isinstance(role, str) and not is_named(role):
            role, x, y = self._graph.one(role, OWL + "inverseOf"), y, x
        if isinstance(role, str) and is_named(role):
            return Atom(term_for(role), (x, y))
        self.lose(MALFORMED)
        return None

    def bodies(self, node: Node, x: Operand, depth: int = 0) -> list[Body]:
        """The ways in which `x` can be shown to be in the class."""
        if not isinstance(node, str) or self._exhausted(depth):
            return []
        if node in ANYTHING:
            return [()]
        if node.startswith(XSD):
            self.lose("datatype test")
            return []
        if is_named(node):
            return [] if node == OWL + "Nothing" else [(Atom(term_for(node), (x,)),)]
        return self.constructed_bodies(node, x, depth)

    def constructed_bodies(self, node: str, x: Operand, depth: int = 0) -> list[Body]:
        if (parts := self._list(node, "intersectionOf")) is not None:
            ways = [self.bodies(part, x, depth + 1) for part in parts]
            if prod(map(len, ways)) <= _MOST_ALTERNATIVES:
                return [sum(bodies, ()) for bodies in product(*ways)]
        elif (parts := self._list(node, "unionOf", "disjointUnionOf")) is not None:
            return [body for part in parts for body in self.bodies(part, x, depth + 1)]
        elif (parts := self._list(node, "oneOf")) is not None:
            members = filter(None, map(value_of, parts))
            return [(Comparison(x, Operator.EQUAL, member),) for member in members]
        elif bounds := self._bounds(node, x):
            return [bounds]
        elif atom := self._fixed_value(node, x):
            return [(atom,)]
        elif filler := self._some_filler(node):
            y = self.fresh()
            if atom := self.related(self._graph.one(node, OWL + "onProperty"), x, y):
                return [(atom, *body) for body in self.bodies(filler, y, depth + 1)]
        self._lose_construct(node)
        return []

    def heads(self, node: Node, x: Operand, depth: int = 0) -> list[Clause]:
        """What follows from `x` being in the class, each with its further conditions."""
        if not isinstance(node, str) or self._exhausted(depth) or node in ANYTHING:
            return []
        if node == OWL + "Nothing" or node.startswith(XSD):
            self.lose("disjointness" if node.startswith(OWL) else "datatype test")
            return []
        if is_named(node):
            return [(Atom(term_for(node), (x,)), ())]
        return self.constructed_heads(node, x, depth)

    def constructed_heads(self, node: str, x: Operand, depth: int = 0) -> list[Clause]:
        parts = self._list(node, "intersectionOf")
        if parts is None and len(members := self._list(node, "unionOf") or ()) == 1:
            parts = list(members)
        if parts is not None:
            return [head for part in parts for head in self.heads(part, x, depth + 1)]
        if atom := self._fixed_value(node, x):
            return [(atom, ())]
        if filler := self._graph.one(node, OWL + "allValuesFrom"):
            y = self.fresh()
            if atom := self.related(self._graph.one(node, OWL + "onProperty"), x, y):
                return [(head, (atom, *rest)) for head, rest in self.heads(filler, y, depth + 1)]
        self._lose_construct(node)
        return []

    def _exhausted(self, depth: int) -> bool:
        """Expressions may be circular, or share parts so as to unfold exponentially."""
        self._steps += 1
        if depth > _DEEPEST or self._steps > _MOST_STEPS:
            self.lose(MALFORMED)
            return True
        return False

    def _list(self, node: str, *constructors: str) -> list[Node] | None:
        return self._graph.items(self._graph.one(node, *(OWL + name for name in constructors)))

    def _fixed_value(self, node: str, x: Operand) -> Atom | None:
        role = self._graph.one(node, OWL + "onProperty")
        if self._graph.text(node, OWL + "hasSelf") in ("true", "1"):
            return self.related(role, x, x)
        written = self._graph.one(node, OWL + "hasValue")
        value = written and value_of(written, term_for(role) if isinstance(role, str) else None)
        return self.related(role, x, value) if isinstance(value, Value) else None

    def _some_filler(self, node: str) -> Node | None:
        """For a restriction that asks for one value, what that value must be."""
        graph = self._graph
        filler = graph.one(node, OWL + "someValuesFrom")
        if filler is None and graph.text(node, *_AT_LEAST) == "1":
            filler = graph.one(node, OWL + "onClass", OWL + "onDataRange") or OWL + "Thing"
        role = graph.one(node, OWL + "onProperty")
        if isinstance(filler, str) and filler.startswith(XSD) and isinstance(role, str):
            # No rule can test a datatype, but the property's range may promise it.
            return OWL + "Thing" if filler in graph.objects(role, RDFS + "range") else filler
        return filler

    def _bounds(self, node: str, x: Operand) -> Body:
        """The comparisons that a datatype's facets amount to, if all of them are bounds."""
        bounds = []
        for facet in self._list(node, "withRestrictions") or ():
            about = self._graph.about.get(facet, {}) if isinstance(facet, str) else {}
            for name, (written, *_) in about.items():
                if name not in _FACETS or not (bound := value_of(written)):
                    return ()
                bounds.append(Comparison(x, _FACETS[name], bound))
        return tuple(bounds)

    def _lose_construct(self, node: str) -> None:
        sorts = (_SORTS[name] for name in self._graph.about.get(node, ()) if name in _SORTS)
        self.lose(next(sorts, MALFORMED))


def value_of(node: Node, relation: Term | None = None) -> Value | None:
    """The value that a claim would hold for the same node. None for a nameless individual."""
    if isinstance(node, Literal):
        datatype = node.datatype.value.removesuffix(XSD + "string")
        return read_object(relation or _NO_PROPERTY, Spelling(node.value, datatype)).value
    return values.key(node) if is_named(node) else None


def tidy(head: Atom, body: Body) -> Clause | None:
    """The clause with its equalities substituted and its variables named x, y, z and so on.

    None if it can add nothing.
    """
    bound: dict[Operand, Operand] = {}
    premises = []
    for premise in body:
        if isinstance(premise, Comparison) and premise.operator is Operator.EQUAL:
            left, right = (bound.get(arg, arg) for arg in premise.args)
            if isinstance(left, Variable) and isinstance(right, Value):
                bound[left] = right
                continue
        premises.append(premise)
    free = (variable for variable in variables_of([*premises, head]) if variable not in bound)
    bound |= dict(zip(free, _variable_names(), strict=False))

    def atom(old: Atom) -> Atom:
        return Atom(old.term, tuple(bound.get(arg, arg) for arg in old.args))

    def comparison(old: Comparison) -> Comparison:
        return Comparison(
            bound.get(old.left, old.left), old.operator, bound.get(old.right, old.right)
        )

    atoms = [atom(premise) for premise in premises if isinstance(premise, Atom)]
    tests = [comparison(premise) for premise in premises if isinstance(premise, Comparison)]
    return None if atom(head) in atoms else (atom(head), tuple(dict.fromkeys([*atoms, *tests])))


def _variable_names() -> Iterator[Variable]:
    yield from map(Variable, "xyz")
    yield from (Variable(f"x{number}") for number in count(4))


def _is_safe(head: Atom, body: Body) -> bool:
    bound = variables_of(premise for premise in body if isinstance(premise, Atom))
    return set(variables_of([head, *body])) <= set(bound)
