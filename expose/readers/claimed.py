"""What a page's graph claims: its statements as their author meant them.

Each pass takes the statements in the page's order and keeps that order.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from operator import itemgetter

from expose.readers.graph import (
    FIRST,
    NIL,
    REST,
    TYPE,
    Node,
    PageGraph,
    PageStatement,
    Standing,
    shown,
)
from expose.readers.keys import with_keys
from expose.readers.text import plain_text, unescaped
from ontologies.literals.schema_org_names import in_right_case
from ontologies.model import SCHEMA_ORG, Spelling, term_for

# In these vocabularies a list is part of an axiom, not several values.
_AXIOM_VOCABULARIES = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2003/11/swrl#")
_WEB_VOCABULARIES = (SCHEMA_ORG, "http://ogp.me/ns")
# Reading a value decodes its references once and keeps its spelling, which is enough for the rest.
_LEFT_BY_A_TEMPLATE = re.compile(r"<|&(?:lt;|#0*60;|#x3[cC];|amp;#?\w+;)")
_predicate, _object = itemgetter(1), itemgetter(2)
_PREFIX_ALONE = re.compile(r"[\w-]+:")


def claimed_statements(graph: PageGraph) -> list[PageStatement]:
    """The statements that become claims, in the page's order and with the repeats of its lists."""
    unclaimed = Standing.STANDARD
    statements = [each for each in graph.statements if each.standing is not unclaimed]
    if NIL in map(_object, statements):
        statements = list(_flattened(statements))
    statements = _with_right_terms(statements, graph)
    statements = _with_plain_values(statements, graph)
    statements = with_keys(statements, graph)
    return _said_once(statements)


def _with_right_terms(statements: list[PageStatement], graph: PageGraph) -> list[PageStatement]:
    properties = _respelt(map(_predicate, statements), graph, are_types=False)
    named = [each[2] for each in statements if each[1] == TYPE and isinstance(each[2], str)]
    types = _respelt(named, graph, are_types=True)
    if not (properties or types):
        return statements
    return [
        each._replace(object=types[each.object])
        if each.predicate == TYPE and isinstance(each.object, str) and each.object in types
        else each._replace(predicate=properties[each.predicate])
        if each.predicate in properties
        else each
        for each in statements
    ]


def _respelt(iris: Iterable[str], graph: PageGraph, *, are_types: bool) -> dict[str, str]:
    """The right spelling of each term that is in the wrong case."""
    found = {}
    for iri in dict.fromkeys(iris):
        if _is_well_spelt(iri, are_types):
            continue
        term = term_for(iri.removesuffix("/"))
        if (right := in_right_case(iri, is_type=are_types)) != iri:
            found[iri] = right
            message = f"read {shown(term.name)} as schema.org's {term_for(right).name}"
            graph.report("warning", "wrong-case", message)
        elif iri[0] != "_" and _PREFIX_ALONE.fullmatch(term.ontology):
            message = f"the prefix {shown(term.ontology)} is not declared, and stays as written"
            graph.report("note", "undeclared-prefix", message)
    return found


@lru_cache(maxsize=4096)
def _is_well_spelt(iri: str, is_type: bool) -> bool:
    lacks_namespace = _PREFIX_ALONE.fullmatch(term_for(iri.removesuffix("/")).ontology)
    return in_right_case(iri, is_type=is_type) == iri and not lacks_namespace


def _with_plain_values(statements: list[PageStatement], graph: PageGraph) -> list[PageStatement]:
    """Text loses its tags, a URL its escapes, and an empty text makes no claim."""
    plain = []
    empty: dict[str, None] = {}
    for each in statements:
        subject, predicate, stated, _, _, _, visible = each
        text = stated if isinstance(stated, str) else stated[0]
        if not (visible or "&" in text or "<" in text or "&" in subject) and text.strip():
            plain.append(each)
            continue
        value = visible or stated
        if isinstance(value, str):
            value = _unescaped_url(value, graph)
        elif _is_for_the_web(predicate) or (graph.is_html and "w3.org/" not in predicate):
            if not (visible or value.datatype) and _LEFT_BY_A_TEMPLATE.search(text):
                value = value._replace(text=plain_text(text))
            if value.text.strip() in ("", "&nbsp;"):
                empty[term_for(predicate).name[:40]] = None
                continue
        plain.append(PageStatement(_unescaped_url(subject, graph), predicate, value, *each[3:]))
    if empty:
        names = ", ".join(list(empty)[:10]) + (" and more" if len(empty) > 10 else "")
        graph.report("note", "empty-value", f"an empty text makes no claim: {names}")
    return plain


def _unescaped_url(url: str, graph: PageGraph) -> str:
    if "&" not in url or ";" not in url:
        return url
    # In making it a valid IRI, the second "#" and all later ones were escaped.
    return graph.iri(unescaped(url.replace("&%23", "&#"))) or url


@lru_cache(maxsize=4096)
def _is_for_the_web(predicate: str) -> bool:
    return term_for(predicate).ontology.startswith(_WEB_VOCABULARIES)


def _said_once(statements: list[PageStatement]) -> list[PageStatement]:
    """Each statement once, unless it is a repeat within one list."""
    firsts: dict[tuple[object, ...], PageStatement] = {}
    said = [firsts.setdefault(each[:3], each) for each in statements]
    if len(firsts) == len(statements):
        return statements
    value_counts: Counter[tuple[object, ...]] = Counter()

    def is_repeat(each: PageStatement, first: PageStatement) -> bool:
        if not each.listing or each.listing is not first.listing or each.predicate == TYPE:
            return False
        if not (each.listing.is_array or value_counts):
            value_counts.update(triple[:2] for triple in firsts)
        return each.listing.is_array or value_counts[each[:2]] > 1

    pairs = zip(statements, said, strict=True)
    return [each for each, first in pairs if each is first or is_repeat(each, first)]


def _flattened(statements: list[PageStatement]) -> Iterator[PageStatement]:
    firsts = {
        each.subject: each.visible or each.object for each in statements if each.predicate == FIRST
    }
    rests = {each.subject: each.object for each in statements if each.predicate == REST}
    cells: set[Node] = set()
    structure = []
    for statement in statements:
        predicate, value = statement.predicate, statement.object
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
