"""SQL for aggregates and arithmetic.

A computed value may be in no claim, and a query cannot store it. So PostgreSQL computes the rows of
a computed predicate and sends them here. Each result gets the id of the stored value that equals
it, or else a negative id, and the rows go back as arrays. From then on they join like any others.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Context, Decimal
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from kb.compiler.program import Clause, Predicate
from kb.sql.budget import Budget
from kb.sql.joins import Row
from kb.sql.text import nested, quoted, select, union_all
from kb.sql.values import Constants
from ontologies.model import Kind, Operand, Term, Value, values
from ontologies.model.formulas import Aggregate, AggregateFunction, Arithmetic, Formula
from ontologies.model.units import BASE
from ontologies.model.wording import counted

Fetch = Callable[[str], Sequence[tuple[Any, ...]]]
"""A function that runs a SELECT, after the definitions of the tables that it reads."""

_DIGITS = 20
"""The significant digits of a result that involves a division."""
_PADDED = "round({0}, greatest(scale({0}), 60))"  # PostgreSQL divides to its operands' scale
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_AMOUNTS = (Kind.NUMBER, Kind.DURATION, *sorted(values.QUANTITIES))
_OUT_OF_RANGE = "whose result is out of range"

_NUMBER, _DATE, _DURATION = map(quoted, (Kind.NUMBER, Kind.DATE, Kind.DURATION))
_IS_AMOUNT = f"IN ({', '.join(map(quoted, _AMOUNTS))})"
_LIKE_AMOUNTS = f"WHEN {{l}} = {{r}} AND {{l}} {_IS_AMOUNT}"
_SCALED = f"WHEN {{r}} = {_NUMBER} AND {{l}} {_IS_AMOUNT} THEN {{l}}"
_SHIFTED = f"WHEN {{l}} = {_DATE} AND {{r}} = {_DURATION} THEN {_DATE}"
_KIND_OF = {
    "+": f"{_LIKE_AMOUNTS} THEN {{l}} {_SHIFTED} {_SHIFTED.format(l='{r}', r='{l}')}",
    "-": f"{_LIKE_AMOUNTS} THEN {{l}} {_SHIFTED} "
    f"WHEN {{l}} = {_DATE} AND {{r}} = {_DATE} THEN {_DURATION}",
    "*": f"{_SCALED} {_SCALED.format(l='{r}', r='{l}')}",
    "/": f"{_SCALED} {_LIKE_AMOUNTS} THEN {_NUMBER}",
}
"""The branches of a CASE for a result's kind, from those of the left and right operand."""


class _Part(NamedTuple):
    """An aggregate over those values of one group that have one kind."""

    kind: str
    rows: int
    result: Decimal | None
    """For min and max, the id of the value."""


