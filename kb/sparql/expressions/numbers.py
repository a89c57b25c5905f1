"""The numeric datatypes of XSD: reading, promotion, arithmetic and writing."""

import math
import re
import struct
from collections.abc import Callable
from decimal import Context, Decimal
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from kb.sparql.terms import RdfTerm, ReadTerm
from ontologies.literals import XSD
from ontologies.model import Kind


class NumericType(IntEnum):
    """In the order of promotion."""

    INTEGER = 0
    DECIMAL = 1
    FLOAT = 2
    DOUBLE = 3

    @property
    def iri(self) -> str:
        return XSD + self.name.lower()


class Numeric(NamedTuple):
    type: NumericType
    amount: Decimal
    """A float or a double has the fewest digits that tell it from its neighbours."""


INTEGER_RANGES: dict[str, tuple[float, float]] = {
    "integer": (-math.inf, math.inf),
    "nonNegativeInteger": (0, math.inf),
    "positiveInteger": (1, math.inf),
    "nonPositiveInteger": (-math.inf, 0),
    "negativeInteger": (-math.inf, -1),
}
for _name, _bits in {"byte": 8, "short": 16, "int": 32, "long": 64}.items():
    INTEGER_RANGES[_name] = -(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1
    INTEGER_RANGES[f"unsigned{_name.title()}"] = 0, 2**_bits - 1

NUMERIC_TYPES = {XSD + name: NumericType.INTEGER for name in INTEGER_RANGES}
NUMERIC_TYPES |= {each.iri: each for each in NumericType}

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_FLOATING = re.compile(rf"{_DECIMAL}(?:[eE][+-]?[0-9]{{1,9}})?|[+-]?INF|NaN")
_FORMS = (re.compile("[+-]?[0-9]+"), re.compile(_DECIMAL), _FLOATING, _FLOATING)
_MOST_DIGITS = 1000
_EXACT = Context(prec=_MOST_DIGITS, Emax=_MOST_DIGITS - 1, Emin=-_MOST_DIGITS, traps=[])
_QUOTIENT_STEP = Decimal("1e-18")
_EXACTLY: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": _EXACT.add, "-": _EXACT.subtract, "*": _EXACT.multiply, "/": _EXACT.divide
}  # fmt: skip


@lru_cache(maxsize=4096)
def typed_number(text: str, datatype: str) -> Numeric | None:
    """The number that a literal's own datatype gives it, if that is numeric and it is valid."""
    kind = NUMERIC_TYPES.get(datatype)
    if kind is None or len(text) > _MOST_DIGITS or not _FORMS[kind].fullmatch(text):
        return None
    least, most = INTEGER_RANGES.get(datatype.removeprefix(XSD), (None, None))
    if least is not None and most is not None and not least <= int(text) <= most:
        return None
    return promoted(Decimal(text), kind)


def number_of(term: RdfTerm) -> Numeric | None:
    """A literal's number: by its datatype, or else the one that the page's text was read as."""
    if number := typed_number(term.text, term.datatype):
        return number
    if isinstance(term, ReadTerm) and (value := term.value.as_answer()).kind is Kind.NUMBER:
        text = value.text
        return Numeric(NumericType.DECIMAL if "." in text else NumericType.INTEGER, Decimal(text))
    return None


def promoted(amount: Decimal, kind: NumericType) -> Numeric:
    """The amount, rounded to the precision of a float or a double if `kind` is one."""
    if kind < NumericType.FLOAT or not amount.is_finite():
        return Numeric(kind, amount)
    if kind is NumericType.DOUBLE:
        return Numeric(kind, Decimal(repr(float(amount))))
    single = _single(float(amount))
    shortest = (f"{single:.{digits}g}" for digits in range(1, 10))
    return Numeric(kind, Decimal(next(text for text in shortest if _single(float(text)) == single)))


def written(number: Numeric | None) -> RdfTerm | None:
    """The literal for a result, as XPath writes it. An integer or a decimal must be finite.

    >>> [written(promoted(Decimal(n), NumericType.DOUBLE)).text for n in ("6.0", "1e30", "-inf")]
    ['6', '1.0E30', '-INF']
    """
    if number is None or (number.type < NumericType.FLOAT and not number.amount.is_finite()):
        return None
    kind, amount = number.type, number.amount.normalize(_EXACT)
    if not amount.is_finite():
        text = "NaN" if amount.is_nan() else str(amount).replace("Infinity", "INF")
    elif kind >= NumericType.FLOAT and not -7 < amount.adjusted() < 21:
        digits = max(len(amount.as_tuple().digits) - 1, 1)
        text = f"{amount:.{digits}E}".replace("+", "")
    else:
        text = format(amount, "f") if amount or kind >= NumericType.FLOAT else "0"
    return RdfTerm(text, kind.iri)


def calculate(sign: str, left: Numeric, right: Numeric) -> Numeric:
    kind = max(left.type, right.type, NumericType.DECIMAL if sign == "/" else NumericType.INTEGER)
    if kind >= NumericType.FLOAT:  # from the binary amounts, or 0.1e0 + 0.2e0 would be 0.3e0
        one, other = (_binary(each, kind) for each in (left, right))
        return promoted(_EXACTLY[sign](one, other), kind)
    amount = _EXACTLY[sign](left.amount, right.amount)
    if sign == "/" and amount.is_finite():
        amount = amount.quantize(_QUOTIENT_STEP, "ROUND_DOWN", _EXACT)
    return Numeric(kind, amount)


def comparable(left: Numeric, right: Numeric) -> tuple[Decimal, Decimal] | tuple[float, float]:
    kind = max(left.type, right.type)
    if kind < NumericType.FLOAT:
        return left.amount, right.amount
    return float(_binary(left, kind)), float(_binary(right, kind))


def rounded(amount: Decimal, rounding: str) -> Decimal:
    return amount.to_integral_value(rounding, _EXACT)


def nearest(amount: Decimal) -> Decimal:
    """The nearest whole number. A half goes up, towards positive infinity."""
    return rounded(_EXACT.add(amount, Decimal("0.5")), "ROUND_FLOOR")


def _binary(number: Numeric, kind: NumericType) -> Decimal:
    amount = float(number.amount)
    return Decimal(_single(amount) if NumericType.FLOAT in (kind, number.type) else amount)


def _single(amount: float) -> float:
    try:
        return float(struct.unpack("<f", struct.pack("<f", amount))[0])
    except OverflowError:
        return math.copysign(math.inf, amount)
