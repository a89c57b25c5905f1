"""The amounts and dates that a user types, in English."""

import calendar
import datetime as dt
import re
from contextlib import suppress
from typing import NamedTuple

from ontologies.literals import notations
from ontologies.literals.notations.measures import in_digits
from ontologies.model import Value, values

_CURRENCIES = {
    "USD": r"\$|\busd\b|dollars?\b|bucks\b|¢|cents?\b",
    "EUR": r"€|eur(?:os?)?\b",
    "GBP": r"£|\bgbp\b|pence\b",
}
_LONGEST = 100


class Amount(NamedTuple):
    value: Value
    """A number, a duration or a quantity."""
    currency: str = ""
    """Its ISO 4217 code, if the number is a price."""


def read_amount(text: str) -> Amount | None:
    """None unless the whole text is one amount.

    >>> [read_amount(text).value.text for text in ("half an hour", "20g", "$1,200", "two")]
    ['PT30M', '20 g', '1200', '2']
    """
    text = " ".join(text.split())
    if len(text) > _LONGEST or text.lower() in ("a", "an"):
        return None
    text = in_digits(text)
    if re.match(r"[^\W\d]{2,}(?<!\bPT)(?<!usd|eur|gbp)(?!\w)", text, re.IGNORECASE):
        return None  # a page may label its values, but here a word is part of the question
    currency = next((c for c, signs in _CURRENCIES.items() if re.search(signs, text, re.I)), "")
    if currency or not re.search(r"[^\W\d¼½¾]|['\"]", text):
        candidates = [notations.price if currency else notations.number]
    else:
        candidates = [notations.quantity, notations.duration]
    for notation in candidates:
        with suppress(ValueError):
            return Amount(notation(text.replace("bucks", "$"), "en"), currency)
    return None


def read_typed(text: str) -> Value | None:
    """The amount, date or interval that the whole text gives. A year alone is a number.

    >>> [read_typed(text).text for text in ("20 g", "5 March 2021", "March 2021", "2021")]
    ['20 g', '2021-03-05', '2021-03/2021-03', '2021']
    """
    amount = read_amount(text)
    return amount.value if amount else _time(text)


def read_period(text: str) -> tuple[dt.date, dt.date] | None:
    """The first and last day of what the whole text names, or else None.

    >>> [str(day) for day in read_period("February 2024")]
    ['2024-02-01', '2024-02-29']
    """
    time = _time(text)
    if time is None or values.OPEN in time.text:
        return None
    return _first_day(time.text.partition("/")[0]), _last_day(time.text.rpartition("/")[2])


def _time(text: str) -> Value | None:
    text = " ".join(text.split())
    for notation in (notations.interval, notations.date) if len(text) <= _LONGEST else ():
        with suppress(ValueError):
            return notation(text, "en")
    return None


def _first_day(iso: str) -> dt.date:
    return dt.date.fromisoformat((iso + "0000-01-01"[len(iso) :])[:10])


def _last_day(iso: str) -> dt.date:
    first = _first_day(iso)
    if len(iso) == len("2001"):
        return first.replace(month=12, day=31)
    if len(iso) == len("2001-03"):
        return first.replace(day=calendar.monthrange(first.year, first.month)[1])
    return first
