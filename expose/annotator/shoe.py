"""A page's SHOE, tag by tag: what each claims, and the edits that make it claim something else."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace

from expose.annotator.model import (
    ME,
    EditableClaim,
    EditableInstance,
    definition_of,
    identity,
    is_nameless,
)
from expose.annotator.source_text import SourceText, TextEdit
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.model import BASE_ONTOLOGY, Kind, Term, UnresolvedClaim, Use
from ontologies.shoe.basic_types import is_constant
from ontologies.shoe.elements import Element
from ontologies.shoe.instances import read_claim
from ontologies.shoe.parts import read_uses
from ontologies.shoe.reader import shoe_tree
from ontologies.shoe.report import Flaw, WarningLog
from ontologies.shoe.tags import Tag
from ontologies.shoe.writing.markup import Writer, prefix_for

_CLAIMS = ("category", "relation")


@dataclass(slots=True, eq=False)
class _Scope:
    """An INSTANCE, or the page itself for claims that stand in none."""

    element: Element
    key: str
    prefixes: ChainMap[str, Use]
    outer: "_Scope | None" = None
    claims: list[tuple[EditableClaim, Element]] = field(default_factory=list)

    @property
    def is_instance(self) -> bool:
        return self.element.name == "instance"

    @property
    def delegates(self) -> tuple[str, ...]:
        return tuple(self.element.get("delegate-to").split())


class ShoeMarkup:
    """The claims in a page's SHOE tags. Call `keep`, and then `edits`."""

    def __init__(
        self, original: SourceText, catalog: Catalog, limits: Limits, *, xml: bool
    ) -> None:
        self._original, self._catalog, self._xml = original, catalog, xml
        self._url = original.source.url
        root, _ = shoe_tree(
            original.text, original.source.media_type, WarningLog(self._url), limits
        )
        self._scopes = list(self._read(root)) if root else []
        self._declared = [use for each in self._scopes for use in each.prefixes.maps[0].values()]
        self._cut: list[Tag] = []

    def instances(self) -> Iterator[EditableInstance]:
        for scope in self._scopes:
            if scope.is_instance or scope.claims:
                claims = tuple(claim for claim, _ in scope.claims)
                yield EditableInstance(scope.key, claims, scope.delegates)

    def keep(self, wanted: Mapping[str, EditableInstance]) -> set[tuple[str, EditableClaim]]:
        """Remove unwanted claims, and all inside a removed instance. Return the claims left."""
        gone: set[_Scope | None] = set()
        kept = set()
        for scope in self._scopes:
            key = identity(scope.key, self._url)
            if scope.is_instance and (key not in wanted or scope.outer in gone):
                gone.add(scope)
                self._cut += scope.element.tags
                for child in scope.element.all("use-ontology", *_CLAIMS):
                    self._cut += _tags_of(child)
                continue
            claims = set(wanted[key].claims) if key in wanted else set()
            self._cut += (t for e, each in scope.claims if e not in claims for t in _tags_of(each))
            scope.claims = [claim for claim in scope.claims if claim[0] in claims]
            kept |= {(key, entry) for entry, _ in scope.claims}
        self._scopes = [scope for scope in self._scopes if scope not in gone]
        return kept

    def edits(self, wanted: Sequence[EditableInstance], end: int) -> list[TextEdit]:
        """Add the claims that are not there, each after the one before it, or else at `end`."""
        edits = self._original.cuts((tag.start, tag.end) for tag in self._cut)
        scopes: dict[str, list[_Scope]] = {}
        for scope in self._scopes:
            if scope.is_instance or scope.claims:
                scopes.setdefault(identity(scope.key, self._url), []).append(scope)
        fresh = Writer(xml=self._xml)
        for instance in wanted:
            same = scopes.get(identity(instance.key, self._url), [])
            with_room = [h for h in same if h.claims or not h.element.tags[0].empty]
            with_tags = [scope for scope in same if scope.is_instance]
            edits += self._additions(instance, with_room) if with_room else ()
            edits += self._delegation(instance, with_tags)
            claims = () if with_room else instance.claims
            if claims or (instance.delegates and not with_tags):
                with _instance(fresh, instance):
                    self._write(fresh, claims, {})
        if text := fresh.markup().text:
            edits.append(self._original.lines_before(end, text))
        return edits

    def _read(self, root: Element) -> Iterator[_Scope]:
        ignored = WarningLog(self._url)  # `read_shoe` tells what is wrong
        pending = [_Scope(root, _as_key(root.get("key")), ChainMap())]
        while pending:
            scope = pending.pop()
            scope.prefixes.update(read_uses(scope.element, ignored))
            for element in scope.element.all(*_CLAIMS):
                with suppress(Flaw):
                    draft = read_claim(element, ME, scope.prefixes, ignored)
                    scope.claims.append((self._entry(draft), element))
            yield scope
            for inner in reversed(list(scope.element.all("instance", "ontology"))):
                key = inner.attributes.get("key", ME if inner.name == "ontology" else None)
                if key is not None and not inner.damage:
                    key = scope.key if key.strip() == ME else _as_key(key.strip())
                    pending.append(_Scope(inner, key, scope.prefixes.new_child(), scope))

    def _entry(self, draft: UnresolvedClaim) -> EditableClaim:
        """The claim with all its arguments spelt out, so that none depends on a prefix."""
        args = [ME if arg is None else arg for arg in draft.args]
        entry = EditableClaim(
            draft.ontology, draft.version, draft.name, draft.is_category, tuple(args)
        )
        kinds: list[Kind | None] = [None] * (1 if draft.is_category else max(len(args), 2))
        with suppress(Flaw):
            if (definition := definition_of(entry, self._catalog)).is_known:
                kinds = [slot.kind for slot in definition.slots]
        if len(args) == 1 and len(kinds) == 2:
            args.append(ME if kinds[1] in (Kind.KEY, None) else "")
        for position, (arg, kind) in enumerate(zip(args, kinds, strict=False)):
            if is_constant(arg, kind):
                args[position] = self._constant(arg, draft)
        return replace(entry, args=tuple(args))

    def _constant(self, written: str, draft: UnresolvedClaim) -> str:
        prefix, _, name = written.strip()[1:].partition(".")
        for declared, id, version in draft.prefixes:
            if declared == prefix and name:
                used = self._catalog.names.used(Use(id, version))
                with suppress(Flaw):
                    term = self._catalog.names.resolve(used, name).term if used else None
                    return (term or Term(id, name)).iri
        return written

    def _additions(self, instance: EditableInstance, scopes: list[_Scope]) -> Iterator[TextEdit]:
        places = {entry: (scope, each) for scope in scopes for entry, each in scope.claims}
        first = scopes[0]
        leading = first.element.children[:1] if first.is_instance else [first.claims[0][1]]
        after = next(
            (e for e in leading if e.name == "use-ontology" or not first.is_instance), None
        )
        runs: list[tuple[_Scope, Element | None, list[EditableClaim]]] = [(first, after, [])]
        for entry in dict.fromkeys(instance.claims):
            if entry in places:
                runs.append((*places[entry], []))
            else:
                runs[-1][2].append(entry)
        for scope, previous, entries in runs:
            if entries:
                writer = Writer(xml=self._xml)
                self._write(writer, entries, scope.prefixes)
                yield self._after(previous, scope, writer.markup().text)

    def _after(self, previous: Element | None, scope: _Scope, lines: str) -> TextEdit:
        tags = _tags_of(previous) if previous else scope.element.tags[:1]
        indent = (self._original.indentation(tags[0].start) or "") + ("" if previous else "  ")
        return self._original.lines_after(tags[-1].end, _prefixed(lines, tags[0]), indent)

    def _delegation(self, instance: EditableInstance, scopes: list[_Scope]) -> Iterator[TextEdit]:
        """Rewrite the opening tags, if they name other delegates."""
        stated = dict.fromkeys(key for scope in scopes for key in scope.delegates)
        if tuple(stated) == instance.delegates:
            return
        writer = Writer(xml=self._xml)
        with _instance(writer, instance):
            opening = writer.markup().text.rstrip("\n").removesuffix(">")
        for tag in (scope.element.tags[0] for scope in scopes):
            yield TextEdit(
                tag.start, tag.end, _prefixed(opening + ("/>" if tag.empty else ">"), tag)
            )

    def _write(
        self, writer: Writer, entries: Sequence[EditableClaim], prefixes: MutableMapping[str, Use]
    ) -> None:
        """Adds to `prefixes` those that it has to declare."""
        known = {(use.id, use.version or ""): prefix for prefix, use in prefixes.items()}
        known[BASE_ONTOLOGY, "1.0"] = ""
        for id, version in dict.fromkeys((entry.ontology, entry.version) for entry in entries):
            if (id, version) not in known:
                prefix = known[id, version] = prefix_for(id, prefixes)
                prefixes[prefix] = Use(id, version, prefix, self._url_of(id, version))
                writer.use(prefixes[prefix])
        for entry in entries:
            name = f"{known[entry.ontology, entry.version]}.{entry.name}"
            if entry.is_category:
                writer.empty(
                    "category", name=name, for_=None if entry.args == (ME,) else entry.args[0]
                )
                continue
            with writer.element("relation", name=name):
                for position, arg in enumerate(entry.args, 1):
                    writer.empty("arg", pos=str(position), value=arg)

    def _url_of(self, id: str, version: str) -> str:
        """The URL at which a crawler that lacks the ontology can fetch it."""
        urls = [use.url for use in self._declared if (use.id, use.version) == (id, version)]
        if known := self._catalog.used(Use(id, version)):
            urls.append(known.source.url)
        return next((url for url in urls if url.startswith(("http://", "https://"))), "")


def _instance(writer: Writer, instance: EditableInstance) -> AbstractContextManager[None]:
    delegates = " ".join(instance.delegates) or None
    return writer.element("instance", key=instance.key, delegate_to=delegates)


def _as_key(written: str) -> str:
    """SHOE has no nameless nodes: to it, "_:a" is a relative URL."""
    return f"./{written}" if is_nameless(written) else written


def _tags_of(element: Element) -> list[Tag]:
    inner = (tag for child in element.children for tag in child.tags)
    return sorted((*element.tags, *inner), key=lambda tag: tag.start)


def _prefixed(markup: str, like: Tag) -> str:
    """The markup with the XML prefix of the tag `like`. No value in it holds a raw "<"."""
    return re.sub("</?", rf"\g<0>{like.prefix}:", markup) if like.prefix else markup
