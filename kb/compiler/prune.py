"""Pass: drop what is empty or unreachable.

With no claim and no rule for Dean:

    answer(?x) :- Dean(?x).
    answer(?x) :- Chair(?x), not Dean(?x).     becomes     answer(?x) :- Chair(?x).

Afterwards every predicate that is called has a clause, unless it is the goal.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kb.compiler.program import Clause, Predicate, Program, SignedAtom, Stored, program_from


def prune(program: Program) -> Program:
    inhabited = _inhabited(program)

    def is_empty(literal: SignedAtom) -> bool:
        return not isinstance(literal.predicate, Stored) and literal.predicate not in inhabited

    def define(predicate: Predicate) -> Iterator[Clause]:
        for clause in program.defining(predicate):
            empty = [literal for literal in clause.literals if is_empty(literal)]
            if not empty:
                yield clause
            elif all(literal.negated for literal in empty):
                yield replace(clause, body=tuple(s for s in clause.body if s not in empty))

    return program_from(program.goal, define)


def _inhabited(program: Program) -> set[Predicate]:
    """The predicates that may hold of something, by unit propagation."""
    awaited: list[set[Predicate]] = []
    awaiting: dict[Predicate, list[int]] = defaultdict(list)
    ready: list[Clause] = []
    for number, clause in enumerate(program.clauses):
        positive = (literal.predicate for literal in clause.literals if not literal.negated)
        awaited.append({callee for callee in positive if isinstance(callee, Predicate)})
        for callee in awaited[number]:
            awaiting[callee].append(number)
        if not awaited[number]:
            ready.append(clause)
    for clause in ready:
        for number in awaiting.pop(clause.predicate, ()):
            awaited[number].discard(clause.predicate)
            if not awaited[number]:
                ready.append(program.clauses[number])
    return {clause.predicate for clause in ready}
