"""From basic graph patterns to Datalog.

A triple with a known property is an atom. The rest call rules that are written here: a variable
class or property ranges over the perspective's terms, and a path becomes recursion.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from typing import NamedTuple

import rdflib
from rdflib import RDF, RDFS
from rdflib.paths import AlternativePath, InvPath, MulPath, NegatedPath, Path, SequencePath
from rdflib.term import Node

from kb.perspective import Perspective
from kb.query import Query, query_rule
from kb.query.model import limited_variables
from kb.sparql.solutions import value_of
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

Triple = tuple[Node, Node | Path, Node]

BUILT_IN = (RDF.type, RDFS.subClassOf, RDFS.subPropertyOf)
"""The properties that every perspective can answer."""

_S, _P, _O, _VIA = map(Variable, ("s", "p", "o", "via"))
_MOST_EMPTY_PATHS = 6


class _Route(NamedTuple):
    """A path: a predicate for its walks of one step or more, and whether it may take none."""

    steps: Term
    may_be_empty: bool = False


def variable_for(node: Node) -> Variable | None:
    """The Datalog variable for a node, if any. A blank node is one that cannot be selected."""
    if isinstance(node, rdflib.Variable):
        return Variable(f"v{node}")
    return Variable(f"b{node}") if isinstance(node, rdflib.BNode) else None


def iris_in(triples: Iterable[Triple]) -> Iterator[rdflib.URIRef]:
    """The properties and classes that the triples name."""
    for _, verb, object in triples:
        if verb == RDF.type and isinstance(object, rdflib.URIRef):
            yield object
        pending = [verb]
        for step in pending:
            if isinstance(step, SequencePath | AlternativePath):
                pending += step.args
            elif isinstance(step, InvPath | MulPath):
                pending.append(step.arg if isinstance(step, InvPath) else step.path)
            elif isinstance(step, rdflib.URIRef) and step not in BUILT_IN:
                yield step


def pattern_query(
    triples: Sequence[Triple], tests: Sequence[Comparison], perspective: Perspective
) -> Query:
    """The query for a pattern. Every variable is a column, so its rows are SPARQL's solutions."""
    return _Translation(perspective).query(triples, tests)


