"""Expressions, compiled to functions of a solution. An error is None.

Logic and comparisons are ours, so that values compare as they do in the engine. Arithmetic, and
any function that `functions` lacks, are rdflib's.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import Any

import rdflib
from rdflib.plugins.sparql.parserutils import Expr
from rdflib.plugins.sparql.sparql import FrozenBindings, Prologue, QueryContext
from rdflib.term import Node

from kb.sparql.functions import functions
from kb.sparql.nodes import cell_of, node_of
from kb.sparql.solutions import Cell, Solution, untagged
from kb.sql.budget import Budget
from ontologies.model import Kind, Operator, values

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
        self._functions = functions(budget)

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
        operands: list[Any] = []
        if function := self._functions.get(expression.name.removeprefix("Builtin_")):
            operands += (item for name, item in expression.items() if name != "_vars")
        else:
            function = partial(self._in_rdflib, _with_placeholders(expression, operands))
        arguments = self._all(*operands)

        def apply(solution: Solution) -> Cell | None:
            cells = [argument(solution) for argument in arguments]
            try:
                return None if None in cells else function(*cells)
            except TimeoutError:
                raise self._budget.out_of_time() from None
            except MemoryError:
                raise self._budget.out_of_memory() from None

        return apply

    def _in_rdflib(self, call: Expr, *cells: Cell) -> Cell | None:
        self._budget.hold_text(sum(len(cell.text) for cell in cells))
        nodes = {_placeholder(n): node_of(cell) for n, cell in enumerate(cells)}
        try:
            result = call.eval(FrozenBindings(self._context, nodes))
        except Exception:  # on arguments of the wrong type, rdflib raises whatever Python does
            return None
        return cell_of(result) if isinstance(result, Node) else None


def _with_placeholders(expression: Expr, operands: list[Any]) -> Expr:
    """A copy of the outermost call alone. What it needs evaluated is added to `operands`."""

    def replaced(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(replaced, item))
        if not isinstance(item, Expr | rdflib.Variable):
            return item
        operands.append(item)
        return _placeholder(len(operands) - 1)

    bound: Any = expression._evalfn
    return Expr(expression.name, bound.__func__, **{k: replaced(v) for k, v in expression.items()})


@lru_cache
def _placeholder(number: int) -> rdflib.Variable:
    return rdflib.Variable(str(number))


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
