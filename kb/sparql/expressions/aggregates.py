"""SPARQL's set functions."""

from collections.abc import Sequence
from decimal import Decimal

from kb.sparql.algebra import SetFunction
from kb.sparql.expressions.numbers import Numeric, NumericType, calculate, number_of, written
from kb.sparql.terms import RdfTerm, integer, sort_key
from kb.sql.budget import Budget


def aggregate(
    function: SetFunction, members: Sequence[tuple[RdfTerm | None, int]], budget: Budget
) -> RdfTerm | None:
    """Apply an aggregate to one group. A member is its argument, and how often that occurs."""
    if function.distinct:
        members = list({term: (term, 1) for term, _ in members}.values())
    bound = [(term, times) for term, times in members if term is not None]
    size = sum(times for _, times in bound)
    match function.name:
        case "COUNT":
            return integer(size)
        case "SAMPLE":
            return bound[0][0] if bound else None
        case "MIN" | "MAX":
            choose = min if function.name == "MIN" else max
            return choose((term for term, _ in bound), key=sort_key, default=None)
    if len(bound) < len(members):
        return None
    if function.name == "GROUP_CONCAT":
        separator = function.separator
        budget.hold_text(sum((len(term.text) + len(separator)) * times for term, times in bound))
        return RdfTerm(separator.join(term.text for term, times in bound for _ in range(times)))
    total = _whole(0)
    for term, times in bound:
        if not (number := number_of(term)):
            return None
        total = calculate(
            "+", total, calculate("*", number, _whole(times)) if times > 1 else number
        )
        budget.check_time()
    return written(
        calculate("/", total, _whole(size)) if function.name == "AVG" and size else total
    )


def _whole(number: int) -> Numeric:
    return Numeric(NumericType.INTEGER, Decimal(number))
