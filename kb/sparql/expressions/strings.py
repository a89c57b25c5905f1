"""The functions on text. Their arguments have no datatype, and may have a language."""

import hashlib
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING
from urllib.parse import quote

from kb.sparql.expressions.numbers import nearest, number_of
from kb.sparql.terms import TRUTHS, RdfTerm, integer
from kb.sql.budget import Budget
from ontologies.model.values import storable

if TYPE_CHECKING:
    import regex

_MOST_REPEATS = 100_000  # `regex` writes each one out as it compiles
_NO_FLAGS = RdfTerm("")

Builtin = Callable[..., RdfTerm | None]


def text_functions(budget: Budget) -> dict[str, Builtin]:
    functions: dict[str, Builtin] = {
        "STRLEN": lambda term: integer(len(term.text)),
        "LCASE": lambda term: _like(term, term.text.lower()),
        "UCASE": lambda term: _like(term, term.text.upper()),
        "CONTAINS": partial(_has, str.__contains__),
        "STRSTARTS": partial(_has, str.startswith),
        "STRENDS": partial(_has, str.endswith),
        "STRBEFORE": partial(_beside, 0),
        "STRAFTER": partial(_beside, 2),
        "ENCODE_FOR_URI": lambda term: RdfTerm(quote(term.text, safe="")),
        "CONCAT": partial(_concatenated, budget),
        "LANGMATCHES": _language_matches,
        "REGEX": partial(_search, budget),
        "REPLACE": partial(_replace, budget),
        **{name: partial(_digest, name) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
    }
    return {name: partial(_of_texts, f) for name, f in functions.items()} | {"SUBSTR": _substring}


def _of_texts(function: Builtin, *terms: RdfTerm) -> RdfTerm | None:
    return None if any(term.datatype for term in terms) else function(*terms)


def _like(term: RdfTerm, text: str) -> RdfTerm:
    return RdfTerm(text, "", term.language)


def _has(test: Callable[[str, str], bool], whole: RdfTerm, part: RdfTerm) -> RdfTerm | None:
    return TRUTHS[test(whole.text, part.text)] if part.language in ("", whole.language) else None


def _beside(side: int, whole: RdfTerm, part: RdfTerm) -> RdfTerm | None:
    if part.language not in ("", whole.language):
        return None
    if part.text not in whole.text:
        return RdfTerm("")
    return _like(
        whole, (whole.text.partition(part.text) if part.text else ("", "", whole.text))[side]
    )


def _substring(term: RdfTerm, *bounds: RdfTerm) -> RdfTerm | None:
    given = [number.amount for number in map(number_of, bounds) if number]
    if term.datatype or len(given) < len(bounds) or not all(n.is_finite() for n in given):
        return None
    start, *length = (int(nearest(amount)) for amount in given)
    end = max(start + length[0] - 1, 0) if length else None
    return _like(term, term.text[max(start - 1, 0) : end])


def _concatenated(budget: Budget, *terms: RdfTerm) -> RdfTerm:
    budget.hold_text(sum(len(term.text) for term in terms))
    languages = {term.language for term in terms}
    return RdfTerm(
        "".join(t.text for t in terms), "", languages.pop() if len(languages) == 1 else ""
    )


def _language_matches(tag: RdfTerm, wanted: RdfTerm) -> RdfTerm | None:
    if wanted.text == "*":
        return TRUTHS[bool(tag.text)]
    return TRUTHS[f"{tag.text.lower()}-".startswith(f"{wanted.text.lower()}-")]


def _digest(name: str, term: RdfTerm) -> RdfTerm | None:
    digest = hashlib.new(name.lower(), term.text.encode(), usedforsecurity=False)
    return None if term.language else RdfTerm(digest.hexdigest())


def _search(
    budget: Budget, text: RdfTerm, pattern: RdfTerm, flags: RdfTerm = _NO_FLAGS
) -> RdfTerm | None:
    if not (compiled := _compiled(pattern.text, flags.text)):
        return None
    return TRUTHS[bool(compiled.search(text.text, concurrent=True, timeout=budget.seconds_left))]


def _replace(
    budget: Budget,
    text: RdfTerm,
    pattern: RdfTerm,
    replacement: RdfTerm,
    flags: RdfTerm = _NO_FLAGS,
) -> RdfTerm | None:
    if not (compiled := _compiled(pattern.text, flags.text)):
        return None
    budget.hold_text(len(text.text) * len(replacement.text))
    template = _template(replacement.text, compiled.groups, "q" in flags.text)
    replaced = compiled.sub(template, text.text, concurrent=True, timeout=budget.seconds_left)
    return _like(text, storable(replaced))


@lru_cache(maxsize=64)
def _template(replacement: str, groups: int, is_literal: bool) -> str:
    """XPath's replacement text as Python's. A group that does not exist is empty."""
    import regex

    def translated(found: "regex.Match[str]") -> str:
        if found[1]:
            return rf"\g<{found[1]}>" if int(found[1]) <= groups else ""
        return "$" if found[0] == r"\$" else r"\\"

    if is_literal:
        return replacement.replace("\\", r"\\")
    digits = r"\d\d?" if groups > 9 else r"\d"
    return regex.sub(rf"\$({digits})|\\[$\\]?", translated, replacement)


@lru_cache(maxsize=64)
def _compiled(pattern: str, flags: str) -> "regex.Pattern[str] | None":
    """The pattern in `regex`, which unlike `re` can time out and lets other threads run."""
    import regex

    if set(flags) - set("ismxq"):
        return None
    if "q" in flags:
        pattern = regex.escape(pattern)
    else:
        pieces = regex.findall(r"(?s)\\.|\[(?:\\.|[^\]\\])*+\]|.", pattern)
        changes = {} if "m" in flags else {"$": r"\Z"}
        changes |= {} if "s" in flags else {".": r"[^\n\r]"}
        changes |= dict.fromkeys(" \t\r\n" if "x" in flags else "", "")
        pattern = "".join(changes.get(piece, piece) for piece in pieces)
    repeats = 1
    for times in regex.findall(r"(?<!\\)\{\s*(\d{1,9})", pattern):
        repeats *= max(int(times), 1)
    if repeats > _MOST_REPEATS:
        raise MemoryError
    options = {"i": regex.IGNORECASE, "s": regex.DOTALL, "m": regex.MULTILINE}
    try:
        return regex.compile(pattern, sum(options.get(flag, 0) for flag in set(flags)))
    except regex.error:
        return None
