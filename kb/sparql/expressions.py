"""Expressions, compiled to functions of a solution. An error is None.

Logic and comparisons are ours, so that values compare as they do in the engine. Every other
operator and function is rdflib's.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import rdflib
from rdflib.plugins.sparql.parserutils import Expr
from rdflib.plugins.sparql.sparql import FrozenBindings, Prologue, QueryContext
from rdflib.term import Node

from kb.sparql.nodes import cell_of, node_of
from kb.sparql.regexes import bound_regexes
from kb.sparql.solutions import Cell, Solution, untagged
from kb.sql.budget import Budget
from ontologies.model import Kind, Operator, values
from ontologies.problems import ShoehornError

Function = Callable[[Solution], Cell | None]

_TRUTHS = {True: values.truth(True), False: values.truth(False), None: None}
_FALSE = {Kind.TRUTH: "false", Kind.NUMBER: "0", Kind.TEXT: ""}


def truth(cell: Cell | None) -> bool | None:
    """SPARQL's effective boolean value."""
    return cell.text != _FALSE[cell.kind] if cell and cell.kind in _FALSE else None


class Compiler:
    def __init__(self, prologue: Prologue, budget: Budget) -> None:
        self._context = QueryContext(initBindings={})  # has one time for every NOW()
        self._context.prologue = prologue
        self._budget = budget

    def compile(self, expression: Any) -> Function:
        if isinstance(expression, rdflib.Variable):
            name = str(expression)
            return lambda solution: solution.get(name)
        if isinstance(expression, Node):
            constant = cell_of(expression)
            return lambda _: constant
        match expression.name:
            case "ConditionalAndExpression":
                return partial(_junction, False, self._all(expression.expr, *expression.other))
            case "ConditionalOrExpression":
                return partial(_junction, True, self._all(expression.expr, *expression.other))
            case "UnaryNot":
                return _negation(self.compile(expression.expr))
            case "RelationalExpression":
                return self._relation(expression)
            case "TrueFilter":
                return lambda _: _TRUTHS[True]
            case "Builtin_BOUND":
                variable = str(expression.arg)
                return lambda solution: _TRUTHS[variable in solution]
            case "Builtin_IF":
                test, *branches = self._all(expression.arg1, expression.arg2, expression.arg3)
                return partial(_choice, test, branches)
            case "Builtin_COALESCE":
                options = self._all(*_listed(expression.arg))
                return lambda solution: next(filter(None, (f(solution) for f in options)), None)
        return self._call(expression)

    def _all(self, *expressions: Any) -> list[Function]:
        return list(map(self.compile, expressions))

    def _relation(self, relation: Expr) -> Function:
        left = self.compile(relation.expr)
        if relation.op not in ("IN", "NOT IN"):
            return partial(_comparison, left, Operator(relation.op), self.compile(relation.other))
        members = self._all(*_listed(relation.other))
        tests = [partial(_comparison, left, Operator.EQUAL, member) for member in members]
        among = partial(_junction, True, tests)
        return among if relation.op == "IN" else _negation(among)

    def _call(self, expression: Expr) -> Function:
        """rdflib applies the operator to arguments that are evaluated here."""
        arguments: dict[rdflib.Variable, Function] = {}

        def evaluated_here(item: Any) -> Any:
            if isinstance(item, list):
                return list(map(evaluated_here, item))
            if not isinstance(item, Expr | rdflib.Variable):
                return item
            placeholder = rdflib.Variable(str(len(arguments)))
            arguments[placeholder] = self.compile(item)
            return placeholder

        operands = {name: evaluated_here(item) for name, item in dict.items(expression)}
        call = Expr(expression.name, expression._evalfn.__func__, **operands)  # type: ignore[union-attr]
        bound_regexes(call, self._budget)

        def apply(solution: Solution) -> Cell | None:
            nodes, characters = {}, 0
            for placeholder, argument in arguments.items():
                if (cell := argument(solution)) is None:
                    return None
                nodes[placeholder] = node_of(cell)
                self._budget.hold_text(characters := characters + len(cell.text))
            try:
                result = call.eval(FrozenBindings(self._context, nodes))
            except ShoehornError:
                raise
            except Exception:  # on arguments of the wrong type, rdflib raises whatever Python does
                return None
            return cell_of(result) if isinstance(result, Node) else None

        return apply


def _listed(arguments: Any) -> Iterable[Any]:
    """rdflib reads `()` as rdf:nil."""
    return arguments if isinstance(arguments, list) else ()


def _junction(deciding: bool, operands: Sequence[Function], solution: Solution) -> Cell | None:
    """One operand with the deciding value outweighs any errors."""
    verdict: bool | None = not deciding
    for operand in operands:
        if (found := truth(operand(solution))) is deciding:
            return _TRUTHS[deciding]
        if found is None:
            verdict = None
    return _TRUTHS[verdict]


def _negation(operand: Function) -> Function:
    opposite = {True: _TRUTHS[False], False: _TRUTHS[True], None: None}
    return lambda solution: opposite[truth(operand(solution))]


def _choice(test: Function, branches: Sequence[Function], solution: Solution) -> Cell | None:
    verdict = truth(test(solution))
    return None if verdict is None else branches[not verdict](solution)


def _comparison(
    left: Function, operator: Operator, right: Function, solution: Solution
) -> Cell | None:
    one, other = left(solution), right(solution)
    if one is None or other is None:
        return None
    if operator in (Operator.EQUAL, Operator.NOT_EQUAL):
        return _TRUTHS[(one == other) == (operator is Operator.EQUAL)]
    if one.kind is not other.kind or one.kind is Kind.KEY:
        return None
    return _TRUTHS[operator.decide(untagged(one), untagged(other))]
