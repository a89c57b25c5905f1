"""Microdata, by the W3C note "Microdata to RDF" (second edition)."""

import re
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from selectolax.lexbor import LexborNode

from expose.readers.graph import TYPE, Node, PageGraph, Standing, ValueList, is_absolute, shown
from expose.readers.html import (
    Html,
    HtmlElement,
    datatype_of_time,
    element,
    language_of,
    visible_text,
)
from expose.readers.keys import node_for
from ontologies.literals import XSD
from ontologies.literals.schema_org_names import takes_no_link
from ontologies.model import Spelling

REGISTRY: dict[str, dict[str, str]] = {
    "http://microformats.org/profile/hcard": {},
    **{
        f"{scheme}://{host}/": {"additionalType": TYPE}
        for scheme in ("http", "https")
        for host in ("schema.org", "www.schema.org")
    },
}
"""Vocabularies, each with the properties that imply another property."""

_MARKS = frozenset(("itemscope", "itemprop", "itemprop-reverse", "itemtype"))
_STATING = frozenset(("content", "datetime"))
_LINKS = {
    **dict.fromkeys(("a", "area", "link"), "href"),
    **dict.fromkeys(("audio", "embed", "iframe", "img", "source", "track", "video"), "src"),
    "object": "data",
}
_NUMBER = re.compile(r"(?P<integer>[+-]?\d+)|(?P<double>[+-]?(?:\d+\.\d*|\.?\d+)(?:[eE][+-]?\d+)?)")
_WITHOUT_SCHEME = re.compile(r"/*((?:www\.)?schema\.org/.+)")


class _Place(NamedTuple):
    """What the children of an element inherit."""

    item: int | None = None
    language: str = ""
    depth: int = 0
    referenced: tuple[str, ...] = ()
    """The ids around here, within the item, that some itemref names."""


@dataclass(slots=True)
class _Item:
    element: HtmlElement
    subject: Node
    properties: list[tuple[HtmlElement, str]] = field(default_factory=list)
    """Each with its language."""
    read_as: set[str] = field(default_factory=set)
    """An item without a type takes the vocabulary of each item that it is a value of."""


def read_microdata(html: Html, graph: PageGraph) -> None:
    if _MARKS.isdisjoint(html.attribute_names):
        return
    marked = [each for each in html.elements if not _MARKS.isdisjoint(each.attributes)]
    scoped = [_with_scope(each, graph) for each in marked]
    if any(one is not other for one, other in zip(marked, scoped, strict=True)):
        _Reader(marked, graph).read(Standing.STANDARD)
        _Reader(scoped, graph).read(Standing.CLAIMED)
    elif marked:
        _Reader(marked, graph).read(Standing.BOTH)


def _with_scope(each: HtmlElement, graph: PageGraph) -> HtmlElement:
    """An itemtype around properties is meant as an item, or they would be lost or go to another."""
    node, tag, attributes = each
    if "itemtype" not in attributes or "itemscope" in attributes:
        return each
    name = shown(attributes["itemtype"])
    if tag in _LINKS or not any(child.css_matches("[itemprop]") for child in node.iter()):
        graph.report("note", "bad-microdata", f"ignored itemtype {name}, which has no itemscope")
        return each
    graph.report("warning", "repaired-microdata", f"itemtype {name} has no itemscope; assumed one")
    return each._replace(attributes=attributes | {"itemscope": ""})


