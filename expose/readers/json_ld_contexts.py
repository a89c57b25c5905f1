"""Inlining remote JSON-LD contexts into a block, since the JSON-LD processor loads none."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from expose.readers.graph import PageGraph, resolve, shown
from expose.readers.json_repair import parse_json
from ontologies.common.decoding import decode
from ontologies.common.problems import InputError
from ontologies.literals.properties import schema_org_context
from ontologies.model import SCHEMA_ORG

_SCHEMA_ORG = re.compile(r"\s*(?:https?:)?/*(?:www\.)?schema\.org(?:[/#]|\s*$)", re.IGNORECASE)
_WORD = re.compile(r'"([\w-]+)[":]')
_COST_OF_A_LOOKUP = 10_000  # in characters; it bounds contexts that each use the next many times


def context_in(document: bytes, url: str) -> Any:
    try:
        return parse_json(decode(document, url)[0]).value["@context"]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("bad-context", "it is not a JSON object with @context", url) from None


class SchemaOrgContext(dict[str, Any]):
    """schema.org's context, with only the terms that a page has been noted to use."""

    def __init__(self) -> None:
        self["@vocab"] = "http://schema.org/"


class JsonLdContexts:
    """The contexts of one page."""

    def __init__(self, stored: Mapping[str, bytes], graph: PageGraph) -> None:
        self.missing: dict[str, None] = {}
        self.has_schema_org = False
        self.has_base = False
        self._stored = stored
        self._graph = graph
        self._schema_org = SchemaOrgContext()

    def inlined(self, context: Any, chain: tuple[str, ...] = ()) -> list[Any]:
        """`context` with each URL replaced by what it names. `chain` is the URLs that led here."""
        parts: list[Any] = []
        for part in context if isinstance(context, list) else [context]:
            if isinstance(part, str):
                parts += self._remote(part, chain)
            elif isinstance(part, dict):
                parts.append(self._local(part, chain))
            else:
                parts.append(part)
        return parts

    def note_words(self, words: Iterable[str]) -> None:
        """Add these terms and prefixes to schema.org's context, wherever that has been inlined.

        The whole context would cost more to process than most blocks do.
        """
        known = schema_org_context()
        self._schema_org |= {word: known[word] for word in words if word in known}

    def _local(self, context: dict[str, Any], chain: tuple[str, ...]) -> dict[str, Any]:
        self.note_words(_WORD.findall(json.dumps(context)))
        definitions: dict[str, Any] = {}
        if isinstance(imported := context.get("@import"), str):
            self.note_words(schema_org_context())
            for part in self._remote(imported, chain):
                definitions |= part if isinstance(part, dict) else {}
        for term, definition in context.items():
            if term == "@context":
                continue
            if isinstance(definition, dict) and "@context" in definition:
                definition = definition | {"@context": self.inlined(definition["@context"], chain)}
            definitions[term] = definition
        definitions.pop("@import", None)
        vocabulary = definitions.get("@vocab")
        if (
            isinstance(vocabulary, str)
            and _SCHEMA_ORG.fullmatch(vocabulary)
            and ":" not in vocabulary
        ):
            self._graph.report(
                "warning", "repaired-json-ld", f"read @vocab {shown(vocabulary)} as a URL"
            )
            definitions["@vocab"] = SCHEMA_ORG
        self.has_base |= "@base" in definitions
        if isinstance(language := definitions.get("@language"), str):
            self._graph.context_language = self._graph.context_language or language
        if "@context" in context:  # a context document pasted in whole
            self._graph.report("warning", "repaired-json-ld", "unwrapped a @context in a @context")
            self.note_words(schema_org_context())
            inner = [
                part for part in self.inlined(context["@context"], chain) if isinstance(part, dict)
            ]
            return {
                term: meaning for part in [*inner, definitions] for term, meaning in part.items()
            }
        return definitions

    def _remote(self, reference: str, chain: tuple[str, ...]) -> list[Any]:
        graph = self._graph
        if _SCHEMA_ORG.match(reference):
            self.has_schema_org = True
            return [self._schema_org]
        url = resolve(chain[-1] if chain else graph.base, reference).partition("#")[0]
        if url in chain:
            graph.report("warning", "bad-context", f"the context {shown(url)} uses itself")
            return []
        if len(chain) >= graph.limits.import_depth:
            message = f"its JSON-LD contexts use one another more than {len(chain)} deep"
            raise graph.over_limit(message, "import_depth")
        if url not in self._stored:
            self.missing[url] = None
            message = f"the JSON-LD context {shown(url)} is not at hand, so its terms were not read"
            graph.report("warning", "missing-context", message, None, "crawl, or load with --fetch")
            return []
        graph.spend(len(self._stored[url]) * 8 + _COST_OF_A_LOOKUP)
        try:
            context = context_in(self._stored[url], url)
        except InputError:
            graph.report("warning", "bad-context", f"{shown(url)} is not a JSON-LD context")
            return []
        parts = self.inlined(context, (*chain, url))
        for part in parts:
            if isinstance(part, dict):
                part.pop("@base", None)  # by the standard, a remote context cannot set it
        return parts
