"""RDFa 1.1 in HTML: the processing sequence of RDFa Core, section 7.5, with HTML+RDFa's additions.

Only elements with RDFa attributes and their ancestors are visited, a small part of most pages.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from selectolax.lexbor import LexborNode

from expose.readers.graph import (
    FIRST,
    NIL,
    RDF,
    REST,
    TYPE,
    Node,
    PageGraph,
    PageStatement,
    Standing,
    ValueList,
    is_absolute,
    resolve,
)
from expose.readers.html import (
    Html,
    HtmlElement,
    datatype_of_time,
    element,
    language_of,
    visible_text,
)
from expose.readers.keys import node_for
from ontologies.model import Spelling

XHTML = "http://www.w3.org/1999/xhtml/vocab#"
RDFA = "http://www.w3.org/ns/rdfa#"
_W3 = "http://www.w3.org/"

INITIAL_TERMS = {
    "describedby": f"{_W3}2007/05/powder-s#describedby",
    "license": f"{XHTML}license",
    "role": f"{XHTML}role",
}
INITIAL_PREFIXES = {
    "as": "https://www.w3.org/ns/activitystreams#",
    "cc": "http://creativecommons.org/ns#",
    "ctag": "http://commontag.org/ns#",
    "dc": "http://purl.org/dc/terms/",
    "dc11": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "gr": "http://purl.org/goodrelations/v1#",
    "grddl": f"{_W3}2003/g/data-view#",
    "ical": f"{_W3}2002/12/cal/icaltzd#",
    "ma": f"{_W3}ns/ma-ont#",
    "odrl": f"{_W3}ns/odrl/2/",
    "og": "http://ogp.me/ns#",
    "owl": f"{_W3}2002/07/owl#",
    "qb": "http://purl.org/linked-data/cube#",
    "rdf": RDF,
    "rdfs": f"{_W3}2000/01/rdf-schema#",
    "rev": "http://purl.org/stuff/rev#",
    "rif": f"{_W3}2007/rif#",
    "rr": f"{_W3}ns/r2rml#",
    "schema": "http://schema.org/",
    "sd": f"{_W3}ns/sparql-service-description#",
    "sioc": "http://rdfs.org/sioc/ns#",
    "skos": f"{_W3}2004/02/skos/core#",
    "skosxl": f"{_W3}2008/05/skos-xl#",
    "time": f"{_W3}2006/time#",
    "v": "http://rdf.data-vocabulary.org/#",
    "vcard": f"{_W3}2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
    "wdr": f"{_W3}2007/05/powder#",
    "wdrs": f"{_W3}2007/05/powder-s#",
    "xhv": XHTML,
    "xml": f"{_W3}XML/1998/namespace",
    "xsd": f"{_W3}2001/XMLSchema#",
    **{name: f"{_W3}ns/{name}/" for name in ("sosa", "ssn")},
    **{
        name: f"{_W3}ns/{name}#"
        for name in ("csvw", "dcat", "dqv", "duv", "ldp", "oa", "org", "prov", "rdfa")
    },
    "jsonld": f"{_W3}ns/json-ld#",
}

_DECLARATION = re.compile(r"(?<!\S)([^\s:]+):\s+(\S+)")
_TERM = re.compile(r"[^\W\d][\w./-]*")

_PRODUCTIVE = frozenset(("property", "typeof", "vocab"))
_STATED = frozenset(("property", "content"))
_RESOURCES = frozenset(("resource", "href", "src"))
_MARKS = _PRODUCTIVE | _RESOURCES | {"about", "rel", "rev"}
_DESCRIBING = frozenset(("typeof", "about", "resource"))
_MARKUP_TYPES = (RDF + "XMLLiteral", RDF + "HTML")
# Under a `vocab`, RDFa turns these into properties, though they only instruct browsers and robots.
_LINK_TYPE_NAMES = (
    "alternate amphtml apple-touch-icon apple-touch-icon-precomposed bookmark canonical "
    "dns-prefetch edituri external home icon manifest mask-icon me modulepreload next nofollow "
    "noopener noreferrer opener pingback preconnect prefetch preload prerender prev profile "
    "search shortcut shortlink sponsored stylesheet tag ugc wlwmanifest"
)
_LINK_TYPES = frozenset(_LINK_TYPE_NAMES.split())

_Members = list[tuple[Node | Spelling, Spelling | None]]
"""Each with the text that its element shows."""
_Lists = dict[str, _Members]


@dataclass(frozen=True, slots=True)
class CurieResolver:
    """The prefixes and the default vocabulary in force at an element."""

    graph: PageGraph
    prefixes: Mapping[str, str] = field(default_factory=lambda: INITIAL_PREFIXES)
    vocabulary: str = ""
    fragments: dict[str, Node | None] = field(default_factory=dict)
    """The page's node for each id that is only a fragment, if the page has a <base>."""

    def within(self, attributes: dict[str, str]) -> "CurieResolver":
        names = self
        if "vocab" in attributes:
            stated = attributes["vocab"].strip()
            names = replace(names, vocabulary=(stated and self.graph.iri(stated)) or "")
        declared = [(n[6:], iri) for n, iri in attributes.items() if n.startswith("xmlns:")]
        if "prefix" in attributes:
            declared += _DECLARATION.findall(attributes["prefix"])
        if declared:
            self.graph.spend(50 * len(self.prefixes))
            added = {name.lower(): resolve(self.graph.url, iri) for name, iri in declared}
            names = replace(names, prefixes={**self.prefixes, **added})
        return names

    def resource(self, written: str | None) -> Node | None:
        """The value of `about` or `resource`: a safe CURIE, a CURIE or an IRI."""
        if written is None:
            return None
        written = written.strip()
        if written.startswith("[") and written.endswith("]"):
            return self._curie(written[1:-1])
        if not written:
            return self.graph.document
        if written[0] == "#" and self.graph.base != self.graph.url:
            if written not in self.fragments:
                self.fragments[written] = node_for(written, self.graph)
            return self.fragments[written]
        return self._curie(written) or self.graph.iri(written)

    def term(self, written: str) -> Node | None:
        """One word of `property`, `typeof`, `rel`, `rev` or `datatype`."""
        if ":" in written:
            return self._curie(written) or (
                self.graph.iri(written) if is_absolute(written) else None
            )
        if self.vocabulary and _TERM.fullmatch(written):
            return self.graph.iri(self.vocabulary + written)
        return INITIAL_TERMS.get(written.lower())

    def _curie(self, written: str) -> Node | None:
        prefix, colon, reference = written.partition(":")
        if not colon or reference.startswith("//"):
            return None
        if prefix == "_":
            return f"_:r{reference}"
        namespace = self.prefixes.get(prefix.lower()) if prefix else XHTML
        return None if namespace is None else self.graph.iri(namespace + reference)