class _Reader:
    def __init__(self, marked: list[HtmlElement], graph: PageGraph) -> None:
        self._graph = graph
        self._items: dict[int, _Item] = {}
        self._places: dict[int, _Place] = {}
        self._by_id: dict[str, list[tuple[HtmlElement, str]]] = {
            name: [] for each in marked for name in each.attributes.get("itemref", "").split()
        }
        self._holders: dict[str, int] = {}
        self._strays: dict[str, None] = {}
        for each in marked:
            self._file(each)

    def read(self, standing: Standing) -> None:
        items = self._items.values()
        for item in items:
            if not _is_property(item.element):
                self._read_from(item, standing)
        if standing is Standing.STANDARD:
            return
        if self._strays:
            names = ", ".join(map(shown, list(self._strays)[:10]))
            self._graph.report("note", "stray-itemprop", f"outside any item, and not read: {names}")
        for item in items:
            if not item.read_as and "itemtype" in item.element.attributes:
                name = shown(item.element.attributes["itemtype"])
                message = f"a {name} item is a property of no other item; it was read on its own"
                self._graph.report("note", "repaired-microdata", message)
                self._read_from(item, Standing.CLAIMED)

    def _file(self, each: HtmlElement) -> None:
        """Put `each` among the items, and among the properties of those it belongs to."""
        attributes = each.attributes
        around = self._place(each.node.parent)
        self._places[each.node.mem_id] = self._inside(each, around)
        if "itemscope" in attributes:
            named = node_for(attributes["itemid"], self._graph) if "itemid" in attributes else None
            self._items[each.node.mem_id] = _Item(each, named or self._graph.blank())
        if _is_property(each):
            found = (each, language_of(attributes, around.language))
            if around.item is not None:
                self._items[around.item].properties.append(found)
            referenced = around.referenced + self._referenced(each)
            for name in referenced:
                self._by_id[name].append(found)
            if around.item is None and not referenced and "itemscope" not in attributes:
                self._strays[attributes.get("itemprop", "")] = None

    def _place(self, node: LexborNode | None) -> _Place:
        path = []
        while node is not None and node.is_element_node and node.mem_id not in self._places:
            path.append(node)
            node = node.parent
        place = self._places.get(node.mem_id, _Place()) if node is not None else _Place()
        for step in reversed(path):
            place = self._places[step.mem_id] = self._inside(element(step), place)
        return place

    def _inside(self, each: HtmlElement, around: _Place) -> _Place:
        language, depth = language_of(each.attributes, around.language), around.depth + 1
        self._graph.check_depth(depth)
        if "itemscope" in each.attributes:
            return _Place(each.node.mem_id, language, depth)
        return _Place(around.item, language, depth, around.referenced + self._referenced(each))

    def _referenced(self, each: HtmlElement) -> tuple[str, ...]:
        name, identity = each.attributes.get("id", ""), each.node.mem_id
        is_first = name in self._by_id and self._holders.setdefault(name, identity) == identity
        return (name,) if is_first else ()

    def _read_from(self, top: _Item, standing: Standing) -> None:
        """Depth first and without recursion, since itemref can chain any number of items."""
        path: set[int] = set()
        pending: list[tuple[_Item, str | None]] = [(top, "")]
        while pending:
            item, inherited = pending.pop()
            if inherited is None:
                path.remove(id(item))
            elif id(item) in path:
                message = "itemref makes an item a property of itself; it was read once"
                self._graph.report("warning", "itemref-cycle", message)
            else:
                path.add(id(item))
                pending.append((item, None))
                pending += reversed(self._read_item(item, inherited, standing))

    def _read_item(
        self, item: _Item, inherited: str, standing: Standing
    ) -> list[tuple[_Item, str]]:
        """Returns the items among its values, each with the vocabulary that it inherits."""
        graph = self._graph
        types = self._types(item.element)
        vocabulary = _vocabulary(types[0]) if types else inherited
        if vocabulary in item.read_as:
            return []
        item.read_as.add(vocabulary)
        for category in types:
            graph.add(item.subject, TYPE, category, standing)
        nested = []
        add = partial(self._add, vocabulary=vocabulary, standing=standing, listing=ValueList())
        for each, language in self._properties(item):
            inner = self._items.get(each.node.mem_id)
            if inner:
                nested.append((inner, vocabulary))
            if value := inner.subject if inner else _value(each, language, graph):
                for name in each.attributes.get("itemprop", "").split():
                    visible = None if inner else _visible(each, name, value, language, graph)
                    add(item.subject, name, value, visible=visible)
                if isinstance(value, str):
                    for name in each.attributes.get("itemprop-reverse", "").split():
                        add(value, name, item.subject)
        return nested

    def _types(self, each: HtmlElement) -> list[str]:
        types = []
        for name in each.attributes.get("itemtype", "").split():
            if bare := _WITHOUT_SCHEME.fullmatch(name):
                message = f"read itemtype {shown(name)} as a URL"
                self._graph.report("warning", "repaired-microdata", message)
                name = f"https://{bare[1]}"
            if not is_absolute(name):
                message = f"ignored itemtype {shown(name)}, which is not an absolute URL"
                self._graph.report("warning", "bad-microdata", message)
            elif iri := self._graph.iri(name):
                types.append(iri)
        return types

    def _properties(self, item: _Item) -> list[tuple[HtmlElement, str]]:
        names = dict.fromkeys(item.element.attributes.get("itemref", "").split())
        referenced = [found for name in names for found in self._by_id[name]]
        self._graph.spend(100 * len(referenced))
        return item.properties + [found for found in referenced if found[0] is not item.element]

    def _add(
        self,
        subject: Node,
        name: str,
        value: Node | Spelling,
        vocabulary: str,
        standing: Standing,
        listing: ValueList,
        visible: Spelling | None = None,
    ) -> None:
        graph = self._graph
        if is_absolute(name):
            predicate = graph.iri(name)
        elif vocabulary:
            predicate = graph.iri(vocabulary + ("" if vocabulary[-1] in "/#" else "#") + name)
        else:
            message = f"itemprop {shown(name)} is in no vocabulary, as its item has no itemtype"
            graph.report("note", "untyped-item", message)
            predicate, standing = graph.iri(f"#{name}"), Standing.STANDARD
        if predicate:
            graph.add(subject, predicate, value, standing, listing=listing, visible=visible)
            if implied := REGISTRY.get(vocabulary, {}).get(name):
                graph.add(subject, implied, value, standing)


