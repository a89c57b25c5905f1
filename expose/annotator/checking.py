"""Checking claims as they are typed, by the rules that a crawl will read them with."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

from expose.annotator.model import (
    ME,
    ArgumentSpec,
    EditableClaim,
    EditableInstance,
    TermDefinition,
    definition_of,
    guessed,
    identity,
    is_nameless,
)
from ontologies.catalog import Catalog
from ontologies.common.problems import Severity
from ontologies.literals import read_object
from ontologies.literals.properties import expectation
from ontologies.model import Kind, Spelling, Term, Use, Value, values
from ontologies.model.wording import counted
from ontologies.shoe.basic_types import is_constant, read_untyped, read_value
from ontologies.shoe.report import Flaw, quoted

_BARE_WORD = re.compile(r"[^:/#.?]+")


class ClaimRemark(NamedTuple):
    """A problem with a claim, which the annotator shows beside it."""

    severity: Severity
    """A claim with an error cannot be written."""
    message: str
    position: int | None = None
    """Of the argument that it is about, from 0."""


@dataclass(frozen=True, slots=True)
class CheckedClaim:
    definition: TermDefinition
    values: tuple[Value | None, ...]
    """None where an argument is in error."""
    remarks: tuple[ClaimRemark, ...]

    @property
    def error(self) -> str:
        return next((each.message for each in self.remarks if each.severity == "error"), "")


class ClaimChecker:
    """Checks the claims of the instances on the page at `url`."""

    def __init__(self, instances: Sequence[EditableInstance], url: str, catalog: Catalog) -> None:
        self._instances, self._url, self._catalog = instances, url, catalog
        self._keys = Counter(identity(instance.key, url) for instance in instances)
        self.check = cache(self._check)
        """Checks one claim, given the key of the instance that makes it."""
        self._definition_of = cache(partial(definition_of, catalog=catalog))
        self._identity = cache(partial(identity, url=url))

    def key_error(self, instance: EditableInstance) -> str:
        if self._keys[self._identity(instance.key)] > 1:
            return "another instance has this key"
        for key in (instance.key, *instance.delegates):
            if len(key.split()) > 1:
                return f"{quoted(key)} has a space in it, and a key is a URL such as #ann"
        return ""

    def implied(self, checked: CheckedClaim) -> list[tuple[Value, Term]]:
        """The further categories into which a claim's argument types put this page's instances."""
        return [
            (value, category)
            for slot, value in zip(checked.definition.slots, checked.values, strict=False)
            if slot.infers and value in self._categories and value
            for category in slot.categories
            if category not in self._categories[value]
        ]

    @cached_property
    def _categories(self) -> dict[Value, set[Term]]:
        """The categories that each key is claimed to be in, with all their ancestors."""
        found: dict[Value, set[Term]] = {}
        for instance in self._instances:
            for entry in instance.claims:
                checked = self.check(instance.key, entry)
                if entry.is_category and not checked.error and (member := checked.values[0]):
                    found.setdefault(member, set()).update(self._above(checked.definition.term))
        return found

    def _above(self, category: Term) -> list[Term]:
        found = [category]
        for term in found:
            home = self._catalog.used(Use(term.ontology))
            if home and (defined := home.categories.get(term)):
                found += (parent for parent in defined.parents if parent not in found)
        return found

    def _check(self, key: str, entry: EditableClaim) -> CheckedClaim:
        remarks = []
        try:
            definition = self._definition_of(replace(entry, args=("",) * len(entry.args)))
        except Flaw as flaw:
            definition = guessed(entry)
            # A crawl keeps an RDF claim whatever its vocabulary says.
            severity: Severity = "warning" if definition.term.is_rdf else "error"
            remarks.append(ClaimRemark(severity, _said(flaw)))
        if not (definition.is_known or definition.term.is_rdf or remarks):
            message = f"not checked, since this server does not have {definition.term.ontology}"
            remarks.append(ClaimRemark("note", message))
        if len(entry.args) != len(definition.slots):
            wanted = counted(len(definition.slots), "argument")
            remarks.append(
                ClaimRemark("error", f"{entry.name} takes {wanted}, not {len(entry.args)}")
            )
        found: list[Value | None] = []
        for position, (typed, slot) in enumerate(zip(entry.args, definition.slots, strict=False)):
            try:
                value = self._value(typed, slot, key, entry, definition.term)
            except Flaw as flaw:
                found.append(None)
                remarks.append(ClaimRemark("error", _said(flaw), position))
                continue
            found.append(value)
            if warning := self._warning(typed.strip(), value, slot, definition.term):
                remarks.append(ClaimRemark("warning", warning, position))
        return CheckedClaim(definition, tuple(found), tuple(remarks))

    def _value(
        self, typed: str, slot: ArgumentSpec, key: str, entry: EditableClaim, term: Term
    ) -> Value:
        trimmed = typed.strip()
        if not trimmed:
            raise Flaw("missing-argument", "a value is missing")
        if slot.kinds == (Kind.TEXT,):
            return values.text(typed)
        if slot.kind in (Kind.KEY, None):
            if trimmed == ME:
                return values.key(self._identity(key))
            if is_nameless(trimmed) or self._is_instance(trimmed, slot):
                return values.key(self._identity(trimmed))
            if is_constant(trimmed, slot.kind):
                return self._constant(trimmed, entry)
        if slot.kind is Kind.KEY and len(trimmed.split()) > 1:
            hint = "choose one from the list, or give its URL"
            raise Flaw("bad-key", f"{quoted(trimmed)} is a name, not a key", hint)
        if slot.kind:
            return read_value(typed, slot.kind, self._url)
        return read_untyped(typed, term, self._url)

    def _is_instance(self, typed: str, slot: ArgumentSpec) -> bool:
        return (slot.kind is Kind.KEY or not _BARE_WORD.fullmatch(typed)) and (
            self._identity(typed) in self._keys
        )

    def _constant(self, typed: str, entry: EditableClaim) -> Value:
        scope = self._catalog.names.used(Use(entry.ontology, entry.version))
        name = typed.removeprefix("!")
        term = self._catalog.names.resolve(scope, name, "constant").term if scope else None
        return values.key((term or Term(entry.ontology, name)).iri)

    def _warning(self, typed: str, value: Value, slot: ArgumentSpec, term: Term) -> str:
        if value.kind is Kind.KEY:
            is_own = typed == ME or typed.startswith("!") or value.text in self._keys
            if is_nameless(typed) and not is_own:
                return "no instance has this key any more"
            if slot.kind and _BARE_WORD.fullmatch(typed) and not is_own:
                return f"{quoted(typed)} is read as the URL {value.text}"
        elif slot.kind is None and expectation(term):
            return read_object(term, Spelling(typed), self._url).warning
        elif slot.kinds and value.kind not in slot.kinds and Kind.TEXT not in slot.kinds:
            return (
                f"{quoted(typed)} is not a {' or '.join(slot.kinds)}, and is kept as {value.kind}"
            )
        return ""


def _said(flaw: Flaw) -> str:
    hint = flaw.suggestion if isinstance(flaw.suggestion, str) else flaw.suggestion()
    return f"{flaw.message}: {hint}" if hint else flaw.message