class _Context(NamedTuple):
    """The evaluation context that an element hands to its children."""

    names: CurieResolver
    parent_object: Node
    lists: _Lists
    language: str = ""
    incomplete: tuple[Callable[[Node], None], ...] = ()
    """Triples that wait for the next subject."""
    depth: int = 0
    listing: ValueList | None = None
    """That of the nearest element that names or types a subject. A page's <meta>s list nothing."""


def read_rdfa(html: Html, graph: PageGraph) -> None:
    if "vocab" in html.attribute_names:
        marked = html.select(":is([property], [typeof], [vocab], [rel], [rev])")
    else:
        marked = [each for each in html.elements if _is_productive(each.attributes)]
    if any(_may_hang(each.attributes) for each in marked):
        marked = html.select(f":is({', '.join(f'[{name}]' for name in sorted(_MARKS))})")
    if not marked or not (document := graph.document):
        return
    start = len(graph.statements)
    reader = _Reader(graph, document)
    for each in marked:
        reader.visit(each)
    reader.close_lists()
    _copy_patterns(graph, start)


def _is_productive(attributes: dict[str, str]) -> bool:
    """Whether it can make a triple on a page that sets no `vocab`."""
    if not _PRODUCTIVE.isdisjoint(attributes) or "rev" in attributes:
        return True
    if not (words := attributes.get("rel")):
        return False
    return ":" in words or not INITIAL_TERMS.keys().isdisjoint(words.lower().split())


def _may_hang(attributes: dict[str, str]) -> bool:
    """Then any link below it, with no RDFa of its own, can complete a triple."""
    return ("rel" in attributes or "rev" in attributes) and _RESOURCES.isdisjoint(attributes)


