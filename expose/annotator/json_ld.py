"""A page's JSON-LD, value by value. Only a script whose claims change is written again.

It keeps its nesting, its order and whatever in it is not a claim.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from expose.annotator.json_ld_context import SCHEMA, SimpleJsonLdContext
from expose.annotator.model import ME, EditableClaim, EditableInstance, identity, is_nameless, named
from expose.annotator.source_text import PageOutline, ScriptSpan, SourceText, TextEdit
from expose.readers.graph import resolve
from expose.readers.json_repair import parse_json
from ontologies.model import Kind, Term, Value
from ontologies.model.values import storable

_GONE: Any = object()
_DEEPEST = 64
_SPACE = " \t\r\n"

Json = dict[str, Any]


class NewTriple(NamedTuple):
    """A claim to add. Keys are as they are to be written."""

    subject: str
    term: Term
    value: Value | None
    """None for a category."""
    typed: str = ""


class _Place(NamedTuple):
    container: Any
    at: str | int


@dataclass(slots=True, eq=False)
class _Block:
    script: ScriptSpan
    top: list[Any]
    """The script's own value, and then any nodes that have been moved out of it."""
    is_changed: bool = False


@dataclass(slots=True, eq=False)
class _Node:
    key: str
    json: Json
    place: _Place
    context: SimpleJsonLdContext
    block: _Block
    is_value: bool
    """Whether it stands inside another, as the value of a claim."""
    claims: list[tuple[EditableClaim, _Place]] = field(default_factory=list)


