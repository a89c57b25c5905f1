"""The dates and times of XSD. Their years may lie outside the range of Python's."""

import datetime as dt
import re
from decimal import Decimal
from typing import NamedTuple

from kb.sparql.terms import RdfTerm, ReadTerm
from ontologies.literals import XSD
from ontologies.model import Kind

_YEAR = r"(?P<year>-?(?:[1-9][0-9]{4,11}|[0-9]{4}))"
_MONTH = rf"{_YEAR}-(?P<month>0[1-9]|1[0-2])"
_DAY = rf"{_MONTH}-(?P<day>0[1-9]|[12][0-9]|3[01])"
_CLOCK = (
    r"(?P<hours>[01][0-9]|2[0-3]|24(?=:00:00(?!\.0*[1-9]))):(?P<minutes>[0-5][0-9])"
    r":(?P<seconds>[0-5][0-9](?:\.[0-9]{1,30})?)"
)
_ZONE = r"(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_FORMS = {
    XSD + "gYear": _YEAR + _ZONE,
    XSD + "gYearMonth": _MONTH + _ZONE,
    XSD + "date": _DAY + _ZONE,
    XSD + "time": _CLOCK + _ZONE,
    XSD + "dateTime": f"{_DAY}T{_CLOCK}{_ZONE}",
    XSD + "dateTimeStamp": f"{_DAY}T{_CLOCK}{_ZONE}",
}
TIME_TYPES = frozenset(_FORMS)
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146_097  # after which the calendar repeats


class TimeFields(NamedTuple):
    """A date or a time as it was written. What its datatype lacks is None."""

    year: int | None = None
    month: int | None = None
    day: int | None = None
    hours: int | None = None
    minutes: int | None = None
    seconds: Decimal | None = None
    zone: str = ""

    @property
    def zone_minutes(self) -> int:
        minutes = int(self.zone[1:3] or 0) * 60 + int(self.zone[4:] or 0)
        return -minutes if self.zone.startswith("-") else minutes

    def instant(self) -> Decimal:
        """Its start, in seconds. With no zone it is in UTC. Raises ValueError for 30 February."""
        cycles, year = divmod(self.year or 0, _CYCLE_YEARS)
        days = dt.date(year + _CYCLE_YEARS, self.month or 1, self.day or 1).toordinal()
        hours = (days + cycles * _CYCLE_DAYS) * 24 + (self.hours or 0)
        minutes = hours * 60 + (self.minutes or 0) - self.zone_minutes
        return minutes * 60 + (self.seconds or Decimal())


def typed_time(text: str, datatype: str) -> TimeFields | None:
    """The fields that a literal's own datatype gives it, if that is a time and it is valid."""
    if datatype not in _FORMS or not (match := re.fullmatch(_FORMS[datatype], text)):
        return None
    given = match.groupdict()
    zone, seconds = given.pop("zone"), given.pop("seconds", None)
    whole = {name: int(digits) for name, digits in given.items()}
    fields = TimeFields(**whole, seconds=Decimal(seconds) if seconds else None, zone=zone or "")
    try:
        fields.instant()
    except ValueError:
        return None
    return fields


def time_of(term: RdfTerm) -> TimeFields | None:
    """A literal's fields: by its datatype, or else those of the date that it was read as."""
    if fields := typed_time(term.text, term.datatype):
        return fields
    if isinstance(term, ReadTerm) and term.value.kind is Kind.DATE:
        return typed_time(term.value.text, XSD + ("dateTime" if term.value.is_moment else "date"))
    return None


def zone_as_duration(fields: TimeFields) -> RdfTerm | None:
    hours, minutes = divmod(abs(fields.zone_minutes), 60)
    length = f"{hours}H" * bool(hours) + f"{minutes}M" * bool(minutes) or "0S"
    text = f"{'-' * (fields.zone_minutes < 0)}PT{length}"
    return RdfTerm(text, XSD + "dayTimeDuration") if fields.zone else None
