"""Opening a page's claims, and writing the page again with others.

Claims are compared by what they say. One that is still wanted is not touched, so writing what was
read gives the same bytes.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from expose.annotator.checking import CheckedClaim, ClaimChecker
from expose.annotator.json_ld import JsonLdMarkup, NewTriple
from expose.annotator.model import (
    ME,
    ClaimNotation,
    EditableClaim,
    EditableInstance,
    identity,
    named,
)
from expose.annotator.preview import preview_of
from expose.annotator.shoe import ShoeMarkup
from expose.annotator.source_text import SourceText, TextChange, changes_of, outline_of
from expose.readers import read_document
from expose.readers.syntaxes import Syntax, syntax_of
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Kind, Source, Value
from ontologies.shoe.report import quoted
from ontologies.shoe.writing.markup import value_text


@dataclass(frozen=True, slots=True)
class Annotation:
    """A page as the annotator opens it."""

    title: str
    instances: list[EditableInstance]
    notations: list[ClaimNotation]
    """The notations that its claims are written in."""
    fixed: int
    """How many more claims it makes in microdata, RDFa or such, which stay as they are."""
    problems: list[Diagnostic]
    preview: str


class EditedPage(NamedTuple):
    content: bytes
    changes: list[TextChange]


def read_annotation(source: Source, catalog: Catalog, limits: Limits = Limits()) -> Annotation:
    """Open a page for editing. Raises InputError unless it is HTML or XML."""
    markup = _Markup(source, catalog, limits)
    document = read_document(source, limits=limits)
    page = document.page
    scripts = markup.original.cuts(script.element for script in markup.json_ld.editable())
    rest = source._replace(content=markup.original.spliced(scripts))
    fixed = read_document(rest, limits=limits).page if scripts else page
    notations = [notation for notation, found in markup.found.items() if found]
    instances = list(_merged(chain(*markup.found.values()), source.url).values())
    preview = preview_of(document.html, source.url) if document.html else ""
    count = len(list(fixed.claims))
    return Annotation(page.title, instances, notations, count, page.diagnostics, preview)


def write_annotation(
    source: Source,
    instances: Sequence[EditableInstance],
    catalog: Catalog,
    notation: ClaimNotation | None = None,
    limits: Limits = Limits(),
) -> EditedPage:
    """The page with these instances in place of those that `read_annotation` gives.

    With a `notation`, all claims end up in it. With none, each stays in its own, and a new one
    joins its instance. Raises InputError if a claim that has to be written cannot be.
    """
    markup, url = _Markup(source, catalog, limits), source.url
    writing = _ClaimConverter(ClaimChecker(instances, url, catalog), markup, notation)
    wanted = _merged(instances, url)
    in_shoe = markup.shoe.keep(wanted if notation is not ClaimNotation.JSON_LD else {})
    in_json = markup.json_ld.keep(wanted if notation is not ClaimNotation.SHOE else {})
    shoe, triples = [], []
    for key, instance in wanted.items():
        entries = []
        for entry in instance.claims:
            if (key, entry) in in_shoe:
                entries.append(entry)
            elif (key, entry) in in_json:
                continue
            elif writing.notation_for(instance, entry) is ClaimNotation.SHOE:
                entries.append(writing.for_shoe(instance, entry))
            else:
                triples.append(writing.for_json_ld(instance, entry))
        if notation is not ClaimNotation.JSON_LD:
            shoe.append(EditableInstance(named(instance.key), tuple(entries), instance.delegates))
        elif instance.delegates:
            raise _cannot_write(instance, None, "JSON-LD cannot hold a delegation", url)
    markup.json_ld.name(writing.mentioned)
    edits = [*markup.shoe.edits(shoe, markup.end), *markup.json_ld.edits(triples, markup.end)]
    edits.sort(key=lambda edit: (edit.start, edit.end))
    content = markup.original.spliced(edits)
    if edits:
        _confirm(source._replace(content=content), shoe, catalog, limits)
    return EditedPage(content, list(changes_of(markup.original.text, edits)))


class _Markup:
    def __init__(self, source: Source, catalog: Catalog, limits: Limits) -> None:
        syntax = syntax_of(source)
        if syntax not in (Syntax.HTML, Syntax.XML):
            raise InputError("unsupported-syntax", "it is not an HTML or XML page", source.url)
        xml = syntax is Syntax.XML
        self.url, self.original = source.url, SourceText(source)
        outline = outline_of(self.original.text, is_xml=xml)
        self.end = outline.end
        self.shoe = ShoeMarkup(self.original, catalog, limits, xml=xml)
        self.json_ld = JsonLdMarkup(self.original, outline, xml=xml)
        self.found = {
            ClaimNotation.SHOE: list(self.shoe.instances()),
            ClaimNotation.JSON_LD: list(self.json_ld.instances()),
        }


class _ClaimConverter:
    """Turns new claims into what each notation needs, and refuses those that are in error."""

    def __init__(
        self, checker: ClaimChecker, markup: _Markup, notation: ClaimNotation | None
    ) -> None:
        self._checker, self._url, self._notation = checker, markup.url, notation
        self._homes = {
            identity(instance.key, markup.url): home
            for home, instances in markup.found.items()
            for instance in instances
        }
        self.mentioned: set[str] = set()
        """The keys that new markup points to."""

    def notation_for(self, instance: EditableInstance, entry: EditableClaim) -> ClaimNotation:
        if self._notation or not entry.is_triple:
            return self._notation or ClaimNotation.SHOE
        is_rdf = self._checked(instance, entry).definition.term.is_rdf
        usual = ClaimNotation.JSON_LD if is_rdf else ClaimNotation.SHOE
        return self._homes.get(identity(instance.key, self._url), usual)

    def for_shoe(self, instance: EditableInstance, entry: EditableClaim) -> EditableClaim:
        checked = self._checked(instance, entry)
        refuse = partial(_cannot_write, instance, entry, url=self._url)
        for remark in checked.remarks:
            if remark.severity == "warning" and remark.position is None:  # SHOE would drop it
                raise refuse(remark.message)
        self.mentioned.add(instance.key)
        given = zip(entry.args, checked.definition.slots, _values(checked), strict=True)
        args = (self._argument(typed, slot.kind, value, refuse) for typed, slot, value in given)
        # What JSON-LD said names no version, and SHOE must.
        version = entry.version or checked.definition.version
        return replace(entry, version=version, args=tuple(args))

    def for_json_ld(self, instance: EditableInstance, entry: EditableClaim) -> NewTriple:
        checked = self._checked(instance, entry)
        term, found = checked.definition.term, _values(checked)
        if not entry.is_triple or found[0].kind is not Kind.KEY:
            why = "JSON-LD holds only categories, and relations from a key to one value"
            raise _cannot_write(instance, entry, why, self._url)
        if not (checked.definition.is_known or term.is_rdf or not entry.version):
            why = f"JSON-LD needs its types, and this server does not have {term.ontology}"
            raise _cannot_write(instance, entry, why, self._url)
        subject, *objects = (
            self._as_typed(typed, value, instance)
            for typed, value in zip(entry.args, found, strict=True)
        )
        self.mentioned.update(value.text for value in objects)
        return NewTriple(subject.text, term, objects[0] if objects else None, entry.args[-1])

    def _checked(self, instance: EditableInstance, entry: EditableClaim) -> CheckedClaim:
        checked = self._checker.check(instance.key, entry)
        if error := self._checker.key_error(instance) or checked.error:
            raise _cannot_write(instance, entry, error, self._url)
        return checked

    def _as_typed(self, typed: str, value: Value, instance: EditableInstance) -> Value:
        """A relative key stays so, and then holds wherever the page is published."""
        written = instance.key if typed.strip() == ME else typed.strip()
        is_same = value.kind is Kind.KEY and identity(written, self._url) == value.text
        return Value(Kind.KEY, written) if is_same else value

    def _argument(
        self, typed: str, kind: Kind | None, value: Value, refuse: Callable[[str], InputError]
    ) -> str:
        if value.kind is not Kind.KEY:
            return typed if value.kind is Kind.TEXT or not kind else value_text(value)
        self.mentioned.add(value.text)
        typed = named(typed.strip())
        if typed == ME or kind or typed.startswith("!"):
            return typed
        # Where the ontology does not say that an argument is a key, only a whole URL is one.
        key = identity(named(value.text), self._url)
        if key.startswith("file:"):
            raise refuse("give the page's address, so that SHOE can write this key in full")
        return key


def _values(checked: CheckedClaim) -> list[Value]:
    return [value for value in checked.values if value]


def _merged(instances: Iterable[EditableInstance], url: str) -> dict[str, EditableInstance]:
    """One instance for each key, however often and in whatever spelling the page has it."""
    parts: dict[str, list[EditableInstance]] = {}
    for instance in instances:
        parts.setdefault(identity(instance.key, url), []).append(instance)
    return {
        key: EditableInstance(
            same[0].key,
            tuple(dict.fromkeys(entry for each in same for entry in each.claims)),
            tuple(dict.fromkeys(other for each in same for other in each.delegates)),
        )
        for key, same in parts.items()
    }


def _confirm(
    result: Source, shoe: Sequence[EditableInstance], catalog: Catalog, limits: Limits
) -> None:
    """Read the written page again, since broken markup beside an edit could hide its claim."""

    def claims(instances: Iterable[EditableInstance]) -> set[tuple[str, str, str, int]]:
        return {
            (identity(instance.key, result.url), entry.ontology, entry.name, len(entry.args))
            for instance in instances
            for entry in instance.claims
        }

    if lost := claims(shoe) - claims(_Markup(result, catalog, limits).found[ClaimNotation.SHOE]):
        key, _, name, _ = min(lost)
        message = f"the page's own markup would hide the claim {name} of {quoted(key)}"
        raise InputError("broken-markup", message, result.url, suggestion="mend its problems first")


def _cannot_write(
    instance: EditableInstance, entry: EditableClaim | None, why: str, url: str
) -> InputError:
    what = f"the claim {entry.name} of " if entry else ""
    return InputError("bad-claim", f"{what}{quoted(instance.key or url)} cannot be written: {why}")
