"""Edits as a person wants to see them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from expose.annotator.splicing import TextEdit

_LINE_END = re.compile(r"\r\n?")
_LINES = re.compile(r"(?<=\n)")
_MEMBERS = re.compile(r'(?<=["\]}],)')


class TextChange(NamedTuple):
    line: int
    removed: str
    added: str


def changes_of(text: str, edits: Iterable[TextEdit]) -> Iterator[TextChange]:
    """Edits that touch are one change, and what a rewritten script still has is left out.

    >>> list(changes_of("a\\nb\\nc\\nd", [TextEdit(2, 2, "b\\nx\\n"), TextEdit(2, 6)]))
    [TextChange(line=3, removed='c\\n', added='x\\n')]
    """
    line, counted = 1, 0
    for start, end, added in _joined(edits):
        line += _LINE_END.sub("\n", text[counted:start]).count("\n")
        counted = start
        removed = _LINE_END.sub("\n", text[start:end])
        parts = _LINES if "\n" in removed else _MEMBERS
        old, new = parts.split(removed), parts.split(added)
        head = _in_common(old, new)
        tail = _in_common(old[head:][::-1], new[head:][::-1])
        gone, come = ("".join(each[head : len(each) - tail]) for each in (old, new))
        yield TextChange(line + "".join(old[:head]).count("\n"), gone, come)


def _joined(edits: Iterable[TextEdit]) -> list[TextEdit]:
    joined: list[TextEdit] = []
    for edit in edits:
        before = (
            joined.pop() if joined and joined[-1].end == edit.start else TextEdit(edit.start, 0)
        )
        joined.append(TextEdit(before.start, edit.end, before.text + edit.text))
    return joined


def _in_common(one: Sequence[str], other: Sequence[str]) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))
