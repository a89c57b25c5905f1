"""Which condition left a form with no results."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.form import ANYTHING, Condition, Pattern, Place
from kb.search.query_builder import query_of


class Culprit(NamedTuple):
    place: Place
    """Of a condition, or () for the form's own category or name."""
    before: int
    """How many things match all that comes before it. 0: the category has no members."""


def culprit(snapshot: Snapshot, perspective: Perspective, form: Pattern) -> Culprit:
    """The first condition, in reading order, after which nothing is left. There must be one."""
    stages: dict[Pattern, Place] = {Pattern(form.category): ()}
    for stage, place in _growing(form):
        stages.setdefault(stage, place)
    left = 0
    for stage, place in stages.items():
        if not (still := snapshot.count(query_of(stage, perspective), perspective)):
            return Culprit(place, left)
        left = still
    raise AssertionError("the form has results")


def _growing(pattern: Pattern) -> Iterator[tuple[Pattern, Place]]:
    """The pattern with one more condition each time, and that condition's place."""
    yield replace(pattern, conditions=()), ()
    for index, condition in enumerate(pattern.conditions):
        for part, place in _growing_condition(condition):
            yield replace(pattern, conditions=(*pattern.conditions[:index], part)), (index, *place)


def _growing_condition(condition: Condition) -> Iterator[tuple[Condition, Place]]:
    """An absence comes whole: a part of it would exclude more than all of it does."""
    if not condition.absent:
        for position, arg in enumerate(condition.args):
            later = (ANYTHING,) * (len(condition.args) - position - 1)
            for part, place in _growing(arg):
                args = (*condition.args[:position], part, *later)
                if any(each != ANYTHING for each in args):
                    yield replace(condition, args=args), place and (position, *place)
    yield condition, ()
