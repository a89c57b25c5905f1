"""The wrapper builder, without its pages: previews of a wrapper, and suggestions for it.

A suggestion leads from an element that somebody points at to the settings that find all like it.
Selectors are tried on the page, plainest first, so that one suggested is known to be right there
and stands a chance on the next page.
"""

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

from selectolax.lexbor import LexborNode

from expose.wrappers.extraction import Extractor, Row, TableLayouts, folded
from expose.wrappers.model import Field, Record, Wrapper
from expose.wrappers.running import WrapperResult, run_wrapper
from expose.wrappers.settings import layout_from, wrapper_from
from expose.wrappers.templates import slug
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.shoe.writing.markup import unused

_IDENTIFIER = re.compile(r"[A-Za-z_][\w-]*", re.ASCII)
_ITEMS = ("tr", "li", "article")
_NEVER_ITEMS = ("td", "th", "br", "script", "style", "option", "col", "head", "body", "tbody")
_BOXES = ("div", "section")
_UNREAD = ("script", "style", "noscript", "svg", "select", "button")
_MENUS = ("nav", "header", "footer", "aside")
_NAMES = {"a": "name", "time": "date", **dict.fromkeys(("h2", "h3", "h4", "h5"), "title")}
_MOST_FIELDS = 12
_SAMPLE = 30


@dataclass(frozen=True, slots=True)
class RecordMatches:
    """What one [[record]] finds, even if it has no key and claims nothing yet."""

    rows: Sequence[Row] = ()
    places: Sequence[tuple[LexborNode, list[LexborNode]]] = ()
    error: str = ""


@dataclass(frozen=True, slots=True)
class WrapperPreview:
    """What a wrapper that is being built finds on a page."""

    matches: list[RecordMatches]
    run: WrapperResult
    wrapper: Wrapper | None = None
    error: str = ""
    """Why there is no wrapper yet."""


def preview_wrapper(
    settings: Mapping[str, Any], source: Source, extractor: Extractor, limits: Limits
) -> WrapperPreview:
    """Run as much of an unfinished wrapper as is valid. `settings` are the tables of its file."""
    records = settings.get("record")
    matches = [_matches(each, extractor) for each in (records if isinstance(records, list) else ())]
    if error := next((each.error for each in matches if each.error), ""):
        return WrapperPreview(matches, WrapperResult(), error=error)
    try:
        wrapper = wrapper_from(settings)
        return WrapperPreview(matches, run_wrapper(wrapper, source, limits), wrapper)
    except InputError as failure:
        return WrapperPreview(matches, WrapperResult(), error=str(failure))


def _matches(settings: object, extractor: Extractor) -> RecordMatches:
    try:
        record = layout_from(settings)
        return RecordMatches(list(extractor.rows(record)), list(extractor.places(record)))
    except InputError as failure:
        return RecordMatches(error=str(failure))


def lists_in(root: LexborNode, most: int = 5) -> list[list[LexborNode]]:
    """The runs of like elements that look most like data: tables first, then the longest."""
    menus = _within(root, _MENUS)
    runs: dict[tuple[int, str], list[LexborNode]] = {}
    for node in root.css(", ".join((*_ITEMS, *(f"{box}[class]" for box in _BOXES)))):
        if node.mem_id not in menus and (holder := _holder(node)):
            runs.setdefault((holder.mem_id, _likeness(node)), []).append(node)
    long = [run for run in runs.values() if len(run) >= (2 if run[0].tag == "tr" else 3)]
    long.sort(key=lambda run: (run[0].tag != "tr", -len(run)))
    return list(islice((run for run in long if run[-1].text(strip=True)), most))


