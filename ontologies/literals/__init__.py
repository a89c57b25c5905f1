"""Reads the object of a triple as what it is, by its datatype or else by its property."""

import html
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import NamedTuple
from urllib.parse import urljoin

from ontologies.literals import notations
from ontologies.literals.notations.numbers import Scale
from ontologies.literals.properties import Expectation, customary_unit, expectation, folded
from ontologies.literals.typed import read_typed
from ontologies.model import SCHEMA_ORG, Kind, Spelling, Term, Value, canonical_iri, values

__all__ = [
    "XSD",
    "Reading",
    "customary_unit",
    "is_tidy",
    "read_object",
    "read_typed",
    "sorts_to_read",
    "spelling_of",
]

XSD = "http://www.w3.org/2001/XMLSchema#"

_Notation = Callable[[str, str], Value]


def _typed_number(text: str, language: str) -> Value:
    try:
        return values.number(text)
    except ValueError:
        return notations.number(text, language)


_NUMERIC_TYPES = (
    "decimal double float integer long int short byte nonNegativeInteger positiveInteger "
    "nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte"
)
_DATATYPES: dict[str, tuple[Kind, _Notation]] = {
    XSD + name: (kind, notation)
    for names, kind, notation in (
        (_NUMERIC_TYPES, Kind.NUMBER, _typed_number),
        ("date dateTime dateTimeStamp gYear gYearMonth", Kind.DATE, notations.date),
        ("duration dayTimeDuration yearMonthDuration", Kind.DURATION, notations.duration),
        ("boolean", Kind.TRUTH, notations.truth),
    )
    for name in names.split()
}
_SOLE_DATATYPES = {
    Kind.TEXT: "",
    Kind.KEY: "@id",
    Kind.DURATION: XSD + "duration",
    Kind.TRUTH: XSD + "boolean",
    **dict.fromkeys((Kind.INTERVAL, *values.QUANTITIES), ""),
}
# For a property that takes one of these sorts, the name of the first, and how to write it.
_EXAMPLES = {
    "interval": ("date or an interval", "2001-03-04/2004"),
    "date": ("date", "2001-03-04"),
    "price": ("number", "1299.50"),
    "rating": ("number", "4.5"),
    "mass": ("mass", "12 kg"),
    "volume": ("volume", "12 l"),
    "length": ("length", "12 cm"),
    "number": ("number", "1234.5"),
    "integer": ("number", "1234"),
    "duration": ("duration", "PT1H30M"),
    "truth": ("truth value", "true"),
}
_MEANT_TO_COMPARE = frozenset(("price", "rating", "mass", "volume", "length", "interval"))
_PROSE = (frozenset[str](), frozenset({"text"}), frozenset({"text", "url"}))
_NEVER_CODES = _MEANT_TO_COMPARE | {"count", "date", "duration"}
_NARROW_NOTATIONS: dict[str, _Notation] = {
    "price": notations.price,
    "rating": notations.rating,
    "fractional": notations.fractional,
    "interval": notations.interval,
    "cooking time": notations.cooking_time,
    "pixels": notations.pixels,
    **{name: partial(notations.quantity, dimension=name) for name in ("mass", "volume", "length")},
}
# What programs write for no date: the zero of .NET, SQL Server and spreadsheets.
_PLACEHOLDER = re.compile(r"0001-|(?:1753-01-01|1899-12-30|1900-01-01)T00:00:00Z?$")
_LONGEST_NOTATION = 400
_LONGEST_REMEMBERED = 40
_TEXT = Kind.TEXT
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long
_ENTITY = re.compile(r"&#?\w{1,32};")
_WHITE_SPACE = re.compile(r"[ \t\r\n]{2,}")
_URL = re.compile(r"(?:https?://|\.{0,2}/)\S+", re.IGNORECASE)
_CODE = re.compile(r"0\d+|\d+[eE]\d+|\+\d[\d ]{6,}|\d+/\d+|\d+ ?[A-Z]|\d+[a-fh-z]")
_DIGIT = re.compile(r"\d")
_MEMBER_PREFIX = re.compile(
    r"(?:https?:)?(?://)?(?:www\.)?schema\.org/|schema:|https?://purl\.org/goodrelations/v1#",
    re.IGNORECASE,
)


class Reading(NamedTuple):
    value: Value
    spelling: Spelling | None = None
    """None where `spelling_of(value)` is what was written."""
    warning: str = ""


