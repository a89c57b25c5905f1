"""Cutting a script into statements, without looking at what they say."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ontologies.model.values import storable

COMMENT = "#"

_START = re.compile(r"\s*(?:\[\s*(?P<tag>[\w-]+)\s*\]\s*)?(?P<verb>#|all\s+\w+|[\w-]*)[^\S\n]*")
_OPAQUE = re.compile(r'"(?:[^"\\]|\\.)*"?|<[^<>\s]*>|(#.*)')
_UNFINISHED = re.compile(r"(?:[,({]|:-|(?<![\w:-])(?:and|or))\Z")


class Line(NamedTuple):
    """A statement or a comment, with the lines that continue it."""

    number: int
    tag: str
    verb: str
    rest: str
    column: int = 1
    """Where `rest` begins."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.tag and f"[{self.tag}]", self.verb, self.rest)))


def tidied(script: str) -> str:
    """As it is stored, whichever editor it came from. Empty if it says nothing at all."""
    lines = re.split(r"\r\n?|\n", storable(script).removeprefix("\ufeff"))
    text = "\n".join(line.rstrip() for line in lines).strip("\n")
    return text and f"{text}\n"


def lines_of(script: str) -> Iterator[Line]:
    """A line that ends in a comma, an opening bracket, `:-`, `and` or `or` goes on in the next.

    >>> [tuple(line[:4]) for line in lines_of("[a] is B and\\n  C\\n\\n# why")]
    [(1, 'a', 'is', 'B and\\n  C'), (4, '', '#', 'why')]
    """
    physical = enumerate(script.split("\n"), 1)
    for number, text in physical:
        if not text.strip():
            continue
        pieces = [text]
        while _is_unfinished(pieces[-1]) and (following := next(physical, None)):
            pieces.append(following[1])
        start = _START.match(text)
        assert start is not None  # every part of it may be empty
        rest = "\n".join(pieces)[start.end() :].rstrip()
        verb = " ".join(start["verb"].split())
        yield Line(number, start["tag"] or "", verb, rest, start.end() + 1)


def _is_unfinished(text: str) -> bool:
    code = _OPAQUE.sub(lambda found: "" if found[1] else '""', text)
    return _UNFINISHED.search(code.rstrip()[-8:]) is not None
