"""From a query and the rules of a perspective to one Datalog program."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from kb.compiler.isolate import isolate
from kb.compiler.program import Clause, Feed, Predicate, Program, SignedAtom, Subgoal, stored_clause
from kb.store.predicates import StoredPredicate
from ontologies.model import Atom, Comparison, Negation, Premise, Rule, Term, Variable

_GOAL = Term("?-", "answer")


class RuleSource(Protocol):
    """What the compiler needs of a perspective."""

    def rules_for(self, term: Term) -> Sequence[Rule]:
        """The rules that have this term in their head."""

    def claims_of(self, term: Term) -> Sequence[StoredPredicate]:
        """The stored claims that count as this term's."""


def translate(
    theory: RuleSource,
    rules: Iterable[Rule],
    goal: Iterable[Premise],
    columns: tuple[Variable, ...],
) -> Program:
    """The program for a goal, with only the clauses that the goal can reach."""
    own: dict[Term, list[Rule]] = {}
    for rule in rules:
        own.setdefault(rule.head.term, []).append(rule)
    clauses = [Clause(Predicate(_GOAL, len(columns)), columns, tuple(map(_subgoal, goal)))]
    seen = set()
    for clause in clauses:
        for predicate in clause.callees:
            if predicate not in seen:
                seen.add(predicate)
                clauses += _definition(theory, predicate, own.get(predicate.term, ()))
    return isolate(Program(tuple(clauses), clauses[0].predicate))


def _definition(theory: RuleSource, predicate: Predicate, own: Iterable[Rule]) -> list[Clause]:
    term, arity = predicate.term, predicate.arity
    stored = [source for source in theory.claims_of(term) if len(source.kinds) == arity]
    clauses = [
        Clause(predicate, rule.head.args, tuple(map(_subgoal, rule.body)), rule.origin)
        for rule in (*theory.rules_for(term), *own)
        if len(rule.head.args) == arity
    ]
    feeds = [Feed(source, tuple(range(arity))) for source in stored]
    return [stored_clause(predicate, feeds), *clauses] if feeds else clauses


def _subgoal(premise: Premise) -> Subgoal:
    match premise:
        case Atom(term, args):
            return SignedAtom(Predicate(term, len(args)), args)
        case Negation(Atom(term, args)):
            return SignedAtom(Predicate(term, len(args)), args, negated=True)
    assert isinstance(premise, Comparison)
    return premise
