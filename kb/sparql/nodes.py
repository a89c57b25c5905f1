"""Between rdflib's nodes and our values."""

import rdflib
from rdflib.term import Node

from ontologies.literals import XSD, read_object, spelling_of
from ontologies.model import Kind, Spelling, Term, Value, values

_NO_PROPERTY = Term("", "")


def value_of(node: Node, term: Term = _NO_PROPERTY) -> Value:
    """A literal is read as a page's would be, as the object of `term`."""
    if isinstance(node, rdflib.Literal):
        datatype = str(node.datatype or "")
        written = Spelling(str(node), "" if datatype == f"{XSD}string" else datatype)
        return read_object(term, written).value
    return values.key(f"_:{node}" if isinstance(node, rdflib.BNode) else str(node))


def node_of(value: Value, language: str = "") -> rdflib.term.Identifier:
    if value.kind is not Kind.KEY:
        datatype = spelling_of(value).datatype
        return rdflib.Literal(value.text, language or None, datatype or None, normalize=False)
    if value.text.startswith("_:"):
        return rdflib.BNode(value.text[2:])
    return str.__new__(rdflib.URIRef, value.text)  # a key need not be the IRI that rdflib expects
