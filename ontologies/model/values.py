"""Values: what claims are about.

A value is a kind and a canonical text, so two values are equal when their tuples are. Times and
quantities can be equal otherwise too, since a moment keeps its zone and a quantity its unit.
The functions here take strict spellings and raise ValueError on others.
"""

import datetime as dt
import json
import re
from decimal import Context, Decimal
from enum import StrEnum
from typing import NamedTuple

from ontologies.model.terms import canonical_iri
from ontologies.model.units import UNITS

PythonValue = str | int | float | bool | dt.date | dt.datetime | dt.timedelta


class Kind(StrEnum):
    KEY = "key"
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    TRUTH = "truth"
    DURATION = "duration"
    INTERVAL = "interval"
    # Each dimension of a quantity is a kind, so that grams are never compared with metres.
    MASS = "mass"
    ENERGY = "energy"
    VOLUME = "volume"
    LENGTH = "length"


TEXTUAL = frozenset({Kind.KEY, Kind.TEXT})
"""The kinds that have no magnitude."""
QUANTITIES = frozenset({Kind.MASS, Kind.ENERGY, Kind.VOLUME, Kind.LENGTH})
TIMES = frozenset({Kind.DATE, Kind.INTERVAL})
"""The kinds that lie on the time line, and so compare with each other."""
ORDERED = tuple(kind for kind in Kind if kind not in TEXTUAL and kind is not Kind.TRUTH)
"""The kinds that make ranges."""


class Value(NamedTuple):
    """Make one with the function that is named after its kind, or with `quantity`."""

    kind: Kind
    text: str

    @property
    def magnitude(self) -> Decimal | None:
        """Its place among values of its kind: the number, seconds, or an amount of the base unit.

        An interval's is that of its start. Keys and text have none.
        """
        if self.kind in QUANTITIES:
            amount, _, unit = self.text.partition(" ")
            return _EXACT.multiply(Decimal(amount), UNITS[unit.strip("()")].size)
        match self.kind:
            case Kind.NUMBER:
                return Decimal(self.text)
            case Kind.DATE:
                return _seconds(_instant(self.text) - _EPOCH)
            case Kind.INTERVAL:
                return _seconds(_instant(_first_day(self.text.partition("/")[0])) - _EPOCH)
            case Kind.DURATION:
                return _duration_seconds(self.text)
            case Kind.TRUTH:
                return Decimal(self.text == "true")
        return None

    @property
    def rank(self) -> tuple[Decimal | int, str]:
        """What values of one kind sort by."""
        return self.magnitude or 0, self.text if self.kind in TEXTUAL else ""

    @property
    def is_moment(self) -> bool:
        """Whether it is a date with a time of day."""
        return self.kind is Kind.DATE and "T" in self.text

    def in_utc(self) -> "Value":
        """The one spelling that all moments of an instant share. Midnight is spelt as its day."""
        if not self.is_moment:
            return self
        iso = _instant(self.text).isoformat().removesuffix("+00:00") + "Z"
        return Value(Kind.DATE, iso.removesuffix("T00:00:00Z"))

    def as_answer(self) -> "Value":
        """The value as programs get it: a moment in UTC, and a bare amount as its number."""
        if self.kind in QUANTITIES and self.text.endswith(")"):
            return Value(Kind.NUMBER, self.text.partition(" ")[0])
        return self.in_utc()

    def to_python(self) -> PythonValue:
        if self.kind in TEXTUAL:  # nearly all are, and a match tries its cases one by one
            return self.text
        match self.kind:
            case Kind.NUMBER:
                return float(self.text) if "." in self.text else int(self.text)
            case Kind.DATE:
                instant = _instant(self.text)
                return instant.date() if instant.time() == dt.time.min else instant
            case Kind.DURATION:
                return dt.timedelta(seconds=float(_duration_seconds(self.text)))
            case Kind.TRUTH:
                return self.text == "true"
        answer = self.as_answer()
        return answer.to_python() if answer.kind is Kind.NUMBER else self.text

    def to_json(self) -> str | int | float | bool:
        """Numbers and truth values as themselves, moments in UTC, and the rest as their text."""
        answer = self.as_answer()
        if answer.kind in (Kind.NUMBER, Kind.TRUTH) and isinstance(
            v := answer.to_python(), int | float
        ):
            return v
        return answer.text

    def __str__(self) -> str:
        """The value as a query spells it."""
        if self.kind is Kind.KEY:
            return f"<{_UNWRITABLE_IN_KEY.sub(lambda found: _escape(found[0]), self.text)}>"
        if self.kind in QUANTITIES:
            return f'"{self.text.replace("(", "").removesuffix(")")}"'
        if self.kind in (Kind.TEXT, Kind.INTERVAL):
            return json.dumps(self.text, ensure_ascii=False)
        return self.text


