"""Amounts that a page gives as a node, with the number and the unit apart.

`weight(<sofa>, _:w)`, `value(_:w, 40)` and `unitCode(_:w, "KGM")` imply `weight(<sofa>, "40 kg")`.
A node with a minimum and a maximum implies a claim for each.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from ontologies.literals import notations, read_object
from ontologies.literals.notations import numbers
from ontologies.literals.notations.measures import measure, unit_symbol
from ontologies.literals.properties import expectation
from ontologies.model import SCHEMA_ORG, Claim, Kind, Spelling, Term, Value, values

_AMOUNTS = frozenset(Term(SCHEMA_ORG, name) for name in ("value", "minValue", "maxValue"))
_UNITS = frozenset(Term(SCHEMA_ORG, name) for name in ("unitCode", "unitText"))
# UN/CEFACT's common codes, which schema.org prescribes.
_CODES = {
    "SEC": "s", "MIN": "min", "HUR": "h", "DAY": "d", "WEE": "week", "MON": "month", "ANN": "year",
    "MC": "µg", "MGM": "mg", "GRM": "g", "KGM": "kg", "TNE": "t", "ONZ": "oz", "LBR": "lb",
    "JOU": "J", "KJO": "kJ", "E14": "kcal", "WHR": "Wh", "KWH": "kWh",
    "MLT": "ml", "CMQ": "ml", "CLT": "cl", "DLT": "dl", "LTR": "l", "MTQ": "m³", "OZA": "fl oz",
    "G25": "tsp", "G24": "tbsp", "G21": "cup", "PTL": "pt", "QTL": "qt", "GLL": "gal",
    "MMT": "mm", "CMT": "cm", "MTR": "m", "KMT": "km", "INH": "in", "FOT": "ft", "YRD": "yd",
    "SMI": "mi",
}  # fmt: skip
_PIXELS = ("px", "pixel", "pixels", "e37")
_MEASURES = frozenset({Kind.DURATION, *values.QUANTITIES})
_MOST_NODES = 20_000


@dataclass(slots=True)
class _Node:
    links: list[Claim] = field(default_factory=list)
    amounts: list[Value] = field(default_factory=list)
    units: list[str] = field(default_factory=list)


def concerns_measures(term: Term) -> bool:
    """Whether `MeasuredNodes` needs to see the claims of a property."""
    expected = expectation(term)
    if expected is None:
        return False
    return term in _AMOUNTS or term in _UNITS or bool(expected.takes & {"quantity", "duration"})


class MeasuredNodes:
    """Collects one document's nodes from its claims, which may come in any order."""

    def __init__(self, language: str, warn: Callable[[str], None]) -> None:
        self._nodes: dict[Value, _Node] = {}
        self._language = language
        self._warn = warn

    def add(self, claim: Claim) -> list[Claim]:
        """Returns what the oldest nodes imply, once a document has too many to remember."""
        subject, value = claim.args
        if claim.term in _AMOUNTS:
            self._nodes.setdefault(subject, _Node()).amounts.append(value)
        elif claim.term in _UNITS:
            self._nodes.setdefault(subject, _Node()).units.append(value.text)
        elif value.kind is Kind.KEY:
            self._nodes.setdefault(value, _Node()).links.append(claim)
        return list(self.implied(_MOST_NODES // 2)) if len(self._nodes) > _MOST_NODES else []

    def implied(self, count: int | None = None) -> Iterator[Claim]:
        """The claims that the first `count` nodes imply, or all do. They are then forgotten."""
        for key in list(self._nodes)[:count]:
            node = self._nodes.pop(key)
            for link in node.links:
                found = (self._measure(link.term, amount, node.units) for amount in node.amounts)
                for value in dict.fromkeys(filter(None, found)):
                    spellings = (link.spellings[0] if link.spellings else None, values.IMPLIED)
                    yield link._replace(args=(link.args[0], value), spellings=spellings)

    def _measure(self, term: Term, amount: Value, units: list[str]) -> Value | None:
        expected = expectation(term)
        assert expected is not None
        if amount.kind in _MEASURES:
            return amount
        if not units:  # the amount may have its own, or the property a customary one
            value = read_object(term, Spelling(amount.text), language=self._language).value
            return value if value.kind in _MEASURES or expected.unit else None
        kinds = expected.takes & _MEASURES
        for unit in filter(None, map(self._symbol, units)):
            with suppress(ValueError):
                number = amount.magnitude if amount.kind is Kind.NUMBER else None
                value = measure(number or numbers.amount(amount.text, self._language), unit)
                if expected.unit == "kcal":
                    return notations.kilocalories(value.text)
                if value.kind in kinds or not kinds:  # the "m" of a cooking time is no metre
                    return value
        if (kinds or expected.unit) and units[0].lower() not in _PIXELS:
            written = values.text(f"{amount.text[:60]} {units[0][:60]}")
            self._warn(f"{term} {written} cannot be compared: write a number and a unitCode")
        return None

    def _symbol(self, unit: str) -> str | None:
        name = unit.rpartition("/")[2] if "://" in unit else unit  # QUDT's IRIs end in the symbol
        return _CODES.get(name.upper()) or unit_symbol(name, self._language)
