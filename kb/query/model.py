"""A query with its names resolved, and the check that it is safe.

A rule or a goal is safe if claims limit the values of all its variables.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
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
    Term,
    Variable,
    variables_of,
)
from ontologies.model.formulas import Formula

MOST_CONDITIONS = 500
"""The most conditions in one body. Checking is quadratic, and PostgreSQL cannot plan more."""


class Sorting(NamedTuple):
    column: Variable
    descending: bool = False
    as_in_sparql: bool = False
    """Sort blank nodes, other keys, then the other kinds; all in reverse if descending."""


@dataclass(frozen=True)
class Query:
    """A goal with its own rules, columns and order. It must be safe: see `unsafe_variable`."""

    goal: tuple[Premise, ...]
    rules: tuple[Rule, ...] = ()
    select: tuple[Variable, ...] | None = None
    """The columns, or None for all of the goal's named variables."""
    order: tuple[Sorting, ...] = ()
    limit: int | None = None
    offset: int = 0

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.goal, self.rules, self.select))

    @cached_property
    def unordered(self) -> "Query":
        """The query without its order, limit and offset, on which its plan does not depend."""
        return Query(self.goal, self.rules, self.select)

    @cached_property
    def terms(self) -> frozenset[Term]:
        """The terms that the goal and the rules' bodies ask about."""
        premises = (*self.goal, *(premise for rule in self.rules for premise in rule.body))
        atoms = (premise.atom if isinstance(premise, Negation) else premise for premise in premises)
        return frozenset(atom.term for atom in atoms if isinstance(atom, Atom))

    @cached_property
    def columns(self) -> tuple[Variable, ...]:
        if self.select is not None:
            return self.select
        return tuple(variable for variable in variables_of(self.goal) if not variable.anonymous)

    @cached_property
    def has_formulas(self) -> bool:
        parts = (*self.goal, *(part for rule in self.rules for part in (rule.head, *rule.body)))
        return any(isinstance(arg, Formula) for part in parts for arg in part.args)


def query_rule(head: Atom, *body: Premise) -> Rule:
    """A rule that belongs to a query, and to no ontology."""
    return Rule(head, body, Origin(RuleKind.QUERY))


def limited_variables(body: Sequence[Premise]) -> set[Variable]:
    """The variables in a positive atom, and those equal to what values and such variables give."""
    limited = set(variables_of(premise for premise in body if isinstance(premise, Atom)))
    equalities = [p for p in body if isinstance(p, Comparison) and p.operator is Operator.EQUAL]
    for _ in equalities:
        for equality in equalities:
            for one, other in (equality.args, equality.args[::-1]):
                is_plain = isinstance(one, Variable) and not isinstance(one, Formula)
                if is_plain and limited.issuperset(_inputs(other)):
                    limited.update(_inputs(one))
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
    # In `?y = ?x + 1` the one to blame is ?x.
    args = sorted((*tested, *head), key=lambda arg: not isinstance(arg, Formula))
    return next((v for arg in args for v in _inputs(arg) if v not in limited), None)


def _inputs(operand: Operand) -> tuple[Variable, ...]:
    return operand.inputs if isinstance(operand, Variable) else ()
