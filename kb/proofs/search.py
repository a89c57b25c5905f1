"""Finding a proof with the fewest steps.

The compiler folds the authors' rules away, so proofs are sought apart from it, in the rules as
written. This is Earley deduction with Dijkstra's agenda (Knuth's generalisation to AND-OR graphs):
each call is tabled, and work is taken up in order of how large a proof that uses it must be at the
least, as in A*. So the first answer to a call is its cheapest, and the search never looks deeper
than the shortest proof goes. Calls wait until their claims could matter, and then ask together.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from kb.perspective.perspective import premise_terms
from kb.proofs.claims import Claims
from kb.proofs.groups import Groups, aggregates_of
from kb.proofs.model import Bindings, Proof, bind, substitute
from kb.sql.budget import Budget
from ontologies.common.closure import closure
from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operator,
    Premise,
    Rule,
    Term,
    Value,
    Variable,
    variables_of,
)
from ontologies.model.rules import is_transitivity


class ProofHeuristic:
    """Lower bounds on proof sizes, from the rules and the counts of claims alone."""

    def __init__(
        self, goal: Term, rules_for: Callable[[Term], Sequence[Rule]], claims: Callable[[Term], int]
    ) -> None:
        self._claims = claims
        terms = closure([goal], lambda term: premise_terms(rules_for(term)))
        self._rules = {term: rules_for(term) for term in terms}
        self.least = self._least_sizes()
        """The fewest steps in a proof of each term. A term that can have no proof is missing."""
        self._useful = {
            term: [rule for rule in rules if all(t in self.least for t in premise_terms([rule]))]
            for term, rules in self._rules.items()
        }
        self._weights: dict[Term, int] = {}

    def rules_for(self, term: Term) -> Sequence[Rule]:
        """The term's rules whose premises can all have proofs."""
        return self._useful[term]

    def weight(self, term: Term) -> int:
        """How many claims bear on the term."""
        if term not in self._weights:
            reached = closure([term], lambda each: premise_terms(self._useful[each]))
            self._weights[term] = sum(map(self._claims, reached))
        return self._weights[term]

    def _least_sizes(self) -> dict[Term, int]:
        """Knuth's algorithm, on the rules without their arguments."""
        order = count()
        agenda = [(1, next(order), term) for term in self._rules if self._claims(term)]
        awaiting: dict[Term, list[Rule]] = defaultdict(list)
        for rule in (rule for rules in self._rules.values() for rule in rules):
            for term in dict.fromkeys(premise_terms([rule])):
                awaiting[term].append(rule)
            if not premise_terms([rule]):
                agenda.append((1, next(order), rule.head.term))
        least: dict[Term, int] = {}
        while agenda:
            size, _, term = heapq.heappop(agenda)
            least.setdefault(term, size)
            for rule in awaiting.pop(term, ()):
                if all(premise in least for premise in premise_terms([rule])):
                    size = 1 + sum(least[premise] for premise in premise_terms([rule]))
                    heapq.heappush(agenda, (size, next(order), rule.head.term))
        return least


class _Free(Enum):
    WANTED = auto()
    """The caller needs every value that can stand here."""
    ANY = auto()
    """The caller needs only one value here."""


class _Call(NamedTuple):
    term: Term
    pattern: tuple[Value | _Free, ...]
    barred: Rule | None = None
    """A rule that must not be the last step."""


class _Answer(NamedTuple):
    size: int
    proof: Proof


class _Attempt(NamedTuple):
    """A rule, applied as far as `proved`."""

    call: _Call
    rule: Rule
    bindings: Bindings
    proved: Mapping[int, Proof]
    size: int
    """The proof's size, counting each unproved premise at its lower bound."""


class _Reading(NamedTuple):
    """An agenda item: read the stored claims for all waiting calls of this shape."""

    shape: object
    size: int = 1


_Item = _Attempt | _Answer | _Reading


@dataclass
class _Table:
    context: int
    """How many steps the call's first caller needs besides the call's own proof."""
    answers: dict[tuple[object, ...], _Answer] = field(default_factory=dict)
    waiting: list[tuple[_Attempt, int]] = field(default_factory=list)


