"""JSON-LD 1.1: preparing each block, and checking what comes out of it.

pyoxigraph is the processor, for all that `plain_json_ld` does not read.
"""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import pyoxigraph as ox

from expose.readers.graph import (
    TYPE,
    Node,
    PageGraph,
    PageStatement,
    Standing,
    ValueList,
    is_absolute,
    shown,
)
from expose.readers.json_ld_contexts import JsonLdContexts
from expose.readers.json_repair import parse_json
from expose.readers.keys import is_weak
from expose.readers.plain_json_ld import read_plain
from ontologies.common.limits import MIB
from ontologies.common.problems import Severity
from ontologies.literals import XSD
from ontologies.literals.properties import schema_org_context
from ontologies.model import Spelling, values
from ontologies.rdf.depth import definition_depth

_LINK = re.compile(r"\s*(?:https?:)?/|\S+$")


class Block(NamedTuple):
    text: str
    line: Callable[[], int | None] = lambda: 1
    """Where it starts. Finding that takes a search, which only a faulty block needs."""


def read_json_ld(
    blocks: Sequence[Block], graph: PageGraph, stored: Mapping[str, bytes]
) -> list[str]:
    """Add the blocks to `graph`, and return the URLs of the contexts that `stored` lacks.

    A block that cannot be read costs only itself.
    """
    contexts = JsonLdContexts(stored, graph)
    for block in blocks:
        try:
            _read_block(block, graph, contexts, alone=len(blocks) == 1)
        except RecursionError:
            raise graph.over_limit("its JSON-LD is nested too deep", "nesting_depth") from None
    return list(contexts.missing)


def _read_block(block: Block, graph: PageGraph, contexts: JsonLdContexts, *, alone: bool) -> None:
    if block.text.strip() in ("", "null", "false"):
        graph.report("note", "empty-json-ld", "a JSON-LD block is empty", block.line())
        return
    try:
        data, repairs = parse_json(block.text)
    except json.JSONDecodeError as fault:
        start, near = block.line(), shown(fault.doc[fault.pos : fault.pos + 30])
        message = (
            f"skipped JSON-LD that is not valid JSON: {fault.msg.removesuffix(' at')} at {near}"
        )
        graph.report("warning", "bad-json", message, start and start + fault.lineno - 1)
        return
    for repair in repairs:
        graph.report("warning", "repaired-json", f"repaired JSON-LD with {repair}", block.line())
    characters = len(block.text)
    for top in data if isinstance(data, list) else [data]:
        if not isinstance(top, dict):
            message = f"skipped JSON-LD that is not an object: {shown(json.dumps(top))}"
            graph.report("warning", "bad-json-ld", message, block.line())
            continue
        standing = Standing.BOTH
        if not top.get("@context") and _has_bare_type(top):
            message = "JSON-LD has no @context; assumed schema.org"
            graph.report("warning", "repaired-json-ld", message, block.line())
            top["@context"], standing = "https://schema.org", Standing.CLAIMED
        repairs, nodes = _prepare(top, graph, contexts)
        for repair in repairs:
            graph.report("warning", "repaired-json-ld", repair, block.line())
        # The standard joins several blocks into one array, where a bare @graph is a named graph.
        if not contexts.has_base:
            _set_weak_ids_aside(nodes, graph, "id" if contexts.has_schema_org else "@id")
        is_whole = alone and top is data
        is_short = len(block.text) < MIB  # the processor enforces the limits on size
        if is_short and (
            plain := read_plain(top, graph.blank, standing, is_whole_document=is_whole)
        ):
            graph.iri("")  # a fault in the base is reported, whichever way the block is read
            if plain.is_final:
                graph.extend(plain.statements, characters)
                characters = 0
            else:
                _add(plain.statements, graph)
            continue
        start = len(graph.statements)
        if contexts.has_schema_org:
            contexts.note_words(_words(top))
        _process(top if is_whole else [top], block, graph, standing)
        _unclaim_types(_undefined_types(nodes, graph), start, graph)


def _unclaim_types(undefined: set[str | None], start: int, graph: PageGraph) -> None:
    for position, each in enumerate(graph.statements[start:] if undefined else (), start):
        if each.predicate == TYPE and isinstance(each.object, str) and each.object in undefined:
            graph.statements[position] = each._replace(standing=Standing.STANDARD)
            _report_undefined(each.object.rpartition("/")[2], graph, "warning")


def _report_undefined(name: str, graph: PageGraph, severity: Severity = "note") -> None:
    graph.report(severity, "undefined-term", f"{shown(name)} is in no JSON-LD context; not read")


