"""Analyses: which predicates depend on which, and which kinds of value the answer can hold."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from kb.compiler.checkpoints import checkpoint
from kb.compiler.program import (
    Clause,
    Predicate,
    PredicateRole,
    Program,
    SignedAtom,
    Stored,
    callees_of,
)
from ontologies.model import Kind, Operand, Value

_LARGEST_VIEW = 48  # literals, once every view inside it is written out
_NEVER_VIEWS = (PredicateRole.INPUT, PredicateRole.COMPUTED)


@dataclass(frozen=True, eq=False)
class Stratum:
    """Predicates that depend on one another, and so are computed together."""

    predicates: tuple[Predicate, ...]
    clauses: tuple[Clause, ...]

    def recursive_calls(self, clause: Clause) -> list[SignedAtom]:
        return [literal for literal in clause.literals if literal.predicate in self._members]

    @cached_property
    def is_recursive(self) -> bool:
        return any(map(self.recursive_calls, self.clauses))

    @cached_property
    def is_linear(self) -> bool:
        """Whether one SQL statement can compute the stratum."""
        computes = any(predicate.is_computed for predicate in self.predicates)
        return not computes and all(len(self.recursive_calls(c)) <= 1 for c in self.clauses)

    @cached_property
    def _members(self) -> frozenset[Predicate]:
        return frozenset(self.predicates)


class Strata:
    """The strata that a program's goal needs, each after those that it depends on."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.in_order = [
            Stratum(members, tuple(c for member in members for c in program.defining(member)))
            for members in _components(program)
        ]
        self.of = {member: stratum for stratum in self.in_order for member in stratum.predicates}

    def unstratified_calls(self) -> list[tuple[Clause, SignedAtom]]:
        """The calls on a cycle that are negated or aggregated. A stratified program has none."""
        return [
            (clause, call)
            for stratum in self.in_order
            for clause in stratum.clauses
            for call in stratum.recursive_calls(clause)
            if call.negated or clause.aggregates
        ]

    @cached_property
    def views(self) -> frozenset[Predicate]:
        """The small predicates that rest on no recursion.

        SQL writes one out wherever it is called, with the caller's bindings in place. That is
        all that magic sets would achieve, and a test of membership can stop at its first proof.
        """
        sizes: dict[object, int] = {}
        for stratum in self.in_order:
            callees = callees_of(stratum.clauses)
            if stratum.is_recursive or not all(callee in sizes for callee in callees):
                continue
            if stratum.predicates[0].role in _NEVER_VIEWS:
                continue
            size = sum(sizes.get(x.predicate, 1) for c in stratum.clauses for x in c.literals)
            if size <= _LARGEST_VIEW and stratum.predicates[0].label == 0:
                sizes[stratum.predicates[0]] = max(size, 1)
        return frozenset(predicate for predicate in self.of if predicate in sizes)


def _components(program: Program) -> Iterator[tuple[Predicate, ...]]:
    """Tarjan's algorithm, with its own stack so that a deep taxonomy cannot exhaust Python's."""
    index: dict[Predicate, int] = {}
    low: dict[Predicate, int] = {}  # of the predicates not yet in a component, in order of visit
    path: list[tuple[Predicate, Iterator[Predicate]]] = []

    def visit(predicate: Predicate) -> None:
        index[predicate] = low[predicate] = len(index)
        path.append((predicate, iter(callees_of(program.defining(predicate)))))

    visit(program.goal)
    while path:
        predicate, callees = path[-1]
        for callee in callees:
            if callee not in index:
                visit(callee)
                break
            if callee in low:
                low[predicate] = min(low[predicate], index[callee])
        else:
            path.pop()
            if low[predicate] < index[predicate]:
                caller = path[-1][0]
                low[caller] = min(low[caller], low[predicate])
            else:
                members = [low.popitem()[0]]
                while members[-1] != predicate:
                    members.append(low.popitem()[0])
                yield tuple(reversed(members))


def answer_kinds(strata: Strata) -> list[frozenset[Kind]]:
    kinds: dict[tuple[Predicate, int], frozenset[Kind]] = defaultdict(frozenset)

    def at(literal: SignedAtom, position: int) -> frozenset[Kind]:
        if isinstance(literal.predicate, Stored):
            fed = ((source, columns[position]) for source, columns in literal.predicate.feeds)
            return frozenset(c.kind if isinstance(c, Value) else s.kinds[c] for s, c in fed)
        return kinds[literal.predicate, position]

    def of(arg: Operand, clause: Clause) -> frozenset[Kind]:
        if isinstance(arg, Value):
            return frozenset([arg.kind])
        return frozenset(Kind).intersection(
            *(
                at(literal, literal.args.index(arg))
                for literal in clause.literals
                if arg in literal.args and not literal.negated
            )
        )

    for stratum in strata.in_order:
        growing = True
        while growing:
            checkpoint()
            growing = False
            for clause in stratum.clauses:
                for position, arg in enumerate(clause.args):
                    if new := of(arg, clause) - kinds[clause.predicate, position]:
                        kinds[clause.predicate, position] |= new
                        growing = stratum.is_recursive
    goal = strata.program.goal
    return [kinds[goal, position] for position in range(goal.arity)]
