"""Moving a filter's simple comparisons into the patterns below it, where they run in SQL."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import rdflib
from rdflib.plugins.sparql.operators import and_
from rdflib.plugins.sparql.parserutils import CompValue

from kb.sparql.nodes import value_of
from kb.sparql.patterns import variable_for
from ontologies.model import Comparison, Kind, Operator

_OPERATORS = ("=", "!=", "<", "<=", ">", ">=")
_ALWAYS_BINDING = {
    "Join": ("p1", "p2"),
    "LeftJoin": ("p1",),
    "Minus": ("p1",),
    "Extend": ("p",),
    "Filter": ("p",),
}
"""The operands of each operator whose variables are bound in all that it gives."""


def take_tests(parts: Iterable[CompValue], *, with_languages: bool) -> dict[int, list[Comparison]]:
    """Removes them from the filters among `parts`. Returns them by the `id` of each pattern."""
    taken = defaultdict(list)
    for part in parts:
        if part.name not in ("Filter", "LeftJoin"):
            continue
        below, left = part.p if part.name == "Filter" else part.p2, []
        for condition in _conjuncts(part.expr):
            test = _as_comparison(condition, with_languages)
            if test and (pattern := next(_binding(below, condition.expr), None)):
                taken[id(pattern)].append(test)
            else:
                left.append(condition)
        part["expr"] = and_(*left) if left else None
    return taken


def _conjuncts(expression: Any) -> list[Any]:
    match getattr(expression, "name", ""):
        case "ConditionalAndExpression":
            return [c for each in (expression.expr, *expression.other) for c in _conjuncts(each)]
        case "TrueFilter":
            return []
    return [expression]


def _as_comparison(test: Any, with_languages: bool) -> Comparison | None:
    if getattr(test, "name", "") != "RelationalExpression" or test.op not in _OPERATORS:
        return None
    variable = variable_for(test.expr)
    if not variable or not isinstance(test.other, rdflib.Literal | rdflib.URIRef):
        return None
    value = value_of(test.other)
    if value.kind is Kind.KEY and test.op not in ("=", "!="):  # in SPARQL, keys have no order
        return None
    if value.kind is Kind.TEXT and with_languages:
        return None
    return Comparison(variable, Operator(test.op), value)


def _binding(part: CompValue, variable: rdflib.Variable) -> Iterator[CompValue]:
    """The basic graph patterns that bind the variable in every solution of `part`."""
    if part.name == "BGP" and any(variable in triple for triple in part.triples):
        yield part
    for operand in _ALWAYS_BINDING.get(part.name, ()):
        yield from _binding(part[operand], variable)