def record_around(node: LexborNode) -> Record | None:
    """The repeated item that `node` is part of, with fields and a key. None if nothing repeats."""
    repeated = [
        (each, run)
        for each in (node, *_ancestors(node))
        if each.tag not in _NEVER_ITEMS and len(run := _alike(each)) > 1
    ]
    # A row or a list item is meant sooner than one of the paragraphs or links in it.
    ranked = sorted(repeated[:4], key=lambda found: _rank(found[0]))
    if not ranked:
        return None
    item, run = ranked[0]
    fields = _columns(run) if item.tag == "tr" else _parts(item)
    return Record(select=_selector_of(run), fields=fields, key=_keys(fields))


def field_within(item: LexborNode, node: LexborNode, taken: Container[str]) -> tuple[str, Field]:
    """A name and the settings for `node`, which is the record `item` or lies in it."""
    path = [node, *_ancestors(node)]
    inside = {each.mem_id for each in path}
    name, field, scope = _name_of(node), Field(), item
    for heading, cell in _headed_cells(item).items():
        if cell.mem_id in inside:
            name, field, scope = _field_name(heading), Field(column=heading), cell
    if scope.text(strip=True) != node.text(strip=True) or node.tag == "img":
        field = replace(field, select=_selector_within(scope, node))
    if node.tag == "img":
        name, field = "image", replace(field, attribute="src")
    return unused(name, taken), field


def _within(scope: LexborNode, tags: Iterable[str]) -> set[int]:
    """These elements and their descendants. Lexbor reads `:is(a, b) *` as children only."""
    return {node.mem_id for node in scope.css(", ".join(f"{tag}, {tag} *" for tag in tags))}


def _ancestors(node: LexborNode) -> Iterator[LexborNode]:
    while (parent := node.parent) and parent.is_element_node:
        yield (node := parent)


def _holder(node: LexborNode) -> LexborNode | None:
    return node.parent.parent if node.tag == "tr" and node.parent else node.parent


def _classes(node: LexborNode) -> list[str]:
    return [c for c in (node.attributes.get("class") or "").split() if _IDENTIFIER.fullmatch(c)]


def _tag(node: LexborNode) -> str:
    return node.tag if node.tag and _IDENTIFIER.fullmatch(node.tag) else "*"


def _likeness(node: LexborNode) -> str:
    """Rows and list items are alike whatever their classes, which are often odd and even."""
    return ".".join((_tag(node), *_classes(node)[: node.tag not in _ITEMS]))


def _alike(node: LexborNode) -> list[LexborNode]:
    holder = _holder(node)
    if holder is None:
        return [node]
    groups = holder.iter() if node.tag == "tr" else [holder]
    likeness = _likeness(node)
    return [each for group in groups for each in group.iter() if _likeness(each) == likeness]


def _rank(item: LexborNode) -> int:
    if item.tag in _ITEMS:
        return 0
    return 1 if item.tag in _BOXES and _classes(item) else 2


def _plain_selectors(node: LexborNode) -> Iterator[str]:
    if _IDENTIFIER.fullmatch(id := node.attributes.get("id") or ""):
        yield f"#{id}"
    yield from (f"{_tag(node)}.{name}" for name in _classes(node)[:3])
    yield _tag(node)


def _step(node: LexborNode) -> str:
    siblings = (
        [each.mem_id for each in node.parent.iter() if each.is_element_node] if node.parent else []
    )
    if node.tag in ("html", "body") or len(siblings) < 2:
        return _tag(node)
    return f"{_tag(node)}:nth-child({siblings.index(node.mem_id) + 1})"


def _selector_of(run: list[LexborNode]) -> str:
    first, wanted = run[0], {node.mem_id for node in run}
    own, holder = _likeness(first), _holder(first) or first
    child = f"* > {own}" if first.tag == "tr" else own
    around = [holder, *_ancestors(holder)]
    shared = set(_classes(first)).intersection(*map(_classes, run))
    candidates = chain(
        (f"{_tag(first)}.{name}" for name in sorted(shared)),
        (f"{outer} {own}" for each in around[:4] for outer in _plain_selectors(each)),
        (f"{outer} > {child}" for outer in _plain_selectors(holder)),
        (
            " > ".join((outer, *map(_step, reversed(around[:depth])), child))
            for depth, each in enumerate(around)
            for outer in _plain_selectors(each)
        ),
    )
    root = around[-1]
    return next((s for s in candidates if {n.mem_id for n in root.css(s)} == wanted), own)