class JsonLdMarkup:
    """The editable claims in a page's JSON-LD scripts. Call `keep`, and then `edits`."""

    def __init__(self, original: SourceText, outline: PageOutline, *, xml: bool) -> None:
        self._original, self._xml, self._url = original, xml, original.source.url
        self._base = outline.base and resolve(self._url, outline.base)
        self._blocks: list[_Block] = []
        self._nodes: list[_Node] = []
        self._nameless: Counter[str] = Counter()
        self._vacant: dict[tuple[_Node, Term], list[_Place]] = {}
        for script in outline.scripts:
            try:
                data, _ = parse_json(re.sub(r"\r\n?", "\n", original.text[slice(*script.content)]))
                json.dumps(_pruned(data), allow_nan=False)  # it must be possible to write it again
            except (ValueError, RecursionError):
                continue  # it stays as it is, and `read_document` tells why
            self._blocks.append(block := _Block(script, [data]))
            self._read_nodes(_Place(block.top, 0), SCHEMA, block, 0)

    def instances(self) -> Iterator[EditableInstance]:
        return (
            EditableInstance(n.key, tuple(e for e, _ in n.claims)) for n in self._nodes if n.claims
        )

    def editable(self) -> list[ScriptSpan]:
        """The scripts that hold editable claims."""
        return list(dict.fromkeys(node.block.script for node in self._nodes if node.claims))

    def keep(self, wanted: Mapping[str, EditableInstance]) -> set[tuple[str, EditableClaim]]:
        """Remove the claims that are not wanted, and return those that are left."""
        kept: set[tuple[str, EditableClaim]] = set()
        claims = {key: set(instance.claims) for key, instance in wanted.items()}
        for node in self._nodes:
            key = identity(node.key, self._url)
            for entry, place in node.claims:
                if entry in claims.get(key, ()):
                    kept.add((key, entry))
                else:
                    _remove(place, node.block)
                    term = Term(entry.ontology, entry.name)
                    self._vacant.setdefault((node, term), []).append(place)
            if node.place.container[node.place.at] is _GONE and node.claims and key in wanted:
                _move_to_top(node)
            elif node.claims and not (key in wanted or node.is_value or "@graph" in node.json):
                _remove(node.place, node.block)
        return kept

    def name(self, keys: set[str]) -> None:
        """Give keys to these nameless nodes."""
        for node in self._nodes:
            if is_nameless(node.key) and node.key in keys:
                node.json.pop("id", None)
                node.json["@id"] = self._written(named(node.key))
                node.block.is_changed = True

    def edits(self, triples: Sequence[NewTriple], end: int) -> list[TextEdit]:
        """Add each triple to its subject's node, or else to a new script at `end`."""
        nodes = {identity(n.key, self._url): n for n in reversed(self._nodes) if n.claims}
        unplaced = []
        for triple in triples:
            if node := nodes.get(identity(triple.subject, self._url)):
                self._add(triple, node)
            else:
                unplaced.append(triple)
        edits = [
            edit for block in self._blocks if block.is_changed for edit in self._rewrite(block)
        ]
        if unplaced:
            data = self._dumped(self._document(unplaced), "  ")
            script = f'<script type="application/ld+json">\n{data}\n</script>\n'
            edits.append(self._original.lines_before(end, script))
        return edits

    def _read_nodes(
        self, place: _Place, context: SimpleJsonLdContext, block: _Block, depth: int
    ) -> None:
        for each in _items(place):
            if isinstance(each.container[each.at], dict):
                self._read_node(each, context, block, None, depth)

    def _read_node(
        self,
        place: _Place,
        outer: SimpleJsonLdContext,
        block: _Block,
        link: tuple[_Node, Term] | None,
        depth: int,
    ) -> None:
        data: Json = place.container[place.at]
        context = outer.extended(data["@context"]) if "@context" in data else outer
        if context is None or depth > _DEEPEST:
            return
        node = _Node(self._key(data, context), data, place, context, block, bool(link))
        if link:
            owner, term = link
            owner.claims.append((_entry(term, ME, node.key), place))
        self._nodes.append(node)
        for name in data:
            within = _Place(data, name)
            if name == "@graph":
                self._read_nodes(within, context, block, depth + 1)
            elif context.keyword(name) == "@type":
                self._read_types(node, within)
            elif relation := context.term(name):
                self._read_values(node, relation, within, depth)

    def _read_types(self, node: _Node, within: _Place) -> None:
        for place in _items(within):
            name = place.container[place.at]
            if isinstance(name, str) and (term := node.context.term(name.strip())):
                node.claims.append((_entry(term, ME), place))

    def _read_values(self, node: _Node, term: Term, within: _Place, depth: int) -> None:
        for place in _items(within):
            value = place.container[place.at]
            if isinstance(value, dict) and "@value" not in value:
                self._read_node(place, node.context, node.block, (node, term), depth + 1)
                continue
            value = value["@value"] if isinstance(value, dict) else value
            if value is not None and value != "":
                text = value if isinstance(value, str) else json.dumps(value)
                node.claims.append((_entry(term, ME, storable(text)), place))

    def _key(self, data: Json, context: SimpleJsonLdContext) -> str:
        keywords = {context.keyword(name): value for name, value in data.items()}
        if isinstance(key := keywords.get("@id"), str):
            key = storable(context.expanded(key))
            return (identity(key, self._base) if self._base else key) or self._url
        kind = re.search(r"(\w+)\W*$", str(keywords.get("@type", ""))[-80:])
        label = kind[1] if kind else "Thing"
        self._nameless[label] += 1
        return f"_:{label}{self._nameless[label]}"

    def _add(self, triple: NewTriple, node: _Node) -> None:
        node.block.is_changed = True
        name, value = self._member(triple, node.context)
        if vacant := self._vacant.get((node, triple.term)):  # a changed value keeps its place
            place = vacant.pop(0)
            place.container[place.at] = value
        else:
            spellings = (each for each in node.json if node.context.means_same(each, name))
            _append(node.json, next(spellings, name), value)

    def _document(self, triples: Sequence[NewTriple]) -> Json:
        context = SimpleJsonLdContext.naming(triple.term for triple in triples)
        nodes: dict[str, Json] = {}
        for triple in sorted(triples, key=lambda triple: triple.value is not None):
            key = self._written(named(triple.subject))
            _append(nodes.setdefault(key, {"@id": key}), *self._member(triple, context))
        first, *others = nodes.values()
        content = {"@graph": [first, *others]} if others else first
        return {"@context": context.as_json(), **content}

    def _member(self, triple: NewTriple, context: SimpleJsonLdContext) -> tuple[str, Any]:
        name = context.compact(triple.term)
        if triple.value is None:
            return "@type", name
        value = triple.value
        if value.kind is Kind.KEY:
            value = value._replace(text=self._written(named(value.text)))
        return name, context.value(triple.term, value, triple.typed)

    def _written(self, key: str) -> str:
        """JSON-LD resolves a relative key against <base>, and a page's author means the page."""
        return identity(key, self._url) if self._base else key

    def _rewrite(self, block: _Block) -> list[TextEdit]:
        left = _pruned(block.top)
        if left is _GONE:
            return self._original.cuts([block.script.element])
        data = left[0] if len(left) == 1 else [p.container[p.at] for p in _items(_Place([left], 0))]
        start, end = block.script.content
        before = self._original.text[start:end]
        if not re.search(r"[\r\n]", before.strip()):
            return [TextEdit(start, end, self._dumped(data, None))]
        margin, inner, *_ = (*re.findall(r"^[ \t]*(?=\S)", before.replace("\r", "\n"), re.M), "")
        text = self._dumped(data, inner.removeprefix(margin) or "  ").replace("\n", f"\n{margin}")
        first = start + len(before) - len(before.lstrip(_SPACE))
        return [TextEdit(first, start + len(before.rstrip(_SPACE)), text)]

    def _dumped(self, data: Any, indent: str | None) -> str:
        gaps, escapes = (",", ": " if indent else ":"), not self._original.takes_unicode
        text = json.dumps(data, indent=indent, separators=gaps, ensure_ascii=escapes)
        # No value may end the script, be markup to an XML parser, or be half a character.
        unsafe = "[<>&\ud800-\udfff]" if self._xml else "[<\ud800-\udfff]"
        return re.sub(unsafe, lambda found: f"\\u{ord(found[0]):04x}", text)


