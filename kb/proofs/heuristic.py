"""What can be told about proofs from the rules and the counts of claims alone."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from ontologies.model import Atom, Rule, Term


class ProofHeuristic:
    """For the terms that a goal can reach."""

    def __init__(
        self, goal: Term, rules_for: Callable[[Term], Sequence[Rule]], claims: Callable[[Term], int]
    ) -> None:
        self._claims = claims
        self._rules = {goal: rules_for(goal)}
        pending = [goal]
        while pending:
            for term in (t for rule in self._rules[pending.pop()] for t in _premises(rule)):
                if term not in self._rules:
                    self._rules[term] = rules_for(term)
                    pending.append(term)
        self.least = self._least_sizes()
        """No proof of the term has fewer steps. A term that can have none is missing."""
        self._useful = {
            term: [rule for rule in rules if all(t in self.least for t in _premises(rule))]
            for term, rules in self._rules.items()
        }
        self._weights: dict[Term, int] = {}

    def rules_for(self, term: Term) -> Sequence[Rule]:
        """Those that can have a proof."""
        return self._useful[term]

    def weight(self, term: Term) -> int:
        """How many claims bear on it."""
        if term not in self._weights:
            reached, seen = [term], {term}
            for each in reached:
                new = {t for rule in self._useful[each] for t in _premises(rule)} - seen
                reached += new
                seen |= new
            self._weights[term] = sum(map(self._claims, reached))
        return self._weights[term]

    def _least_sizes(self) -> dict[Term, int]:
        """Knuth's algorithm, on the rules without their arguments."""
        order = count()
        agenda = [(1, next(order), term) for term in self._rules if self._claims(term)]
        awaiting: dict[Term, list[Rule]] = defaultdict(list)
        for rule in (rule for rules in self._rules.values() for rule in rules):
            for term in dict.fromkeys(_premises(rule)):
                awaiting[term].append(rule)
            if not any(_premises(rule)):
                agenda.append((1, next(order), rule.head.term))
        least: dict[Term, int] = {}
        while agenda:
            size, _, term = heapq.heappop(agenda)
            least.setdefault(term, size)
            for rule in awaiting.pop(term, ()):
                if all(premise in least for premise in _premises(rule)):
                    size = 1 + sum(least[premise] for premise in _premises(rule))
                    heapq.heappush(agenda, (size, next(order), rule.head.term))
        return least


def _premises(rule: Rule) -> Iterator[Term]:
    return (premise.term for premise in rule.body if isinstance(premise, Atom))
