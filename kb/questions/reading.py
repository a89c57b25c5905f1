"""A reading: the form that a question was taken to mean, and what else it might have meant."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from kb.perspective import Perspective
from kb.search.form import ANYTHING, Condition, Pattern, groups_of
from kb.search.results import SortOrder
from kb.search.summaries import SummaryChoice
from ontologies.model import Term

Meaning = tuple[Condition, ...]
"""The conditions that some words of a question stand for."""


class Constraint(NamedTuple):
    said: str
    """The words, as the user typed them."""
    meanings: tuple[Meaning, ...]
    """The first is the one that was chosen."""
    rest: str = ""
    """The question without these words."""


@dataclass(frozen=True, slots=True)
class QuestionReading:
    perspective: Perspective
    category: Term
    constraints: tuple[Constraint, ...] = ()
    words: str = ""
    """The words left over. Results must have them, and are ranked by them."""
    order: SortOrder | None = None
    limit: int | None = None
    counts: bool = False
    """Whether the question is "how many"."""
    summary: SummaryChoice | None = None
    """What "average price" or "per cuisine" asks about the results."""
    unread: tuple[str, ...] = ()
    """The words that ask for something that the form could not be given."""
    notes: tuple[str, ...] = ()

    @property
    def form(self) -> Pattern:
        return pattern_of(self.category, self.constraints)

    def without(self, constraint: Constraint) -> "QuestionReading":
        return replace(self, constraints=tuple(c for c in self.constraints if c != constraint))

    def variations(self) -> Iterator["QuestionReading"]:
        """The readings in which one constraint has its next meaning."""
        for n, constraint in enumerate(self.constraints):
            for meaning in constraint.meanings[1:]:
                others = list(self.constraints)
                others[n] = constraint._replace(meanings=(meaning,))
                yield replace(self, constraints=tuple(others))


def pattern_of(category: Term, constraints: Iterable[Constraint]) -> Pattern:
    conditions = [condition for each in constraints for condition in each.meanings[0]]
    return Pattern(category, conditions=_on_shared_parts(conditions))


def _on_shared_parts(conditions: list[Condition]) -> tuple[Condition, ...]:
    """Join the conditions on one part: what is "in stock for under $60" has one such offer."""
    groups: list[list[Condition]] = []
    for group in groups_of(conditions):
        for earlier in groups:
            if len(earlier) == len(group) == 1 and (both := _joined(earlier[0], group[0])):
                earlier[0] = both
                break
        else:
            groups.append(group)
    return tuple(condition for group in groups for condition in group)


def _joined(first: Condition, second: Condition) -> Condition | None:
    """One condition for both, if they ask about different relations of the same part."""
    if (first.relation, first.position) != (second.relation, second.position):
        return None
    if len(first.args) != 2 or any(c.absent or c.times != ANYTHING for c in (first, second)):
        return None
    [(step, one)], [(_, other)] = first.others(), second.others()
    if any(not p.conditions or p != Pattern(conditions=p.conditions) for p in (one, other)):
        return None
    if {c.relation for c in one.conditions} & {c.relation for c in other.conditions}:
        return None
    args = list(first.args)
    args[step.end] = Pattern(conditions=(*one.conditions, *other.conditions))
    return replace(first, args=tuple(args))