def _entry(term: Term, *args: str) -> EditableClaim:
    return EditableClaim(storable(term.ontology), "", storable(term.name), len(args) == 1, args)


def _items(place: _Place) -> Iterator[_Place]:
    """The place of each value at `place`, whether alone, in an array, an @list or an @set."""
    pending = [place]
    while pending:
        place = pending.pop()
        value = place.container[place.at]
        if isinstance(value, list):
            pending += (_Place(value, index) for index in reversed(range(len(value))))
        elif isinstance(value, dict) and (wrapper := {"@list", "@set"}.intersection(value)):
            pending.append(_Place(value, min(wrapper)))
        else:
            yield place


def _remove(place: _Place, block: _Block) -> None:
    place.container[place.at] = _GONE
    block.is_changed = True


def _move_to_top(node: _Node) -> None:
    """Move a nested node to the top of its script, once the claim that held it is removed."""
    members = {**node.json, "@context": node.context.as_json()}
    node.json.clear()  # its places point into this very object
    node.json.update({"@context": None} | members)
    node.block.top.append(node.json)


def _append(node: Json, name: str, value: Any) -> None:
    while isinstance(held := node.get(name), dict) and "@list" in held:
        node, name = held, "@list"
    if held is None or held is _GONE:
        node[name] = value
    elif isinstance(held, list):
        held.append(value)
    else:
        node[name] = [held, value]


def _pruned(data: Any) -> Any:
    """Without what was removed, and without whatever held nothing else."""
    if isinstance(data, list):
        items = [item for item in map(_pruned, data) if item is not _GONE]
        return items if items or not data else _GONE
    if isinstance(data, dict):
        members = {
            n: v for n, v in zip(data, map(_pruned, data.values()), strict=True) if v is not _GONE
        }
        return members if members.keys() - {"@context"} or len(members) == len(data) else _GONE
    return data
