"""Explaining a query: a proof if it holds, and otherwise the rules that came nearest."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.proofs.claims import Claims
from kb.proofs.groups import Groups, aggregates_of
from kb.proofs.identity import IdentitySteps
from kb.proofs.model import Bindings, NearMiss, Proof, ProofReport, bind, substitute
from kb.proofs.search import ProofHeuristic, ProofSearch
from kb.query import Query, query_rule
from kb.query.model import limited_variables, unsafe_variable
from ontologies.common.gc import relaxed_gc
from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operator,
    Premise,
    Rule,
    Term,
    Value,
    variables_of,
)

_QUESTION = Term("?-", "question")
_MISSES_SHOWN = 8
Witness = Callable[[Sequence[Premise]], Bindings | None]
"""A function that gives values under which all the premises hold, if there are any."""

_MOST_TRIED = 60  # rules of several premises, each of which costs a few queries


def explain(
    snapshot: Snapshot, query: Query, perspective: Perspective, row: Bindings | None = None
) -> ProofReport:
    """Why the query's goal holds with these values, or why not.

    Other variables take the values of the first answer that is found.
    """
    goal = tuple(substitute(premise, row or {}) for premise in query.goal)
    explainer = _Explainer(snapshot, perspective, query.rules)
    if (answer := explainer.witness(goal)) is not None:
        return ProofReport(explainer.prove(tuple(substitute(each, answer) for each in goal)))
    holding, lacking = split(goal, explainer.witness)
    failed = lacking[0]
    rules_for, witness = explainer.rules_for, explainer.witness
    misses = []
    if isinstance(failed, Atom):
        misses = list(explainer.groups.near_misses(failed)) or near_misses(
            failed, rules_for, witness
        )
    more = max(len(misses) - _MISSES_SHOWN, 0)
    return ProofReport((), holding, lacking, tuple(misses[:_MISSES_SHOWN]), more)


class _Explainer:
    def __init__(self, snapshot: Snapshot, perspective: Perspective, own: tuple[Rule, ...]) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        partition = snapshot.same_things(perspective)
        self._claims = Claims(snapshot, perspective, partition)
        self._identity = IdentitySteps(partition, self._claims)
        self._own = own = tuple(map(self._identity.renamed_rule, own))
        self._own_for: dict[Term, list[Rule]] = defaultdict(list)
        for rule in own:
            self._own_for[rule.head.term].append(rule)
        self.groups = Groups(snapshot, perspective, own, self.prove)

    def rules_for(self, term: Term) -> list[Rule]:
        inherited = map(self._identity.renamed_rule, self._perspective.rules_for(term))
        return [*inherited, *self._own_for[term]]

    def _searched_rules(self, term: Term) -> list[Rule]:
        """The term's rules. To the search, what one that aggregates concludes is a fact."""
        return [replace(r, body=()) if aggregates_of(r) else r for r in self.rules_for(term)]

    def witness(self, premises: Sequence[Premise]) -> Bindings | None:
        columns = tuple(sorted(limited_variables(premises)))
        query = Query(tuple(premises), self._own, columns, limit=1)
        rows = self._snapshot.fetch(query, self._perspective)
        return dict(zip(columns, rows[0], strict=True)) if rows else None

    def prove(self, goal: tuple[Premise, ...]) -> tuple[Proof, ...]:
        question = query_rule(Atom(_QUESTION, ()), *map(self._identity.renamed, goal))
        heuristic = ProofHeuristic(
            _QUESTION,
            lambda term: [question] if term == _QUESTION else self._searched_rules(term),
            lambda term: sum(each.claims for each in self._perspective.claims_of(term)),
        )
        search = ProofSearch(
            heuristic, self._claims, cache(self._solve), self.groups, self._snapshot.budget
        )
        with relaxed_gc:
            proof = search.prove(_QUESTION)
        assert proof, "the engine found an answer that has no proof"
        proofs = _with_evidence(proof, self._identity, self.groups).premises
        return tuple(map(self._as_asked, proofs, goal))

    def _as_asked(self, proof: Proof, asked: Premise) -> Proof:
        return (
            proof
            if self._identity.renamed(asked) == asked
            else self._identity.restated(proof, asked)
        )

    def _solve(self, test: Negation | Comparison) -> Negation | Comparison | None:
        """The test if it holds. An equality gives its free variable the other side's value."""
        match test:
            case Comparison(Value() as left, operator, Value() as right):
                if (decided := operator.decide(left, right)) is not None:
                    return test if decided else None
            case Comparison(operator=Operator.EQUAL) if free := variables_of([test]):
                if value := next((arg for arg in test.args if isinstance(arg, Value)), None):
                    return substitute(test, {free[0]: value})
        bindings = self.witness([test])
        return None if bindings is None else substitute(test, bindings)