class _Reader:
    def __init__(self, graph: PageGraph, document: Node) -> None:
        self._graph = graph
        self._document = document
        self._contexts: dict[int, _Context] = {}
        self._lists: list[tuple[Node, _Lists]] = []
        self._initial = _Context(CurieResolver(graph), document, self._new_lists(document))

    def visit(self, each: HtmlElement) -> None:
        """Elements come in document order, so an ancestor not yet seen says nothing itself."""
        context = self._context_below(each.node.parent)
        if each.tag == "meta" and each.attributes.keys() == _STATED and not context.incomplete:
            self._add_stated(each.attributes, context)
        else:
            self._contexts[each.node.mem_id] = self._process(each, context)

    def _context_below(self, node: LexborNode | None) -> _Context:
        if node is not None and (known := self._contexts.get(node.mem_id)):
            return known
        path = []
        while node is not None and node.is_element_node and node.mem_id not in self._contexts:
            path.append(element(node))
            node = node.parent
        context = self._initial if node is None else self._contexts.get(node.mem_id, self._initial)
        for step in reversed(path):
            context = self._contexts[step.node.mem_id] = self._process(step, context)
        return context

    def _add_stated(self, attributes: dict[str, str], context: _Context) -> None:
        """All that `_process` does for Open Graph's <meta>, which is most of the web's RDFa."""
        graph = self._graph
        graph.check_depth(context.depth + 1)
        value = graph.text(attributes["content"], context.language)
        for predicate in map(context.names.term, attributes["property"].split()):
            if predicate and predicate[0] != "_":
                graph.add(context.parent_object, predicate, value, listing=context.listing)

    def close_lists(self) -> None:
        graph = self._graph
        for subject, lists in self._lists:
            for predicate, items in lists.items():
                cells = [*(graph.blank() for _ in items), NIL]
                graph.add(subject, predicate, cells[0], listing=ValueList(is_array=True))
                for cell, (item, visible), rest in zip(cells, items, cells[1:], strict=False):
                    graph.add(cell, FIRST, item, visible=visible)
                    graph.add(cell, REST, rest)

    def _process(self, each: HtmlElement, context: _Context) -> _Context:
        graph, attributes = self._graph, each.attributes
        graph.check_depth(context.depth + 1)
        names = context.names.within(attributes)
        language = language_of(attributes, context.language)
        listing = context.listing if _DESCRIBING.isdisjoint(attributes) else ValueList()
        _, parent_object, lists, _, incomplete, depth, _ = context
        inherited = _Context(names, parent_object, lists, language, incomplete, depth + 1, listing)
        if "vocab" in attributes and names.vocabulary:
            graph.add(self._document, RDFA + "usesVocabulary", names.vocabulary, Standing.STANDARD)
        if _MARKS.isdisjoint(attributes):
            return inherited

        relations = _relations(attributes)
        target = self._target(attributes, names)
        subject, resource, typed = self._resources(each, inherited, target, bool(relations))
        if subject is None:
            return inherited
        if typed:
            for category in filter(None, map(names.term, attributes["typeof"].split())):
                graph.add(typed, TYPE, category)
        lists = context.lists if subject == context.parent_object else self._new_lists(subject)
        links = self._links(subject, relations, names, lists if "inlist" in attributes else None)
        if resource:
            for link in links:
                link(resource)
        if "property" in attributes:
            own = None if relations else target
            value = self._value(each, inherited, own, None if "about" in attributes else typed)
            self._add_property(
                subject, each, inherited._replace(listing=context.listing), value, lists
            )
        for complete in context.incomplete:
            complete(subject)
        if resource:
            below = lists if resource == subject else self._new_lists(resource)
            return inherited._replace(parent_object=resource, lists=below, incomplete=())
        if links:
            hanging = graph.blank()
            return inherited._replace(
                parent_object=hanging, lists=self._new_lists(hanging), incomplete=links
            )
        return inherited._replace(parent_object=subject, lists=lists, incomplete=())

    def _target(self, attributes: dict[str, str], names: CurieResolver) -> Node | None:
        link = attributes.get("href", attributes.get("src"))
        resource = names.resource(attributes.get("resource"))
        return resource or (None if link is None else self._graph.iri(link))

    def _resources(
        self, each: HtmlElement, context: _Context, target: Node | None, has_relations: bool
    ) -> tuple[Node | None, Node | None, Node | None]:
        """Steps 5 and 6: the new subject (None to skip), current object and typed resource."""
        attributes, parent = each.attributes, context.parent_object
        has_type, has_property = "typeof" in attributes, "property" in attributes
        about = context.names.resource(attributes.get("about"))
        is_root = context.depth == 1
        if has_relations or (has_property and not attributes.keys() & {"content", "datatype"}):
            if not has_type:
                return about or parent, target if has_relations else None, None
            if about or (is_root and not has_relations):
                return about or parent, target if has_relations else None, about or parent
            typed = target or self._graph.blank()
            return parent, typed, typed
        subject = about or target
        if not subject and (is_root or each.tag in ("head", "body")):
            subject = parent
        if has_type:
            subject = subject or self._graph.blank()
            return subject, None, subject
        return subject or (parent if has_property else None), None, None

    def _links(
        self,
        subject: Node,
        relations: dict[str, list[str]],
        names: CurieResolver,
        lists: _Lists | None,
    ) -> tuple[Callable[[Node], None], ...]:
        """Steps 9 and 10: for each word of `rel` and `rev`, what to do with its other end."""
        links: list[Callable[[Node], None]] = []
        for direction, words in relations.items():
            for word in words:
                predicate = names.term(word)
                if not predicate or predicate[0] == "_":
                    continue
                standing = Standing.STANDARD if word.lower() in _LINK_TYPES else Standing.BOTH
                if direction == "rev":
                    link = partial(self._graph.add, predicate=predicate, value=subject)
                    links.append(partial(link, standing=standing))
                elif lists is not None:
                    links.append(partial(_append_link, lists.setdefault(predicate, [])))
                else:
                    links.append(partial(self._graph.add, subject, predicate, standing=standing))
        return tuple(links)

    def _value(
        self, each: HtmlElement, context: _Context, target: Node | None, typed: Node | None
    ) -> Node | Spelling:
        """Step 11."""
        node, tag, attributes = each
        datatype = context.names.term(attributes.get("datatype", "").strip()) or ""
        if datatype in _MARKUP_TYPES:
            return Spelling(node.inner_html or "", datatype)
        is_time = "content" not in attributes and (tag == "time" or "datetime" in attributes)
        text = attributes.get("content", attributes.get("datetime"))
        if text is None and "datatype" not in attributes and (resource := target or typed):
            return resource
        text = node.text() if text is None else text
        if is_time and "datatype" not in attributes:
            datatype = datatype_of_time(text)
        if datatype and datatype[0] != "_":
            return Spelling(text, datatype)
        return self._graph.text(text, context.language)

    def _add_property(
        self,
        subject: Node,
        each: HtmlElement,
        context: _Context,
        value: Node | Spelling,
        lists: _Lists,
    ) -> None:
        attributes, visible = each.attributes, None
        is_text = not isinstance(value, str) and not value.datatype
        if is_text and attributes.keys().isdisjoint(("content", "datetime")):
            visible = visible_text(each.node, context.language, self._graph)
        for predicate in map(context.names.term, attributes["property"].split()):
            if not predicate or predicate[0] == "_":
                continue
            if "inlist" in attributes:
                lists.setdefault(predicate, []).append((value, visible))
            else:
                self._graph.add(subject, predicate, value, listing=context.listing, visible=visible)

    def _new_lists(self, subject: Node) -> _Lists:
        self._lists.append((subject, {}))
        return self._lists[-1][1]


