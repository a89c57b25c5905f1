"""Pass: make transitivity linear.

    within(?x, ?y) :- stored_within(?x, ?y).
    within(?x, ?z) :- within(?x, ?y), within(?y, ?z).

becomes

    step_within(?x, ?y) :- stored_within(?x, ?y).
    within(?x, ?y) :- step_within(?x, ?y).
    within(?x, ?z) :- within(?x, ?y), step_within(?y, ?z).

which finds each pair once for every step that ends it, not once for every way to split it, and
which SQL can run in one statement. A condition `?x != ?z` is carried over: a shortest walk from ?x
to another node never comes back to ?x, so nothing is lost on the way.
"""

from collections.abc import Iterator
from dataclasses import replace

from kb.compiler.program import (
    Clause,
    Predicate,
    PredicateRole,
    Program,
    SignedAtom,
    Stored,
    Subgoal,
    numbered_variables,
)
from ontologies.model import Comparison, Operator
from ontologies.model.rules import is_transitivity


def linearise(program: Program) -> Program:
    return program.having(
        clause for definition in program.definitions.items() for clause in _linear(*definition)
    )


def _linear(predicate: Predicate, clauses: list[Clause]) -> Iterator[Clause]:
    transitive = [clause for clause in clauses if _is_transitivity(clause)]
    if not transitive:
        yield from clauses
        return
    step, origin = predicate._replace(role=PredicateRole.STEP), transitive[0].origin
    steps = [clause for clause in clauses if not _is_transitivity(clause)]
    # Folding a symmetric predicate mirrors each of its clauses. Where the steps are symmetric so
    # is their closure, and the mirror image of transitivity adds nothing.
    mirrors, definition = set(map(_mirrored, transitive)).intersection(steps), set(clauses)
    if mirrors and all(_is_symmetric(clause, definition) for clause in steps):
        steps = [clause for clause in steps if clause not in mirrors]
    yield from (replace(clause, predicate=step) for clause in steps)
    x, y, z = numbered_variables(3)
    yield Clause(predicate, (x, y), (SignedAtom(step, (x, y)),), origin)
    body: tuple[Subgoal, ...] = (SignedAtom(predicate, (x, y)), SignedAtom(step, (y, z)))
    if all(len(clause.body) > len(body) for clause in transitive):
        body += (Comparison(x, Operator.NOT_EQUAL, z),)
    yield Clause(predicate, (x, z), body, origin)


def _is_transitivity(clause: Clause) -> bool:
    own = [each.args for each in clause.literals if each.predicate == clause.predicate]
    rest = [subgoal for subgoal in clause.body if not _tells_ends_apart(subgoal, clause)]
    return len(own) == len(rest) and is_transitivity(clause.args, own)


def _tells_ends_apart(subgoal: Subgoal, clause: Clause) -> bool:
    is_inequality = isinstance(subgoal, Comparison) and subgoal.operator is Operator.NOT_EQUAL
    return is_inequality and set(subgoal.args) == set(clause.args)


def _mirrored(clause: Clause) -> Clause:
    return replace(clause, args=clause.args[::-1])


def _is_symmetric(clause: Clause, definition: set[Clause]) -> bool:
    """Whether the definition also derives the reverse of all that this clause does."""
    match clause.body:
        case [SignedAtom(Stored(feeds=feeds), args)] if args == clause.args:
            return {feed._replace(columns=feed.columns[::-1]) for feed in feeds} == set(feeds)
    return _mirrored(clause) in definition
