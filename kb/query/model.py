"""A query with its names resolved, and the check that it is safe.

A rule or a goal is safe if claims limit the values of all its variables.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operand,
    Operator,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Variable,
    variables_of,
)

MOST_CONDITIONS = 500
"""The most conditions in one body. Checking is quadratic, and PostgreSQL cannot plan more."""


class Sorting(NamedTuple):
    column: Variable
    descending: bool = False
    as_in_sparql: bool = False
    """Sort blank nodes, other keys, then the other kinds; all in reverse if descending."""


@dataclass(frozen=True, slots=True)
class Query:
    """A goal with its own rules, columns and order. It must be safe: see `unsafe_variable`."""

    goal: tuple[Premise, ...]
    rules: tuple[Rule, ...] = ()
    select: tuple[Variable, ...] | None = None
    """The columns, or None for all of the goal's named variables."""
    order: tuple[Sorting, ...] = ()
    limit: int | None = None
    offset: int = 0

    @property
    def columns(self) -> tuple[Variable, ...]:
        if self.select is not None:
            return self.select
        return tuple(variable for variable in variables_of(self.goal) if not variable.anonymous)


def query_rule(head: Atom, *body: Premise) -> Rule:
    """A rule that belongs to a query, and to no ontology."""
    return Rule(head, body, Origin(RuleKind.QUERY))


def limited_variables(body: Sequence[Premise]) -> set[Variable]:
    """The variables in a positive atom, and those equal to one of them or to a value."""
    limited = set(variables_of(premise for premise in body if isinstance(premise, Atom)))
    equalities = [p for p in body if isinstance(p, Comparison) and p.operator is Operator.EQUAL]
    for _ in equalities:
        for equality in equalities:
            if any(arg in limited or not isinstance(arg, Variable) for arg in equality.args):
                limited.update(variables_of([equality]))
    return limited


def unsafe_variable(head: Sequence[Operand], body: Sequence[Premise]) -> Variable | None:
    """The first variable that is not limited. Under `not`, an anonymous one means "any"."""
    limited = limited_variables(body)
    tested = (
        arg
        for premise in body
        for arg in premise.args
        if not (isinstance(premise, Negation) and isinstance(arg, Variable) and arg.anonymous)
    )
    unlimited = (arg for arg in (*tested, *head) if arg not in limited)
    return next((arg for arg in unlimited if isinstance(arg, Variable)), None)
