"""Aggregates and arithmetic. Ontologies have none; queries may.

A formula is a variable whose value is computed from its `inputs`, so it can stand wherever an
operand can. Its name is the formula as a query spells it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from ontologies.model.rules import Operand, Variable

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}


class AggregateFunction(StrEnum):
    COUNT = "count"
    SUM = "sum"
    AVG = "avg"
    MIN = "min"
    MAX = "max"


@dataclass(frozen=True, slots=True)
class Formula(Variable):
    @property
    def anonymous(self) -> bool:
        return False

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Aggregate(Formula):
    """A function of a variable's values in one group. It stands in a rule's head."""

    function: AggregateFunction
    over: Variable

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return (self.over,)


@dataclass(frozen=True, slots=True)
class Arithmetic(Formula):
    """One of + - * / on two operands. It stands on either side of a comparison."""

    left: Operand
    sign: str
    right: Operand

    @property
    def inputs(self) -> tuple[Variable, ...]:
        sides = (side for side in (self.left, self.right) if isinstance(side, Variable))
        return tuple(dict.fromkeys(variable for side in sides for variable in side.inputs))


def aggregate(function: AggregateFunction, over: Variable) -> Aggregate:
    return Aggregate(f"{function}({over})", function, over)


def arithmetic(left: Operand, sign: str, right: Operand) -> Arithmetic:
    """
    >>> a, b = Variable("a"), Variable("b")
    >>> print(arithmetic(arithmetic(a, "*", b), "-", arithmetic(a, "-", b)))
    ?a * ?b - (?a - ?b)
    """

    def spelt(side: Operand, least: int) -> str:
        is_looser = isinstance(side, Arithmetic) and _PRECEDENCE[side.sign] < least
        return f"({side})" if is_looser else str(side)

    level = _PRECEDENCE[sign]
    return Arithmetic(f"{spelt(left, level)} {sign} {spelt(right, level + 1)}", left, sign, right)


def filled_in(operand: Operand, bindings: Mapping[Variable, Operand]) -> Operand:
    """The operand with its bound variables replaced, inside arithmetic too."""
    if isinstance(operand, Arithmetic) and operand not in bindings:
        left, right = (filled_in(side, bindings) for side in (operand.left, operand.right))
        return arithmetic(left, operand.sign, right)
    return bindings.get(operand, operand) if isinstance(operand, Variable) else operand
