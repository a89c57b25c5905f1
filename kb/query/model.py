"""A query, with every name resolved to a term."""

from dataclasses import dataclass
from typing import NamedTuple

from ontologies.model import Premise, Rule, Variable, variables_of

MOST_CONDITIONS = 500
"""In one body. Checking one takes the square of its length, and PostgreSQL could not plan more."""


class Sorting(NamedTuple):
    column: Variable
    descending: bool = False
    as_in_sparql: bool = False
    """Blank nodes, other keys, then the other kinds; and all that in reverse if descending."""


@dataclass(frozen=True, slots=True)
class Query:
    """Its rules and goal must be safe; `kb.query.safety` says what that means."""

    goal: tuple[Premise, ...]
    rules: tuple[Rule, ...] = ()
    select: tuple[Variable, ...] | None = None
    """The columns. None: all of the goal's named variables."""
    order: tuple[Sorting, ...] = ()
    limit: int | None = None
    offset: int = 0

    @property
    def columns(self) -> tuple[Variable, ...]:
        if self.select is not None:
            return self.select
        return tuple(variable for variable in variables_of(self.goal) if not variable.anonymous)
