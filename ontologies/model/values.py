"""Values: what claims are about.

A value is a kind and a canonical text, so two values are equal exactly when their tuples are.
The functions here take strict spellings and raise ValueError on others.
"""

import datetime as dt
import json
import re
from decimal import Context, Decimal
from enum import StrEnum
from typing import NamedTuple

from ontologies.model.terms import canonical_iri

PythonValue = str | int | float | bool | dt.date | dt.datetime | dt.timedelta


class Kind(StrEnum):
    KEY = "key"
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    TRUTH = "truth"
    DURATION = "duration"


TEXTUAL = frozenset({Kind.KEY, Kind.TEXT})
"""The kinds that are strings in Python, and have no magnitude."""


class Value(NamedTuple):
    """Make one with `key`, `text`, `number`, `date`, `truth` or `duration`."""

    kind: Kind
    text: str

    @property
    def magnitude(self) -> Decimal | None:
        """Its place among values of its kind: the number, or seconds. Keys and text have none."""
        match self.kind:
            case Kind.NUMBER:
                return Decimal(self.text)
            case Kind.DATE:
                return _seconds(_instant(self.text) - _EPOCH)
            case Kind.DURATION:
                return _duration_seconds(self.text)
            case Kind.TRUTH:
                return Decimal(self.text == "true")
        return None

    @property
    def rank(self) -> tuple[Decimal | int, str]:
        """What values of one kind sort by."""
        return self.magnitude or 0, self.text

    def to_python(self) -> PythonValue:
        if self.kind in TEXTUAL:  # nearly all are, and a match tries its cases one by one
            return self.text
        match self.kind:
            case Kind.NUMBER:
                return float(self.text) if "." in self.text else int(self.text)
            case Kind.DATE:
                return _instant(self.text) if "T" in self.text else _instant(self.text).date()
            case Kind.DURATION:
                return dt.timedelta(seconds=float(_duration_seconds(self.text)))
        return self.text == "true"

    def to_json(self) -> str | int | float | bool:
        """Numbers and truth values as themselves; dates and durations in ISO 8601."""
        if self.kind in (Kind.NUMBER, Kind.TRUTH) and isinstance(
            v := self.to_python(), int | float
        ):
            return v
        return self.text

    def __str__(self) -> str:
        """The value as a query spells it."""
        if self.kind is Kind.KEY:
            return f"<{_UNWRITABLE_IN_KEY.sub(lambda found: _escape(found[0]), self.text)}>"
        if self.kind is Kind.TEXT:
            return json.dumps(self.text, ensure_ascii=False)
        return self.text


class Spelling(NamedTuple):
    """A value as its page wrote it, kept for export.

    `datatype` is an IRI, "" for plain text, or "@id" where the page wrote an IRI.
    """

    text: str
    datatype: str = ""
    language: str = ""


_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_DAY = 86400
_MAX_DIGITS = 300  # within a float's range, so that every number has a JSON form
_EXACT = Context(prec=2 * _MAX_DIGITS)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_UNWRITABLE_IN_KEY = re.compile(r"[\x00-\x20<>\\]")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,9})?", re.ASCII)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:Z|[+-]\d\d:\d\d|[T ]\d\d.*)?", re.ASCII)
_AMOUNT = r"(\d{1,12}(?:\.\d{1,9})?)"
_DURATION = re.compile(
    rf"-?P(?=.*\d)(?:{_AMOUNT}Y)?(?:{_AMOUNT}M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
    re.ASCII,
)
_UNIT_SECONDS = (365 * _DAY, 30 * _DAY, 7 * _DAY, _DAY, 3600, 60, 1)


def storable(spelt: str) -> str:
    """`spelt` with U+FFFD for NUL and lone surrogates, which PostgreSQL cannot hold."""
    if spelt.isascii() and "\0" not in spelt:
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


def date(spelt: str | dt.date) -> Value:
    """An instant in UTC. One without a zone is taken as UTC, and a day is its first instant.

    >>> date("2020-03-04T01:00:00+01:00").text, date("2020-03-04T12:30").text
    ('2020-03-04', '2020-03-04T12:30:00Z')
    """
    iso = spelt if isinstance(spelt, str) else spelt.isoformat()
    try:
        if not _ISO_DATE.fullmatch(iso):
            raise ValueError
        instant = _instant(iso if iso[10:11] in ("T", " ") else iso[:10])
    except (ValueError, OverflowError):
        raise ValueError(f"{iso!r} is not an ISO 8601 date") from None
    canonical = instant.isoformat().removesuffix("+00:00") + "Z"
    return Value(Kind.DATE, canonical.removesuffix("T00:00:00Z"))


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