class Spelling(NamedTuple):
    """A value as its page wrote it, kept for export.

    `datatype` is an IRI, "" for plain text, or "@id" where the page wrote an IRI.
    """

    text: str
    datatype: str = ""
    language: str = ""


IMPLIED = Spelling("", "@none")
"""The spelling of a value that a page gave in pieces, such as an amount and its unit."""

OPEN = ".."
"""An interval's end that is not known, or has not come."""

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_DAY = 86400
_WIDEST_ZONE = dt.timedelta(hours=14)
_MAX_DIGITS = 300  # within a float's range, so that every number has a JSON form
_EXACT = Context(prec=2 * _MAX_DIGITS)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_UNWRITABLE_IN_KEY = re.compile(r"[\x00-\x20<>\\]")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,9})?", re.ASCII)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:Z|[+-]\d\d:\d\d|[T ]\d\d.*)?", re.ASCII)
_YEAR_OR_MONTH = re.compile(r"(?!0000)\d{4}(?:-0[1-9]|-1[0-2])?", re.ASCII)
_AMOUNT = r"(\d{1,12}(?:\.\d{1,9})?)"
_DURATION = re.compile(
    rf"-?P(?=.*\d)(?:{_AMOUNT}Y)?(?:{_AMOUNT}M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
    re.ASCII,
)
_UNIT_SECONDS = (365 * _DAY, 30 * _DAY, 7 * _DAY, _DAY, 3600, 60, 1)


def storable(spelt: str) -> str:
    """`spelt` with U+FFFD for NUL and lone surrogates, which PostgreSQL cannot hold."""
    if (spelt.isascii() and "\0" not in spelt) or spelt.isprintable():
        return spelt
    return _UNSTORABLE.sub("\ufffd", spelt)


def key(name: str) -> Value:
    """An instance's key: usually a URL. One that starts with "_:" was made for a nameless node."""
    return Value(Kind.KEY, storable(canonical_iri(name)))


def text(content: str) -> Value:
    return Value(Kind.TEXT, storable(content))


def truth(holds: bool) -> Value:
    return Value(Kind.TRUTH, "true" if holds else "false")


def number(spelt: str | int | float | Decimal) -> Value:
    """
    >>> number("1.0") == number(1), number(".50e1").text
    (True, '5')
    """
    spelt = str(spelt)
    if not _NUMBER.fullmatch(spelt):
        raise ValueError(f"{spelt!r} is not a number")
    amount = Decimal(spelt)
    if amount and (len(spelt) > _MAX_DIGITS or abs(amount.adjusted()) > _MAX_DIGITS):
        raise ValueError(f"{spelt[:40]!r} has more than {_MAX_DIGITS} digits")
    return Value(Kind.NUMBER, _plain(amount))


def quantity(amount: str | int | float | Decimal, unit: str) -> Value:
    """An amount of one of `UNITS`. A unit in brackets went without saying, and JSON omits it.

    >>> quantity("0.50", "g").to_json(), quantity(68, "(g)").to_json()
    ('0.5 g', 68)
    """
    if (known := UNITS.get(unit.removeprefix("(").removesuffix(")"))) is None:
        raise ValueError(f"{unit!r} is not a known unit")
    return Value(Kind(known.dimension), f"{number(amount).text} {unit}")


def amount_in(value: Value, unit: str) -> Decimal:
    """
    >>> amount_in(quantity("4.184", "kJ"), "kcal")
    Decimal('1')
    """
    if unit not in UNITS or value.kind != UNITS[unit].dimension:
        raise ValueError(f"{value} cannot be given in {unit}")
    return Decimal(_plain((value.magnitude or 0) / UNITS[unit].size))


