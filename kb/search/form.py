"""A search as the form holds it: a pattern, whose conditions hold further patterns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ontologies.model import Kind, Term, Value

ORDERED = (Kind.NUMBER, Kind.DATE, Kind.DURATION)
"""The kinds of value that make ranges."""


class Step(NamedTuple):
    """Across a relation, from one of its arguments to another."""

    relation: Term
    start: int = 0
    end: int = 1


Path = tuple[Step, ...]
"""The steps from a result to something about it. The empty path is the result itself."""

Place = tuple[int, ...]
"""Where a part is in a form: the index of a condition, then of its argument, and so on."""


@dataclass(frozen=True, slots=True)
class Pattern:
    """What a thing or a value must be like. A form is a pattern that has a category."""

    category: Term | None = None
    value: Value | None = None
    text: str = ""
    """Part of the value, or of the thing's name."""
    by_words: bool = False
    """Whether `text` is sought by full-text search instead."""
    least: Value | None = None
    most: Value | None = None
    conditions: tuple["Condition", ...] = ()

    def adding(self, condition: "Condition") -> "Pattern":
        return replace(self, conditions=(*self.conditions, condition))


ANYTHING = Pattern()


@dataclass(frozen=True, slots=True)
class Condition:
    """The thing stands at `position` in a relation whose other arguments match `args`."""

    relation: Term
    position: int
    args: tuple[Pattern, ...]
    """A pattern for each argument. The thing's own is ANYTHING."""
    absent: bool = False

    def others(self) -> Iterator[tuple[Step, Pattern]]:
        for end, pattern in enumerate(self.args):
            if end != self.position:
                yield Step(self.relation, self.position, end), pattern


def paths_in(pattern: Pattern, before: Path = ()) -> Iterator[Path]:
    """The paths along which every result has a value."""
    for condition in pattern.conditions:
        if not condition.absent:
            for step, inner in condition.others():
                yield (*before, step)
                yield from paths_in(inner, (*before, step))


def without(pattern: Pattern, place: Place) -> Pattern:
    """The pattern without the condition at `place`."""
    index, *inside = place
    conditions = list(pattern.conditions)
    if inside:
        position, *rest = inside
        args = list(conditions[index].args)
        args[position] = without(args[position], tuple(rest))
        conditions[index] = replace(conditions[index], args=tuple(args))
    else:
        del conditions[index]
    return replace(pattern, conditions=tuple(conditions))
