"""The constructor functions of XSD, such as xsd:integer(?x)."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from kb.sparql.expressions import numbers
from kb.sparql.expressions.numbers import NUMERIC_TYPES, Numeric, NumericType, typed_number
from kb.sparql.expressions.operators import BOOLEAN, BOOLEANS, truth
from kb.sparql.expressions.times import TIME_TYPES, time_of, typed_time
from kb.sparql.terms import NODE, TRUTHS, RdfTerm, reading_of
from ontologies.literals import XSD
from ontologies.model import Kind

_SPACE = " \t\r\n"
_DURATIONS = [XSD + name for name in ("duration", "dayTimeDuration", "yearMonthDuration")]


def _to_string(term: RdfTerm) -> RdfTerm | None:
    if term.is_blank:
        return None
    if number := typed_number(term.text, term.datatype):
        term = numbers.written(number) or term
    elif term.datatype == BOOLEAN:
        term = _to_boolean(term) or term
    return RdfTerm(term.text)


def _to_boolean(term: RdfTerm) -> RdfTerm | None:
    if term.datatype in ("", BOOLEAN):
        return TRUTHS[BOOLEANS.get(term.text.strip(_SPACE))]
    return TRUTHS[truth(term)] if typed_number(term.text, term.datatype) else None


def _to_number(datatype: str, term: RdfTerm) -> RdfTerm | None:
    kind = NUMERIC_TYPES[datatype]
    if term.datatype == BOOLEAN and term.text in BOOLEANS:
        number: Numeric | None = Numeric(kind, Decimal(BOOLEANS[term.text]))
    elif term.datatype:
        number = numbers.number_of(term)
    else:
        number = typed_number(term.text.strip(_SPACE), datatype) or numbers.number_of(term)
    if number is None:
        return None
    amount = number.amount
    if kind is NumericType.INTEGER:
        amount = numbers.rounded(amount, "ROUND_DOWN")
    result = numbers.written(numbers.promoted(amount, kind))
    return (
        RdfTerm(result.text, datatype) if result and typed_number(result.text, datatype) else None
    )


def _to_time(datatype: str, term: RdfTerm) -> RdfTerm | None:
    text = term.text.strip(_SPACE)
    if term.datatype in ("", datatype) and typed_time(text, datatype):
        return RdfTerm(text, datatype)
    if not (fields := time_of(term)):
        return None
    year, month, day, hours, minutes, seconds, zone = fields
    pieces = [] if year is None else [f"{year:0{4 + (year < 0)}}"]
    pieces += (f"{each:02}" for each in (month, day) if each)
    whole, point, fraction = f"{seconds or 0}".partition(".")
    clock = f"{hours or 0:02}:{minutes or 0:02}:{whole:0>2}{point}{fraction}"
    forms = ["-".join(pieces[:count]) for count in (1, 2, 3)] + [f"{'-'.join(pieces)}T{clock}"]
    forms += [clock] * (hours is not None)
    return next(
        (RdfTerm(f + zone, datatype) for f in forms if typed_time(f + zone, datatype)), None
    )


def _to_duration(datatype: str, term: RdfTerm) -> RdfTerm | None:
    cast = RdfTerm(term.text.strip(_SPACE), datatype)
    is_duration = term.datatype != NODE and reading_of(cast).kind is Kind.DURATION
    return cast if is_duration and cast.text.startswith(("P", "-P")) else None


CASTS: dict[str, Callable[[RdfTerm], RdfTerm | None]] = {
    XSD + "string": _to_string,
    BOOLEAN: _to_boolean,
    **{datatype: partial(_to_number, datatype) for datatype in NUMERIC_TYPES},
    **{datatype: partial(_to_time, datatype) for datatype in TIME_TYPES},
    **{datatype: partial(_to_duration, datatype) for datatype in _DURATIONS},
}
