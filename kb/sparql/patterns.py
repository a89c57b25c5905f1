"""From basic graph patterns to Datalog.

A triple with a known property is an atom. The rest call rules that are written here: a variable
class or property ranges over the perspective's terms, and a path becomes recursion.
"""

from collections.abc import Iterator, Sequence
from itertools import count, product
from typing import NamedTuple

from kb.perspective import Perspective
from kb.query import Query, query_rule
from kb.query.model import limited_variables
from kb.sparql.algebra import Bgp, PropertyPath, Slot
from kb.sparql.terms import TYPE, RdfTerm, reading_of
from ontologies.common.problems import InputError
from ontologies.model import (
    Atom,
    Comparison,
    Operand,
    Operator,
    Premise,
    Rule,
    Term,
    Variable,
    term_for,
    values,
    variables_of,
)

_S, _P, _O, _VIA = map(Variable, ("s", "p", "o", "via"))
_MOST_EMPTY_PATHS = 6


class _Route(NamedTuple):
    """A path: a predicate for its walks of one step or more, and whether it may take none."""

    steps: Term
    may_be_empty: bool = False


def column_for(name: str) -> Variable:
    return Variable(f"v{name}")


def term_named(name: RdfTerm, perspective: Perspective) -> Term:
    return perspective.vocabulary.canonical(term_for(name.text))


def is_inhabited(term: Term, perspective: Perspective) -> bool:
    return bool(perspective.claims_of(term) or perspective.rules_for(term))


def properties(perspective: Perspective) -> Iterator[Term]:
    """The relations that a variable property ranges over."""
    for term, relation in perspective.vocabulary.relations.items():
        if len(relation.args) == 2 and is_inhabited(term, perspective):
            yield term


def pattern_query(pattern: Bgp, perspective: Perspective) -> Query:
    """The query for a pattern. Every variable is a column, so its rows are SPARQL's solutions."""
    return _Translation(perspective).query(pattern)


class _Translation:
    def __init__(self, perspective: Perspective) -> None:
        self._perspective = perspective
        self._rules: dict[Rule, None] = {}
        self._numbers = count(1)

    def query(self, pattern: Bgp) -> Query:
        choices = [
            self._choice(_operand(subject), verb, _operand(object))
            for subject, verb, object in pattern.triples
        ]
        columns = variables_of(premise for choice in choices for premise in choice)
        if sum(len(choice) > 1 for choice in choices) > _MOST_EMPTY_PATHS:
            message = f"a pattern may have {_MOST_EMPTY_PATHS} paths that end in * or ?"
            raise InputError("unsupported", message, "query")
        bodies = [self._made_safe(body) for body in product(*choices)]
        if len(bodies) > 1:
            head = Atom(Term("", "solution"), columns)
            for body in bodies:
                self._add(head, *body)
            bodies = [(head,)]
        return Query((*bodies[0], *pattern.tests), tuple(self._rules), columns)

    def _choice(self, start: Operand, verb: Slot | PropertyPath, end: Operand) -> list[Premise]:
        """The premises for one triple pattern, of which one must hold."""
        if isinstance(verb, str):
            return [Atom(self._any_triple(), (start, column_for(verb), end))]
        if verb == TYPE and not isinstance(end, Variable):
            return [Atom(term_named(RdfTerm(end.text), self._perspective), (start,))]
        route = self._route(verb)
        staying: list[Premise] = [Comparison(start, Operator.EQUAL, end)] * route.may_be_empty
        return [Atom(route.steps, (start, end)), *staying]

    def _made_safe(self, body: tuple[Premise, ...]) -> tuple[Premise, ...]:
        """Limit the body's free variables: an empty path between two joins every node to itself."""
        for variable in variables_of(body):
            if variable not in limited_variables(body):
                node, triple = Term("", "node"), Atom(self._any_triple(), (_S, _P, _O))
                self._add(Atom(node, (_S,)), triple)
                self._add(Atom(node, (_O,)), triple)
                body = (*body, Atom(node, (variable,)))
        return body

    def _route(self, path: RdfTerm | PropertyPath) -> _Route:
        if isinstance(path, RdfTerm):
            return _Route(self._type() if path == TYPE else term_named(path, self._perspective))
        own = Term("", f"path{next(self._numbers)}")
        head = Atom(own, (_S, _O))
        if path.operator == "/":
            return self._sequence(head, path.parts)
        if path.operator == "!":
            excluded = (reading_of(part) for part in path.parts if isinstance(part, RdfTerm))
            others = (Comparison(_P, Operator.NOT_EQUAL, key) for key in excluded)
            self._add(head, Atom(self._any_triple(), (_S, _P, _O)), *others)
            return _Route(own)
        routes = list(map(self._route, path.parts))
        for route in routes:
            self._add(head, Atom(route.steps, (_O, _S) if path.operator == "^" else (_S, _O)))
            if path.operator in "*+":
                self._add(head, Atom(own, (_S, _VIA)), Atom(route.steps, (_VIA, _O)))
        return _Route(own, path.operator in "*?" or any(route.may_be_empty for route in routes))

    def _sequence(self, head: Atom, legs: Sequence[RdfTerm | PropertyPath]) -> _Route:
        first = self._route(legs[0])
        rest = self._route(PropertyPath("/", tuple(legs[1:])) if len(legs) > 2 else legs[1])
        self._add(head, Atom(first.steps, (_S, _VIA)), Atom(rest.steps, (_VIA, _O)))
        for walked, skipped in ((first, rest), (rest, first)):
            if skipped.may_be_empty:
                self._add(head, Atom(walked.steps, (_S, _O)))
        return _Route(head.term, first.may_be_empty and rest.may_be_empty)

    def _type(self) -> Term:
        own = Term("", "type")
        for term in self._perspective.vocabulary.categories:
            if is_inhabited(term, self._perspective):
                self._add(Atom(own, (_S, values.key(term.iri))), Atom(term, (_S,)))
        # rdf:type is a relation where its object is a blank node or a literal.
        self._add(Atom(own, (_S, _O)), Atom(term_for(TYPE.text), (_S, _O)))
        return own

    def _any_triple(self) -> Term:
        own = Term("", "triple")
        named = {term.iri: term for term in properties(self._perspective)}
        for name, term in (named | {TYPE.text: self._type()}).items():
            self._add(Atom(own, (_S, values.key(name), _O)), Atom(term, (_S, _O)))
        return own

    def _add(self, head: Atom, *body: Premise) -> None:
        self._rules[query_rule(head, *body)] = None


def _operand(slot: Slot) -> Operand:
    return column_for(slot) if isinstance(slot, str) else reading_of(slot)
