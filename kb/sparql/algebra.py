"""Evaluating a query's algebra: patterns in our engine, and what stands above them in rdflib."""

from collections.abc import Iterable, Iterator
from typing import Any

import rdflib
from rdflib.plugins.sparql import CUSTOM_EVALS, evaluate
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import QueryContext

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.sparql.matching import Matcher
from kb.sparql.nodes import value_of
from kb.sparql.parsing import parts_of
from kb.sparql.patterns import variable_for
from kb.sparql.regexes import bound_regexes
from ontologies.model import Comparison, Kind, Operator

_SOLUTION_ROWS = 5  # one of rdflib's solutions takes the memory of this many of our rows
_MULTIPLYING = {"Join": evaluate.evalJoin, "LeftJoin": evaluate.evalLeftJoin}
_ORDERINGS = ("=", "<", "<=", ">", ">=")
_ORDERED_KINDS = (Kind.NUMBER, Kind.DATE, Kind.DURATION)


class PerspectiveGraph(rdflib.Graph):
    """An empty graph that tells rdflib to leave the patterns to us."""

    def __init__(self, snapshot: Snapshot, perspective: Perspective, algebra: CompValue) -> None:
        super().__init__(bind_namespaces="none")
        self._budget = snapshot.budget
        parts = list(parts_of(algebra))
        with_languages = any(part.name == "Builtin_LANG" for part in parts)
        tests = {id(part.p): _take_tests(part) for part in parts if part.name == "Filter"}
        self.matchers = {
            id(part): Matcher(
                snapshot,
                perspective,
                part.triples,
                tests.get(id(part), ()),
                with_languages=with_languages,
            )
            for part in parts
            if part.name == "BGP" and part.triples
        }
        for part in parts:
            bound_regexes(part, snapshot.budget)

    @property
    def reads(self) -> Query:
        """All the patterns as one query, to tell which terms they read."""
        queries = [matcher.query for matcher in self.matchers.values()]
        goal = tuple(premise for query in queries for premise in query.goal)
        return Query(goal, tuple(rule for query in queries for rule in query.rules))

    def evaluate(self, context: QueryContext, part: CompValue) -> Iterator[Any]:
        if id(part) in self.matchers:
            return self._metered(self.matchers[id(part)].solutions(context))
        if part.name in _MULTIPLYING:
            return self._metered(_MULTIPLYING[part.name](context, part))
        if part.name == "Extend":
            return self._measured(evaluate.evalExtend(context, part), part.var)
        raise NotImplementedError

    def _metered(self, solutions: Iterable[Any]) -> Iterator[Any]:
        """Sorting, grouping and DISTINCT may keep every solution that passes here."""
        for count, solution in enumerate(solutions):
            self._budget.check_time()
            self._budget.hold(count * _SOLUTION_ROWS)
            yield solution

    def _measured(self, solutions: Iterable[Any], variable: rdflib.Variable) -> Iterator[Any]:
        """Each BIND can multiply the length of a text."""
        characters = 0
        for solution in solutions:
            characters += len(solution.get(variable) or "")
            self._budget.hold_text(characters)
            yield solution


def _take_tests(filter: CompValue) -> list[Comparison]:
    """Move a filter's comparisons with numbers, dates and durations into the pattern below it.

    There they run in SQL, and a day compares with an instant as it does in our own queries.
    """
    if filter.p.name != "BGP":
        return []
    in_pattern = {node for triple in filter.p.triples for node in triple}
    expression = filter.expr
    is_conjunction = getattr(expression, "name", "") == "ConditionalAndExpression"
    tests, others = [], []
    for test in [expression.expr, *expression.other] if is_conjunction else [expression]:
        if (
            getattr(test, "name", "") == "RelationalExpression"
            and test.op in _ORDERINGS
            and isinstance(test.expr, rdflib.Variable)
            and test.expr in in_pattern
            and isinstance(test.other, rdflib.Literal)
            and (value := value_of(test.other)).kind in _ORDERED_KINDS
            and (variable := variable_for(test.expr))
        ):
            tests.append(Comparison(variable, Operator(test.op), value))
        else:
            others.append(test)
    if not others:
        filter["expr"] = rdflib.Literal(True)
    elif is_conjunction:
        expression["expr"], expression["other"] = rdflib.Literal(True), others
    return tests


def _evaluate(context: QueryContext, part: CompValue) -> Iterator[Any]:
    """rdflib offers every part of every query in the process. Declining is NotImplementedError."""
    if isinstance(context.graph, PerspectiveGraph):
        return context.graph.evaluate(context, part)
    raise NotImplementedError


CUSTOM_EVALS["shoehorn"] = _evaluate
