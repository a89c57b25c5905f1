"""The functions that filters mostly use, at a small part of rdflib's cost. An error is None.

REGEX and REPLACE are here also because Python's own `re` cannot be interrupted.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import regex

from kb.sparql.solutions import Cell, Tagged
from kb.sql.budget import Budget
from ontologies.model import Kind, Value, values

_FLAGS = {"i": regex.IGNORECASE, "s": regex.DOTALL, "m": regex.MULTILINE, "x": regex.VERBOSE}
_MOST_REPEATS = 100_000  # `regex` writes each one out as it compiles
_TRUTHS = (values.truth(False), values.truth(True))
_NO_FLAGS = values.text("")


def functions(budget: Budget) -> dict[str, Callable[..., Cell | None]]:
    """By rdflib's name for each, less "Builtin_"."""
    return {
        "STR": lambda cell: None if _is_blank(cell) else Value(Kind.TEXT, cell.text),
        "LANG": lambda cell: None if cell.kind is Kind.KEY else Value(Kind.TEXT, _language(cell)),
        "isIRI": lambda cell: _TRUTHS[cell.kind is Kind.KEY and not _is_blank(cell)],
        "isBLANK": lambda cell: _TRUTHS[_is_blank(cell)],
        "isLITERAL": lambda cell: _TRUTHS[cell.kind is not Kind.KEY],
        "STRLEN": _of_texts(lambda cell: values.number(len(cell.text))),
        "LCASE": _of_texts(lambda cell: cell._replace(text=cell.text.lower())),
        "UCASE": _of_texts(lambda cell: cell._replace(text=cell.text.upper())),
        "CONTAINS": _of_texts(partial(_has, str.__contains__)),
        "STRSTARTS": _of_texts(partial(_has, str.startswith)),
        "STRENDS": _of_texts(partial(_has, str.endswith)),
        "REGEX": _of_texts(partial(_search, budget)),
        "REPLACE": _of_texts(partial(_replace, budget)),
    }


def _is_blank(cell: Cell) -> bool:
    return cell.kind is Kind.KEY and cell.text.startswith("_:")


def _language(cell: Cell) -> str:
    return cell.language if isinstance(cell, Tagged) else ""


def _of_texts(function: Callable[..., Cell | None]) -> Callable[..., Cell | None]:
    return lambda *cells: function(*cells) if all(c.kind is Kind.TEXT for c in cells) else None


def _has(test: Callable[[str, str], bool], whole: Cell, part: Cell) -> Cell | None:
    is_comparable = _language(part) in ("", _language(whole))
    return _TRUTHS[test(whole.text, part.text)] if is_comparable else None


def _search(budget: Budget, text: Cell, pattern: Cell, flags: Cell = _NO_FLAGS) -> Cell | None:
    try:
        compiled = _compiled(pattern.text, flags.text)
        return _TRUTHS[bool(compiled.search(text.text, timeout=budget.seconds_left))]
    except regex.error:
        return None


def _replace(
    budget: Budget, text: Cell, pattern: Cell, replacement: Cell, flags: Cell = _NO_FLAGS
) -> Cell | None:
    budget.hold_text(len(text.text) * len(replacement.text))
    template = regex.sub(
        r"\\\$|\$(\d)", lambda m: rf"\g<{m[1]}>" if m[1] else "$", replacement.text
    )
    try:
        replaced = _compiled(pattern.text, flags.text).sub(
            template, text.text, timeout=budget.seconds_left
        )
    except (regex.error, IndexError):
        return None
    return text._replace(text=values.storable(replaced))


@lru_cache(maxsize=64)
def _compiled(pattern: str, flags: str) -> regex.Pattern[str]:
    repeats = 1
    for times in regex.findall(r"\{\s*(\d{1,9})", pattern):
        repeats *= max(int(times), 1)
    if repeats > _MOST_REPEATS:
        raise MemoryError
    return regex.compile(pattern, sum(_FLAGS.get(flag, 0) for flag in set(flags)))
