"""Truth, comparison and arithmetic.

Two terms compare as the standard says. Where it gives them nothing in common, they compare by the
values that they were read as, so a price written "4.50" is less than 5.
"""

import datetime as dt
import operator
from collections.abc import Callable
from typing import Any

from kb.sparql.expressions import numbers
from kb.sparql.expressions.numbers import NUMERIC_TYPES, Numeric, number_of, typed_number
from kb.sparql.expressions.times import typed_time
from kb.sparql.terms import NODE, RdfTerm, term_of, value_of
from ontologies.literals import XSD
from ontologies.model import Kind, Operator, Value, values

BOOLEAN = XSD + "boolean"
BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq, "!=": operator.ne,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


def truth(term: RdfTerm | None) -> bool | None:
    """The effective boolean value."""
    if term is None:
        return None
    if term.datatype == BOOLEAN:
        return BOOLEANS.get(term.text, False)
    if term.datatype in NUMERIC_TYPES:
        number = typed_number(term.text, term.datatype)
        return bool(number and number.amount and not number.amount.is_nan())
    return None if term.datatype else bool(term.text)


def compare(sign: str, left: RdfTerm, right: RdfTerm) -> bool | None:
    test, is_equality = COMPARISONS[sign], sign in ("=", "!=")
    if left.datatype == right.datatype and left.datatype in ("", NODE):
        if is_equality:
            return test(left, right)
        is_ordered = not left.datatype and left.language == right.language
        return test(left.text, right.text) if is_ordered else None
    if (one := number_of(left)) and (other := number_of(right)):
        return test(*numbers.comparable(one, other))
    if (
        left.datatype == right.datatype == BOOLEAN
        and not {left.text, right.text} <= BOOLEANS.keys()
    ):
        return test(left, right) if is_equality and left == right else None
    first, second = value_of(left), value_of(right)
    if first.kind is second.kind is Kind.KEY:
        return test(first, second) if is_equality else None
    if first.kind is second.kind is not Kind.TEXT:
        if is_equality:  # equal moments may differ in zone, and no moment equals a day
            return test(*((each.is_moment, each.magnitude) for each in (first, second)))
        return Operator(sign).decide(first, second)
    return _compare_others(sign, left, right)


def _compare_others(sign: str, left: RdfTerm, right: RdfTerm) -> bool | None:
    """Compare terms that have no values of one kind."""
    test = COMPARISONS[sign]
    times = [typed_time(term.text, term.datatype) for term in (left, right)]
    if times[0] and times[1] and left.datatype == right.datatype:
        return test(times[0].instant(), times[1].instant())
    if sign not in ("=", "!="):
        return None
    is_decided = left == right or any(t.datatype == NODE or t.language for t in (left, right))
    are_known = _is_known(left) and _is_known(right)
    return test(left, right) if is_decided or are_known else None


def _is_known(term: RdfTerm) -> bool:
    """Whether we know what a literal means, and so that it equals no value of another type."""
    is_typed = number_of(term) or typed_time(term.text, term.datatype)
    return bool(is_typed) or not term.datatype or value_of(term).kind is not Kind.TEXT


def arithmetic(sign: str, left: RdfTerm, right: RdfTerm | None = None) -> RdfTerm | None:
    one = number_of(left)
    if right is None:
        negated = one and Numeric(one.type, one.amount.copy_negate())
        return numbers.written(negated if sign == "-" else one)
    if one and (other := number_of(right)):
        return numbers.written(numbers.calculate(sign, one, other))
    return _time_arithmetic(sign, value_of(left), value_of(right)) if sign in "+-" else None


def _time_arithmetic(sign: str, left: Value, right: Value) -> RdfTerm | None:
    """The difference of two dates, or a date or a duration moved by a duration."""

    def python(value: Value) -> Any:
        is_date = value.kind is Kind.DATE
        return dt.datetime.fromisoformat(value.text) if is_date else value.to_python()

    if not {left.kind, right.kind} <= {Kind.DATE, Kind.DURATION}:
        return None
    try:
        if left.kind is right.kind is Kind.DATE and sign == "-":
            seconds = (left.magnitude or 0) - (right.magnitude or 0)
            return term_of(values.duration(dt.timedelta(seconds=float(seconds))))
        result = python(left) + python(right) if sign == "+" else python(left) - python(right)
        if isinstance(result, dt.timedelta):
            return term_of(values.duration(result))
        return term_of(values.date(result if left.is_moment or right.is_moment else result.date()))
    except (TypeError, ValueError, OverflowError):
        return None
