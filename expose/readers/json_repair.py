"""JSON as templates really write it: parsed strictly, and repaired only if that fails."""

import html
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

_OPENING = re.compile(
    r"(?:\s*+(?://|/\*)?\s*+(?:<!--(?:/\*-->\*/|//-->)?|<!\[CDATA\[)(?:\s*\*/|//>)?)+"
)
_LEADING_COMMENTS = re.compile(r"(?:\s*+<!--[^<>{}\[\]]*+(?<=--)>)++(?!\s*+\*/|\s*+<!\[CDATA)")
_ESCAPED = re.compile(r'[^"]*?&(?:amp;)?(?:quot|#0*34|#x0*22);')
# A quote ends its string only before something that can follow a string.
_NEXT = r"""[-"'{}\[\],\d/]|true|false|null|NaN|Infinity|undefined|[@\w]++\s*+:"""
_FOLLOWS = rf"""\s*+(?:[}}\]]|\Z|/[/*]|[,:]\s*+(?:{_NEXT}))|\s++"[^\s,}}\]]"""
_TOKEN = re.compile(
    rf"""(?P<space>\s++)
    |(?P<comment>//[^\n]*+|/\*.*?\*/)
    |(?P<wrapper>-->|\]\]>)
    |(?P<string>"(?:[^"\\]++|\\.|"(?!{_FOLLOWS}))*+")
    |(?P<apostrophes>'(?:[^'\\]++|\\.)*+')
    |(?P<mark>[{{}}\[\],:;])
    |(?P<word>[-+@\w.]++)""",
    re.VERBOSE | re.DOTALL,
)
_IN_STRING = re.compile(r"""\\(?:u[0-9A-Fa-f]{4}|["\\/bfnrt])|(\\'|[\\"\x00-\x1f])""")
_WRAPPER = "a comment or CDATA wrapper"


class ParsedJson(NamedTuple):
    value: Any
    repairs: list[str]
    """What was wrong, each as a noun phrase."""


def parse_json(text: str) -> ParsedJson:
    """Raises json.JSONDecodeError, which tells the first fault of `text` as it was written.

    Nothing is made up, so text that is cut short is not repaired.

    >>> parse_json('{"name": "Pie",};')
    ParsedJson(value={'name': 'Pie'}, repairs=['a stray comma', 'a semicolon'])
    """
    try:
        return _loads(text, [])
    except json.JSONDecodeError as fault:
        try:
            repairs: list[str] = []
            return _loads(_repaired(text, repairs), repairs)
        except ValueError:
            raise fault from None


def _loads(text: str, repairs: list[str]) -> ParsedJson:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            repairs.append("a repeated key (the last one counts)")
        return result

    def constant(name: str) -> None:
        repairs.append(f"{name} (read as null)")

    def integer(digits: str) -> int | str:
        return int(digits) if len(digits) < 300 else digits  # Python refuses very long ones

    value = json.loads(text, object_pairs_hook=members, parse_constant=constant, parse_int=integer)
    return ParsedJson(value, list(dict.fromkeys(repairs)))


def _repaired(text: str, repairs: list[str]) -> str:
    for _ in range(2):  # some templates escape twice
        if _ESCAPED.match(text):
            repairs.append("quotes escaped as HTML entities")
            text = html.unescape(text)
    if comments := _LEADING_COMMENTS.match(text):
        repairs.append("a comment")
        text = text[comments.end() :]
    if opening := _OPENING.match(text):
        repairs.append(_WRAPPER)
        text = text[opening.end() :]
    return _punctuated(_tokens(text, repairs), repairs)


def _punctuated(tokens: Iterator[str], repairs: list[str]) -> str:
    """The commas among `tokens` are dropped, and written wherever JSON needs one."""
    written: list[str] = []
    depth = tops = commas = 0
    for token in _with_missing_values(tokens, repairs):
        if token == ",":
            commas += 1
        elif token == ";" or (token in "}]" and not depth):
            repairs.append("a semicolon" if token == ";" else "a stray closing bracket")
        else:
            needed = bool(written) and written[-1] not in "{[:" and token not in "}]:"
            if commas > needed:
                repairs.append("a stray comma")
            elif commas < needed and depth:
                if token[0].isdigit() and written[-1][-1].isdigit():
                    raise ValueError  # "1 234" may be one number
                repairs.append("a missing comma")
            tops += not depth
            depth += (token in "{[") - (token in "}]")
            written += (",", token) if needed else (token,)
            commas = 0
    if commas:
        repairs.append("a stray comma")
    if tops > 1:
        repairs.append("several values in one block")
    return f"[{''.join(written)}]" if tops > 1 else "".join(written)


def _with_missing_values(tokens: Iterator[str], repairs: list[str]) -> Iterator[str]:
    previous = ""
    for token in tokens:
        if previous == ":" and token in (",", "}"):
            repairs.append("a missing value (read as null)")
            yield "null"
        yield (previous := token)


def _tokens(text: str, repairs: list[str]) -> Iterator[str]:
    """Valid JSON tokens, as far as the words in `text` are valid."""
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            raise ValueError
        position = token.end()
        match token.lastgroup:
            case "space":
                if token[0].strip(" \t\r\n"):
                    repairs.append("a space that JSON does not allow")
            case "comment":
                repairs.append(_WRAPPER if token[0].strip("/* ") in ("]]>", "-->") else "a comment")
            case "wrapper":
                repairs.append(_WRAPPER)
            case "apostrophes":
                repairs.append("single quotes")
                yield _string(token[0], [])
            case "string":
                yield _string(token[0], repairs)
            case "word" if text[position : position + 80].lstrip().startswith(":"):
                repairs.append("a key without quotes")
                yield f'"{token[0]}"'
            case "word" if token[0] == "undefined":
                repairs.append("undefined (read as null)")
                yield "null"
            case _:
                yield token[0]


def _string(quoted: str, repairs: list[str]) -> str:
    def escaped(found: re.Match[str]) -> str:
        fault = found[1]
        if fault is None:
            return found[0]
        if fault[0] == "\\":
            repairs.append("an invalid escape in a string")
        else:
            character = "a bare quote" if fault == '"' else "a control character"
            repairs.append(f"{character} in a string")
        return json.dumps(fault[-1])[1:-1]

    return f'"{_IN_STRING.sub(escaped, quoted[1:-1])}"'
