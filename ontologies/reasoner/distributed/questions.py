"""The questions and answers that pass between two contexts, in one process or between peers."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from ontologies.model.axioms import TOP
from ontologies.reasoner.budget import TimeBudget


@dataclass(frozen=True, slots=True)
class ContextQuestion:
    """Can something be in one of the classes `any_of`, and in none of `none_of`?"""

    any_of: frozenset[str]
    none_of: frozenset[str] = frozenset()


IS_CONSISTENT = ContextQuestion(frozenset({TOP.iri}))


class Satisfiability(StrEnum):
    SATISFIABLE = "satisfiable"
    UNSATISFIABLE = "unsatisfiable"
    INCONSISTENT = "inconsistent"
    """The ontology has no model at all: it is a hole."""
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class ContextAnswer:
    verdict: Satisfiability
    needed: frozenset[str] = frozenset()
    """If unsatisfiable, those of `none_of` that are enough to make it so."""
    reason: str = ""
    """If unknown, why."""


class Peer(Protocol):
    """Answers for an ontology that is somewhere else."""

    def ask(self, question: ContextQuestion, budget: TimeBudget) -> ContextAnswer: ...