def _selector_within(scope: LexborNode, node: LexborNode) -> str:
    path = [node]
    while path[-1].parent and scope.mem_id not in (path[-1].mem_id, path[-1].parent.mem_id):
        path.append(path[-1].parent)
    steps = list(map(_step, path))
    candidates = chain(
        (selector for selector in _plain_selectors(node) if selector[0] != "#"),
        (" > ".join(reversed(steps[:length])) for length in range(1, len(steps) + 1)),
    )

    def finds_it(selector: str) -> bool:
        found = scope.css_first(selector)
        return found is not None and found.mem_id == node.mem_id

    return next(filter(finds_it, candidates), " > ".join((_tag(scope), *reversed(steps))))


def _headed_cells(row: LexborNode, tables: TableLayouts | None = None) -> dict[str, LexborNode]:
    """A row's cells by their headings as spelt. Empty if the table does not mark its headings."""
    table = _holder(row) if row.tag == "tr" else None
    if table is None:
        return {}
    headings = (" ".join(cell.text().split()) for cell in table.css("thead td, th")[:1000])
    spelt = {folded(heading): heading.rstrip(":") for heading in headings if heading}
    cells = (tables or TableLayouts()).cells(row)
    in_order = [name for name in spelt if name in cells]
    return {spelt[name]: cells[name] for name in in_order} if len(in_order) * 2 > len(cells) else {}


def _columns(rows: list[LexborNode]) -> dict[str, Field]:
    tables = TableLayouts()
    columns: dict[str, tuple[Field, list[LexborNode]]] = {}
    for row in rows[:_SAMPLE]:
        for heading, cell in _headed_cells(row, tables).items():
            columns.setdefault(heading, (Field(column=heading), []))[1].append(cell)
    if not columns:
        for row in rows[:_SAMPLE]:
            for number, cell in enumerate((c for c in row.iter() if c.is_element_node), 1):
                field = Field(select=f"tr > :nth-child({number})")
                columns.setdefault(f"column {number}", (field, []))[1].append(cell)
    return _with_links((_field_name(name), *column) for name, column in columns.items())


def _parts(item: LexborNode) -> dict[str, Field]:
    """The elements that have text of their own."""
    unread = _within(item, _UNREAD)
    worded = (
        node
        for node in item.css("*")
        if node.mem_id not in unread and node.text(deep=False, strip=True).strip(",;:|()·–—- ")
    )
    found = [
        (_name_of(node), Field(select=_selector_within(item, node)), [node])
        if node.mem_id != item.mem_id
        else ("text", Field(), [node])
        for node in islice(worded, _MOST_FIELDS)
    ]
    return _with_links(sorted(found, key=lambda part: not part[1].select))


def _with_links(parts: Iterable[tuple[str, Field, list[LexborNode]]]) -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for name, field, nodes in islice(parts, _MOST_FIELDS):
        name = unused(name, fields)
        fields[name] = field
        is_whole = not (field.column or field.select) and len(fields) > 1
        links = (node.css_first("[href]") for node in nodes)
        if not is_whole and any(links):
            fields[unused(f"{name}-link", fields)] = replace(field, attribute="href")
    return fields


def _name_of(node: LexborNode) -> str:
    return _field_name(next(iter(_classes(node)), "") or _NAMES.get(node.tag or "", "text"))


def _field_name(words: str) -> str:
    return re.sub(r"[^\w-]", "", slug(words))[:40] or "field"


def _keys(fields: dict[str, Field]) -> tuple[str, ...]:
    """Key templates: the page that the first field links to, or else a fragment of this page."""
    first = next(iter(fields), "")
    linked = (f"{{{first}-link}}",) * (f"{first}-link" in fields)
    return (*linked, f"#{{{first}:slug}}") if first else ()
