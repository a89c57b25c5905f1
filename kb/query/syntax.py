"""Parsing a query's text, with errors that point at the place."""

import io
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import lark
from lark import Lark, ParseTree, Token, UnexpectedCharacters, UnexpectedToken

from ontologies.common.disk_cache import cached_on_disk
from ontologies.common.problems import InputError, did_you_mean
from ontologies.model import Value, values

AGGREGATE_ADVICE = "an aggregate stands in a rule's head: n(count(?x)) :- Person(?x). ?- n(?n)"

_CONTEXT = 60
_EXPECTED = {
    "NAME": "a category or relation such as Person(?x)",
    "VARIABLE": "a variable or a value",
    "OPERATOR": "a comparison such as >=",
    "COUNT": "a whole number",
    "LPAR": "(",
    "COMMA": "a comma",
    "RPAR": ")",
    "DOT": "a full stop",
}
_KEYWORDS = ("order", "limit", "offset", "desc", "contains", "matches", "overlaps")
_SLIPS = (
    (r"\s*(select|prefix|ask|construct)\s.*", "", "for SPARQL, use --sparql"),
    (r".*\bhttps?", r":", "write a key in angle brackets: <http://…>"),
    (r".*", r"(?:and\b|&|∧)", "join conditions with a comma"),
    (r".*", r"(?:or\b|\||;)", "for alternatives, write one rule for each"),
    (r".*", r"[\"']", "this quotation mark is never closed"),
    (r".*", r"[“”‘’]", 'use straight quotation marks: "…"'),
    (r".*\b(?:count|sum|avg|min|max)\s*", r"\(", AGGREGATE_ADVICE),
    (r".*\b(?:count|sum|avg|min|max)\s*\([^()]*", r".", "an aggregate takes one variable"),
    (r".*\w\([^()]*", r"[-+*/]", "do arithmetic in a condition of its own: ?y = ?x + 1"),
    (r".*=", r"=", "equality is a single ="),
    (r".*<", r">", "inequality is !="),
    (r".*\bnot\s*\(\s*[\w.:]+\s*", r"\(", "write not without brackets: not Person(?x)"),
    (r"(?!.*\?-).*:-.*", r"$", "end each rule with a full stop, and ask after ?-"),
    (r".*\w\s*", r"$|,", "a category or relation takes arguments: Person(?x)"),
)
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}


class TextPosition(NamedTuple):
    text: str
    offset: int


class QueryError(InputError):
    """
    >>> print(QueryError("syntax", "expected a comma", TextPosition("a(?x) b(?x)", 6)))
    query:1:7: expected a comma
      a(?x) b(?x)
            ^
    """

    def __init__(self, code: str, message: str, place: TextPosition, suggestion: str = "") -> None:
        before = place.text[: place.offset].split("\n")
        self.line, self.column = len(before), len(before[-1]) + 1
        super().__init__(code, message, "query", self.line, suggestion)
        self._before = before[-1][-_CONTEXT:].replace("\t", " ")
        self._after = place.text[place.offset :].partition("\n")[0][:_CONTEXT]

    def __str__(self) -> str:
        message, suggestion = self.diagnostic.message, self.diagnostic.suggestion
        return (
            f"query:{self.line}:{self.column}: {message}{suggestion and f' ({suggestion})'}\n"
            f"  {self._before}{self._after}\n  {' ' * len(self._before)}^"
        )


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")

    def tables() -> bytes:
        Lark(grammar, parser="lalr").save(saved := io.BytesIO())
        return saved.getvalue()

    key = f"{lark.__version__} {grammar}".encode()
    return Lark.load(io.BytesIO(cached_on_disk(key, tables)))


@lru_cache(maxsize=256)
def parse(text: str) -> ParseTree:
    try:
        return _parser().parse(text)
    except UnexpectedCharacters as error:
        raise _syntax_error(text, error.pos_in_stream or 0, error.allowed) from None
    except UnexpectedToken as error:
        at = len(text.rstrip()) if error.token.type == "$END" else error.token.start_pos or 0
        raise _syntax_error(text, at, error.accepts or error.expected) from None


def literal_value(token: Token) -> Value:
    """The value of a literal. Raises ValueError if it is out of range, such as a 13th month."""
    match token.type:
        case "IRI":
            return values.key(re.sub(r"\\u([0-9a-fA-F]{4})()", _unescape, token[1:-1].strip()))
        case "TEXT":
            spelt = _ESCAPE.sub(_unescape, token[1:-1])
            pairs = spelt.encode("utf-16", "surrogatepass")  # joins escaped surrogate pairs
            return values.text(pairs.decode("utf-16", "replace"))
        case "DATE":
            return values.date(str(token))
        case "DURATION":
            return values.duration(str(token))
        case "TRUTH":
            return values.truth(token == "true")
    return values.number(str(token))


def _unescape(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 16)) if escape[1] else _ESCAPED.get(escape[2], escape[2])


def _syntax_error(text: str, offset: int, accepted: set[str]) -> QueryError:
    before, after = text[:offset], text[offset:].rstrip()
    found = repr(after.split()[0][:30]) if after else "the end of the query"
    if "VARIABLE" in accepted:
        accepted = accepted - {"LPAR"}  # of arithmetic, which is seldom what was meant
    expected = " or ".join(words for name, words in _EXPECTED.items() if name in accepted)
    flags = re.DOTALL | re.IGNORECASE
    advice = (
        hint
        for head, tail, hint in _SLIPS
        if re.match(tail, after, flags) and re.fullmatch(head, before, flags)
    )
    keyword = did_you_mean(
        after.partition(" ")[0], (k for k in _KEYWORDS if not after.startswith(k))
    )
    message = f"expected {expected}, but found {found}" if expected else f"did not expect {found}"
    return QueryError("syntax", message, TextPosition(text, offset), next(advice, keyword))
