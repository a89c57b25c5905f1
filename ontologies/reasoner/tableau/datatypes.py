"""The values of OWL 2's datatypes, and which of them a set of data ranges leaves.

There is no algebra of ranges here. The ranges' own bounds cut each value space into pieces whose
members they cannot tell apart, so it is enough to try a few members of every piece.
"""

import base64
import datetime as dt
import math
import operator
import re
import struct
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple
from xml.etree.ElementTree import ParseError, canonicalize

from ontologies.model.axioms import Datatype, Literal, Values, short
from ontologies.rdf.namespaces import BUILT_IN
from ontologies.reasoner.budget import Unsupported


class DataValue(NamedTuple):
    """A data value. Spaces are disjoint: the float 1 is not the integer 1."""

    space: str
    magnitude: Fraction | int | None = None
    """Its place in an ordered space. A float's is its rank, since floats are discrete."""
    tag: Hashable = None
    """What else tells it from others: its text, its time zone, or that it is irrational."""


@dataclass(frozen=True, slots=True)
class Interval:
    """The members of a datatype that are within some bounds."""

    datatype: str
    bounds: tuple[tuple[str, DataValue], ...] = ()


DataRange = Interval | frozenset[DataValue]

_INTEGERS: dict[str, tuple[int | None, int | None]] = {
    "integer": (None, None),
    "nonNegativeInteger": (0, None),
    "positiveInteger": (1, None),
    "nonPositiveInteger": (None, 0),
    "negativeInteger": (None, -1),
    **{
        name: limits
        for size, bits in (("Byte", 8), ("Short", 16), ("Int", 32), ("Long", 64))
        for name, limits in (
            (size.lower(), (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)),
            (f"unsigned{size}", (0, 2**bits - 1)),
        )
    },
}
# Each with the start of a text that it admits and that the next does not.
_STRINGS = {
    "string": (r"(?s:.*)", "\n"),
    "normalizedString": (r"[^\t\n\r]*", " "),
    "token": (r"(?:[^\t\n\r ]+(?: [^\t\n\r ]+)*)?", "a "),
    "NMTOKEN": (r"[\w.:-]+", "1"),
    "Name": (r"(?:[^\W\d]|:)[\w.:-]*", "a:"),
    "NCName": (r"[^\W\d][\w.-]*", "_"),
    "language": (r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*", "x-"),
}
# OWL 2 leaves these out, but ontologies use them. Each is taken as a space of its own.
_CALENDAR = ("date", "time", "duration", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay")
_OWN_SPACE = ("float", "double", "boolean", "anyURI", "hexBinary", "base64Binary", "XMLLiteral")
_SPACES = {
    **dict.fromkeys((*_INTEGERS, "decimal", "rational", "real"), "real"),
    **dict.fromkeys((*_STRINGS, "PlainLiteral", "langString"), "string"),
    **dict.fromkeys(("dateTime", "dateTimeStamp"), "dateTime"),
    **{name: name for name in (*_OWN_SPACE, *_CALENDAR)},
}
_FACETS: dict[str, Callable[[Fraction | int, Fraction | int], bool]] = {
    "minInclusive": operator.ge,
    "minExclusive": operator.gt,
    "maxInclusive": operator.le,
    "maxExclusive": operator.lt,
}
_FLOAT_FORMATS = {"float": ">f", "double": ">d"}
_NUMERAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)|[+-]?\d+/\d+", re.ASCII)
_WIDEST_ZONE = 14 * 3600
_IRRATIONAL = "irrational"


def data_range(concept: Datatype | Values) -> DataRange:
    if isinstance(concept, Values):
        return frozenset(map(point, concept.literals))
    name = _known(concept.iri)
    bounds = tuple((facet, point(bound)) for facet, bound in concept.facets if facet in _FACETS)
    ordered = all(b.space == _SPACES[name] and b.magnitude is not None for _, b in bounds)
    if len(bounds) < len(concept.facets) or not ordered:
        raise Unsupported(f"the facets of {concept}")
    return Interval(name, bounds)


def point(literal: Literal) -> DataValue:
    """
    >>> xsd = "http://www.w3.org/2001/XMLSchema#"
    >>> point(Literal("01", xsd + "byte")) == point(Literal("1.0", xsd + "decimal"))
    True
    """
    name = _known(literal.datatype)
    try:
        value = _parsed(name, literal)
        if _in_datatype(name, value):
            return value
    except (ValueError, ArithmeticError, ParseError):
        pass
    raise Unsupported(f"{str(literal)[:80]}, which is no value of its datatype")


@lru_cache(maxsize=4096)
def members(ranges: frozenset[tuple[DataRange, bool]], wanted: int) -> tuple[DataValue, ...]:
    """Values that are in the ranges marked True and in no others: `wanted`, or all there are."""
    candidates = dict.fromkeys(_candidates(ranges, wanted))
    fitting = (c for c in candidates if all(_within(r, c) == inside for r, inside in ranges))
    return tuple(islice(fitting, wanted))


def _known(iri: str) -> str:
    name = short(iri)
    if name not in _SPACES or iri.removesuffix(name) not in BUILT_IN:
        raise Unsupported(f"the datatype {iri}")
    return name


def _parsed(name: str, literal: Literal) -> DataValue:
    space, text = _SPACES[name], literal.text.strip()
    match space:
        case "real" if _NUMERAL.fullmatch(text):
            return DataValue(space, Fraction(text))
        case "float" | "double":
            return _float(space, float(text))
        case "boolean" if text in ("true", "1", "false", "0"):
            return DataValue(space, None, text in ("true", "1"))
        case "string" if name == "PlainLiteral":
            text, _, language = literal.text.rpartition("@")
            return DataValue(space, None, (text, language.lower()))
        case "string":
            return DataValue(space, None, (literal.text, literal.language.lower()))
        case "dateTime":
            moment = dt.datetime.fromisoformat(text)
            elapsed = moment.replace(tzinfo=moment.tzinfo or dt.UTC) - dt.datetime.min.replace(
                tzinfo=dt.UTC
            )
            seconds = Fraction(elapsed // dt.timedelta(microseconds=1), 10**6)
            return DataValue(space, seconds, moment.utcoffset())
        case "real" | "boolean":
            raise ValueError(text)
    return DataValue(space, None, _canonical(space, literal))


def _canonical(space: str, literal: Literal) -> Hashable:
    match space:
        case "hexBinary":
            return bytes.fromhex(literal.text)
        case "base64Binary":
            return base64.b64decode(literal.text)
        case "XMLLiteral":
            return canonicalize(f"<x>{literal.text}</x>")
    if space == "anyURI" or re.fullmatch(r"[\d-]+|\d\d:\d\d:\d\d", literal.text.strip()):
        return literal.text.strip()
    raise Unsupported(f"comparing values such as {str(literal)[:80]}")


def _float(space: str, number: float) -> DataValue:
    if math.isnan(number):
        return DataValue(space, None, "NaN")
    try:
        rank = int.from_bytes(struct.pack(_FLOAT_FORMATS[space], abs(number)))
    except OverflowError:
        return _float(space, math.copysign(math.inf, number))
    return DataValue(space, rank if math.copysign(1, number) > 0 else -rank - 1)


def _within(range_: DataRange, value: DataValue) -> bool:
    if isinstance(range_, frozenset):
        return value in range_
    bounded = (_obeys(value, facet, bound) for facet, bound in range_.bounds)
    return _in_datatype(range_.datatype, value) and all(bounded)


def _obeys(value: DataValue, facet: str, bound: DataValue) -> bool:
    holds, own, limit = _FACETS[facet], value.magnitude, bound.magnitude
    if own is None or limit is None:
        return False
    if value.space in _FLOAT_FORMATS:  # -0 and +0 are two values, but neither is the less
        return holds(own + (own < 0), limit + (limit < 0))
    if value.space == "dateTime" and (value.tag is None) != (bound.tag is None):
        return holds(own + _WIDEST_ZONE, limit) and holds(own - _WIDEST_ZONE, limit)
    return holds(own, limit)


def _in_datatype(name: str, value: DataValue) -> bool:
    if _SPACES[name] != value.space:
        return False
    if value.space == "real" and value.magnitude is not None:
        return name == "real" or (not value.tag and _in_numbers(name, value.magnitude))
    if value.space == "string" and isinstance(value.tag, tuple):
        text, language = value.tag
        if name in _STRINGS:
            return not language and re.fullmatch(_STRINGS[name][0], text) is not None
        return name == "PlainLiteral" or bool(language)
    return name != "dateTimeStamp" or value.tag is not None


def _in_numbers(name: str, number: Fraction | int) -> bool:
    if name in _INTEGERS:
        low, high = _INTEGERS[name]
        inside = (low is None or low <= number) and (high is None or number <= high)
        return inside and number.denominator == 1
    return name == "rational" or pow(10, number.denominator.bit_length(), number.denominator) == 0


def _candidates(ranges: frozenset[tuple[DataRange, bool]], wanted: int) -> Iterator[DataValue]:
    inside = [range_ for range_, sign in ranges if sign]
    if listed := [range_ for range_ in inside if isinstance(range_, frozenset)]:
        return iter(frozenset.intersection(*listed))
    space = next((_SPACES[r.datatype] for r in inside if isinstance(r, Interval)), "")
    named = [p for range_, _ in ranges for p in _landmarks(range_) if p.space == space]
    marks = sorted({0, *(p.magnitude for p in named if p.magnitude is not None)})
    if space == "real":
        return _numbers(marks, wanted)
    if space == "dateTime":
        return _moments(marks, wanted + len(named))
    if space in _FLOAT_FORMATS:
        return _floats(space, marks, wanted)
    if space == "boolean":
        return (DataValue(space, None, truth) for truth in (False, True))
    fresh = range(wanted + len(named))
    if space == "string":
        starts = [("", "x"), *((start, "") for _, start in _STRINGS.values())]
        return (
            DataValue(space, None, (f"{s}{n}", language)) for s, language in starts for n in fresh
        )
    return (DataValue(space, None, n) for n in fresh)


def _landmarks(range_: DataRange) -> Iterator[DataValue]:
    if isinstance(range_, frozenset):
        yield from range_
    else:
        yield from (bound for _, bound in range_.bounds)
        yield from (DataValue("real", limit) for limit in _INTEGERS.get(range_.datatype, ()))


def _around(marks: Sequence[Fraction | int], wanted: int) -> Iterator[int]:
    return (math.floor(mark) + step for mark in marks for step in range(-wanted, wanted + 1))


def _between(marks: Sequence[Fraction | int], wanted: int) -> Iterator[tuple[Fraction, Fraction]]:
    """Decimals that are not whole, in each gap, and a distance that leads out of no gap."""
    for low, high in pairwise([marks[0] - 1, *marks, marks[-1] + 1]):
        step = Fraction(1)
        while step * (wanted + 3) > high - low:
            step /= 10
        first = math.ceil(low / step) * step + step / 10
        yield from ((first + n * step, step / 10) for n in range(wanted))


def _numbers(marks: Sequence[Fraction | int], wanted: int) -> Iterator[DataValue]:
    yield from (DataValue("real", number) for number in (*marks, *_around(marks, wanted)))
    for decimal, room in _between(marks, wanted):
        yield DataValue("real", decimal)
        yield DataValue("real", decimal + room / 3)
        yield DataValue("real", decimal, _IRRATIONAL)


def _floats(space: str, marks: Sequence[Fraction | int], wanted: int) -> Iterator[DataValue]:
    infinity = _float(space, math.inf).magnitude or 0
    ranks = _around(marks, wanted + 1)
    yield from (DataValue(space, rank) for rank in ranks if -infinity - 1 <= rank <= infinity)
    yield _float(space, math.nan)


def _moments(marks: Sequence[Fraction | int], wanted: int) -> Iterator[DataValue]:
    marks = sorted({mark + shift for mark in marks for shift in (-_WIDEST_ZONE, 0, _WIDEST_ZONE)})
    minutes = sorted(range(-_WIDEST_ZONE // 60, _WIDEST_ZONE // 60 + 1), key=abs)
    zones = [None, *(dt.timedelta(minutes=minute) for minute in minutes[:wanted])]
    yield from (DataValue("dateTime", mark, zone) for mark in marks for zone in zones)
    yield from (
        DataValue("dateTime", at, z) for at, _ in _between(marks, wanted) for z in zones[:2]
    )
