"""Fitting names into boxes, without a font to measure them by."""

import re
import unicodedata
from collections.abc import Mapping

from ontologies.model import Kind, Value
from search_ui.shell.wording import spoken

FONT_SIZE = 13.0
LINE_HEIGHT = 15.0

_WIDEST_LINE = 142.0
_LONGEST_NAME = 120
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")
_BREAKS = re.compile(r"[^ /_-]*[ /_-]|[^ /_-]+")
# In ems, and a little generous for the usual sans-serif fonts.
_WIDTHS = {
    **dict.fromkeys(" .,:;!|'ijlI", 0.29),
    **dict.fromkeys("frt/()[]-", 0.37),
    **dict.fromkeys("mwMW@%…", 0.92),
}


def plain(text: str) -> str:
    """On one line, and without the characters that XML forbids."""
    return " ".join(_NOT_IN_XML.sub(" ", text).split())


def name_of(value: Value, names: Mapping[Value, str]) -> str:
    """Keys of one site differ at their ends, so a long one with no name is known by its end."""
    name = plain(names.get(value) or spoken(value))
    if value.kind is Kind.KEY and value not in names and width_of(name) > _WIDEST_LINE:
        name = re.split("[/#]", name)[-1] or name
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def width_of(text: str) -> float:
    return FONT_SIZE * sum(map(_ems, text))


def lines_of(name: str) -> list[str]:
    """At most two.

    >>> lines_of("Meat and bone meal"), lines_of("Freeze-dried concentrated whey")
    (['Meat and bone meal'], ['Freeze-dried', 'concentrated whey'])
    """
    first = _fitting(name)
    rest = name[len(first) :]
    if width_of(rest) > _WIDEST_LINE:
        rest = _fitting(rest).rstrip() + "…"
    return [line.strip() for line in (first, rest) if line]


def _fitting(text: str) -> str:
    """The longest start that fits on a line, in whole words if there is one."""
    for pieces in (_BREAKS.findall(text), text):
        line = ""
        for piece in pieces:
            if width_of((line + piece).rstrip()) > _WIDEST_LINE:
                break
            line += piece
        if line:
            return line
    return text


def _ems(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.72 if character.isupper() else 0.56
