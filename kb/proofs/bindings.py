"""Matching rules against values."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from ontologies.model import Atom, Comparison, Negation, Operand, Value, Variable

Bindings = Mapping[Variable, Value]
P = TypeVar("P", bound=Atom | Negation | Comparison)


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
