"""From a query's text to its parse tree."""

import re
from functools import cache, lru_cache

from lark import Lark, ParseTree, Token, UnexpectedCharacters, UnexpectedToken

from kb.query.errors import Place, QueryError
from ontologies.common.problems import did_you_mean
from ontologies.model import Value, values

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
_KEYWORDS = ("order", "limit", "offset", "desc", "contains", "matches")
_SLIPS = (
    (r"\s*(select|prefix|ask|construct)\s.*", "", "for SPARQL, use --sparql"),
    (r".*\bhttps?", r":", "write a key in angle brackets: <http://…>"),
    (r".*", r"(?:and\b|&|∧)", "join conditions with a comma"),
    (r".*", r"(?:or\b|\||;)", "for alternatives, write one rule for each"),
    (r".*", r"[\"']", "this quotation mark is never closed"),
    (r".*", r"[“”‘’]", 'use straight quotation marks: "…"'),
    (r".*=", r"=", "equality is a single ="),
    (r".*<", r">", "inequality is !="),
    (r".*\bnot\s*\(\s*[\w.:]+\s*", r"\(", "write not without brackets: not Person(?x)"),
    (r"(?!.*\?-).*:-.*", r"$", "end each rule with a full stop, and ask after ?-"),
    (r".*\w\s*", r"$|,", "a category or relation takes arguments: Person(?x)"),
)
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}


@cache
def _parser() -> Lark:
    return Lark.open("grammar.lark", rel_to=__file__, parser="lalr")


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
    """Raises ValueError for one that is out of range, such as a 13th month."""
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
    return QueryError("syntax", message, Place(text, offset), next(advice, keyword))
