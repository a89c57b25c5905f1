"""Proofs, near misses, and the variable bindings from which both are built."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operand,
    Premise,
    Rule,
    Term,
    Value,
    Variable,
)
from ontologies.model.formulas import filled_in

Bindings = Mapping[Variable, Value]
P = TypeVar("P", bound=Atom | Negation | Comparison)


@dataclass(frozen=True, slots=True)
class Evidence:
    """One page's claim."""

    page: str
    claimant: str
    fetched: datetime
    written_as: Term
    """The page's own name for the term, which a rename may have changed."""
    commits_to: tuple[str, ...]
    wrapper: str
    """The wrapper that read it from the page's layout, if its author never claimed it."""


@dataclass(frozen=True, eq=False, slots=True)
class Proof:
    """Why `conclusion` holds: by a rule, by a claim, or as a comparison or an absence.

    A rule's premises are proved in the order of its body. A proof may be thousands of steps deep.
    """

    conclusion: Premise
    rule: Rule | None = None
    premises: tuple["Proof", ...] = ()
    evidence: tuple[Evidence, ...] = ()
    """The first few pages that claim the conclusion."""
    pages: int = 0
    """How many pages claim the conclusion."""
    remark: str = ""
    """What an aggregate ran over. Its premises are then the group's first few members."""

    def walk(self) -> Iterator[tuple[int, "Proof", bool]]:
        """Each step with its depth, top down, and whether it was already proved further up."""
        pending, seen = [(0, self)], set()
        while pending:
            depth, step = pending.pop()
            repeated = step in seen and bool(step.premises)
            seen.add(step)
            yield depth, step, repeated
            if not repeated:
                pending += ((depth + 1, premise) for premise in reversed(step.premises))


@dataclass(frozen=True, slots=True)
class NearMiss:
    """A rule that would have given `conclusion`, and through it what was asked."""

    conclusion: Atom
    rule: Rule
    holding: tuple[Premise, ...]
    lacking: tuple[Premise, ...]


@dataclass(frozen=True, slots=True)
class ProofReport:
    proofs: tuple[Proof, ...] = ()
    """A proof for each condition of the query, if they all hold."""
    holding: tuple[Premise, ...] = ()
    lacking: tuple[Premise, ...] = ()
    """If there is no proof: the conditions that fail. `holding` has those that hold together."""
    near_misses: tuple[NearMiss, ...] = ()
    """The near misses for the first condition that fails, nearest first."""
    more_misses: int = 0

    @property
    def holds(self) -> bool:
        return not self.lacking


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
    args = tuple(filled_in(arg, bindings) for arg in premise.args)
    if isinstance(premise, Comparison):
        return replace(premise, left=args[0], right=args[1])
    if isinstance(premise, Negation):
        return replace(premise, atom=replace(premise.atom, args=args))
    return replace(premise, args=args)
