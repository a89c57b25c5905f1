"""Reads the object of a triple as what it is, by its datatype or else by its property."""

import html
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from urllib.parse import urljoin

from ontologies.literals import notations
from ontologies.literals.properties import Expectation, expectation, folded
from ontologies.model import SCHEMA_ORG, Kind, Spelling, Term, Value, canonical_iri, values

__all__ = ["XSD", "Reading", "read_object", "spelling_of"]

XSD = "http://www.w3.org/2001/XMLSchema#"

_Notation = Callable[[str], Value]
_NUMERIC_TYPES = (
    "decimal double float integer long int short byte nonNegativeInteger positiveInteger "
    "nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte"
)
_DATATYPES: dict[str, tuple[Kind, _Notation]] = {
    XSD + name: (kind, notation)
    for names, kind, notation in (
        (_NUMERIC_TYPES, Kind.NUMBER, notations.number),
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
}
_LONGEST_NOTATION = 400
_ENTITY = re.compile(r"&#?\w{1,32};")
_WHITE_SPACE = re.compile(r"[ \t\r\n]{2,}")
_URL = re.compile(r"(?:https?://|\.{0,2}/)\S+", re.IGNORECASE)
_CODE = re.compile(r"0\d+|\d+[eE]\d+|\+\d[\d ]{6,}")
_MEMBER_PREFIX = re.compile(
    r"(?:https?:)?(?://)?(?:www\.)?schema\.org/|schema:|https?://purl\.org/goodrelations/v1#",
    re.IGNORECASE,
)


class Reading(NamedTuple):
    value: Value
    spelling: Spelling | None = None
    """None where `spelling_of(value)` is what was written."""
    warning: str = ""


def read_object(term: Term, written: Spelling, base: str = "") -> Reading:
    """The value of the property `term`, as a document at `base` wrote it.

    >>> from ontologies.model import term_for
    >>> for name, text in [("ratingValue", "4.80"), ("sku", "4.80"), ("availability", "in stock")]:
    ...     print(read_object(term_for(SCHEMA_ORG + name), Spelling(text)).value)
    4.8
    "4.80"
    <https://schema.org/InStock>
    """
    warning = ""
    spelt, datatype, language = written
    expected = expectation(term)
    if datatype == "@id":
        value = _read_iri(spelt, expected, base)
    elif datatype in _DATATYPES:
        value, warning = _read_typed(written, expected)
    elif expected is None:
        value = values.text(spelt)
    elif expected.takes or expected.members:
        value, warning = _read_text(_tidy(spelt), expected, base)
    else:
        value = values.text(_tidy(spelt))
    if warning:
        shown = value.text if len(value.text) <= 60 else f"{value.text[:60]}…"
        warning = f"{term} {values.text(shown)} stays text: {warning}"
    if value.text == spelt and not language and datatype == _datatype_of(value):
        return Reading(value, None, warning)
    return Reading(value, Spelling(values.storable(spelt), datatype, language), warning)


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


def _read_typed(written: Spelling, expected: Expectation | None) -> tuple[Value, str]:
    kind, notation = _DATATYPES[written.datatype]
    if kind is Kind.NUMBER and expected is not None:
        # JSON has only one way to write "datePublished": 1984 or "isFamilyFriendly": 1.
        with suppress(ValueError):
            if expected.takes == {"date"} and len(written.text) == 4:
                return notations.date(written.text), ""
            if expected.takes == {"truth"}:
                return notations.truth(written.text), ""
    value, doubt = _first_reading(written.text, iter([notation]))
    if value:
        return value, ""
    return values.text(written.text), doubt or f"it is not a {kind} value that can be compared"


def _read_text(text: str, expected: Expectation, base: str) -> tuple[Value, str]:
    takes = expected.takes
    if not text:
        return values.text(text), ""
    if named := _member(text, expected):
        return named, ""
    if (expected.members or ("url" in takes and "text" not in takes)) and _URL.fullmatch(text):
        with suppress(ValueError):
            return values.key(urljoin(base, text) if text[0] in "./" else text), ""
    value, doubt = _first_reading(text, _notations(text, takes))
    if value:
        return value, ""
    if not doubt and takes and takes.isdisjoint(("text", "quantity", "energy", "url")):
        sorts = {"integer": "number", "truth": "truth value"}
        doubt = f"it is not a {' or '.join(sorted({sorts.get(sort, sort) for sort in takes}))}"
    return values.text(text), doubt


def _notations(text: str, takes: frozenset[str]) -> Iterator[_Notation]:
    is_code = "text" in takes and _CODE.fullmatch(text)  # "007" and "12E4" name things
    if not takes.isdisjoint(("integer", "number", "quantity")) and not is_code:
        yield partial(notations.number, whole=takes.isdisjoint(("number", "quantity")))
    if "energy" in takes:
        yield notations.kilocalories
    if "date" in takes and not ("text" in takes and text.isdigit()):  # "1930" may be a time
        yield notations.date
    if "duration" in takes:
        yield notations.duration
    if "truth" in takes and ("number" not in takes or text.lower() in ("true", "false")):
        yield notations.truth


def _first_reading(text: str, candidates: Iterator[_Notation]) -> tuple[Value | None, str]:
    """The value, or else why the text is ambiguous, if it is."""
    if len(text) <= _LONGEST_NOTATION:
        text = " ".join(text.split())
        for notation in candidates:
            try:
                return notation(text), ""
            except notations.Ambiguous as readings:
                return None, f"it is ambiguous, {readings}"
            except ValueError:
                continue
    return None, ""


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


def _tidy(text: str) -> str:
    """`text` without what its template left in it: indentation and character references."""
    if "&" in text:
        text = _ENTITY.sub(lambda reference: html.unescape(reference[0]), text)
    if "\n" in text or "\t" in text or "  " in text:
        text = _WHITE_SPACE.sub(lambda run: " " if run[0].strip("\r\n") else run[0], text)
    return text.strip()
