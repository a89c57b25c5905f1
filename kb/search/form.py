"""A search as the form holds it: a pattern, whose conditions hold further patterns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ontologies.model import Term, Value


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
    above: Value | None = None
    below: Value | None = None
    """Unlike `least` and `most`, these two bounds lie outside the range."""

    @property
    def bounds(self) -> tuple[Value | None, ...]:
        return self.least, self.most, self.above, self.below

    def adding(self, condition: "Condition") -> "Pattern":
        return replace(self, conditions=(*self.conditions, condition))


ANYTHING = Pattern()


@dataclass(frozen=True, slots=True)
class Condition:
    """The thing stands at `position` in a relation whose other arguments match `args`.

    A category may stand as a relation of one argument.
    """

    relation: Term
    position: int
    args: tuple[Pattern, ...]
    """A pattern for each argument. The thing's own is ANYTHING."""
    absent: bool = False
    alternative: bool = False
    """Whether "or" joins it to the condition before it. "Or" binds tighter than "and"."""
    times: Pattern = ANYTHING
    """The range in which the number of matches must lie. There must be at least one."""

    def others(self) -> Iterator[tuple[Step, Pattern]]:
        for end, pattern in enumerate(self.args):
            if end != self.position:
                yield Step(self.relation, self.position, end), pattern


def any_of(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """The conditions, joined by "or"."""
    return tuple(replace(each, alternative=n > 0) for n, each in enumerate(conditions))


def groups_of(conditions: Iterable[Condition]) -> list[list[Condition]]:
    """The conditions in groups that "or" joins. One condition of each group must hold."""
    groups: list[list[Condition]] = []
    for condition in conditions:
        if not (groups and condition.alternative):
            groups.append([])
        groups[-1].append(condition)
    return groups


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
        if not conditions.pop(index).alternative and index < len(conditions):
            conditions[index] = replace(conditions[index], alternative=False)
    return replace(pattern, conditions=tuple(conditions))