class ProofSearch:
    def __init__(
        self,
        heuristic: ProofHeuristic,
        claims: Claims,
        solve: Callable[[Negation | Comparison], Negation | Comparison | None],
        groups: Groups,
        budget: Budget,
    ) -> None:
        """`solve` gives a test back, with any value that it sets filled in, if it holds."""
        self._heuristic = heuristic
        self._claims = claims
        self._solve = solve
        self._groups = groups
        self._budget = budget
        self._tables: dict[_Call, _Table] = {}
        self._agenda: list[tuple[int, int, _Call, _Item]] = []
        self._unread: dict[object, list[_Call]] = defaultdict(list)
        """The calls that wait for claims, by the shape of their pattern."""
        self._arrivals = count()

    def prove(self, term: Term) -> Proof | None:
        """A shortest proof of a predicate that has no arguments. Its leaves lack evidence."""
        goal = self._open(_Call(term, ()), 0)
        while self._agenda and not goal.answers:
            self._budget.check_time()
            _, _, call, item = heapq.heappop(self._agenda)
            if isinstance(item, _Answer):
                self._conclude(call, item)
            elif isinstance(item, _Attempt):
                self._advance(item)
            elif calls := self._unread.pop(item.shape, None):
                self._read(calls)
        return goal.answers[()].proof if goal.answers else None

    def _schedule(self, call: _Call, item: _Item) -> None:
        arrival = next(self._arrivals)
        self._budget.hold(arrival * 4)
        heapq.heappush(self._agenda, (self._tables[call].context + item.size, arrival, call, item))

    def _open(self, call: _Call, context: int) -> _Table:
        table = self._tables[call] = _Table(context)
        if self._claims.has_any(call.term, len(call.pattern)):
            shape = tuple([None if isinstance(p, Value) else p for p in call.pattern])
            self._unread[shape].append(call)
            self._schedule(call, _Reading(shape))
        for rule in self._heuristic.rules_for(call.term):
            if rule != call.barred and len(rule.head.args) == len(call.pattern):
                bindings = bind({}, rule.head.args, call.pattern)
                if aggregates_of(rule):
                    for proof in self._groups.conclusions(rule.head, call.pattern):
                        self._schedule(call, _Answer(1, proof))
                elif bindings is not None:
                    size = 1 + sum(map(self._least, rule.body))
                    self._schedule(call, _Attempt(call, rule, bindings, {}, size))
        return table

    def _read(self, calls: Sequence[_Call]) -> None:
        just_one = _Free.WANTED not in calls[0].pattern
        sought = [(call.term, call.pattern) for call in calls]
        for number, atom in self._claims.matching(sought, just_one=just_one):
            self._schedule(calls[number], _Answer(1, Proof(atom)))

    def _conclude(self, call: _Call, answer: _Answer) -> None:
        table = self._tables[call]
        found = zip(answer.proof.conclusion.args, call.pattern, strict=True)
        wanted = tuple(value for value, place in found if place is _Free.WANTED)
        if wanted not in table.answers:
            table.answers[wanted] = answer
            for attempt, position in table.waiting:
                self._use(attempt, position, answer)

    def _advance(self, attempt: _Attempt) -> None:
        call, rule, bindings, proved, size = attempt
        if len(proved) == len(rule.body):
            premises = tuple(proved[position] for position in range(len(proved)))
            proof = Proof(substitute(rule.head, bindings), rule, premises)
            self._conclude(call, _Answer(size, proof))
            return
        position = min(_ready(attempt, self._heuristic))[-1] if len(rule.body) > 1 else 0
        premise = substitute(rule.body[position], bindings)
        if not isinstance(premise, Atom):
            if solved := self._solve(premise):
                self._use(attempt, position, _Answer(0, Proof(solved)))
            return
        # A chain can be bracketed in many ways, all of one size. It is enough to try one.
        barred = rule if proved and _is_transitivity(rule) else None
        callee = _Call(premise.term, _pattern(attempt, position, premise), barred)
        context = self._tables[call].context + size - self._least(premise)
        table = self._tables.get(callee) or self._open(callee, context)
        table.waiting.append((attempt, position))
        for answer in table.answers.values():
            self._use(attempt, position, answer)

    def _use(self, attempt: _Attempt, position: int, answer: _Answer) -> None:
        premise = attempt.rule.body[position]
        bindings = bind(attempt.bindings, premise.args, answer.proof.conclusion.args)
        if bindings is not None:
            proved = {**attempt.proved, position: answer.proof}
            size = attempt.size + answer.size - self._least(premise)
            self._schedule(
                attempt.call, _Attempt(attempt.call, attempt.rule, bindings, proved, size)
            )

    def _least(self, premise: Premise) -> int:
        return self._heuristic.least[premise.term] if isinstance(premise, Atom) else 0


def _ready(attempt: _Attempt, heuristic: ProofHeuristic) -> Iterator[tuple[int, ...]]:
    """The premises that can be tried next, ranked: tests, then bound atoms, the rarest first."""
    body = attempt.rule.body
    bindable = set(variables_of(premise for premise in body if not isinstance(premise, Negation)))
    for position, premise in enumerate(body):
        if position not in attempt.proved:
            unbound = bindable.intersection(variables_of([premise])).difference(attempt.bindings)
            if isinstance(premise, Atom):
                free = sum(arg in unbound for arg in premise.args)
                tier = 1 if free < len(premise.args) else 2
                yield tier, heuristic.weight(premise.term), free, position
            elif not unbound or _sets(premise, unbound):
                yield 0, position


def _pattern(attempt: _Attempt, position: int, premise: Atom) -> tuple[Value | _Free, ...]:
    rule = attempt.rule
    passed_up = zip(rule.head.args, attempt.call.pattern, strict=True)
    needed = {arg for arg, place in passed_up if place is _Free.WANTED}
    needed.update(variables_of(p for n, p in enumerate(rule.body) if n != position))
    needed.update(arg for arg in premise.args if premise.args.count(arg) > 1)
    return tuple(
        arg if isinstance(arg, Value) else _Free.WANTED if arg in needed else _Free.ANY
        for arg in premise.args
    )


def _sets(test: Negation | Comparison, unbound: set[Variable]) -> bool:
    """Whether the test is an equality that gives its one unbound variable a value."""
    if not isinstance(test, Comparison) or test.operator is not Operator.EQUAL:
        return False
    needing = [a for a in test.args if isinstance(a, Variable) and unbound.intersection(a.inputs)]
    return len(needing) == 1 and needing[0] in unbound


def _is_transitivity(rule: Rule) -> bool:
    own = [
        each.args for each in rule.body if isinstance(each, Atom) and each.term == rule.head.term
    ]
    return len(own) == len(rule.body) and is_transitivity(rule.head.args, own)
