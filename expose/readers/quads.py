"""Two views of a page's graph: what the standards define, and what is worth claiming."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from json.encoder import encode_basestring

from pyoxigraph import Quad, RdfFormat, parse

from expose.readers.graph import FIRST, NIL, REST, TYPE, Graph, Node, Standing, Statement
from ontologies.common.problems import InputError
from ontologies.model import Spelling

# In these vocabularies a list is part of an axiom, not several values.
_AXIOM_VOCABULARIES = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2003/11/swrl#")
_TYPE_NAME = re.compile(r"[/#:]([A-Za-z]{1,40})$")


def standard_quads(graph: Graph) -> list[Quad]:
    return _quads((s for s in graph.statements if s.standing is not Standing.CLAIMED), graph)


def claimed_quads(graph: Graph) -> list[Quad]:
    """Lists become plain values. Graph names go, since a page speaks only for itself."""
    claimed = [
        each._replace(graph="") if each.graph else each
        for each in graph.statements
        if each.standing is not Standing.STANDARD
    ]
    has_lists = any(each.object == NIL for each in claimed)
    return _quads(_flattened(claimed) if has_lists else claimed, graph)


def _labels(statements: list[Statement]) -> dict[Node, str]:
    """Nameless nodes are counted by type, as Recipe1, Person1, Person2.

    A recipe thus keeps its key when the page gains a review or a breadcrumb.
    """
    labels: dict[Node, str] = {}
    counts: Counter[str] = Counter()
    for subject, predicate, value, _, _ in statements:
        if predicate == TYPE and subject[0] == "_" and subject not in labels:
            name = _TYPE_NAME.search(value) if isinstance(value, str) and value[0] != "_" else None
            kind = name[1] if name else "Thing"
            counts[kind] += 1
            labels[subject] = f"{kind}{counts[kind]}"
    return labels


def _flattened(statements: list[Statement]) -> Iterator[Statement]:
    firsts = {each.subject: each.object for each in statements if each.predicate == FIRST}
    rests = {each.subject: each.object for each in statements if each.predicate == REST}
    cells: set[Node] = set()
    structure = []
    for statement in statements:
        _, predicate, value, _, _ = statement
        if predicate in (FIRST, REST):
            structure.append(statement)
        elif (value in firsts or value == NIL) and not predicate.startswith(_AXIOM_VOCABULARIES):
            pending: list[Node | Spelling] = [value]
            while pending:
                item = pending.pop()
                if isinstance(item, str) and item in firsts and item not in cells:
                    cells.add(item)
                    pending += (rests.get(item, NIL), firsts[item])
                elif item != NIL:
                    yield statement._replace(object=item)
        else:
            yield statement
    yield from (statement for statement in structure if statement.subject not in cells)


def _quads(statements: Iterable[Statement], graph: Graph) -> list[Quad]:
    """By way of N-Quads, which pyoxigraph parses five times faster than it constructs a Quad."""
    written = _Written(_labels(graph.statements))
    lines = dict.fromkeys(
        f"{written[s]} <{p}> {written[o] if isinstance(o, str) else _literal(o)} {written[g]}."
        for s, p, o, _, g in statements
    )
    try:
        return list(parse("\n".join(lines), RdfFormat.N_QUADS, lenient=True))
    except MemoryError:
        raise InputError("too-large", "one of its values is over 16 MiB long", graph.url) from None


class _Written(dict[Node, str]):
    """Each node as N-Quads writes it."""

    def __init__(self, labels: dict[Node, str]) -> None:
        super().__init__({"": ""})
        self._labels = labels
        self._untyped = count(1)

    def __missing__(self, node: Node) -> str:
        if node[0] == "_":
            self[node] = f"_:{self._labels.get(node) or f'_{next(self._untyped)}'} "
        else:
            self[node] = f"<{node}>"
        return self[node]


def _literal(written: Spelling) -> str:
    quoted = encode_basestring(written.text)  # JSON's escapes are all valid in N-Quads
    if written.datatype:
        return f"{quoted}^^<{written.datatype}>"
    return f"{quoted}@{written.language}" if written.language else quoted
