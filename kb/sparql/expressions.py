"""SPARQL expressions and aggregates, compiled to functions of a solution. An error is None.

Logic and comparisons are ours, so that values compare as they do in the engine. So are the
commonest functions, for speed, and REGEX and REPLACE, because Python's `re` cannot be interrupted.
Arithmetic and all other functions are rdflib's.
"""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

import rdflib
import regex
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.sparql import FrozenBindings, Prologue, QueryContext
from rdflib.term import Node

from kb.sparql.solutions import Cell, Solution, Tagged, cell_of, node_of, sort_key, untagged
from kb.sql.budget import Budget
from ontologies.model import Kind, Operator, Value, values

Function = Callable[[Solution], Cell | None]

_TRUTHS = {True: values.truth(True), False: values.truth(False), None: None}
_FALSE = {Kind.TRUTH: "false", Kind.NUMBER: "0", Kind.TEXT: ""}
_FLAGS = {"i": regex.IGNORECASE, "s": regex.DOTALL, "m": regex.MULTILINE, "x": regex.VERBOSE}
_MOST_REPEATS = 100_000  # `regex` writes each one out as it compiles
_NO_FLAGS = values.text("")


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
    """The arguments as a list. rdflib reads an empty list as rdf:nil."""
    return arguments if isinstance(arguments, list) else ()


def _junction(deciding: bool, operands: Sequence[Function], solution: Solution) -> Cell | None:
    """Evaluate && or ||. One operand with the deciding value outweighs any errors."""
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
        are_dates = one.kind is other.kind is Kind.DATE  # equal moments may differ in zone
        same = (
            Operator.OVERLAPS.decide(untagged(one), untagged(other)) if are_dates else one == other
        )
        return _TRUTHS[same == (operator is Operator.EQUAL)]
    if one.kind is not other.kind or one.kind is Kind.KEY:
        return None
    return _TRUTHS[operator.decide(untagged(one), untagged(other))]


def functions(budget: Budget) -> dict[str, Callable[..., Cell | None]]:
    """The functions that we evaluate ourselves, by rdflib's name for each less "Builtin_"."""
    return {
        "STR": lambda cell: None if _is_blank(cell) else Value(Kind.TEXT, cell.text),
        "LANG": lambda cell: None if cell.kind is Kind.KEY else Value(Kind.TEXT, _language(cell)),
        "isIRI": lambda cell: _TRUTHS[cell.kind is Kind.KEY and not _is_blank(cell)],
        "isBLANK": lambda cell: _TRUTHS[_is_blank(cell)],
        "isLITERAL": lambda cell: _TRUTHS[cell.kind is not Kind.KEY],
        "STRLEN": _of_texts(lambda cell: values.number(len(cell.text))),
        "LCASE": _of_texts(lambda cell: cell._replace(text=cell.text.lower())),
        "UCASE": _of_texts(lambda cell: cell._replace(text=cell.text.upper())),
        "CONTAINS": _of_texts(partial(_has, str.__contains__)),
        "STRSTARTS": _of_texts(partial(_has, str.startswith)),
        "STRENDS": _of_texts(partial(_has, str.endswith)),
        "REGEX": _of_texts(partial(_search, budget)),
        "REPLACE": _of_texts(partial(_replace, budget)),
    }


def _is_blank(cell: Cell) -> bool:
    return cell.kind is Kind.KEY and cell.text.startswith("_:")


def _language(cell: Cell) -> str:
    return cell.language if isinstance(cell, Tagged) else ""


def _of_texts(function: Callable[..., Cell | None]) -> Callable[..., Cell | None]:
    return lambda *cells: function(*cells) if all(c.kind is Kind.TEXT for c in cells) else None


def _has(test: Callable[[str, str], bool], whole: Cell, part: Cell) -> Cell | None:
    is_comparable = _language(part) in ("", _language(whole))
    return _TRUTHS[test(whole.text, part.text)] if is_comparable else None


def _search(budget: Budget, text: Cell, pattern: Cell, flags: Cell = _NO_FLAGS) -> Cell | None:
    try:
        compiled = _compiled(pattern.text, flags.text)
        return _TRUTHS[bool(compiled.search(text.text, timeout=budget.seconds_left))]
    except regex.error:
        return None


def _replace(
    budget: Budget, text: Cell, pattern: Cell, replacement: Cell, flags: Cell = _NO_FLAGS
) -> Cell | None:
    budget.hold_text(len(text.text) * len(replacement.text))
    template = regex.sub(
        r"\\\$|\$(\d)", lambda m: rf"\g<{m[1]}>" if m[1] else "$", replacement.text
    )
    try:
        replaced = _compiled(pattern.text, flags.text).sub(
            template, text.text, timeout=budget.seconds_left
        )
    except (regex.error, IndexError):
        return None
    return text._replace(text=values.storable(replaced))


@lru_cache(maxsize=64)
def _compiled(pattern: str, flags: str) -> regex.Pattern[str]:
    repeats = 1
    for times in regex.findall(r"\{\s*(\d{1,9})", pattern):
        repeats *= max(int(times), 1)
    if repeats > _MOST_REPEATS:
        raise MemoryError
    return regex.compile(pattern, sum(_FLAGS.get(flag, 0) for flag in set(flags)))


def aggregate(call: CompValue, cells: Sequence[Cell | None], budget: Budget) -> Cell | None:
    """Apply an aggregate to its argument's values in one group. An error is None."""
    cells = list(dict.fromkeys(cells)) if call.distinct else cells
    bound = [cell for cell in cells if cell is not None]
    match call.name:
        case "Aggregate_Count":
            return values.number(len(bound))
        case "Aggregate_Sample":
            return next(iter(bound), None)
        case "Aggregate_Min":
            return min(bound, key=sort_key, default=None)
        case "Aggregate_Max":
            return max(bound, key=sort_key, default=None)
    if len(bound) < len(cells):
        return None
    if call.name == "Aggregate_GroupConcat":
        separator = " " if call.separator is None else str(call.separator)
        budget.hold_text(sum(len(cell.text) + len(separator) for cell in bound))
        return values.text(separator.join(cell.text for cell in bound))
    if any(cell.kind is not Kind.NUMBER for cell in bound):
        return None
    total = sum((Decimal(cell.text) for cell in bound), Decimal())
    try:
        return values.number(
            total / len(bound) if call.name == "Aggregate_Avg" and bound else total
        )
    except ValueError:
        return None