def read_object(
    term: Term, written: Spelling, base: str = "", language: str = "", *, is_markup: bool = True
) -> Reading:
    """The value of the property `term`, as a document at `base` wrote it.

    `language` is the document's, which holds where `written` has none of its own. In markup, a bare
    number's point is the decimal point in any language, as schema.org prescribes.

    >>> from ontologies.model import term_for
    >>> for name, text in [("ratingValue", "4.80"), ("sku", "4.80"), ("availability", "in stock")]:
    ...     print(read_object(term_for(SCHEMA_ORG + name), Spelling(text)).value)
    4.8
    "4.80"
    <https://schema.org/InStock>
    """
    spelt, datatype, tag = written
    expected = expectation(term)
    if not datatype and expected is not None and not (expected.takes or expected.members):
        text = values.storable(_tidy(spelt))
        spelling = Spelling(values.storable(spelt), "", tag) if tag or text != spelt else None
        return _new(Reading, (_new(Value, (_TEXT, text)), spelling, ""))
    if len(spelt) <= _LONGEST_REMEMBERED and datatype != "@id" and spelt[:1].isalnum():
        return _remembered_reading(term, written, "", language, is_markup)  # no link needs `base`
    return _reading(term, written, base, language, is_markup)


def sorts_to_read(term: Term) -> tuple[bool, bool, bool]:
    """Whether `read_object` can change any plain text, a tidy one, and an IRI, given to `term`.

    Most of a page's values are what they seem, and a caller in a hurry need not have them read.
    """
    if (expected := expectation(term)) is None:
        return False, False, False
    has_members = bool(expected.members)
    is_prose = not expected.unit and expected.takes in _PROSE
    return True, has_members or not is_prose, has_members or "truth" in expected.takes


def _reading(term: Term, written: Spelling, base: str, language: str, is_markup: bool) -> Reading:
    warning = ""
    spelt, datatype, tag = written
    expected = expectation(term)
    if datatype == "@id":
        value = _read_iri(spelt, expected, base)
    elif datatype in _DATATYPES:
        value, warning = _read_typed(written, expected, language)
    elif expected is None:
        value = values.text(spelt)
    elif expected.takes or expected.members:
        value, warning = _read_text(_tidy(spelt), expected, base, tag or language, is_markup)
    else:
        value = values.text(_tidy(spelt))
    if value.kind is Kind.DATE and expected is not None and _is_placeholder(value):
        value, warning = values.text(spelt), "it is a placeholder for no date; leave it out"
    if warning:
        shown = value.text if len(value.text) <= 60 else f"{value.text[:60]}…"
        kind = "text" if value.kind is Kind.TEXT else f"a {value.kind}"
        warning = f"{term} {values.text(shown)} stays {kind}: {warning}"
    if value.text == spelt and not tag and datatype == _datatype_of(value):
        return _new(Reading, (value, None, warning))
    return _new(Reading, (value, _new(Spelling, (values.storable(spelt), datatype, tag)), warning))


# Pages have many short values in common, such as "PT30M", "4.5" and "InStock".
_remembered_reading = lru_cache(maxsize=8192)(_reading)


def spelling_of(value: Value) -> Spelling:
    """How RDF writes a value whose page's spelling is not known."""
    return Spelling(value.text, _datatype_of(value))


def _datatype_of(value: Value) -> str:
    if value.kind in _SOLE_DATATYPES:
        return _SOLE_DATATYPES[value.kind]
    if value.kind is Kind.NUMBER:
        return XSD + ("decimal" if "." in value.text else "integer")
    return XSD + ("dateTime" if "T" in value.text else "date")


def _read_iri(iri: str, expected: Expectation | None, base: str) -> Value:
    if expected is not None and (expected.members or "truth" in expected.takes):
        # href="InStock" was meant as a name, but has been resolved as a link beside the page.
        name = iri.removeprefix(base[: base.rfind("/") + 1])
        if named := _member(name, expected):
            return named
    return values.key(iri)


def _read_typed(
    written: Spelling, expected: Expectation | None, language: str
) -> tuple[Value, str]:
    kind, notation = _DATATYPES[written.datatype]
    takes = expected.takes if expected else frozenset()
    if kind is Kind.NUMBER and expected is not None:
        # JSON has only one way to write "datePublished": 1984 or "isFamilyFriendly": 1.
        with suppress(ValueError):
            if "interval" in takes:
                return notations.interval(written.text), ""
            if takes == {"date"} and len(written.text) in (4, 10, 13):
                return notations.date(written.text), ""
            if takes == {"truth"}:
                return notations.truth(written.text), ""
            if expected.unit and expected.unit != "kcal":
                return values.quantity(written.text, f"({expected.unit})"), ""
            if "duration" in takes and "number" not in takes:
                return values.number(written.text), "it has no unit; write it like PT1H30M"
    elif kind is Kind.DURATION and "cooking time" in takes:
        notation = notations.cooking_time
    elif kind is Kind.DATE and "interval" in takes and len(written.text) <= len("2001-03"):
        notation = notations.interval
    value, doubt = _first_reading(written.text, iter([notation]), language)
    if value:
        return value, ""
    return values.text(written.text), doubt or f"it is not a {kind} value that can be compared"


