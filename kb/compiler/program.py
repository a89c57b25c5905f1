"""The Datalog that the passes rewrite. Every part prints, so any stage can be shown."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from kb.store.predicates import StoredPredicate
from ontologies.common.closure import closure
from ontologies.model import Comparison, Operand, Origin, Term, Value, Variable
from ontologies.model.formulas import Aggregate, Formula

Adornment = tuple[bool, ...]
"""Which arguments a call binds."""


class PredicateRole(StrEnum):
    ANSWERS = ""
    STEP = "step"
    """The relation of which a transitive predicate is the closure."""
    MAGIC = "magic"
    """The bindings with which a predicate is called."""
    SUPPLEMENT = "sup"
    """The bindings of a clause's first few literals."""
    REACHED = "reached"
    """Each binding that a tail-recursive call leads to, beside the one that it started from."""
    INPUT = "input"
    """The rows over which an aggregate or a piece of arithmetic is computed."""
    COMPUTED = "computed"
    """Some arguments of an input predicate, and then the results of formulas."""


class Predicate(NamedTuple):
    """A derived predicate."""

    term: Term
    arity: int
    role: PredicateRole = PredicateRole.ANSWERS
    adornment: Adornment = ()
    label: int = 0
    """A number that tells apart the copies that different callers get."""

    @property
    def is_computed(self) -> bool:
        return self.role is PredicateRole.COMPUTED

    def __str__(self) -> str:
        pattern = "".join("b" if bound else "f" for bound in self.adornment)
        context = self.term.context and f"{self.term.context}:"
        parts = (self.role, f"{context}{self.term}", pattern, str(self.label or ""))
        return "_".join(filter(None, parts))


Columns = tuple[int | Value, ...]
"""For each position of a predicate: which argument of another goes there, or a constant."""


class Feed(NamedTuple):
    """Stored claims, as rows of a predicate."""

    source: StoredPredicate
    columns: Columns

    @property
    def is_labelled(self) -> bool:
        return any(isinstance(column, Value) for column in self.columns)


@dataclass(frozen=True, slots=True)
class Stored:
    """A predicate that needs no rules: a union of stored claims."""

    name: Predicate
    feeds: tuple[Feed, ...] = field(compare=False)

    def __str__(self) -> str:
        return f"stored_{self.name}"


class SignedAtom(NamedTuple):
    predicate: Predicate | Stored
    args: tuple[Operand, ...]
    negated: bool = False

    def __str__(self) -> str:
        return f"{'not ' * self.negated}{self.predicate}({', '.join(map(str, self.args))})"


Subgoal = SignedAtom | Comparison


@dataclass(frozen=True, slots=True)
class Clause:
    predicate: Predicate
    args: tuple[Operand, ...]
    body: tuple[Subgoal, ...]
    origin: Origin | None = field(default=None, compare=False)
    """The author's rule from which this clause was rewritten."""

    @property
    def head(self) -> SignedAtom:
        return SignedAtom(self.predicate, self.args)

    @property
    def literals(self) -> list[SignedAtom]:
        return [subgoal for subgoal in self.body if isinstance(subgoal, SignedAtom)]

    @property
    def callees(self) -> list[Predicate]:
        called = (literal.predicate for literal in self.literals)
        return [predicate for predicate in called if isinstance(predicate, Predicate)]

    @property
    def formulas(self) -> list[Formula]:
        """What the head computes. See `isolate`."""
        return [arg for arg in self.args if isinstance(arg, Formula)]

    @property
    def aggregates(self) -> bool:
        return any(isinstance(arg, Aggregate) for arg in self.args)

    def substitute(self, bindings: Mapping[Operand, Operand]) -> "Clause":
        def bound(args: Iterable[Operand]) -> tuple[Operand, ...]:
            return tuple(bindings.get(arg, arg) for arg in args)

        body: list[Subgoal] = []
        for subgoal in self.body:
            args = bound(subgoal.args)
            if isinstance(subgoal, SignedAtom):
                body.append(subgoal._replace(args=args))
            else:
                body.append(Comparison(args[0], subgoal.operator, args[1]))
        return replace(self, args=bound(self.args), body=tuple(body))

    def __str__(self) -> str:
        body = ", ".join(map(str, self.body))
        return f"{self.head} :- {body}." if body else f"{self.head}."


@dataclass(frozen=True)
class Program:
    clauses: tuple[Clause, ...]
    goal: Predicate

    @cached_property
    def definitions(self) -> Mapping[Predicate, list[Clause]]:
        by_head: dict[Predicate, list[Clause]] = {}
        for clause in self.clauses:
            by_head.setdefault(clause.predicate, []).append(clause)
        return by_head

    def defining(self, predicate: Predicate) -> list[Clause]:
        return self.definitions.get(predicate, [])

    def having(self, clauses: Iterable[Clause]) -> "Program":
        """A program with the same goal and these clauses, less any repeats."""
        return Program(tuple(dict.fromkeys(clauses)), self.goal)

    def constants(self) -> Iterator[Value]:
        """The constants in literals and feeds. Those in comparisons need no id, so are left out."""
        literals = [each for clause in self.clauses for each in (clause.head, *clause.literals)]
        stored = dict.fromkeys(p for p, _, _ in literals if isinstance(p, Stored))
        args = chain(*(x.args for x in literals), *(f.columns for p in stored for f in p.feeds))
        return (arg for arg in args if isinstance(arg, Value))

    def __str__(self) -> str:
        return "\n".join(map(str, self.clauses))


def variables_in(*args: Iterable[Operand]) -> list[Variable]:
    """The distinct variables among the arguments, in order of first appearance."""
    return list(dict.fromkeys(arg for some in args for arg in some if isinstance(arg, Variable)))


def program_from(goal: Predicate, define: Callable[[Predicate], Iterable[Clause]]) -> Program:
    """The program of the goal and of all that it calls. `define` is asked once for each."""
    clauses: list[Clause] = []

    def callees(predicate: Predicate) -> list[Predicate]:
        clauses.extend(definition := list(define(predicate)))
        return callees_of(definition)

    closure([goal], callees)
    return Program(tuple(dict.fromkeys(clauses)), goal)


def callees_of(clauses: Iterable[Clause]) -> list[Predicate]:
    """The derived predicates that these clauses call, in order and with repeats."""
    return [callee for clause in clauses for callee in clause.callees]


def is_positive(subgoal: Subgoal) -> bool:
    return isinstance(subgoal, SignedAtom) and not subgoal.negated


def stored_clause(predicate: Predicate, feeds: Iterable[Feed]) -> Clause:
    """The clause by which a predicate holds of stored claims."""
    args = numbered_variables(predicate.arity)
    return Clause(predicate, args, (SignedAtom(Stored(predicate, tuple(feeds)), args),))


def numbered_variables(count: int, stem: str = "x") -> tuple[Variable, ...]:
    return tuple(Variable(f"{stem}{n + 1}") for n in range(count))
