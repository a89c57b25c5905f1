"""Matching rules against values."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ontologies.model import Atom, Comparison, Negation, Operand, Operator, Value, Variable

Bindings = Mapping[Variable, Value]
P = TypeVar("P", bound=Atom | Negation | Comparison)

_ORDERINGS = {
    Operator.LESS: operator.lt,
    Operator.LESS_OR_EQUAL: operator.le,
    Operator.GREATER: operator.gt,
    Operator.GREATER_OR_EQUAL: operator.ge,
}


def bind(bindings: Bindings, args: Iterable[Operand], values: Iterable[object]) -> Bindings | None:
    """`bindings`, extended so that `args` equal `values`. What is not a value matches anything."""
    extended = dict(bindings)
    for arg, value in zip(args, values, strict=True):
        if isinstance(value, Value):
            current = extended.setdefault(arg, value) if isinstance(arg, Variable) else arg
            if current != value:
                return None
    return extended


def substitute(premise: P, bindings: Bindings) -> P:
    args = tuple(bindings.get(a, a) if isinstance(a, Variable) else a for a in premise.args)
    if isinstance(premise, Comparison):
        return replace(premise, left=args[0], right=args[1])
    if isinstance(premise, Negation):
        return replace(premise, atom=replace(premise.atom, args=args))
    return replace(premise, args=args)


def decide(comparison: Comparison) -> bool | None:
    """Whether a comparison of two values holds. None for text search, which is PostgreSQL's."""
    left, right = comparison.args
    assert isinstance(left, Value) and isinstance(right, Value)
    if comparison.operator in (Operator.EQUAL, Operator.NOT_EQUAL):
        return (left == right) == (comparison.operator is Operator.EQUAL)
    if ordered := _ORDERINGS.get(comparison.operator):
        places: list[Any] = [
            value.text if value.magnitude is None else value.magnitude for value in (left, right)
        ]
        return left.kind is right.kind and ordered(*places)
    return None
