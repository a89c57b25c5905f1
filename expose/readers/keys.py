"""The keys of nodes whose ids are too weak to trust: empty, a bare word, or only a fragment.

By the standards, such an id is an IRI like any other. Templates give the same one to every thing,
or every page, so that a desk would have the price of a pen.
"""

import re
from collections import defaultdict

from expose.readers.graph import TYPE, Node, PageGraph, PageStatement, shown
from ontologies.model import Spelling, term_for

_UNFILLED = re.compile(r"(?:\w+:|#)?(?:null|undefined|None)$|.*(?:\{\{|\$\{)")
_BARE_WORD = re.compile(r"[^/:#?]+")
_FILE_OR_SERIAL = re.compile(r"\.[a-z]{2,6}$|(?:\d\D*+){4}")

_Facts = dict[str, set[Node | Spelling]]
"""What one place in a page says of a node, by the name of the property."""


def node_for(written: str, graph: PageGraph) -> Node | None:
    """The node that one place describes under an id. For a weak id, it is that place's own."""
    written = written.strip()
    return graph.provisional(written) if is_weak(written, graph) else graph.iri(written)


def is_weak(written: str, graph: PageGraph) -> bool:
    """In a data file, relative ids are meant as the standard reads them."""
    if written.startswith(("https://", "http://")) and "{" not in written:
        return False
    if not written or _UNFILLED.match(written):
        return True
    is_word = _BARE_WORD.fullmatch(written) and not _FILE_OR_SERIAL.search(written)
    return graph.is_html and (written[0] == "#" or bool(is_word))


def with_keys(statements: list[PageStatement], graph: PageGraph) -> list[PageStatement]:
    """`statements` with each provisional node given its key, or left without one."""
    if not graph.weak_ids:
        return statements
    facts: defaultdict[Node, _Facts] = defaultdict(lambda: defaultdict(set))
    for each in statements:
        name = TYPE if each.predicate == TYPE else term_for(each.predicate).name
        facts[each.subject][name].add(each.object)
    places: defaultdict[str, list[Node]] = defaultdict(list)
    for node in dict.fromkeys([*facts, *graph.weak_ids]):
        if node in graph.weak_ids:
            places[graph.weak_ids[node].written].append(node)
    keys: dict[Node, Node] = {}
    for written, nodes in places.items():
        keys |= _keys(written, nodes, facts, graph)
    return [each.renamed(keys) for each in statements]


def _keys(
    written: str, nodes: list[Node], facts: defaultdict[Node, _Facts], graph: PageGraph
) -> dict[Node, Node]:
    if _UNFILLED.match(written):
        _report(graph, written, "was never filled in, so it is ignored")
        return {}
    if written in ("", "#"):
        return _keys_of_empty(written, nodes, facts, graph)
    first, standard = facts[nodes[0]], graph.weak_ids[nodes[0]].iri
    same = [node for node in nodes if not _differ(first, facts[node], written)]
    if len(same) < len(nodes):
        _report(graph, written, "is given to different things, which are kept apart")
    local = graph.own_iri(f"#{written.removeprefix('#')}")
    if local == standard or facts.get(standard) or _is_shared(standard, first, graph):
        return dict.fromkeys(same, standard)
    cause = "under <base> " if written[0] == "#" else ""
    _report(graph, written, f"{cause}would be the same on other pages; read as {shown(local)}")
    return dict.fromkeys([*same, standard], local)


def _keys_of_empty(
    written: str, nodes: list[Node], facts: defaultdict[Node, _Facts], graph: PageGraph
) -> dict[Node, Node]:
    """An empty id means the page. It can also mean the one thing that the page is about."""
    page = graph.own_iri(written)
    things = {
        node
        for node in nodes
        if node != graph.document and facts[node] and not _is_a(facts[node], "Page")
    }
    others = [facts[node] for node in (*nodes, page) if node not in things]
    types = set().union(*(each.get(TYPE, ()) for each in others))
    if len(things) == 1 and (not types or types >= facts[min(things)].get(TYPE, set())):
        things.clear()
    if things:
        _report(graph, written, "would make different things one, so it is ignored")
    return {node: page for node in nodes if node not in things}


def _differ(one: _Facts, other: _Facts, written: str) -> bool:
    """Whether two descriptions are of different things: by their names, or else by any value."""
    for name in ("name", "headline"):
        ours, theirs = _text(one.get(name)), _text(other.get(name))
        if ours and theirs and ours.language == theirs.language:
            shorter, longer = sorted((ours.text.casefold(), theirs.text.casefold()), key=len)
            # "Acme" and "Acme - Home" are one site's two ways to name itself.
            is_variant = shorter in longer and _is_a(one, "WebSite", "Page", "Organization")
            return shorter != longer and not is_variant
    shared = (one.keys() & other.keys()) - ({TYPE} if written[0] == "#" else set())
    return any(
        one[name].isdisjoint(other[name]) and not any(map(_is_nameless, one[name]))
        for name in shared
    )


def _is_shared(iri: str, facts: _Facts, graph: PageGraph) -> bool:
    """Whether the page shows that the IRI is meant: it is the thing's own URL, or the site's."""
    address = iri.partition("#")[0]
    urls = {url if isinstance(url, str) else url.text for url in facts.get("url", ())}
    is_its_url = address.rstrip("/") in {url.rstrip("/") for url in urls}
    return address == graph.url or is_its_url or _is_a(facts, "WebSite")


def _is_a(facts: _Facts, *endings: str) -> bool:
    return any(isinstance(each, str) and each.endswith(endings) for each in facts.get(TYPE, ()))


def _is_nameless(value: Node | Spelling) -> bool:
    return isinstance(value, str) and value[0] == "_"


def _text(values: set[Node | Spelling] | None) -> Spelling | None:
    return min((value for value in values or () if not isinstance(value, str)), default=None)


def _report(graph: PageGraph, written: str, outcome: str) -> None:
    advice = "give each thing an absolute URL of its own"
    graph.report("warning", "weak-id", f"the id {shown(written)} {outcome}", None, advice)
