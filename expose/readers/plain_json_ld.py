"""A direct reading of plain JSON-LD, which nearly all pages have, at a third of the general cost.

Plain JSON-LD has one vocabulary, absolute ids, and no keywords but @id, @type and a top-level
@graph. Its triples are those that the processor gives, in the same order.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from expose.readers.graph import TYPE, Node
from ontologies.literals import XSD
from ontologies.model import Spelling

RawQuad = tuple[Node, str, Node | Spelling, Node]
"""A subject, predicate, object and graph, whose IRIs and language tags are not checked yet."""

_is_word = re.compile(r"[A-Za-z][\w-]*", re.ASCII).fullmatch
_is_vocabulary = re.compile(r"https?://[\w./-]+[/#]", re.ASCII).fullmatch
_is_label = re.compile(r"_:[\w-]+", re.ASCII).fullmatch
_ABSOLUTE = ("https://", "http://")
_LARGEST_EXACT = 10**15
_DEEPEST = 24
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long


class _NotPlainError(Exception):
    pass


def plain_quads(
    top: dict[str, Any], blank: Callable[[], Node], *, is_whole_document: bool
) -> list[RawQuad] | None:
    """The quads of an object whose contexts are inlined, or None if it is not plain."""
    try:
        if top.keys() == {"@context", "@graph"} and isinstance(top["@graph"], list):
            nodes, graph = top["@graph"], "" if is_whole_document else blank()
        else:
            nodes, graph = [top], ""
        reader = _PlainReader(top.get("@context"), blank, graph)
        for node in nodes:
            reader.describe(reader.id_of(node), node, 0)
    except (_NotPlainError, UnicodeEncodeError):
        return None
    return reader.quads


class _PlainReader:
    def __init__(self, context: Any, blank: Callable[[], Node], graph: Node) -> None:
        if not (context and len(context) == 1 and isinstance(context[0], dict)):
            raise _NotPlainError
        self.quads: list[RawQuad] = []
        self._context, self._blank, self._graph = context, blank, graph
        self._terms: dict[str, Any] = context[0]
        self._vocabulary: str = self._terms.get("@vocab", "")
        if not (isinstance(self._vocabulary, str) and _is_vocabulary(self._vocabulary)):
            raise _NotPlainError
        if not all(_is_plain_definition(*each) for each in self._terms.items()):
            raise _NotPlainError
        self._id_keys = ("@id", "id") if self._terms.get("id") == "@id" else ("@id",)
        self._type_keys = ("@type", "type") if self._terms.get("type") == "@type" else ("@type",)

    def id_of(self, node: Any) -> Node:
        if not isinstance(node, dict):
            raise _NotPlainError
        key = _only_one(self._id_keys, node)
        return self._reference(node[key]) if key else self._blank()

    def describe(self, subject: Node, node: dict[str, Any], depth: int) -> None:
        if depth > _DEEPEST or node.get("@context", self._context) != self._context:
            raise _NotPlainError
        add, graph, terms = self.quads.append, self._graph, self._terms
        if type_key := _only_one(self._type_keys, node):
            types = node[type_key]
            for name in sorted(types, key=str) if isinstance(types, list) else (types,):
                add((subject, TYPE, self._type(name), graph))
        for key, values in node.items():
            if key == type_key or key in self._id_keys or key == "@context":
                continue
            definition = terms.get(key)
            if isinstance(definition, str) or not (key.isalpha() or _is_word(key)):
                raise _NotPlainError
            predicate, coercion = self._vocabulary + key, definition and definition["@type"]
            for value in values if isinstance(values, list) else (values,):
                if isinstance(value, dict) and "@value" not in value:
                    add((subject, predicate, held := self.id_of(value), graph))
                    self.describe(held, value, depth + 1)
                elif value is not None:
                    add((subject, predicate, self._object(value, coercion), graph))

    def _object(self, value: Any, coercion: str | None) -> Node | Spelling:
        if isinstance(value, dict) and len(value) == 1 and isinstance(value["@value"], str):
            value, coercion = value["@value"], None
        if not isinstance(value, str):
            if coercion:
                raise _NotPlainError
            return _native(value)
        if coercion == "@id":
            return self._reference(value)
        if not value.isascii():
            value.encode()  # a lone surrogate raises
        return _new(Spelling, (value, self._type(coercion) if coercion else "", ""))

    def _reference(self, written: Any) -> Node:
        if isinstance(written, str):
            if written.startswith(_ABSOLUTE) and (written.isascii() or written.encode()):
                return written
            if _is_label(written):
                return f"_:j{written[2:]}"
        raise _NotPlainError

    def _type(self, name: Any) -> Node:
        if isinstance(name, str) and _is_word(name) and not isinstance(self._terms.get(name), str):
            return self._vocabulary + name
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