def _is_property(each: HtmlElement) -> bool:
    return "itemprop" in each.attributes or "itemprop-reverse" in each.attributes


def _vocabulary(category: str) -> str:
    registered = next(filter(category.startswith, REGISTRY), "")
    return registered or category[: category.find("#") + 1 or category.rfind("/") + 1] or category


def _visible(
    each: HtmlElement, name: str, value: Node | Spelling, language: str, graph: PageGraph
) -> Spelling | None:
    """The element's own text, where that is what the property is given."""
    node, tag, attributes = each
    if tag == "a" and ("href" not in attributes or takes_no_link(name)):
        # A title or a category is often a link too, but its address is not its name.
        if "content" in attributes:
            return graph.text(attributes["content"], language)
        text = visible_text(node, language, graph)
        return text if text.text.strip() else None
    if isinstance(value, str):
        return Spelling("") if attributes.get("src") == "" else None
    is_stated = tag in ("meta", "data", "meter") or not _STATING.isdisjoint(attributes)
    return None if is_stated or value.datatype else visible_text(node, language, graph)


def _value(each: HtmlElement, language: str, graph: PageGraph) -> Node | Spelling | None:
    node, tag, attributes = each
    link = attributes.get(_LINKS[tag]) if tag in _LINKS else None
    # The note reads `content` on <meta> only. Later Microdata, and sites, put it on any element.
    if tag == "meta" or ("content" in attributes and not link):
        return graph.text(attributes.get("content", ""), language)
    if tag in _LINKS:
        return Spelling("") if link is None else graph.iri(link)
    if tag in ("data", "meter"):
        text = attributes.get("value", "")
        shape = _NUMBER.fullmatch(text)
        return Spelling(text, f"{XSD}{shape.lastgroup}" if shape else "")
    text = attributes["datetime"] if tag == "time" and "datetime" in attributes else node.text()
    if tag == "time" and (datatype := datatype_of_time(text)):
        return Spelling(text, datatype)
    return graph.text(text, language)
