"""Explaining an answer, or the lack of one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.proofs.bindings import Bindings, substitute
from kb.proofs.claims import Claims
from kb.proofs.heuristic import ProofHeuristic
from kb.proofs.misses import near_misses, split
from kb.proofs.model import Explanation, Proof
from kb.proofs.search import Search
from kb.query import Query
from kb.query.safety import limited_variables
from ontologies.common.gc import relaxed_gc
from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Term,
    Value,
)

_QUESTION = Term("?-", "question")
_MISSES_SHOWN = 8


def explain(
    snapshot: Snapshot, query: Query, perspective: Perspective, row: Bindings | None = None
) -> Explanation:
    """Why the query's goal holds with these values, or why not.

    Other variables take the values of the first answer that is found.
    """
    goal = tuple(substitute(premise, row or {}) for premise in query.goal)
    explainer = _Explainer(snapshot, perspective, query.rules)
    if (answer := explainer.witness(goal)) is not None:
        return Explanation(explainer.prove(tuple(substitute(each, answer) for each in goal)))
    holding, lacking = split(goal, explainer.witness)
    failed = lacking[0]
    misses = (
        near_misses(failed, explainer.rules_for, explainer.witness)
        if isinstance(failed, Atom)
        else []
    )
    more = max(len(misses) - _MISSES_SHOWN, 0)
    return Explanation((), holding, lacking, tuple(misses[:_MISSES_SHOWN]), more)


class _Explainer:
    def __init__(self, snapshot: Snapshot, perspective: Perspective, own: tuple[Rule, ...]) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._own = own
        self._own_for: dict[Term, list[Rule]] = defaultdict(list)
        for rule in own:
            self._own_for[rule.head.term].append(rule)

    def rules_for(self, term: Term) -> list[Rule]:
        return [*self._perspective.rules_for(term), *self._own_for[term]]

    def holds(self, *premises: Premise) -> bool:
        return bool(self._snapshot.fetch(Query(premises, self._own, ()), self._perspective))

    def witness(self, premises: Sequence[Premise]) -> Bindings | None:
        columns = tuple(sorted(limited_variables(premises)))
        query = Query(tuple(premises), self._own, columns, limit=1)
        rows = self._snapshot.fetch(query, self._perspective)
        return dict(zip(columns, rows[0], strict=True)) if rows else None

    def prove(self, goal: tuple[Premise, ...]) -> tuple[Proof, ...]:
        question = Rule(Atom(_QUESTION, ()), goal, Origin(RuleKind.QUERY))
        outlook = ProofHeuristic(
            _QUESTION,
            lambda term: [question] if term == _QUESTION else self.rules_for(term),
            lambda term: sum(each.claims for each in self._perspective.claims_of(term)),
        )
        claims = Claims(self._snapshot, self._perspective)
        search = Search(outlook, claims, cache(self._passes), self._snapshot.budget)
        with relaxed_gc:
            proof = search.prove(_QUESTION)
        assert proof, "the engine found an answer that has no proof"
        return _with_evidence(proof, claims).premises

    def _passes(self, test: Negation | Comparison) -> bool:
        match test:
            case Comparison(Value() as left, operator, Value() as right):
                if (decided := operator.decide(left, right)) is not None:
                    return decided
        return self.holds(test)


def _with_evidence(proof: Proof, claims: Claims) -> Proof:
    """The same proof, with the pages behind each claim. Bottom up, as it may be very deep."""
    done: dict[Proof, Proof] = {}
    pending = [proof]
    while pending:
        step = pending[-1]
        if undone := [premise for premise in step.premises if premise not in done]:
            pending += undone
        elif pending.pop().rule is None and isinstance(step.conclusion, Atom):
            evidence, pages = claims.evidence(step.conclusion)
            done[step] = replace(step, evidence=evidence, pages=pages)
        else:
            done[step] = replace(step, premises=tuple(done[premise] for premise in step.premises))
    return done[proof]
