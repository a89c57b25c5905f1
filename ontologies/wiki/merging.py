"""Comparing two revisions of a page, and merging two edits of one."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Literal, NamedTuple


class MergeResult(NamedTuple):
    script: str
    clean: bool
    """If false, the script has conflict marks, and cannot be saved until they are resolved."""


class DiffLine(NamedTuple):
    change: Literal["kept", "removed", "added"]
    text: str


class _Hunk(NamedTuple):
    start: int
    end: int
    side: int
    lines: list[str]


def line_diff(old: str, new: str) -> Iterator[DiffLine]:
    before, after = _lines(old), _lines(new)
    for action, a, a_end, b, b_end in SequenceMatcher(None, before, after).get_opcodes():
        if action == "equal":
            yield from (DiffLine("kept", line) for line in before[a:a_end])
        else:
            yield from (DiffLine("removed", line) for line in before[a:a_end])
            yield from (DiffLine("added", line) for line in after[b:b_end])


def merge(base: str, theirs: str, yours: str) -> MergeResult:
    """Merge two edits of `base`. Lines that both add at one place are all kept.

    >>> merge("a\\nb\\n", "A\\nb\\nc\\n", "a\\nb\\nd\\n")
    MergeResult(script='A\\nb\\nc\\nd\\n', clean=True)
    """
    original, merged, done, clean = _lines(base), [], 0, True
    if base and not (theirs and yours):  # a page that one side deleted cannot be half kept
        return MergeResult(yours or theirs, False)
    for group in _overlapping(original, theirs, yours):
        start, end = group[0].start, max(hunk.end for hunk in group)
        one, other = (_applied(original, start, end, group, side) for side in (0, 1))
        merged += original[done:start]
        if len(group) == 1:
            merged += group[0].lines
        elif one == other or (start == end and (base or one[0] == other[0])):
            # If both made the page, they must at least agree on its head.
            merged += one + [line for line in other if line not in one]
        else:
            merged += ["<<<<<<< theirs", *one, "=======", *other, ">>>>>>> yours"]
            clean = False
        done = end
    return MergeResult("".join(f"{line}\n" for line in (*merged, *original[done:])), clean)


def _overlapping(original: list[str], *edits: str) -> list[list[_Hunk]]:
    hunks = []
    for side, lines in enumerate(map(_lines, edits)):
        for action, a, a_end, b, b_end in SequenceMatcher(None, original, lines).get_opcodes():
            if action != "equal":
                hunks.append(_Hunk(a, a_end, side, lines[b:b_end]))
    groups: list[list[_Hunk]] = []
    for hunk in sorted(hunks):
        if groups and any(hunk.start < each.end or hunk[:2] == each[:2] for each in groups[-1]):
            groups[-1].append(hunk)
        else:
            groups.append([hunk])
    return groups


def _applied(original: list[str], start: int, end: int, group: list[_Hunk], side: int) -> list[str]:
    lines: list[str] = []
    for hunk in (hunk for hunk in group if hunk.side == side):
        lines += original[start : hunk.start] + hunk.lines
        start = hunk.end
    return lines + original[start:end]


def _lines(script: str) -> list[str]:
    return script.split("\n")[:-1]
