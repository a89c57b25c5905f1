"""SHOE's basic types: checking a value as it comes in."""

import re
from contextlib import suppress

from ontologies.literals import XSD, notations, read_object
from ontologies.literals.properties import expectation
from ontologies.model import BASE_ONTOLOGY, Kind, Spelling, Term, Value, values
from ontologies.shoe.parts import absolute
from ontologies.shoe.report import Flaw, quoted

BASIC_TYPES = {Kind.TEXT: "STRING", Kind.NUMBER: "NUMBER", Kind.DATE: "DATE", Kind.TRUTH: "TRUTH"}

_KINDS = {Term(BASE_ONTOLOGY, name): kind for kind, name in BASIC_TYPES.items()}
_EXAMPLES = {
    Kind.NUMBER: "3.5 or -1e6",
    Kind.DATE: "2001-03-04 or Sun, 04 Mar 2001 12:00:00 GMT",
    Kind.TRUTH: "YES or NO",
    Kind.DURATION: "PT1H30M",
}
_LONGEST_NOTATION = 400
_URL = re.compile(r"(?:[a-z][a-z0-9+.-]*://|urn:|mailto:)\S+", re.IGNORECASE)
_CONSTANT = re.compile(r"\s*![\w.-]+\s*")


def kind_of_type(term: Term) -> Kind:
    """Values of a type that DEF-TYPE made are text."""
    return _KINDS.get(term, Kind.TEXT)


def is_constant(written: str, kind: Kind | None) -> bool:
    if kind is None:
        return _CONSTANT.fullmatch(written) is not None
    return kind is Kind.KEY and written.lstrip().startswith("!")


def read_value(written: str, kind: Kind, url: str) -> Value:
    """The value of an argument on the page at `url`.

    >>> read_value("Sun, 06 Nov 1994 08:49:37 EST", Kind.DATE, "").text
    '1994-11-06T08:49:37-05:00'
    >>> read_value("../john/", Kind.KEY, "http://univ.edu/jane/").text
    'http://univ.edu/john/'
    """
    trimmed = written.strip()
    if kind is Kind.TEXT:
        return values.text(written)
    if kind is Kind.KEY:
        if not trimmed:
            raise Flaw("bad-key", "a key is empty", "write me for the enclosing instance")
        return values.key(absolute(trimmed, url))
    hint = f"write it like {_EXAMPLES[kind]}"
    try:
        return _parse(trimmed, kind)
    except notations.Ambiguous as readings:
        raise Flaw("ambiguous-value", f"{quoted(trimmed)} could be {readings}", hint) from None
    except ValueError:
        raise Flaw("bad-value", f"{quoted(trimmed)} is not a {kind.name}", hint) from None


def read_untyped(written: str, relation: Term, url: str) -> Value:
    """RDF's relations need not have types, but what the common ones take is known."""
    if expectation(relation) is None or _URL.fullmatch(written.strip()):
        return by_form(written)
    return read_object(relation, Spelling(written), url).value


def spelling_of(value: Value, written: str) -> Spelling | None:
    """How the page spelt a number or a date, if not the way that we would."""
    written = written.strip()
    if value.kind is Kind.NUMBER and written != value.text:
        return Spelling(written, XSD + ("double" if "e" in written.lower() else "decimal"))
    if value.kind is Kind.DATE and written != value.text:
        return Spelling(written, Term(BASE_ONTOLOGY, "DATE").iri)
    return None


def _parse(text: str, kind: Kind) -> Value:
    if len(text) > _LONGEST_NOTATION:
        raise ValueError
    if kind is Kind.NUMBER:
        return values.number(text)
    if kind is Kind.TRUTH:
        return values.truth(bool(("NO", "YES").index(text.upper())))
    if kind is Kind.DURATION:
        return notations.duration(text)
    return notations.date(" ".join(text.split()))


def by_form(written: str) -> Value:
    """The value of an argument that has no type: a URL is a key, and digits are a number."""
    trimmed = written.strip()
    if _URL.fullmatch(trimmed):
        return values.key(trimmed)
    for strict in (values.number, values.date, values.duration):
        with suppress(ValueError):
            return strict(trimmed)
    return values.text(written)
