"""Numbers, dates, durations and truth values as people write them.

Each function raises Ambiguous where its text has two readings, and ValueError where it has none.
"""

import calendar
import datetime as dt
import re
import unicodedata
from contextlib import suppress
from decimal import Decimal

from ontologies.model import Kind, Value, values


class Ambiguous(ValueError):
    """Its message gives the readings."""


_CURRENCY = re.compile(r"(?:[A-Z]{3} ?|[A-Z]{0,2}(\W) ?)?([+-]?\d.*?) ?(?:[A-Z]{3}|(\W))?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_CALORIES = re.compile(r"(?: ?(?:k?cals?|(?:kilo)?calories))+\.?$", re.IGNORECASE)
_CANONICAL_INTEGER = re.compile("0|[1-9][0-9]{0,17}")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")


def number(text: str, *, whole: bool = False) -> Value:
    """A lone point is the decimal point, as schema.org prescribes, unless the number is `whole`.

    >>> [number(text).text for text in ("4,8", "1.234,50 €", "$1,234,567", "4.667")]
    ['4.8', '1234.5', '1234567', '4.667']
    """
    if _CANONICAL_INTEGER.fullmatch(text):
        return Value(Kind.NUMBER, text)
    text = _without_currency(text)
    unclear = _THOUSANDS_OR_DECIMALS.fullmatch(text)
    if unclear and (whole or unclear[1] == ","):
        raise Ambiguous(f"{text.replace(unclear[1], '')} or {text.replace(',', '.')}")
    with suppress(ValueError):
        return values.number(text)
    if grouped := _GROUPED.fullmatch(text):
        return values.number(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return values.number(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)


def kilocalories(text: str) -> Value:
    """Food labels say calories for these."""
    return number(_CALORIES.sub("", text))


def _without_currency(text: str) -> str:
    text = text.replace("\u2212", "-")
    parts = _CURRENCY.fullmatch(text)
    if parts and all(unicodedata.category(sign) == "Sc" for sign in parts.group(1, 3) if sign):
        return parts[2]
    return text


_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: position
    for position, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_CLOCK = re.compile(
    r"(?:t|,? (?:at |- )?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt)? ?(?P<zone>[+-]\d\d(?::?\d\d)?)?(?: utc| \([a-z ]+\))?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d))?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<month>[a-z]+)\.?"
_IN_WORDS = [
    re.compile(rf"{order},?[ -](?P<year>\d{{4}})")
    for order in (f"{_MONTH} {_DAY}", f"{_DAY}[ -]{_MONTH}")
]


def date(text: str) -> Value:
    """A year or a month alone stands for its first day.

    >>> [date(text).text for text in ("March 4th, 2020", "25/12/2020", "2020-03-04 1:00 PM +0100")]
    ['2020-03-04', '2020-12-25', '2020-03-04T12:00:00Z']
    """
    with suppress(ValueError):
        return values.date(text)
    text = _WEEKDAY.sub("", text.lower()).replace(".m.", "m")
    clock = _CLOCK.search(text)
    if not clock:
        return values.date(_day(text))
    day, hour = _day(text[: clock.start()]), int(clock["hour"])
    if hour == 24 and day < dt.date.max:  # XSD's end of the day
        day, hour = day + dt.timedelta(days=1), 0
    elif clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "pm" else 0)
    time = f"{hour:02}:{clock['minute']}:{clock['second'] or '00'}{clock['zone'] or ''}"
    return values.date(f"{day}T{time}")


def _day(text: str) -> dt.date:
    if parts := _YEAR_FIRST.fullmatch(text):
        return dt.date(
            int(parts[1]), int(parts[2] or parts[4] or 1), int(parts[3] or parts[5] or 1)
        )
    if parts := _YEAR_LAST.fullmatch(text):
        month, day = sorted((int(parts[1]), int(parts[2])))
        if 0 < month < day <= 12:
            months = calendar.month_name
            raise Ambiguous(f"{day} {months[month]} or {month} {months[day]}")
        return dt.date(int(parts[3]), month, day)
    for pattern in _IN_WORDS:
        if (parts := pattern.fullmatch(text)) and parts["month"] in _MONTHS:
            return dt.date(int(parts["year"]), _MONTHS[parts["month"]], int(parts["day"]))
    raise ValueError(f"{text!r} is not a date")


_UNITS = {
    1: "s sec secs second seconds",
    60: "m min mins minute minutes minuten minuti minutos minutter minuter",
    3600: "h hr hrs hour hours std stunde stunden heure heures hora horas uur",
    86400: "d day days",
    604800: "week weeks",
}
_SECONDS = {name: seconds for seconds, names in _UNITS.items() for name in names.split()}
_SPAN = re.compile(r"(\d{1,9}(?:[.,]\d\d?)?) ?([a-z]+)\.?,? ?(?:and )?")
_STOPWATCH = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")


def duration(text: str) -> Value:
    """
    >>> [duration(text).text for text in ("pt90m", "1 hour 30 mins", "1:30:00", "PT1,5H")]
    ['PT1H30M', 'PT1H30M', 'PT1H30M', 'PT1H30M']
    """
    with suppress(ValueError):
        return values.duration(text.upper().replace(",", ".").replace(" ", ""))
    if clock := _STOPWATCH.fullmatch(text):
        if clock[3] is None:
            raise Ambiguous("hours and minutes, or minutes and seconds")
        return values.duration("PT{}H{}M{}S".format(*clock.groups()))
    words = text.lower().removeprefix("pt")
    spans = _SPAN.findall(words)
    if not spans or _SPAN.sub("", words) or any(unit not in _SECONDS for _, unit in spans):
        raise ValueError(f"{text!r} is not a duration")
    seconds = sum(Decimal(amount.replace(",", ".")) * _SECONDS[unit] for amount, unit in spans)
    return values.duration(f"PT{seconds}S")


_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def truth(text: str) -> Value:
    holds = _TRUTHS.get(text.lower())
    if holds is None:
        raise ValueError(f"{text!r} is neither true nor false")
    return values.truth(holds)