def _read_text(
    text: str, expected: Expectation, base: str, language: str, is_markup: bool
) -> tuple[Value, str]:
    takes = expected.takes
    if not text:
        return values.text(text), ""
    if named := _member(text, expected):
        return named, ""
    if (expected.members or ("url" in takes and "text" not in takes)) and _URL.fullmatch(text):
        with suppress(ValueError):
            return values.key(urljoin(base, text) if text[0] in "./" else text), ""
    value, doubt = _first_reading(text, _notations(text, expected, is_markup), language)
    if value:
        return value, ""
    return values.text(text), doubt or _complaint(text, expected)


def _notations(text: str, expected: Expectation, is_markup: bool) -> Iterator[_Notation]:
    """The notations to try, the narrowest first."""
    takes = expected.takes
    if expected.unit == "kcal":
        yield notations.kilocalories
    elif expected.unit:
        yield partial(notations.nutrient, unit=expected.unit)
    if expected.unit or (
        "text" in takes and takes.isdisjoint(_NEVER_CODES) and _CODE.fullmatch(text)
    ):
        return  # "007", "12E4" and "5G" name things
    if "number" in takes and is_markup:
        yield _standard_number
    yield from (_NARROW_NOTATIONS[sort] for sort in _NARROW_NOTATIONS if sort in takes)
    if "measure" in takes:
        yield notations.quantity
    if "count" in takes or ("integer" in takes and takes.isdisjoint(("text", "date"))):
        yield notations.count
    elif not takes.isdisjoint(("number", "quantity")):
        yield notations.number
    elif "integer" in takes:
        yield partial(notations.number, scale=Scale.ROUND)
    if "date" in takes and not ("text" in takes and text.isdigit()):  # "1930" may be a time
        yield notations.date
    if "duration" in takes:
        yield notations.duration
    if "truth" in takes and ("number" not in takes or text.lower() in ("true", "false")):
        yield notations.truth


def _standard_number(text: str, language: str) -> Value:
    return values.number(text)


def _first_reading(
    text: str, candidates: Iterator[_Notation], language: str
) -> tuple[Value | None, str]:
    """The value, or else why the text is ambiguous, if it is."""
    if len(text) <= _LONGEST_NOTATION:
        text = " ".join(text.split())
        for notation in candidates:
            try:
                return notation(text, language), ""
            except notations.Ambiguous as readings:
                return None, f"it is ambiguous, {readings}; {readings.advice}"
            except ValueError:
                continue
    return None, ""


def _complaint(text: str, expected: Expectation) -> str:
    """Why a text that could not be read deserves a warning, if it does."""
    takes = expected.takes
    if expected.unit:
        return f"it is not one amount; write it like 12 {expected.unit}"
    takes_any_text = not takes.isdisjoint(("text", "quantity", "url"))
    # "Free" is a fine price, but "499€499" was meant to be a number.
    if takes_any_text and not (takes & _MEANT_TO_COMPARE and _DIGIT.search(text)):
        return ""
    sort = next((sort for sort in _EXAMPLES if sort in takes), None)
    return "it is not a {}; write it like {}".format(*_EXAMPLES[sort]) if sort else ""


def _is_placeholder(date: Value) -> bool:
    if date.text.startswith("1969-12-31T") or date.text.startswith("1970-01-01T"):
        return date.magnitude == 0  # Unix's zero, in any zone
    return _PLACEHOLDER.match(date.text) is not None


def _member(spelt: str, expected: Expectation) -> Value | None:
    """The enumeration member that `spelt` names. True and False are written like members."""
    prefix = _MEMBER_PREFIX.match(spelt)
    if not (prefix or expected.members):
        return None
    name = folded(spelt[prefix.end() if prefix else 0 :])
    if name in expected.members:
        return values.key(SCHEMA_ORG + expected.members[name])
    if "truth" in expected.takes and name in ("true", "false"):
        return values.truth(name == "true")
    if expected.members and canonical_iri(spelt).startswith(SCHEMA_ORG):
        return values.key(spelt)
    return None


def is_tidy(text: str) -> bool:
    """True only of a text that can be stored, and that has nothing of its template left in it."""
    return text.isprintable() and "&" not in text and "  " not in text and text.strip() == text


def _tidy(text: str) -> str:
    """`text` without what its template left in it: indentation and character references."""
    if "&" in text:
        text = _ENTITY.sub(lambda reference: html.unescape(reference[0]), text)
    if "\n" in text or "\t" in text or "  " in text:
        text = _WHITE_SPACE.sub(lambda run: " " if run[0].strip("\r\n") else run[0], text)
    return text.strip()
