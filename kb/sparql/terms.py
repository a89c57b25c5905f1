"""RDF terms, which are what SPARQL matches and returns, and the values that they stand for."""

from typing import NamedTuple

from ontologies.literals import XSD, read_object, spelling_of
from ontologies.model import Kind, Spelling, Term, Value, canonical_iri, values
from ontologies.rdf import namespaces

NODE = "@id"
"""Stands in place of a datatype in an IRI or a blank node, as it does in a `Spelling`."""

_NO_PROPERTY = Term("", "")


class RdfTerm(NamedTuple):
    """An IRI, a blank node or a literal. Text has no datatype, and a language is in lower case."""

    text: str
    datatype: str = ""
    language: str = ""

    @property
    def is_blank(self) -> bool:
        return self.datatype == NODE and self.text.startswith("_:")

    @property
    def is_iri(self) -> bool:
        return self.datatype == NODE and not self.text.startswith("_:")


class ReadTerm(RdfTerm):
    """A term with the value that it was read as: a price "$5" is the number 5.

    The value plays no part in its equality.
    """

    value: Value


def iri(text: str) -> RdfTerm:
    return RdfTerm(canonical_iri(text), NODE)


def literal(text: str, datatype: str = "", language: str = "") -> RdfTerm:
    return RdfTerm(text, "" if datatype == XSD + "string" else datatype, language.lower())


def integer(number: int) -> RdfTerm:
    return RdfTerm(str(number), XSD + "integer")


TYPE = iri(namespaces.TYPE)
TRUE, FALSE = RdfTerm("true", XSD + "boolean"), RdfTerm("false", XSD + "boolean")
TRUTHS = {True: TRUE, False: FALSE, None: None}


def term_of(value: Value, written: tuple[str, str, str] | None = None) -> RdfTerm:
    """The term for a value: as it was written, or else in its canonical form."""
    if written is None and value.kind in values.TEXTUAL:
        return tuple.__new__(RdfTerm, (value.text, NODE if value.kind is Kind.KEY else "", ""))
    term = tuple.__new__(ReadTerm, written or spelling_of(value))
    term.value = value
    return term


def value_of(term: RdfTerm) -> Value:
    """The value that a term was read as, or else the one that it has by itself."""
    return term.value if isinstance(term, ReadTerm) else reading_of(term)


def reading_of(term: RdfTerm, relation: Term = _NO_PROPERTY) -> Value:
    """The value that a term has where a page gives it as the object of this relation."""
    if term.datatype == NODE:
        return Value(Kind.KEY, term.text)
    return read_object(relation, Spelling(*term)).value


def matches_canonical(term: RdfTerm) -> bool:
    """Whether a query's literal matches its value where that is written in the canonical form.

    A number without quotes has been read already, and always does: +10.50 matches 10.5.
    """
    return isinstance(term, ReadTerm) or term == term_of(reading_of(term))


def sort_key(term: RdfTerm | None) -> tuple[object, ...]:
    """SPARQL's order: unbound, blank nodes, IRIs, then literals by kind and value."""
    if term is None:
        return (0,)
    if term.datatype == NODE:
        return 1, not term.is_blank, term.text
    value = value_of(term)
    return 2, value.kind, value.rank, term
