"""From triples to claims: those of a parser, and those that the readers of pages hold as text."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from ontologies.common.problems import Diagnostic
from ontologies.literals import is_tidy, read_object, sorts_to_read
from ontologies.literals.measured import MeasuredNodes, concerns_measures
from ontologies.model import Claim, Kind, Spelling, Term, Value, term_for, values
from ontologies.rdf.namespaces import RDF, TYPE, XSD
from ontologies.rdf.reporting import Warnings

_REMEMBERED = 10_000
_STRING = NamedNode(XSD + "string")
_LANGUAGE_TAGGED = (RDF + "langString", RDF + "dirLangString")
_PLAIN = (_STRING.value, *_LANGUAGE_TAGGED)
_is_random_label = re.compile("[0-9a-f]{25,32}").fullmatch

_is_iri = re.compile(r'[A-Za-z][\w+.-]*:[^\x00-\x20<>"]*').fullmatch
_is_its_own_key = re.compile(r"https?://(?!(?i:(?:www\.)?schema\.org))[!#-;=?-~]*").fullmatch
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long

Triple = tuple[str, str, str | Spelling]
"""Each node is an IRI, or a label that starts with "_:"."""

_Argument = tuple[Value, Spelling | None]

_Name = tuple[Term, str, bool, bool, bool, bool, bool]
"""A term; its IRI, if spelt otherwise; whether it is rdf:type; the three of `sorts_to_read`; and
whether its values may be parts of an amount."""


class BlankLabels(dict[int, int]):
    """A parser labels nameless nodes at random. Their order of appearance is always the same."""

    def stable(self, node: BlankNode) -> str:
        if _is_random_label(label := node.value):
            return f"n.{self.setdefault(int(label, 16), len(self))}"
        return label


def claims_of(
    quads: Iterable[Quad],
    url: str,
    diagnostics: list[Diagnostic],
    *,
    commits_to: tuple[str, ...] = (),
    graphs_claim: bool = False,
    language: str = "",
) -> Iterator[Claim]:
    """A category claim for each rdf:type, and a relation claim for every other triple.

    A blank node's key is made from `url` and its label, or its position if the parser chose the
    label. With `graphs_claim`, a named graph is the claimant of its triples. `language` is the
    page's, which holds for text that states none. The amounts that nodes give in pieces come last.
    """
    warnings = Warnings(url, diagnostics)
    nodes = _Nodes(url, warnings, language)
    measured = MeasuredNodes(language, partial(warnings.add, "unreadable-value"))
    known_name, known_key, new = nodes.names.get, nodes.keys.get, _new
    text, claimant = Kind.TEXT, ""
    args: tuple[Value, ...]
    spellings: tuple[Spelling | None, ...]
    for quad in quads:
        about, predicate, node = quad.subject, quad.predicate, quad.object
        subject, subject_spelling = known_key(about) or nodes.key(about)
        name = known_name(predicate) or nodes.name(predicate)
        term, written_as, is_type, is_read, _, reads_iris, measures = name
        spelling = None
        if type(node) is Literal:
            if is_read or node.datatype != _STRING or "\0" in (written := node.value):
                value, spelling = nodes.read(term, _spelling(node))
            else:
                value = new(Value, (text, written))
            args = (subject, value)
        elif is_type and type(node) is NamedNode:
            term, written_as = (known_name(node) or nodes.name(node))[:2]
            args = (subject,)
        else:
            value, spelling = known_key(node) or nodes.key(node)
            if reads_iris and type(node) is NamedNode:
                value, spelling = nodes.read(term, Spelling(node.value, "@id"))
            args = (subject, value)
        if graphs_claim:
            graph = quad.graph_name
            named = type(graph) is NamedNode
            claimant = (known_key(graph) or nodes.key(graph))[0].text if named else ""
        is_spelt = spelling or subject_spelling
        spellings = (subject_spelling, spelling)[: len(args)] if is_spelt else ()
        claim = new(Claim, (term, args, claimant, commits_to, spellings, written_as, ()))
        yield claim
        if measures:
            yield from measured.add(claim)
    yield from measured.implied()


def claims_of_triples(
    triples: Iterable[Triple],
    labels: Mapping[str, str],
    url: str,
    diagnostics: list[Diagnostic],
    language: str,
) -> list[Claim]:
    """What `claims_of` gives for the same triples, without the cost of making a parser's terms.

    `labels` has the label from which each nameless node's key is made.
    """
    warnings = Warnings(url, diagnostics)
    nodes = _Nodes(url, warnings, language)
    measured = MeasuredNodes(language, partial(warnings.add, "unreadable-value"))
    known_key, new, text = nodes.keys.get, _new, Kind.TEXT
    claims: list[Claim] = []
    args: tuple[Value, ...]
    spellings: tuple[Spelling | None, ...]
    last = None
    for about, predicate, node in triples:
        if about is not last:
            subject, subject_spelling = known_key(about) or nodes.written_key(about, labels)
            last = about
        term, written_as, is_type, _, reads_tidy, reads_iris, measures = _name(predicate)
        spelling = None
        if not isinstance(node, str):
            written, datatype, tag = node
            if datatype:
                node = new(Spelling, (written, "" if datatype in _PLAIN else datatype, ""))
            if reads_tidy or datatype or tag or not is_tidy(written):
                value, spelling = nodes.read(term, node)
            else:
                value = new(Value, (text, written))
            args = (subject, value)
        elif is_type and node[0] != "_":
            term, written_as = _name(node)[:2]
            args = (subject,)
        else:
            value, spelling = known_key(node) or nodes.written_key(node, labels)
            if reads_iris and node[0] != "_":
                value, spelling = nodes.read(term, new(Spelling, (node, "@id", "")))
            args = (subject, value)
        is_spelt = spelling or subject_spelling
        spellings = (subject_spelling, spelling)[: len(args)] if is_spelt else ()
        claims.append(claim := new(Claim, (term, args, "", (), spellings, written_as, ())))
        if measures:
            claims += measured.add(claim)
    claims += measured.implied()
    return claims


@lru_cache(maxsize=_REMEMBERED)
def _name(written: str) -> _Name:
    iri = values.storable(written)
    term = term_for(iri)
    written_as = "" if iri == term.iri else iri
    return term, written_as, iri == TYPE, *sorts_to_read(term), concerns_measures(term)


class _Nodes:
    """What one document's nodes stand for. Remembers the latest, since most come again."""

    def __init__(self, url: str, warnings: Warnings, language: str) -> None:
        self.names: dict[NamedNode, _Name] = {}
        self.keys: dict[object, _Argument] = {}
        self._url = url
        self._language = language
        self._scope = hashlib.blake2b(url.encode(errors="replace"), digest_size=8).hexdigest()
        self._warnings = warnings
        self._labels = BlankLabels()

    def name(self, node: NamedNode) -> _Name:
        if len(self.names) > _REMEMBERED:
            self.names.clear()
        name = self.names[node] = _name(node.value)
        return name

    def key(self, node: object) -> _Argument:
        if len(self.keys) > _REMEMBERED:
            self.keys.clear()
        if type(node) is NamedNode and _is_its_own_key(iri := node.value):
            argument: _Argument = _new(Value, (Kind.KEY, iri)), None
        else:
            argument = self._unusual_key(node)
        self.keys[node] = argument
        return argument

    def written_key(self, node: str, labels: Mapping[str, str]) -> _Argument:
        """`key`, for a node of a `Triple`."""
        if node[0] == "_":
            argument: _Argument = _new(Value, (Kind.KEY, f"_:{self._scope}-{labels[node]}")), None
        elif _is_its_own_key(node):
            argument = _new(Value, (Kind.KEY, node)), None
        else:
            argument = self._iri_key(node)
        self.keys[node] = argument
        return argument

    def read(self, term: Term, written: Spelling) -> _Argument:
        value, spelling, warning = read_object(term, written, self._url, self._language)
        if warning:
            self._warnings.add("unreadable-value", warning)
        return value, spelling

    def _unusual_key(self, node: object) -> _Argument:
        if isinstance(node, BlankNode):
            return values.key(f"_:{self._scope}-{self._labels.stable(node)}"), None
        if not isinstance(node, NamedNode):
            message = f"the quoted triple {str(node)[:200]} is kept as text"
            self._warnings.add("triple-term", message)
            return values.text(str(node)), None
        return self._iri_key(node.value)

    def _iri_key(self, written: str) -> _Argument:
        iri = values.storable(written)
        if not _is_iri(iri):
            message = f"<{iri[:200]}> is not an absolute IRI, and is kept as written"
            self._warnings.add("invalid-iri", message)
        key = values.key(iri)
        return key, None if key.text == iri else Spelling(iri, "@id")


def _spelling(literal: Literal) -> Spelling:
    datatype = literal.datatype
    plain = datatype == _STRING or datatype.value in _LANGUAGE_TAGGED
    return Spelling(literal.value, "" if plain else datatype.value, literal.language or "")