def _has_bare_type(top: dict[str, Any]) -> bool:
    nodes = top["@graph"] if isinstance(top.get("@graph"), list) else [top]
    types = [node.get("@type") for node in nodes if isinstance(node, dict)]
    firsts = [each[0] if isinstance(each, list) and each else each for each in types]
    return any(isinstance(name, str) and name.isalnum() for name in firsts)


def _prepare(
    top: dict[str, Any], graph: PageGraph, contexts: JsonLdContexts
) -> tuple[list[str], list[dict[str, Any]]]:
    """Inline contexts, and mend what would make the processor refuse all of `top`.

    Returns the repairs, and all the objects in `top`.
    """
    repairs: list[str] = []
    nodes: list[dict[str, Any]] = []
    pending: list[tuple[Any, int]] = [(top, 1)]
    deepest = 0
    while pending:
        container, depth = pending.pop()
        if depth > deepest:
            graph.check_depth(deepest := depth)
        if is_node := type(container) is dict:
            repairs += _mend_keywords(container)
            nodes.append(container)
            if "@context" in container:
                container["@context"] = _bounded(contexts.inlined(container["@context"]), graph)
        for key, value in container.items() if is_node else enumerate(container):
            if (sort := type(value)) is str:
                continue
            if sort is dict or sort is list:
                if key != "@value" and key != "@context":
                    pending.append((value, depth + 1))
            elif sort is float and math.isinf(value):
                repairs.append("dropped a number that is too large")
                container[key] = None
    if contexts.has_schema_org:
        _keep_prose(nodes, graph)
    return repairs, nodes


def _words(top: dict[str, Any]) -> Iterator[str]:
    """The keys and prefixes in `top` that a context may define."""
    pending: list[Any] = [top]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            if ":" in item or item == "HTML":
                yield item.partition(":")[0]
        elif isinstance(item, list):
            pending += item
        elif isinstance(item, dict):
            yield from (key.partition(":")[0] for key in item)
            pending += (value for key, value in item.items() if key != "@context")


def _set_weak_ids_aside(nodes: list[dict[str, Any]], graph: PageGraph, alias: str) -> None:
    """Give a provisional node to each that has a weak id, before the processor merges them."""
    for node in nodes:
        key = "@id" if "@id" in node else alias
        if not isinstance(written := node.get(key), str) or not is_weak(
            written := written.strip(), graph
        ):
            continue
        is_reference = len(node) == 1 and written
        if not is_reference and (provisional := graph.provisional(written)):
            node[key] = provisional.replace("_:j", "_:")


def _undefined_types(nodes: list[dict[str, Any]], graph: PageGraph) -> set[str | None]:
    """The IRIs of the bare types that no context defines, which resolve like links."""
    parts = [part for node in nodes for part in node.get("@context", ()) if isinstance(part, dict)]
    defined = set().union(*parts)
    if "@vocab" in defined or "@base" in defined:
        return set()
    types = (node.get("@type", []) for node in nodes)
    names = {name for each in types for name in ([each] if isinstance(each, str) else each)}
    return {graph.iri(name) for name in names - defined if name.isalnum()}


def _bounded(context: list[Any], graph: PageGraph) -> list[Any]:
    if definition_depth(context) > graph.limits.nesting_depth:
        message = "too many terms of its JSON-LD context rest on one another"
        raise graph.over_limit(message, "nesting_depth")
    return context


def _keep_prose(nodes: list[dict[str, Any]], graph: PageGraph) -> None:
    """schema.org's context would make a link of any text here, even "" or "All rights reserved"."""
    links = _links()
    linking = [(each, key) for each in nodes for key in links.intersection(each)]
    for node, key in linking:
        if isinstance(given := node[key], str) and given.startswith(("https://", "http://")):
            continue
        items = node[key] = given if isinstance(given, list) else [given]
        for position, item in enumerate(items):
            if isinstance(item, str) and not _LINK.match(item):
                items[position] = {"@value": item}
                if item.strip():
                    message = f"{key} {shown(item)} is not a URL; kept as text"
                    graph.report("note", "not-a-link", message)


@cache
def _links() -> frozenset[str]:
    return frozenset(
        name for name, term in schema_org_context().items() if term == {"@type": "@id"}
    )