class _Translation:
    def __init__(self, perspective: Perspective) -> None:
        self._perspective = perspective
        self._vocabulary = perspective.vocabulary
        self._rules: dict[Rule, None] = {}
        self._numbers = count(1)

    def query(self, triples: Sequence[Triple], tests: Sequence[Comparison]) -> Query:
        choices = [
            choice
            for subject, verb, object in triples
            for choice in self._choices(self._operand(subject), verb, self._operand(object, verb))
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
        return Query((*bodies[0], *tests), tuple(self._rules), columns)

    def _choices(self, start: Operand, verb: Node | Path, end: Operand) -> list[list[Premise]]:
        """The premises for one triple pattern. One premise from each list must hold."""
        if isinstance(verb, SequencePath):  # each way through counts as a solution of its own
            stops = [start, *(Variable(f"via{next(self._numbers)}") for _ in verb.args[1:]), end]
            legs = zip(stops, verb.args, stops[1:], strict=False)
            return [choice for leg in legs for choice in self._choices(*leg)]
        if isinstance(verb, Node) and (variable := variable_for(verb)):
            return [[Atom(self._any_triple(), (start, variable, end))]]
        if verb == RDF.type and not isinstance(end, Variable):
            return [[Atom(self._term(end.text), (start,))]]
        route = self._route(verb)
        staying: list[Premise] = [Comparison(start, Operator.EQUAL, end)] * route.may_be_empty
        return [[Atom(route.steps, (start, end)), *staying]]

    def _made_safe(self, body: tuple[Premise, ...]) -> tuple[Premise, ...]:
        """Limit the body's free variables: an empty path between two joins every node to itself."""
        for variable in variables_of(body):
            if variable not in limited_variables(body):
                node, triple = Term("", "node"), Atom(self._any_triple(), (_S, _P, _O))
                self._add(Atom(node, (_S,)), triple)
                self._add(Atom(node, (_O,)), triple)
                body = (*body, Atom(node, (variable,)))
        return body

    def _route(self, path: Node | Path) -> _Route:
        if not isinstance(path, Path):
            return _Route(self._property(path))
        own = Term("", f"path{next(self._numbers)}")
        head = Atom(own, (_S, _O))
        if isinstance(path, NegatedPath):
            self._any_but(head, path)
            return _Route(own)
        if isinstance(path, InvPath):
            inner = self._route(path.arg)
            self._add(head, Atom(inner.steps, (_O, _S)))
            return _Route(own, inner.may_be_empty)
        if isinstance(path, MulPath):
            inner = self._route(path.path)
            self._add(head, Atom(inner.steps, (_S, _O)))
            if path.more:
                self._add(head, Atom(own, (_S, _VIA)), Atom(inner.steps, (_VIA, _O)))
            return _Route(own, inner.may_be_empty or path.zero)
        if isinstance(path, AlternativePath):
            routes = list(map(self._route, path.args))
            for route in routes:
                self._add(head, Atom(route.steps, (_S, _O)))
            return _Route(own, any(route.may_be_empty for route in routes))
        assert isinstance(path, SequencePath)
        return self._sequence(head, path.args)

    def _sequence(self, head: Atom, legs: Sequence[rdflib.URIRef | Path]) -> _Route:
        first = self._route(legs[0])
        rest = self._route(SequencePath(*legs[1:]) if len(legs) > 2 else legs[1])
        self._add(head, Atom(first.steps, (_S, _VIA)), Atom(rest.steps, (_VIA, _O)))
        for walked, skipped in ((first, rest), (rest, first)):
            if skipped.may_be_empty:
                self._add(head, Atom(walked.steps, (_S, _O)))
        return _Route(head.term, first.may_be_empty and rest.may_be_empty)

    def _any_but(self, head: Atom, path: NegatedPath) -> None:
        if not all(isinstance(excluded, rdflib.URIRef) for excluded in path.args):
            raise InputError("unsupported", "^ inside !(…) is not supported", "query")
        others = (Comparison(_P, Operator.NOT_EQUAL, values.key(str(iri))) for iri in path.args)
        self._add(head, Atom(self._any_triple(), (_S, _P, _O)), *others)

    def _property(self, iri: Node) -> Term:
        if iri not in BUILT_IN:
            return self._term(str(iri))
        own = Term("", term_for(str(iri)).name)
        if iri == RDF.type:
            for term in filter(self._is_inhabited, self._vocabulary.categories):
                self._add(Atom(own, (_S, values.key(term.iri))), Atom(term, (_S,)))
            return own
        vocabulary = self._vocabulary
        definitions = vocabulary.categories if iri == RDFS.subClassOf else vocabulary.relations
        for term, definition in definitions.items():
            for parent in definition.parents:
                self._add(Atom(own, (values.key(term.iri), values.key(parent.iri))))
        return own

    def _any_triple(self) -> Term:
        own = Term("", "triple")
        binary = (term for term, r in self._vocabulary.relations.items() if len(r.args) == 2)
        named = {term.iri: term for term in binary if self._is_inhabited(term)}
        for iri, term in (named | {str(RDF.type): self._property(RDF.type)}).items():
            self._add(Atom(own, (_S, values.key(iri), _O)), Atom(term, (_S, _O)))
        return own

    def _is_inhabited(self, term: Term) -> bool:
        return bool(self._perspective.claims_of(term) or self._perspective.rules_for(term))

    def _term(self, iri: str) -> Term:
        return self._vocabulary.canonical(term_for(iri))

    def _operand(self, node: Node, verb: Node | Path | None = None) -> Operand:
        if isinstance(verb, rdflib.URIRef):
            return variable_for(node) or value_of(node, term_for(verb))
        return variable_for(node) or value_of(node)

    def _add(self, head: Atom, *body: Premise) -> None:
        self._rules[query_rule(head, *body)] = None
