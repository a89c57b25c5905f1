"""Values in URLs and in JSON."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any

from ontologies.literals import read_typed
from ontologies.model import Kind, Value, values
from ontologies.model.values import QUANTITIES

_SPAN = r"(\d+(?:\.\d+)?)\s*(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?|)\s*"
_GUESSED = (Kind.NUMBER, Kind.DATE, Kind.INTERVAL, *QUANTITIES, Kind.DURATION, Kind.TRUTH)
_UNIT_SECONDS = {"d": 86400, "h": 3600, "m": 60, "": 60, "s": 1}


def spelling(value: Value) -> str:
    """The value as text that `read_value` reads back, whatever kind is expected."""
    if value.kind is Kind.KEY:
        return f"<{value.text}>"
    return str(value) if value.kind is Kind.TEXT else value.text


def read_value(spelt: str, expected: Iterable[Kind] = ()) -> Value:
    """Read a value: `<key>`, `"text"`, or else the first kind that fits, expected ones first.

    >>> read_value("1h 30 min", [Kind.DURATION]).text, read_value("30").kind.value
    ('PT1H30M', 'number')
    """
    spelt = spelt.strip()
    if spelt.startswith("<") and spelt.endswith(">"):
        return values.key(spelt[1:-1])
    with suppress(ValueError):
        if spelt.startswith('"'):
            return values.text(json.loads(spelt))
    for kind in (*expected, *_GUESSED):
        with suppress(ValueError):
            return _READERS[kind](spelt)
    return values.text(spelt)


def value_json(value: Value, names: Mapping[Value, str]) -> dict[str, Any]:
    named = {"name": names[value]} if value in names else {}
    return {"kind": value.kind, "value": value.to_json(), **named}


def _duration(spelt: str) -> Value:
    """Read a duration in ISO 8601 or as "1h 30 min". A number with no unit is of minutes."""
    said = spelt.lower()
    spans = list(re.finditer(_SPAN + r"(?![a-z])", said)) if len(said) < 80 else []
    if not spans or "".join(span[0] for span in spans) != said:
        return values.duration(spelt.upper())
    seconds = sum(Decimal(span[1]) * _UNIT_SECONDS[span[2][:1]] for span in spans)
    return values.duration(f"PT{seconds:f}S")


def _quantity(kind: Kind, spelt: str) -> Value:
    """Read a quantity as Shoehorn writes it, or else as people do."""
    with suppress(ValueError):
        if (value := values.quantity(*spelt.partition(" ")[::2])).kind is kind:
            return value
    if (typed := read_typed(spelt)) is None or typed.kind is not kind:
        raise ValueError(spelt)
    return typed


def _truth(spelt: str) -> Value:
    if spelt not in ("true", "false"):
        raise ValueError(spelt)
    return values.truth(spelt == "true")


_READERS: dict[Kind, Callable[[str], Value]] = {
    Kind.KEY: values.key,
    Kind.TEXT: values.text,
    Kind.NUMBER: values.number,
    Kind.DATE: values.date,
    Kind.DURATION: _duration,
    Kind.TRUTH: _truth,
    Kind.INTERVAL: values.interval,
    **{kind: partial(_quantity, kind) for kind in QUANTITIES},
}
