"""Dates, moments and intervals as people write them."""

import calendar
import datetime as dt
import re
from contextlib import suppress
from zoneinfo import ZoneInfo

from ontologies.common.lazy import lazy_pattern
from ontologies.literals.notations import locales
from ontologies.literals.notations.locales import WORD, Ambiguous, folded, word_set
from ontologies.model import Value, values

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: position
    for position, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_FILLERS = word_set(
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur "
    "thurs fri sat sun st nd rd th the of at on published posted updated modified last am "
    "um uhr den le er a as alle ore el de del las om kl klo года o 年 月 日 년 월 일"
)
_LABEL = lazy_pattern(r"^[^\d:]+: ")
_TOKEN = lazy_pattern(rf"\d+|(?<=\d)[日ºª]|{WORD}")
_PUNCTUATION = lazy_pattern(r"[\s,./|@·•()'’°॰–—-]*")
_COMPACT = lazy_pattern(r"(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)?(?=$|[Z+-]))?")
_UNIX_TIME = lazy_pattern(r"(1\d{9})(?:\d{3})?")
_CLOCK = lazy_pattern(
    r"""(?: (?:(?<=\d)T|(?<![\d:+])) (?P<before>午前|午後|上午|下午|오전|오후)?\ ?
            (?P<hour>\d\d?)
            (?: (?:[:h時시]\ ?|(?<=T\d\d)[-.]|\.(?=\d\d\ ?(?:[ap]\.?m|uhr)\b))
                (?P<minute>\d\d?)[分분]?
                (?: (?::|(?<=T\d\d[-.]\d\d)[-.]) (?P<second>\d\d?(?:[.,]\d+)?) )?
              | (?=\ ?(?:[ap]\.?m|uhr)\b) ) (?!\d) )
        (?:\ ?(?P<half>[ap])\.?\ ?m\b\.?)?
        (?:\ ?(?:Z+|UTC?|GMT)(?P<utc>)(?![a-z]))?
        (?:\ ?(?P<sign>[+−-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?![\d/.-])Z?)?
        (?:\ ?[(\[]?(?P<name>(?-i:[A-Z]{1,4}T|MSK|UTC|ME[S]?Z|[A-Z][a-z]+/[A-Za-z_/]+))\b[)\]]?)?
        (?:\ \([^\d()]+\)$)?""",
    re.VERBOSE | re.IGNORECASE,
)
# In PHP's date formats, a T that is not escaped stands for the zone's name.
_ZONE_FOR_T = lazy_pattern(r"(?<=\d)([A-Z]{3,4})(\d\d:\d\d:\d\d)")
_NORDIC_CLOCK = lazy_pattern(r"(\bklo?\.? \d\d?)\.")
_AFTERNOON = ("p", "午後", "下午", "오후")
# Minutes east of UTC. The CLDR has no abbreviation that is used only outside its own country.
_ZONES = {
    name: int(hours * 60)
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT",
        -4: "EDT", -3.5: "NST", -3: "ADT BRT ART", -2.5: "NDT", 0: "UT UTC GMT WET",
        1: "CET MEZ BST WEST WAT", 2: "CEST MESZ EET SAST", 3: "EEST MSK EAT", 5: "PKT",
        7: "ICT", 8: "SGT HKT PHT AWST", 9: "JST KST", 9.5: "ACST", 10: "AEST", 10.5: "ACDT",
        11: "AEDT", 12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip
_ZONES_BY_PLACE = {
    "IST": {"IN": 330, "hi": 330, "IE": 60, "IL": 120, "he": 120},
    "CST": {"zh": 480, "CN": 480, "TW": 480},
    "PST": {"PH": 480},
    "AST": {"CA": -240, "PR": -240, "ar": 180},
}
_SEASONAL_ZONES = {
    "ET": "America/New_York",
    "CT": "America/Chicago",
    "MT": "America/Denver",
    "PT": "America/Los_Angeles",
}
_OTHER_ERAS = {"fa": range(1200, 1600), "th": range(2400, 2700)}
_RANGE = lazy_pattern(r" ?/ ?| ?[–—] ?| (?:-|to|until|bis) |(?<=^\d{4})-(?=\d{4}$|[a-z]+$|$)", re.I)
_OPEN_ENDS = ("", "..", "present", "now", "ongoing")


def date(text: str, language: str = "") -> Value:
    """A day or a moment. A year or a month alone stands for its first day.

    >>> [date(text).text for text in ("March 4th, 2020", "4 mars 2020", "25/12/2020 1:00 PM EST")]
    ['2020-03-04', '2020-03-04', '2020-12-25T13:00:00-05:00']
    """
    with suppress(ValueError):
        return values.date(text)
    iso = _iso(text, language)
    return values.date(iso + "0000-01-01"[len(iso) :])


def interval(text: str, language: str = "") -> Value:
    """From one date to another, or all of a year or a month. A day or a moment is no interval.

    >>> [interval(text).text for text in ("2001-2004", "March 2021", "2015-11-01 to present")]
    ['2001/2004', '2021-03/2021-03', '2015-11-01/..']
    """
    with suppress(ValueError):
        return values.interval(text)
    for dash in _RANGE.finditer(text):
        ends = text[: dash.start()], text[dash.end() :]
        try:
            start, end = (e if e.lower() in _OPEN_ENDS else _iso(e, language) for e in ends)
        except Ambiguous:
            raise
        except ValueError:
            continue
        return values.interval(
            "/".join(".." if e.lower() in _OPEN_ENDS else e for e in (start, end))
        )
    iso = _iso(text, language)
    if len(iso) > len("2001-03") or re.fullmatch(r"\d{4}/\d\d", text):  # or is it 2001 to 2003?
        raise ValueError(f"{text!r} is not an interval")
    return values.interval(f"{iso}/{iso}")


def _iso(text: str, language: str) -> str:
    """In ISO 8601, as precise as the text is: a year, a month, a day or a moment."""
    if seconds := _UNIX_TIME.fullmatch(text):
        return dt.datetime.fromtimestamp(int(seconds[1]), dt.UTC).isoformat()
    if compact := _COMPACT.match(text):
        time = "T{3}:{4}:{5}" if compact[4] else ""
        text = ("{0}-{1}-{2}" + time).format(*compact.groups("00")) + text[compact.end() :]
    text = _ZONE_FOR_T.sub(r"T\2 \1", _LABEL.sub("", text))
    text = _NORDIC_CLOCK.sub(r"\1:", text)
    clock = _CLOCK.search(text)
    if not clock:
        return _day(text, language)
    day = _day(f"{text[: clock.start()]} {text[clock.end() :]}", language)
    hour, half = int(clock["hour"]), (clock["half"] or clock["before"] or "").lower()
    if half and hour <= 12:
        hour = hour % 12 + (12 if half in _AFTERNOON else 0)
    minute, second = int(clock["minute"] or 0), float((clock["second"] or "0").replace(",", "."))
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61:
        raise ValueError(f"{text!r} has no time of day")
    try:
        since_midnight = dt.timedelta(hours=hour, minutes=minute, seconds=second)
        moment = dt.datetime.fromisoformat(day) + since_midnight
    except OverflowError:
        raise ValueError(f"{text!r} is too late a date") from None
    return moment.replace(tzinfo=_zone(clock, language)).isoformat()


def _zone(clock: re.Match[str], language: str) -> dt.tzinfo | None:
    if clock["sign"]:
        offset = dt.timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        is_exact = clock["second"] or clock["utc"] is not None or clock[0].startswith("T")
        if clock["sign"] != "+" and not (is_exact or re.search(r" [−-]\d{4}", clock[0])):
            raise ValueError("10:00-11:00 is a range of hours, not a zone")
        return dt.timezone(offset if clock["sign"] == "+" else -offset)
    name = clock["name"]
    if not name:
        return None if clock["utc"] is None else dt.UTC
    if "/" in name or name in _SEASONAL_ZONES:
        with suppress(LookupError, OSError, ValueError):
            return ZoneInfo(_SEASONAL_ZONES.get(name, name))
    local = _ZONES_BY_PLACE.get(name, {})
    minutes = next((local[tag] for tag in locales.subtags(language) if tag in local), None)
    if minutes is None and name not in _ZONES:
        raise Ambiguous(f"a time in any zone called {name}", "write the zone as in +05:30")
    return dt.timezone(dt.timedelta(minutes=minutes or _ZONES[name]))


def _day(text: str, language: str) -> str:
    if not _PUNCTUATION.fullmatch(_TOKEN.sub("", text)) or re.match(r"-\d", text):
        raise ValueError(f"{text!r} is not a date")
    tokens = _TOKEN.findall(text)
    numerals = [token for token in tokens if token.isdecimal()]
    month = _named_month([folded(token) for token in tokens if not token.isdecimal()], language)
    years = [numeral for numeral in numerals if len(numeral) == 4]
    others = [int(numeral) for numeral in numerals if len(numeral) <= 2]
    if len(years) != 1 or len(others) != len(numerals) - 1 or len(others) + bool(month) > 2:
        raise ValueError(f"{text!r} is not a date")
    year = int(years[0])
    if year in _OTHER_ERAS.get(locales.subtags(language)[0], ()):
        raise Ambiguous("a year of the local or of the Gregorian calendar", "write it in ISO 8601")
    if month:
        others.insert(0, month)
    elif len(others) == 2 and numerals[0] != years[0]:
        if numerals[2] != years[0]:
            raise ValueError(f"{text!r} is not a date")
        others = _month_and_day(others[0], others[1], language)
    first = dt.date(year, *[*others, 1, 1][:2])
    return first.isoformat()[: 4 + 3 * len(others)]


def _named_month(words: list[str], language: str) -> int | None:
    """The month among the words of a date, of which the others must add nothing."""
    is_english = locales.subtags(language)[0] in ("", "en")
    months: list[tuple[str, int]] = []
    for word in words:
        own = None if is_english else locales.month_names(language).get(word)
        if month := own or _MONTHS.get(word):
            months.append((word, month))
        elif word in _FILLERS or word in locales.date_fillers(language):
            continue
        elif month := locales.look_up(locales.month_names, word, language):
            months.append((word, month))
        elif len(word) < 4 or not locales.look_up(locales.date_fillers, word, language):
            raise ValueError(f"{word!r} is no word of a date")
    if len(months) == 2 and months[0][0] in locales.date_fillers(language):
        del months[0]  # "mar." is Tuesday too, in French, Italian and Spanish
    if len(months) > 1:
        raise ValueError("a date has one month")
    return months[0][1] if months else None


def _month_and_day(first: int, second: int, language: str) -> list[int]:
    month, day = sorted((first, second))
    if not 0 < month < day <= 12:
        return [month, day]
    day_first = locales.day_comes_first(language)
    if day_first is None:
        names = calendar.month_name
        advice = "write the year first, or state the page's language with its region"
        raise Ambiguous(f"{day} {names[month]} or {month} {names[day]}", advice)
    return [second, first] if day_first else [first, second]