def _with_evidence(proof: Proof, identity: IdentitySteps, groups: Groups) -> Proof:
    """Add to a proof the pages behind each claim. It works bottom up, as a proof may be deep."""
    done: dict[Proof, Proof] = {}
    pending = [proof]
    while pending:
        step = pending[-1]
        if undone := [premise for premise in step.premises if premise not in done]:
            pending += undone
        elif pending.pop().rule is None and isinstance(step.conclusion, Atom):
            done[step] = identity.claimed(step.conclusion)
        elif step.rule and aggregates_of(step.rule):
            done[step] = done.get(step) or groups.with_members(step)
        else:
            premises = tuple(done[premise] for premise in step.premises)
            done[step] = identity.with_written_rule(replace(step, premises=premises))
    return done[proof]


def split(
    body: Sequence[Premise], witness: Witness
) -> tuple[tuple[Premise, ...], tuple[Premise, ...]]:
    """The premises that hold together, with values filled in, and the rest.

    It works outwards from the values that were asked about. That some department exists says
    nothing about a person who heads none, so a premise counts only once it is joined to them.
    """
    holding: list[Premise] = []
    untried = list(body)
    lacking: list[Premise] = []
    bindings: Bindings = {}
    is_about_values = any(isinstance(arg, Value) for premise in body for arg in premise.args)

    def is_ready(premise: Premise) -> bool:
        if not isinstance(premise, Atom):
            return unsafe_variable((), [*holding, premise]) is None
        joined = any(isinstance(arg, Value) or arg in bindings for arg in premise.args)
        return joined or not is_about_values or not premise.args

    while premise := next(filter(is_ready, untried), None):
        untried.remove(premise)
        if (found := witness([*holding, premise])) is None:
            lacking.append(premise)
        else:
            holding.append(premise)
            bindings = found
    return (
        tuple(substitute(premise, bindings) for premise in holding),
        tuple(substitute(premise, bindings) for premise in (*lacking, *untried)),
    )


def near_misses(
    goal: Atom, rules_for: Callable[[Term], Sequence[Rule]], witness: Witness
) -> list[NearMiss]:
    """The goal's own rules, and those below it in the taxonomy that partly hold, nearest first."""
    misses, tried = [], 0
    wanted, seen = [goal], {goal.term}
    for atom in wanted:
        for rule in rules_for(atom.term):
            same_arity = len(rule.head.args) == len(atom.args)
            bindings = bind({}, rule.head.args, atom.args) if same_arity else None
            if bindings is None or not rule.body:
                continue
            body = tuple(substitute(premise, bindings) for premise in rule.body)
            holding: tuple[Premise, ...] = ()
            if len(body) > 1 and (tried := tried + 1) <= _MOST_TRIED:
                holding, body = split(body, witness)
            elif isinstance(body[0], Atom) and body[0].term not in seen and _is_anchored(body[0]):
                seen.add(body[0].term)
                wanted.append(body[0])
            if body and (holding or atom is goal):
                misses.append(NearMiss(substitute(rule.head, bindings), rule, holding, body))
    return sorted(
        misses, key=lambda miss: (not miss.holding, len(miss.lacking), -len(miss.holding))
    )


def _is_anchored(atom: Atom) -> bool:
    return len(variables_of([atom])) < len(atom.args)