def _append_link(members: _Members, node: Node) -> None:
    members.append((node, None))


def _relations(attributes: dict[str, str]) -> dict[str, list[str]]:
    """The words of `rel` and `rev`. Beside `property`, plain words are HTML's and do not count."""
    present = sorted(attributes.keys() & {"rel", "rev"})
    relations = {name: attributes[name].split() for name in present}
    if "property" not in attributes:
        return relations
    curies = {name: [word for word in words if ":" in word] for name, words in relations.items()}
    return {name: words for name, words in curies.items() if words}


def _copy_patterns(graph: PageGraph, start: int) -> None:
    """HTML+RDFa's property copying, over the statements from `start` on."""
    copy, is_pattern = RDFA + "copy", (TYPE, RDFA + "Pattern")
    statements = graph.statements[start:]
    if copy not in map(attrgetter("predicate"), statements):
        return
    patterns = {each.subject for each in statements if each[1:3] == is_pattern}
    used = {each.object for each in statements if each.predicate == copy} & patterns
    if not used:
        return
    about: defaultdict[Node | Spelling, list[PageStatement]] = defaultdict(list)
    for each in statements:
        about[each.subject].append(each)
    del graph.statements[start:]
    pending = [each for each in reversed(statements) if each.subject not in used]
    copied = set()
    while pending:
        each = pending.pop()
        if each.predicate != copy or each.object not in used:
            graph.add(*each)
        elif each not in copied:
            copied.add(each)
            graph.spend(100 * len(about[each.object]))
            said = (found for found in reversed(about[each.object]) if found[1:3] != is_pattern)
            pending += (found._replace(subject=each.subject) for found in said)
