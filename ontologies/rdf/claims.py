"""The one conversion from triples to claims. Every triple that is loaded passes through here."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from ontologies.literals import read_object
from ontologies.literals.properties import expectation
from ontologies.model import Claim, Kind, Spelling, Term, Value, term_for, values
from ontologies.problems import Diagnostic
from ontologies.rdf.iris import looks_like_iri
from ontologies.rdf.namespaces import RDF, TYPE, XSD
from ontologies.rdf.reporting import Warnings

_REMEMBERED = 50_000
_STRING = NamedNode(XSD + "string")
_LANGUAGE_TAGGED = (RDF + "langString", RDF + "dirLangString")
_is_random_label = re.compile("[0-9a-f]{25,32}").fullmatch

_Argument = tuple[Value, Spelling | None]


class BlankLabels(dict[int, int]):
    """A parser labels nameless nodes at random. Their order of appearance is always the same."""

    def stable(self, node: BlankNode) -> str:
        if _is_random_label(label := node.value):
            return f"n.{self.setdefault(int(label, 16), len(self))}"
        return label


class _Name(NamedTuple):
    term: Term
    written_as: str
    is_type: bool
    is_read: bool
    """Whether it is a property whose values are read as dates, numbers and the like."""


class _Names(dict[NamedNode, _Name]):
    def __missing__(self, node: NamedNode) -> _Name:
        if len(self) > _REMEMBERED:
            self.clear()
        iri = values.storable(node.value)
        term = term_for(iri)
        written_as = "" if iri == term.iri else iri
        self[node] = name = _Name(term, written_as, iri == TYPE, expectation(term) is not None)
        return name


class _Keys(dict[object, _Argument]):
    def __init__(self, url: str, warnings: Warnings) -> None:
        self._scope = hashlib.blake2b(url.encode(errors="replace"), digest_size=8).hexdigest()
        self._warnings = warnings
        self._labels = BlankLabels()

    def __missing__(self, node: object) -> _Argument:
        if len(self) > _REMEMBERED:
            self.clear()
        spelling = None
        if isinstance(node, NamedNode):
            key = values.key(iri := node.value)
            if key.text != iri:
                spelling = Spelling(values.storable(iri), "@id")
            if not looks_like_iri(iri):
                message = f"<{key.text[:200]}> is not an absolute IRI, and is kept as written"
                self._warnings.add("invalid-iri", message)
        elif isinstance(node, BlankNode):
            key = values.key(f"_:{self._scope}-{self._labels.stable(node)}")
        else:
            self._warnings.add(
                "triple-term", f"the quoted triple {str(node)[:200]} is kept as text"
            )
            key = values.text(str(node))
        self[node] = key, spelling
        return key, spelling


def claims_of(
    quads: Iterable[Quad],
    url: str,
    diagnostics: list[Diagnostic],
    *,
    commits_to: tuple[str, ...] = (),
    graphs_claim: bool = False,
) -> Iterator[Claim]:
    """A category claim for each rdf:type, and a relation claim for every other triple.

    A blank node's key is made from `url` and its label, or its position if the parser chose the
    label. With `graphs_claim`, a named graph is the claimant of its triples.
    """
    warnings = Warnings(url, diagnostics)
    names, keys = _Names(), _Keys(url, warnings)
    new = tuple.__new__  # a NamedTuple's own constructor takes twice as long
    text, claimant = Kind.TEXT, ""
    args: tuple[Value, ...]
    for quad in quads:
        subject, subject_spelling = keys[quad.subject]
        term, written_as, is_type, is_read = names[quad.predicate]
        node = quad.object
        if type(node) is Literal:
            if is_read or node.datatype != _STRING:
                value, spelling = _read(term, _spelling(node), url, warnings)
            else:
                value, spelling = new(Value, (text, values.storable(node.value))), None
            args = (subject, value)
        elif is_type and type(node) is NamedNode:
            term, written_as, _, _ = names[node]
            args, spelling = (subject,), None
        else:
            value, spelling = keys[node]
            if is_read and type(node) is NamedNode:
                value, spelling = _read(term, Spelling(node.value, "@id"), url, warnings)
            args = (subject, value)
        if graphs_claim:
            graph = quad.graph_name
            claimant = keys[graph][0].text if type(graph) is NamedNode else ""
        spellings = (
            (subject_spelling, spelling)[: len(args)] if spelling or subject_spelling else ()
        )
        yield new(Claim, (term, args, claimant, commits_to, spellings, written_as))


def _spelling(literal: Literal) -> Spelling:
    datatype = literal.datatype
    plain = datatype == _STRING or datatype.value in _LANGUAGE_TAGGED
    return Spelling(literal.value, "" if plain else datatype.value, literal.language or "")


def _read(term: Term, written: Spelling, url: str, warnings: Warnings) -> _Argument:
    reading = read_object(term, written, url)
    if reading.warning:
        warnings.add("unreadable-value", reading.warning)
    return reading.value, reading.spelling
