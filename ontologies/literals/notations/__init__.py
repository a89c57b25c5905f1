"""Numbers, dates, durations, quantities and truth values as people write them.

Each function takes a text with single spaces, and the tag of its language where that matters. It
raises Ambiguous where the text has two readings, and ValueError where it has none.
"""

from ontologies.literals.notations.dates import date, interval
from ontologies.literals.notations.locales import Ambiguous
from ontologies.literals.notations.measures import (
    cooking_time,
    count,
    duration,
    kilocalories,
    nutrient,
    pixels,
    quantity,
)
from ontologies.literals.notations.numbers import fractional, number, price, rating
from ontologies.model import Value, values

__all__ = [
    "Ambiguous",
    "cooking_time",
    "count",
    "date",
    "duration",
    "fractional",
    "interval",
    "kilocalories",
    "number",
    "nutrient",
    "pixels",
    "price",
    "quantity",
    "rating",
    "truth",
]

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def truth(text: str, language: str = "") -> Value:
    holds = _TRUTHS.get(text.lower())
    if holds is None:
        raise ValueError(f"{text!r} is neither true nor false")
    return values.truth(holds)