class Computer:
    """Computes the rows of computed predicates, and keeps count of what it leaves out."""

    def __init__(self, constants: Constants, budget: Budget) -> None:
        self._constants = constants
        self._budget = budget
        self._left_out: Counter[tuple[Predicate, Formula, str, str]] = Counter()

    def rows(self, clause: Clause, table: str, fetch: Fetch) -> list[Row]:
        """What a computed predicate's clause gives, when `table` has the rows of its input."""
        formula = clause.formulas[0]
        if isinstance(formula, Arithmetic):
            found = list(self._calculate(clause, formula, table, fetch))
        else:
            found = list(self._aggregate(clause, table, fetch))
        with self._budget.enforced():
            self._constants.add(each for row in found for each in row if isinstance(each, Value))
        number = self._constants.number
        return [tuple([number(x) if isinstance(x, Value) else x for x in row]) for row in found]

    def notes(self) -> list[str]:
        """What was left out. Each caller has its own copy of a predicate: the largest counts."""
        most: Counter[tuple[Term, Formula, str, str]] = Counter()
        for (predicate, formula, noun, reason), rows in self._left_out.items():
            most |= Counter({(predicate.term, formula, noun, reason): rows})
        return [
            f"{formula} left out {counted(rows, noun)} {reason}"
            for (_, formula, noun, reason), rows in most.items()
        ]

    def _calculate(
        self, clause: Clause, formula: Arithmetic, table: str, fetch: Fetch
    ) -> Iterator[tuple[int | Value, ...]]:
        value_of = cache(_rounded if _divides(formula) else _value)
        for *kept, kind, magnitude in fetch(self._arithmetic_sql(clause, formula, table)):
            self._budget.check_time()
            if kind is None:
                reason = "with a value that is not a number, or of the wrong kind"
            elif magnitude is None:
                reason = "with a division by zero"
            elif value := value_of(kind, magnitude):
                yield (*kept, value)
                continue
            else:
                reason = _OUT_OF_RANGE
            self._left_out[clause.predicate, formula, "row", reason] += 1

    def _arithmetic_sql(self, clause: Clause, formula: Arithmetic, table: str) -> str:
        """Selects the kept columns, then the result's kind and magnitude.

        The kind is NULL if the operands do not fit, and the magnitude after a division by 0.
        """
        inputs, aliases = clause.body[0].args, count()
        sources = [f"{table} inputs"]
        sources += (
            f"LATERAL {self._constants.row(f'inputs.c{n}')} v{n}"
            for n in map(inputs.index, formula.inputs)
        )

        def written(operand: Operand) -> tuple[str, str]:
            if isinstance(operand, Value):
                return f"{quoted(operand.kind)}::text", f"({operand.magnitude or 0})::numeric"
            if not isinstance(operand, Arithmetic):
                alias = f"v{inputs.index(operand)}"
                return f"{alias}.kind", f"{alias}.magnitude"
            (left, a), (right, b) = written(operand.left), written(operand.right)
            if operand.sign == "/":
                a, b = _PADDED.format(a), f"nullif({b}, 0)"
            kind = _KIND_OF[operand.sign].format(l=left, r=right)
            step = f"CASE {kind} END AS kind, {a} {operand.sign} {b} AS magnitude"
            alias = f"step{next(aliases)}"
            sources.append(f"LATERAL (SELECT {step} OFFSET 0) {alias}")
            return f"{alias}.kind", f"{alias}.magnitude"

        kept = [f"inputs.c{n}" for n in range(len(clause.args) - 1)]
        return select([*kept, *written(formula)], ",\n".join(sources))

    def _aggregate(
        self, clause: Clause, table: str, fetch: Fetch
    ) -> Iterator[tuple[int | Value, ...]]:
        aggregates = [each for each in clause.formulas if isinstance(each, Aggregate)]
        selects = [self._aggregate_sql(clause, each, table) for each in aggregates]
        groups: dict[Row, list[list[_Part]]] = defaultdict(lambda: [[] for _ in aggregates])
        for *group, position, kind, rows, result in fetch(union_all(selects)):
            groups[tuple(group)][position].append(_Part(kind, rows, result))
        for key, parts in groups.items():
            self._budget.check_time()
            pairs = zip(aggregates, parts, strict=True)
            results = [self._result(clause.predicate, *pair) for pair in pairs]
            if len(found := [each for each in results if each is not None]) == len(results):
                yield (*key, *found)

    def _aggregate_sql(self, clause: Clause, aggregate: Aggregate, table: str) -> str:
        """Selects the group's columns, the aggregate's position and the fields of a `_Part`."""
        group = [f"c{n}" for n in range(len(clause.args) - len(clause.formulas))]
        over = f"c{clause.body[0].args.index(aggregate.over)}"
        tallied = select([*group, f"{over} AS id", "count(*) AS n"], table)
        source = nested(f"{tallied} GROUP BY {', '.join([*group, over])}") + " tally"
        kind = f"{_NUMBER}::text"
        if aggregate.function is not AggregateFunction.COUNT:
            source += f", LATERAL {self._constants.row('tally.id')} v"
            kind = "v.kind"
        total = "sum(v.magnitude * n)"
        result = {
            AggregateFunction.COUNT: "count(*)::numeric",
            AggregateFunction.SUM: total,
            AggregateFunction.AVG: f"{_PADDED.format(total)} / sum(n)",
        }.get(aggregate.function, f"({aggregate.function}(ARRAY[v.magnitude, v.id]))[2]")
        position = str(clause.formulas.index(aggregate))
        sql = select([*group, position, kind, "sum(n)::bigint", result], source)
        return f"{sql} GROUP BY {', '.join([*group, str(len(group) + 2)])}"

    def _result(
        self, predicate: Predicate, aggregate: Aggregate, parts: Sequence[_Part]
    ) -> int | Value | None:
        """The aggregate over the group's commonest kind of those that it can take."""
        function = aggregate.function
        picks = function in (AggregateFunction.MIN, AggregateFunction.MAX)
        usable = [p for p in parts if p.kind in _AMOUNTS or (picks and p.kind == Kind.DATE)]
        best = min(usable, key=lambda p: (-p.rows, p.kind != Kind.NUMBER, p), default=None)
        for part in parts:
            if part is not best:
                reason = f"of kind {part.kind}"
                self._left_out[predicate, aggregate, "value", reason] += part.rows
        if best is None or best.result is None:
            self._left_out[predicate, aggregate, "group", "with no value that it can use"] += 1
            return None
        if picks:
            return int(best.result)
        value_of = _rounded if function is AggregateFunction.AVG else _value
        if (value := value_of(best.kind, best.result)) is None:
            self._left_out[predicate, aggregate, "group", _OUT_OF_RANGE] += 1
        return value


def _divides(operand: Operand) -> bool:
    return isinstance(operand, Arithmetic) and (
        operand.sign == "/" or _divides(operand.left) or _divides(operand.right)
    )


def _rounded(kind: str, magnitude: Decimal) -> Value | None:
    """As `_value`, with a fraction rounded, so that 1 / 3 * 3 is 1."""
    digits = max(_DIGITS, magnitude.adjusted() + 1)
    return _value(kind, Context(prec=digits).plus(magnitude))


def _value(kind: str, magnitude: Decimal) -> Value | None:
    """The value of this kind and magnitude, or None if it is out of range."""
    try:
        if kind == Kind.NUMBER:
            return values.number(magnitude)
        if kind in values.QUANTITIES:
            return values.quantity(magnitude, BASE[kind])
        span = dt.timedelta(microseconds=round(magnitude * 1_000_000))
        return values.date(_EPOCH + span).in_utc() if kind == Kind.DATE else values.duration(span)
    except (ValueError, OverflowError):
        return None
