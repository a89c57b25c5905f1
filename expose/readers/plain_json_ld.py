"""A direct reading of plain JSON-LD, which nearly all pages have, at a third of the general cost.

Plain JSON-LD has one vocabulary, absolute ids, and no keywords but @id, @type and a top-level
@graph. Its triples are those that the processor gives, in the same order.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from expose.readers.graph import TYPE, Node, PageStatement, Standing, ValueList, is_sound
from expose.readers.json_ld_contexts import SchemaOrgContext
from ontologies.literals import XSD
from ontologies.literals.properties import schema_org_context
from ontologies.model import Spelling

_is_word = re.compile(r"[A-Za-z][\w-]*", re.ASCII).fullmatch
_is_vocabulary = re.compile(r"https?://[\w./-]+[/#]", re.ASCII).fullmatch
_is_label = re.compile(r"_:[\w-]+", re.ASCII).fullmatch
_ABSOLUTE = ("https://", "http://")
_LARGEST_EXACT = 10**15
_DEEPEST = 24
_MOST_TERMS = 4096
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long
_statement = partial(_new, PageStatement)


class PlainReading(NamedTuple):
    statements: list[PageStatement]
    is_final: bool
    """Otherwise an IRI may need repair, or a list may go on in another object."""


class _NotPlainError(Exception):
    pass


def read_plain(
    top: dict[str, Any], blank: Callable[[], Node], standing: Standing, *, is_whole_document: bool
) -> PlainReading | None:
    """The statements of an object whose contexts are inlined, or None if it is not plain."""
    try:
        if top.keys() == {"@context", "@graph"} and isinstance(top["@graph"], list):
            nodes, graph = top["@graph"], "" if is_whole_document else blank()
        else:
            nodes, graph = [top], ""
        reader = _PlainReader(top.get("@context"), blank, standing, graph)
        for node in nodes:
            reader.describe(reader.id_of(node), node, 0)
    except (_NotPlainError, UnicodeEncodeError):
        return None
    return PlainReading(reader.statements, not reader.resumes and all(map(is_sound, reader.iris)))


class _Terms(dict[str, tuple[str, str]]):
    """Each key's IRI and coercion under one context, worked out when a page first uses it.

    The keys that make no statement of their own, such as @id, have neither.
    """

    def __init__(self, definitions: dict[str, Any]) -> None:
        self._definitions = definitions
        self._vocabulary: str = definitions.get("@vocab", "")
        if not (isinstance(self._vocabulary, str) and _is_vocabulary(self._vocabulary)):
            raise _NotPlainError
        self.id_keys = ("@id", "id") if definitions.get("id") == "@id" else ("@id",)
        self.type_keys = ("@type", "type") if definitions.get("type") == "@type" else ("@type",)

    def __missing__(self, key: str) -> tuple[str, str]:
        if key in (*self.id_keys, *self.type_keys, "@context"):
            term = "", ""
        else:
            iri, definition = self._vocabulary + key, self._definitions.get(key)
            if isinstance(definition, str) or key == "id" or not (_is_word(key) and is_sound(iri)):
                raise _NotPlainError
            term = iri, definition["@type"] if definition else ""
        if len(self) < _MOST_TERMS and len(key) < 100:
            self[key] = term
        return term


def _terms_of(context: Any) -> _Terms:
    if not (context and len(context) == 1 and isinstance(definitions := context[0], dict)):
        raise _NotPlainError
    if isinstance(definitions, SchemaOrgContext):
        return _schema_org_terms()
    if not all(_is_plain_definition(*each) for each in definitions.items()):
        raise _NotPlainError
    if len(definitions) == 1 and isinstance(vocabulary := definitions.get("@vocab"), str):
        return _vocabulary_terms(vocabulary)
    return _Terms(definitions)


@cache
def _schema_org_terms() -> _Terms:
    return _Terms(SchemaOrgContext() | schema_org_context())


@lru_cache(maxsize=16)
def _vocabulary_terms(vocabulary: str) -> _Terms:
    return _Terms({"@vocab": vocabulary})


class _PlainReader:
    def __init__(
        self, context: Any, blank: Callable[[], Node], standing: Standing, graph: Node
    ) -> None:
        self.statements: list[PageStatement] = []
        self.iris: set[str] = set()
        """Those that the page wrote in full."""
        self.resumes = False
        """Whether the description of some subject goes on in another object, which has no type."""
        self._described: set[Node] = set()
        self._context, self._terms = context, _terms_of(context)
        self._blank, self._standing, self._graph = blank, standing, graph

    def id_of(self, node: Any) -> Node:
        if type(node) is not dict:
            raise _NotPlainError
        if "@id" not in node and "id" not in node:
            return self._blank()
        key = _only_one(self._terms.id_keys, node)
        return self._reference(node[key]) if key else self._blank()

    def describe(self, subject: Node, node: dict[str, Any], depth: int) -> None:
        if depth > _DEEPEST or ("@context" in node and node["@context"] != self._context):
            raise _NotPlainError
        add, terms = self.statements.append, self._terms
        standing, graph = self._standing, self._graph
        if type_key := _only_one(terms.type_keys, node):
            types = node[type_key]
            for name in sorted(types, key=str) if type(types) is list else (types,):
                add(_statement((subject, TYPE, self._type(name), standing, graph, None, None)))
        if len(node) > 1:
            self.resumes |= subject in self._described and not (type_key and types)
            self._described.add(subject)
        for key, given in node.items():
            predicate, coercion = terms[key]
            if not predicate:
                continue
            values, array = (given, ValueList(True)) if type(given) is list else ((given,), None)
            for value in values:
                said: Node | Spelling
                if type(value) is str and not coercion and value.isascii():
                    said = _new(Spelling, (value, "", ""))
                elif type(value) is dict and "@value" not in value:
                    said = self.id_of(value)
                    add(_statement((subject, predicate, said, standing, graph, array, None)))
                    self.describe(said, value, depth + 1)
                    continue
                elif value is None:
                    continue
                else:
                    said = self._object(value, coercion)
                add(_statement((subject, predicate, said, standing, graph, array, None)))

    def _object(self, value: Any, coercion: str) -> Node | Spelling:
        if type(value) is dict and len(value) == 1 and isinstance(value["@value"], str):
            value, coercion = value["@value"], ""
        if type(value) is not str:
            if coercion:
                raise _NotPlainError
            return _native(value)
        if coercion == "@id":
            return self._reference(value)
        value.encode()  # a lone surrogate raises
        return _new(Spelling, (value, coercion and self._type(coercion), ""))

    def _reference(self, written: Any) -> Node:
        if type(written) is str:
            if written.startswith(_ABSOLUTE) and (written.isascii() or written.encode()):
                self.iris.add(written)
                return written
            if _is_label(written):
                return f"_:j{written[2:]}"
        raise _NotPlainError

    def _type(self, name: Any) -> Node:
        if type(name) is str and ":" not in name and (iri := self._terms[name][0]):
            return iri
        return self._reference(name)


def _is_plain_definition(term: str, definition: Any) -> bool:
    """Whether it is the vocabulary, a usual alias, a prefix, or only a coercion."""
    if isinstance(definition, dict):
        return definition in ({"@type": "@id"}, {"@type": "Date"}) and bool(_is_word(term))
    if term in ("@vocab", "id", "type"):
        return term == "@vocab" or definition == f"@{term}"
    return isinstance(definition, str) and bool(_is_word(term) and _is_vocabulary(definition))


def _only_one(keys: tuple[str, ...], node: dict[str, Any]) -> str:
    """Which of a keyword and its alias the node has, or ""."""
    if keys[0] not in node:
        return keys[-1] if keys[-1] in node else ""
    if len(keys) > 1 and keys[1] in node:
        raise _NotPlainError
    return keys[0]


def _native(value: Any) -> Spelling:
    """A JSON number or truth value, in the canonical form of its datatype.

    >>> _native(0.25).text, _native(3.0).text
    ('2.5E-1', '3')
    """
    if isinstance(value, bool):
        return Spelling("true" if value else "false", XSD + "boolean")
    if not isinstance(value, int | float) or abs(value) >= _LARGEST_EXACT:
        raise _NotPlainError
    if value == int(value):
        return Spelling(str(int(value)), XSD + "integer")
    exact = Decimal(repr(value))
    first, *rest = map(str, exact.as_tuple().digits)
    text = f"{'-' * (value < 0)}{first}.{''.join(rest) or 0}E{exact.adjusted()}"
    return Spelling(text, XSD + "double")