def date(spelt: str | dt.date) -> Value:
    """A day, or a moment in its own zone. A moment that has no zone is compared as if in UTC.

    >>> date("2020-03-04T01:00+0100").text, date("2020-03-04 12:30").text
    ('2020-03-04T01:00:00+01:00', '2020-03-04T12:30:00')
    """
    iso = spelt if isinstance(spelt, str) else spelt.isoformat()
    try:
        if not _ISO_DATE.fullmatch(iso):
            raise ValueError
        if iso[10:11] not in ("T", " "):
            return Value(Kind.DATE, dt.date.fromisoformat(iso[:10]).isoformat())
        moment, instant = dt.datetime.fromisoformat(iso), _instant(iso)
    except (ValueError, OverflowError):
        raise ValueError(f"{iso!r} is not an ISO 8601 date") from None
    zone = moment.utcoffset()
    if zone and (abs(zone) > _WIDEST_ZONE or zone % dt.timedelta(minutes=1)):
        moment = instant  # neither XSD nor PostgreSQL has such a zone
    return Value(Kind.DATE, moment.isoformat().replace("+00:00", "Z"))


def interval(spelt: str) -> Value:
    """From a start to an end, both included. Each is a year, a month, a date or open.

    >>> interval("2001/2004-03").text, interval("2015-11-01/").text
    ('2001/2004-03', '2015-11-01/..')
    """
    given = [end or OPEN for end in spelt.split("/")]
    if len(given) != 2 or given == [OPEN, OPEN]:
        raise ValueError(f"{spelt!r} is not an interval")
    ends = (
        end if end == OPEN or _YEAR_OR_MONTH.fullmatch(end) else date(end).text for end in given
    )
    value = Value(Kind.INTERVAL, "/".join(ends))
    if precedes(value, value):
        raise ValueError(f"{spelt!r} ends before it starts")
    return value


def precedes(earlier: Value, later: Value) -> bool:
    """Whether one date or interval is over before another starts.

    Two moments compare as instants. Beside a day, a month or a year, a moment is its local day.

    >>> evening = date("2027-01-31T20:00-06:00")
    >>> precedes(evening, date("2027-02-01")), precedes(evening, date("2027-02-01T01:00Z"))
    (True, False)
    """
    end, start = earlier.text.rpartition("/")[2], later.text.partition("/")[0]
    if OPEN in (end, start):
        return False
    if "T" in end and "T" in start:
        return _instant(end) < _instant(start)
    shared = min(len(end), len(start))
    return end[:shared] < start[:shared]


def duration(spelt: str | dt.timedelta) -> Value:
    """A length of time. A month counts as 30 days and a year as 365.

    >>> duration("PT90M").text
    'PT1H30M'
    """
    seconds = _duration_seconds(spelt) if isinstance(spelt, str) else _seconds(spelt)
    days, rest = divmod(abs(seconds), _DAY)
    hours, rest = divmod(rest, 3600)
    minutes, rest = divmod(rest, 60)
    parts = ((hours, "H"), (minutes, "M"), (rest, "S"))
    clock = "".join(_plain(amount) + unit for amount, unit in parts if amount)
    period = (f"{_plain(days)}D" if days else "") + (f"T{clock}" if clock else "")
    return Value(Kind.DURATION, f"{'-' if seconds < 0 else ''}P{period or 'T0S'}")


def _escape(character: str) -> str:
    return f"\\u{ord(character):04x}"


def _plain(amount: Decimal) -> str:
    return format(amount.normalize(_EXACT), "f") if amount else "0"


def _first_day(start: str) -> str:
    return dt.date.min.isoformat() if start == OPEN else start + "0000-01-01"[len(start) :]


def _instant(iso: str) -> dt.datetime:
    instant = dt.datetime.fromisoformat(iso)
    return instant.astimezone(dt.UTC) if instant.tzinfo else instant.replace(tzinfo=dt.UTC)


def _seconds(span: dt.timedelta) -> Decimal:
    return Decimal(span // dt.timedelta(microseconds=1)).scaleb(-6)


def _duration_seconds(iso: str) -> Decimal:
    parts = _DURATION.fullmatch(iso)
    if not parts:
        raise ValueError(f"{iso!r} is not an ISO 8601 duration")
    amounts = zip(parts.groups("0"), _UNIT_SECONDS, strict=True)
    seconds = sum((Decimal(amount) * unit for amount, unit in amounts), Decimal())
    if seconds > dt.timedelta.max.days * _DAY:
        raise ValueError(f"{iso!r} is too long a duration")
    return -seconds if iso.startswith("-") else seconds
