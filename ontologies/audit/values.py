"""Checks of the values that one page gives one thing: implausible ones, and invalid identifiers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import product

from ontologies.audit.findings import AuditFinding, Fault, brief
from ontologies.identity.identifiers import (
    IDENTIFYING,
    identifier_fault,
    is_scheme_property,
    names_a_scheme,
)
from ontologies.model import SCHEMA_ORG, Kind, Term, Value, values

_Values = Mapping[str, Sequence[Value]]
"""A thing's values, by the name of the relation."""
_Found = Iterator[tuple[Fault, str]]
"""Faults, each with a message that quotes the values."""

# A relation, and one whose value must not come before its own.
_ORDERED = (
    ("startDate", "endDate"),
    ("startTime", "endTime"),
    ("validFrom", "validThrough"),
    ("validFrom", "validUntil"),
    ("datePosted", "validThrough"),
    ("availabilityStarts", "availabilityEnds"),
    ("birthDate", "deathDate"),
    ("foundingDate", "dissolutionDate"),
    ("departureTime", "arrivalTime"),
    ("checkinTime", "checkoutTime"),
    ("lowPrice", "highPrice"),
    ("minPrice", "maxPrice"),
    ("minValue", "maxValue"),
    ("worstRating", "bestRating"),
)
_BOUNDS = {"latitude": 90, "longitude": 180}
_NEVER_NEGATIVE = frozenset((
    "price", "lowPrice", "highPrice", "ratingCount", "reviewCount", "offerCount", "commentCount",
    "wordCount", "numberOfPages", "duration", "cookTime", "prepTime", "totalTime",
))  # fmt: skip
_MEASURED = {
    "ratingValue",
    *_BOUNDS,
    *_NEVER_NEGATIVE,
    *(name for pair in _ORDERED for name in pair),
}
_OF_A_PROPERTY_VALUE = ("propertyID", "value")
_CUSTOMARY_SCALE = (Decimal(1), Decimal(5))


def bears_on_values(term: Term, kinds: Sequence[Kind]) -> bool:
    """Whether `check_values` needs the claims of this relation."""
    if len(kinds) != 2 or kinds[0] is not Kind.KEY:
        return False
    if term.name in IDENTIFYING or is_scheme_property(term.name):
        return True
    if term.ontology != SCHEMA_ORG:
        return term.name in ("startDate", "endDate") and kinds[1] is Kind.DATE
    if term.name in ("bestRating", "worstRating", *_OF_A_PROPERTY_VALUE):
        return True
    return term.name in _MEASURED and kinds[1] not in values.TEXTUAL


def check_values(
    page: str, thing: str, said: Iterable[tuple[str, Value]]
) -> Iterator[AuditFinding]:
    """The findings among one thing's values, each of which comes after its relation's name."""
    by_name: dict[str, list[Value]] = {}
    for name, value in dict.fromkeys(said):
        by_name.setdefault(name, []).append(value)
    for check in (_off_scale, _out_of_order, _out_of_range, _invalid_identifiers):
        for fault, message in check(by_name):
            yield fault.at(page, thing, message)


def check_key(page: str, key: str) -> Iterator[AuditFinding]:
    """The id of a thing that a page describes may itself spell a global identifier."""
    if key != page and (found := identifier_fault(key)):
        summary = "an id is not a valid {}: {}".format(*found)
        fault = Fault(
            "invalid-identifier", "error", "", summary, f"give the thing's real {found[0]}"
        )
        yield fault.at(page, key, f"the id <{key}>{summary.removeprefix('an id')}")


def _off_scale(said: _Values) -> _Found:
    worst, best = (_amounts(said, name) for name in ("worstRating", "bestRating"))
    if len(worst) < len(said.get("worstRating", ())) or len(best) < len(said.get("bestRating", ())):
        return  # a scale of letters, say
    low, high = min(worst, default=_CUSTOMARY_SCALE[0]), max(best, default=_CUSTOMARY_SCALE[1])
    if worst and best and low > high:
        return
    for rating in _amounts(said, "ratingValue"):
        if low <= rating <= high:
            continue
        if rating == 0:
            summary = "ratingValue is 0, which is below its scale"
            advice = "leave the rating out until there is one, or set worstRating to 0"
        else:
            summary = "ratingValue is off its scale"
            advice = "correct the rating, or state its scale with worstRating and bestRating"
        fault = Fault("implausible-value", "error", "ratingValue", summary, advice)
        assumed = "" if (best if rating > high else worst) else ", which holds unless one is stated"
        yield fault, f"ratingValue {rating} is off the scale of {low} to {high}{assumed}"


def _out_of_order(said: _Values) -> _Found:
    for first, last in _ORDERED:
        if first in said and last in said:
            pairs = list(product(said[first][:10], said[last][:10]))
            if all(_is_before(end, start) for start, end in pairs):
                start, end = pairs[0]
                order = "before" if start.kind is Kind.DATE else "below"
                advice = f"correct {first} or {last}: they may be swapped"
                fault = Fault(
                    "implausible-value", "error", last, f"{last} is {order} {first}", advice
                )
                yield fault, f"{last} {end} is {order} {first} {start}"


def _is_before(end: Value, start: Value) -> bool:
    if end.kind is not start.kind or end.kind in values.TEXTUAL:
        return False
    if end.kind is Kind.DATE:
        return values.precedes(as_period(end), start)
    return end.rank < start.rank


def as_period(date: Value) -> Value:
    """The longest period that a day can stand for: a year or a month is stored as its first day."""
    if date.is_moment or not date.text.endswith("-01"):
        return date
    period = date.text.removesuffix("-01").removesuffix("-01")
    return values.interval(f"{period}/{period}")


def _out_of_range(said: _Values) -> _Found:
    for name, given in said.items():
        for value in given:
            amount = value.magnitude or Decimal()
            if name in _NEVER_NEGATIVE and amount < 0:
                what, advice = "negative", "correct the value, or leave it out if it is not known"
            elif name in _BOUNDS and abs(amount) > _BOUNDS[name]:
                what = f"beyond {_BOUNDS[name]} degrees"
                advice = (
                    "write decimal degrees, and see that latitude and longitude are not swapped"
                )
            else:
                continue
            fault = Fault("implausible-value", "error", name, f"{name} is {what}", advice)
            yield fault, f"{name} {value} is {what}"


def _invalid_identifiers(said: _Values) -> _Found:
    for name, given in said.items():
        if name == "value":
            labels = (each.text for each in said.get("propertyID", ()))
            if not (label := next(filter(names_a_scheme, labels), "")):
                continue
        elif name in IDENTIFYING or is_scheme_property(name):
            label = name
        else:
            continue
        for value in given:
            if not value.text.startswith("_:") and (found := _identifier_fault(value, label)):
                scheme, why = found
                summary = f"{name} is not a valid {scheme}: {why}"
                advice = f"give the thing's real {scheme}, or leave {name} out"
                fault = Fault("invalid-identifier", "error", name, summary, advice)
                yield fault, f"{name} {brief(value)} is not a valid {scheme}: {why}"


def _identifier_fault(value: Value, label: str) -> tuple[str, str] | None:
    code = value.text
    if value.kind is Kind.NUMBER and label.startswith("gtin") and len(code) > 8:
        code = code.zfill(14)  # a number has lost its leading zeros
    return identifier_fault(code, label)


def _amounts(said: _Values, name: str) -> list[Decimal]:
    return [Decimal(value.text) for value in said.get(name, ()) if value.kind is Kind.NUMBER]
