"""Class expressions as Horn clauses.

An inclusion C ⊑ D becomes rules as far as C can stand in a body and D in a head. What cannot is
left out, which loses answers but never adds a wrong one.
"""

from collections.abc import Container, Iterator, Sequence
from itertools import count, product
from math import prod

from ontologies.literals import read_object
from ontologies.model import (
    Atom,
    Comparison,
    Operand,
    Operator,
    Premise,
    Spelling,
    Value,
    Variable,
    term_for,
    values,
    variables_of,
)
from ontologies.model import axioms as dl
from ontologies.model.terms import XSD

Body = tuple[Premise, ...]
Clause = tuple[Atom, Body]

MALFORMED = "malformed or oversized expression"

_MOST_STEPS = 5000
MOST_ALTERNATIVES = 1000
_FACETS = {
    "minInclusive": Operator.GREATER_OR_EQUAL,
    "minExclusive": Operator.GREATER,
    "maxInclusive": Operator.LESS_OR_EQUAL,
    "maxExclusive": Operator.LESS,
}
_NOT_HORN = {
    dl.All: "allValuesFrom in a premise",
    dl.Or: "union in a conclusion",
    dl.OneOf: "oneOf in a conclusion",
    dl.Values: "oneOf in a conclusion",
    dl.Not: "complement",
    dl.Datatype: "datatype test",
    dl.AtLeast: "cardinality",
    dl.AtMost: "cardinality",
}


class Clausifier:
    """Turns one axiom into clauses. `lost` names the first part of it that was left out."""

    def __init__(self, ranges: Container[dl.Range]) -> None:
        self.lost = ""
        self._ranges = ranges
        self._variables = (Variable(str(number)) for number in count())
        self._steps = 0

    def lose(self, sort: str) -> None:
        self.lost = self.lost or sort

    def inclusion(self, narrower: dl.Concept, wider: dl.Concept) -> list[Clause]:
        x = next(self._variables)
        return self.clauses(self.bodies(narrower, x), self.heads(wider, x))

    def chain(self, links: Sequence[dl.Role], wider: dl.Role) -> list[Clause]:
        stops = [next(self._variables) for _ in range(len(links) + 1)]
        body = tuple(map(role_atom, links, stops, stops[1:]))
        return self.clauses([body], [(role_atom(wider, stops[0], stops[-1]), ())])

    def clauses(self, bodies: list[Body], heads: list[Clause]) -> list[Clause]:
        if len(bodies) * len(heads) > _MOST_STEPS:
            self.lose(MALFORMED)
            return []
        found = []
        for body, (head, conditions) in product(bodies, heads):
            if clause := _tidy(head, body + conditions):
                if _is_safe(*clause):
                    found.append(clause)
                else:
                    self.lose("a conclusion about everything")
        return found

    def bodies(self, concept: dl.Concept, x: Operand, via: str = "") -> list[Body]:
        """The ways to show that `x` is in the class. `via` is the property that led to `x`."""
        if self._is_exhausted():
            return []
        match concept:
            case dl.TOP:
                return [()]
            case dl.Named(iri) if not iri.startswith("_:"):
                return [] if concept == dl.BOTTOM else [(Atom(term_for(iri), (x,)),)]
            case dl.And(parts):
                ways = [self.bodies(part, x, via) for part in parts]
                if prod(map(len, ways)) <= MOST_ALTERNATIVES:
                    return [sum(bodies, ()) for bodies in product(*ways)]
            case dl.Or(parts):
                return [body for part in parts for body in self.bodies(part, x, via)]
            case dl.OneOf() | dl.Values():
                return [(Comparison(x, Operator.EQUAL, v),) for v in self._members(concept, via)]
            case dl.Datatype(_, facets) if facets and all(name in _FACETS for name, _ in facets):
                return [tuple(Comparison(x, _FACETS[name], value_of(v)) for name, v in facets)]
            case dl.HasSelf(role):
                return [(role_atom(role, x, x),)]
            case dl.AtLeast(1, role, filler):
                # No rule can test a datatype, but the property's range may promise it.
                if isinstance(filler, dl.Datatype) and dl.Range(role, filler) in self._ranges:
                    filler = filler if filler.facets else dl.TOP
                y = next(self._variables)
                return [(role_atom(role, x, y), *body) for body in self.bodies(filler, y, role.iri)]
        self.lose(_NOT_HORN.get(type(concept), MALFORMED))
        return []

    def heads(self, concept: dl.Concept, x: Operand) -> list[Clause]:
        """What follows from `x` being in the class, each with its further conditions."""
        if self._is_exhausted() or concept == dl.TOP:
            return []
        match concept:
            case dl.BOTTOM:
                self.lose("disjointness")
            case dl.Named(iri) if not iri.startswith("_:"):
                return [(Atom(term_for(iri), (x,)), ())]
            case dl.And(parts) | dl.Or((_,) as parts):
                return [head for part in parts for head in self.heads(part, x)]
            case dl.HasSelf(role):
                return [(role_atom(role, x, x), ())]
            case dl.AtLeast(1, role, dl.OneOf((_,)) | dl.Values((_,)) as only):
                return [(role_atom(role, x, value), ()) for value in self._members(only, role.iri)]
            case dl.AtLeast(1, _, filler) if filler != dl.TOP:
                self.lose("someValuesFrom in a conclusion")
            case dl.All(role, filler):
                y = next(self._variables)
                return [
                    (head, (role_atom(role, x, y), *rest)) for head, rest in self.heads(filler, y)
                ]
        self.lose(_NOT_HORN.get(type(concept), MALFORMED))
        return []

    def _is_exhausted(self) -> bool:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            self.lose(MALFORMED)
        return self._steps > _MOST_STEPS

    def _members(self, enumeration: dl.OneOf | dl.Values, via: str) -> list[Value]:
        if isinstance(enumeration, dl.Values):
            return [value_of(literal, via) for literal in enumeration.literals]
        named = [name for name in enumeration.individuals if not name.startswith("_:")]
        if len(named) < len(enumeration.individuals):
            self.lose("anonymous individual")
        return list(map(values.key, named))


def role_atom(role: dl.Role, x: Operand, y: Operand) -> Atom:
    return Atom(term_for(role.iri), (y, x) if role.inverted else (x, y))


def value_of(literal: dl.Literal, relation: str = "") -> Value:
    """The value that a claim of the relation would hold for the same literal."""
    spelling = Spelling(literal.text, literal.datatype.removesuffix(XSD + "string"))
    return read_object(term_for(relation), spelling).value


def _tidy(head: Atom, body: Body) -> Clause | None:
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
