"""Between rdflib's nodes and our values."""

import rdflib
from rdflib.term import Node

from kb.sparql.solutions import Cell, Tagged, tagged, untagged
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


def cell_of(node: Node) -> Cell:
    return tagged(value_of(node), (getattr(node, "language", None) or "").lower())


def node_of(cell: Cell) -> rdflib.term.Identifier:
    if cell.kind is not Kind.KEY:
        language = cell.language if isinstance(cell, Tagged) else None
        datatype = spelling_of(untagged(cell)).datatype
        return rdflib.Literal(cell.text, language, datatype or None, normalize=False)
    if cell.text.startswith("_:"):
        return rdflib.BNode(cell.text[2:])
    return str.__new__(rdflib.URIRef, cell.text)  # a key need not be the IRI that rdflib expects
