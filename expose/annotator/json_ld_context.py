"""The JSON-LD contexts under which claims can be edited: schema.org's, @vocab and plain prefixes.

Any other may give a value a meaning that it does not show, so what it governs is left alone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ontologies.literals import spelling_of
from ontologies.literals.properties import schema_org_context
from ontologies.model import SCHEMA_ORG, Kind, Term, Value, canonical_iri, term_for
from ontologies.shoe.parts import is_absolute
from ontologies.shoe.writing.markup import prefix_for

_HARMLESS = ("@language", "@version")
_EXACT_DIGITS = 15  # of a JSON number, which is a double


@dataclass(frozen=True, slots=True)
class SimpleJsonLdContext:
    vocabulary: str = ""
    names: Mapping[str, str] = field(default_factory=dict)
    is_schema_org: bool = False
    written: tuple[object, ...] = ()

    @classmethod
    def naming(cls, terms: Iterable[Term]) -> "SimpleJsonLdContext":
        """One in which all these terms are short."""
        namespaces = dict.fromkeys(map(_namespace, terms))
        names: dict[str, str] = {}
        for namespace in namespaces:
            if namespace != SCHEMA_ORG:
                # A prefix that is also a scheme or a term would change what other names mean.
                taken = {*names, "http", "https", "urn", "mailto", "file", *schema_org_context()}
                names[prefix_for(namespace, taken)] = namespace
        parts = [*(SCHEMA.written if SCHEMA_ORG in namespaces else ()), *([names] if names else ())]
        return cls().extended(parts) or cls()

    def as_json(self) -> object:
        return self.written[0] if len(self.written) == 1 else list(self.written)

    def extended(self, local: Any) -> "SimpleJsonLdContext | None":
        """With a node's own @context, or None if that is not of the simple kind."""
        context = self if self is not SCHEMA else SimpleJsonLdContext()
        for part in local if isinstance(local, list) else [local]:
            if isinstance(part, str) and canonical_iri(part.strip()) == SCHEMA_ORG:
                context = replace(context, vocabulary=SCHEMA_ORG, is_schema_org=True)
            elif isinstance(part, dict) and all(map(_is_simple, part.items())):
                names = {name: iri for name, iri in part.items() if not name.startswith("@")}
                vocabulary = canonical_iri(part.get("@vocab", context.vocabulary))
                context = replace(context, vocabulary=vocabulary, names={**context.names, **names})
            else:
                return None
            context = replace(context, written=(*context.written, part))
        return context

    def keyword(self, name: str) -> str:
        return f"@{name}" if self.is_schema_org and name in ("id", "type") else name

    def expanded(self, written: str) -> str:
        prefix, colon, rest = written.partition(":")
        namespace = self.names.get(prefix) or (
            self.is_schema_org and schema_org_context().get(prefix)
        )
        is_compact = colon and isinstance(namespace, str) and not rest.startswith("//")
        return f"{namespace}{rest}" if is_compact else written

    def term(self, name: str) -> Term | None:
        if not name or self.keyword(name).startswith("@"):
            return None
        iri = self.expanded(self.names.get(name, name))
        iri = iri if is_absolute(iri) else self.vocabulary and self.vocabulary + iri
        return term_for(iri) if iri else None

    def means_same(self, one: str, other: str) -> bool:
        return (self.term(one) or self.keyword(one)) == (self.term(other) or self.keyword(other))

    def compact(self, term: Term) -> str:
        local = term.iri.removeprefix(_namespace(term))
        names = (local, *(f"{prefix}:{local}" for prefix in self.names))
        return next((name for name in names if self.term(name) == term), term.iri)

    def value(self, term: Term, value: Value, typed: str) -> Any:
        """As plain as it can be and still be read as what it is."""
        is_schema = term.ontology == SCHEMA_ORG
        match value.kind:
            case Kind.KEY:
                coerces = is_schema and self.is_schema_org and self.compact(term) == term.name
                is_link = coerces and schema_org_context().get(term.name) == {"@type": "@id"}
                return value.text if is_link and value.text else {"@id": value.text}
            case Kind.TEXT:
                return typed
            case Kind.TRUTH:
                return value.to_json()
            case Kind.NUMBER if is_schema and typed.strip() != value.text:
                return typed  # "250 calories" says more than 250
            case Kind.NUMBER if len(value.text) <= _EXACT_DIGITS:
                return value.to_json()
        spelling = spelling_of(value)
        return value.text if is_schema else {"@value": spelling.text, "@type": spelling.datatype}


SCHEMA = SimpleJsonLdContext(SCHEMA_ORG, is_schema_org=True, written=("https://schema.org",))
"""Also what a script with no @context is read under."""


def _namespace(term: Term) -> str:
    return term._replace(name="").iri


def _is_simple(member: tuple[str, Any]) -> bool:
    name, definition = member
    if name in _HARMLESS:
        return True
    return (
        isinstance(definition, str)
        and is_absolute(definition)
        and (name == "@vocab" or name[:1] != "@")
    )