def _mend_keywords(node: dict[str, Any]) -> list[str]:
    repairs: list[str] = []
    name = node.get("@type")
    if type(name) is str and name.isalpha() and node.keys().isdisjoint(("@id", "id", "type")):
        return repairs
    for key in ("@id", "id"):
        if type(node.get(key)) is int and (key == "@id" or "@type" in node):
            repairs.append(f"read a number in {key} as text")
            node[key] = str(node[key])
    if not isinstance(node.get("@id", ""), str):
        repairs.append("dropped an @id that is not text")
        del node["@id"]
    for alias in ("id", "type"):
        if alias in node and f"@{alias}" in node and node[alias] == node[f"@{alias}"]:
            del node[alias]
    if "@type" in node:
        written = node["@type"] if isinstance(node["@type"], list) else [node["@type"]]
        names = [name.strip() for name in written if isinstance(name, str) and name.strip()]
        if names != written:
            repairs.append(f"read @type {shown(json.dumps(node['@type']))} as {names[:3]}")
            node["@type"] = names[0] if len(names) == 1 else names
    return repairs


def _process(data: Any, block: Block, graph: PageGraph, standing: Standing) -> None:
    text = values.storable(json.dumps(data, ensure_ascii=False))
    graph.spend(len(text))
    try:
        # Lenient, so that invalid IRIs and language tags reach us, to be repaired or reported.
        parser = ox.parse(text, ox.RdfFormat.JSON_LD, base_iri=graph.iri(""), lenient=True)
        quads = list(islice(parser, graph.limits.claims_per_page + 1))
    except (SyntaxError, MemoryError) as fault:
        parts = _parts(data[0] if isinstance(data, list) else data)
        for part in parts:
            _process(part, block, graph, standing)
        if not parts:
            message = f"skipped JSON-LD that breaks the standard: {str(fault.args[0])[:200]}"
            graph.report("warning", "bad-json-ld", message, block.line())
        return
    _add((_unchecked(quad, standing) for quad in quads), graph)


def _unchecked(quad: ox.Quad, standing: Standing) -> PageStatement:
    def node(term: Any) -> Node:
        return f"_:j{term.value}" if type(term) is ox.BlankNode else term.value

    value, name = quad.object, quad.graph_name
    said: Node | Spelling
    if type(value) is ox.Literal:
        is_text = value.language or value.datatype.value == XSD + "string"
        said = Spelling(value.value, "" if is_text else value.datatype.value, value.language or "")
    else:
        said = node(value)
    within = "" if type(name) is ox.DefaultGraph else node(name)
    return PageStatement(node(quad.subject), quad.predicate.value, said, standing, within)


def _add(unchecked: Iterable[PageStatement], graph: PageGraph) -> None:
    """Add the statements whose terms are valid or can be repaired."""
    nodes = _CheckedNodes(graph)
    # The values of an array come one after another, as far as their subject is concerned.
    arrays: dict[Node, tuple[str, ValueList]] = {}
    for subject, predicate, value, standing, name, _, _ in unchecked:
        # The standard drops a relative predicate, but a lenient parser does not.
        if not (predicate.startswith(("https:", "http:")) or is_absolute(predicate)):
            _report_undefined(predicate, graph)
            continue
        said: Node | Spelling | None
        if isinstance(value, str):
            said = nodes[value]
        else:
            is_plain = not (value[1] or value[2] or value[0].startswith("_:"))
            said = value if is_plain else _literal(value, graph)
        about, relation, within = nodes[subject], nodes[predicate], name and nodes[name]
        if about and relation and said and within is not None:
            array = arrays.get(about)
            if array is None or array[0] != relation:
                array = arrays[about] = relation, ValueList(True)
            graph.add(about, relation, said, standing, within, array[1])


class _CheckedNodes(dict[Node, Node | None]):
    def __init__(self, graph: PageGraph) -> None:
        self._graph = graph

    def __missing__(self, node: Node) -> Node | None:
        checked = self[node] = node if node.startswith("_:") else self._graph.iri(node)
        return checked


def _parts(top: dict[str, Any]) -> list[dict[str, Any]]:
    """The nodes of a @graph, each able to stand alone, so that a bad one costs only itself."""
    nodes = top.get("@graph")
    if not isinstance(nodes, list):
        return []
    outer = top.get("@context", [])
    return [
        node | {"@context": [*outer, *node.get("@context", [])]}
        for node in nodes
        if isinstance(node, dict)
    ]


def _literal(written: Spelling, graph: PageGraph) -> Spelling:
    text, datatype, language = written
    if graph.weak_ids and (weak := graph.weak_ids.get(text.replace("_:", "_:j", 1))):
        return graph.text(weak.written, language)  # its "id" was a plain property
    return Spelling(text, graph.iri(datatype) or "") if datatype else graph.text(text, language)
