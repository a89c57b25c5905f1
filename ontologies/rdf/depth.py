"""Refusing what would overflow pyoxigraph's stack, which ends the process, or take it minutes."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ontologies.common.problems import InputError
from ontologies.rdf.documents import Document

_TRIPLE_TERM_END = b")>>"
_TRIPLE_TERM_ENDS = re.compile(rb"\)>>(?:\)>>|\s++|#[^\r\n]*+)*+")


def shallow_chunks(document: Document) -> Iterator[bytes]:
    """Its chunks, short of one in which triple terms nest too deep.

    They nest only as objects, so they all end in a row. `carried` stands for an unfinished row.
    """
    carried = b""
    for chunk in document.chunks():
        window = carried + chunk
        carried = window[-2:]
        for row in _TRIPLE_TERM_ENDS.finditer(window):
            if (depth := row[0].count(_TRIPLE_TERM_END)) > document.limits.nesting_depth:
                raise _too_deep("its triple terms", document)
            if len(rest := window[row.end() : row.end() + 3]) < 3:
                in_comment = row[0].rfind(b"#") > max(map(row[0].rfind, (b"\r", b"\n")))
                carried = _TRIPLE_TERM_END * depth + b"#" * in_comment + rest
        yield chunk


def check_json_ld(document: Document) -> None:
    """Raises InputError if its values or its terms nest too deep. It must fit in memory."""
    try:
        pending = [(json.loads(b"".join(document.chunks()), parse_int=float), 0)]
        while pending:
            value, depth = pending.pop()
            is_object = isinstance(value, dict)
            defined = definition_depth(value.get("@context")) if is_object else 0
            if max(depth, defined) > document.limits.nesting_depth:
                raise RecursionError
            if is_object or isinstance(value, list):
                pending += (
                    (inner, depth + 1) for inner in (value.values() if is_object else value)
                )
    except RecursionError:
        raise _too_deep("its JSON-LD values or terms", document) from None
    except json.JSONDecodeError as error:
        message = f"not valid JSON-LD: {error.msg}"
        raise InputError("bad-rdf", message, document.url, error.lineno) from None


def definition_depth(context: object) -> int:
    """A bound on how far a JSON-LD processor recurses to define the terms of a context.

    >>> definition_depth({"a": "b:x", "b": {"@id": "c"}, "c": "d", "d": "http://example.org/"})
    3
    """
    if isinstance(context, list):
        return max(map(definition_depth, context), default=0)
    if not isinstance(context, dict):
        return 0
    if not any(term[:1] != "@" or isinstance(meaning, dict) for term, meaning in context.items()):
        return 1  # it has only keywords, such as @vocab
    needs = {term: context.keys() & _words(term, meaning) for term, meaning in context.items()}
    links = sum(bool(needs[term]) for term in set().union(*needs.values()))
    scoped = [meaning.get("@context") for meaning in context.values() if isinstance(meaning, dict)]
    return 1 + links + definition_depth(scoped)


def _words(term: str, meaning: Any) -> set[str]:
    """The other terms that a definition may rest on."""
    values = meaning.values() if isinstance(meaning, dict) else [meaning]
    texts = [text for text in (term, *values) if isinstance(text, str)]
    return {word for text in texts for word in (text, text.partition(":")[0])} - {term}


def _too_deep(things: str, document: Document) -> InputError:
    message = f"{things} nest more than {document.limits.nesting_depth} deep"
    return InputError("too-deep", message, document.url, None, "see nesting_depth under [limits]")
