"""The search for a model: choices, successors and backjumping.

Every choice is between a guess and its negation, so that what a failed guess taught is kept
(semantic branching). Successors come last, a generation at a time.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.blocking import Blocker, unblocked
from ontologies.reasoner.tableau.concepts import ConceptForm
from ontologies.reasoner.tableau.graph import (
    Agenda,
    Clash,
    CompletionGraph,
    Mark,
    Seed,
    TableauNode,
)
from ontologies.reasoner.tableau.keys import apply_keys
from ontologies.reasoner.tableau.values import check_values

Propagation = Callable[[Mapping[int, int], TimeBudget], Iterable[tuple[int, int]]]
"""DRAGO's propagation rule: from a label, pairs of a concept in it and one that must be added."""

Pair = tuple[TableauNode, TableauNode]

# Guess first what commits to least.
_COST = {
    ConceptForm.NEGATED: 0,
    ConceptForm.ALL: 1,
    ConceptForm.AT_MOST: 2,
    ConceptForm.ATOM: 4,
    ConceptForm.AT_LEAST: 5,
}
_OTHER_COST = 3
_PAIRS_COMPARED = 32
_MOST_NODES = 200_000  # a bound on memory


@dataclass
class ModelCache:
    """Results of earlier searches over the same axioms, which speed up later ones."""

    seeds: dict[int, Seed] = field(default_factory=dict)
    blockers: dict[int, list[Blocker]] = field(default_factory=lambda: defaultdict(list))
    failures: Counter[int] = field(default_factory=Counter)
    """How often each concept was a wrong guess."""


class Choice(NamedTuple):
    mark: Mark
    otherwise: Callable[[int], None]
    """Asserts that the guess is false, for the reasons given."""


class Tableau:
    """A backtracking search for a complete graph without a clash."""

    def __init__(
        self, terminology: Terminology, cache: ModelCache, propagation: Propagation | None = None
    ) -> None:
        self.graph = CompletionGraph(terminology)
        self.choices: list[Choice | None] = []
        """By their bit in reasons. None for an assumption, which is never taken back."""
        self.model: list[TableauNode] = []
        """After a success, the unblocked nodes, other than those that were settled before."""
        self._terminology, self._cache, self._propagation = terminology, cache, propagation

    def assume(self) -> int:
        """The bit for a new assumption."""
        self.choices.append(None)
        return 1 << (len(self.choices) - 1)

    def run(self, start: Callable[[], object], budget: TimeBudget) -> int | None:
        """Search for a model. Returns None if there is one, or else the choices to blame."""
        graph, floor = self.graph, len(self.choices)
        while True:
            try:
                start()
                graph.propagate()
                while self._step(budget):
                    budget.check()
                    graph.propagate()
                return None
            except Clash as clash:
                level = clash.reasons.bit_length() - 1
                if level < floor or not (choice := self.choices[level]):
                    return clash.reasons
                budget.check()
                del self.choices[level:]
                graph.restore(choice.mark)
                start = partial(choice.otherwise, clash.reasons ^ (1 << level))

    def _step(self, budget: TimeBudget) -> bool:
        graph, count = self.graph, partial(self._count, budget)
        return (
            self._work_on(graph.functional, count)
            or self._work_on(graph.unions, self._choose)
            or self._work_on(graph.counting, count)
            or self._grow(budget)
        )

    def _work_on(self, agenda: Agenda, rule: Callable[[TableauNode, int], bool]) -> bool:
        """An item stays first on its agenda until its rule has nothing more to do."""
        while agenda.done < len(agenda.items):
            node, concept = agenda.items[agenda.done]
            if not node.gone and rule(node, concept):
                return True
            agenda.done += 1
        return False

    def _guess(self, otherwise: Callable[[int], None]) -> int:
        self.choices.append(Choice(self.graph.mark(), otherwise))
        return 1 << (len(self.choices) - 1)

    def _choose(self, node: TableauNode, union: int) -> bool:
        size = len(node.label)
        if operands := self.graph.open_operands(node, union):
            failures, entries = self._cache.failures, self._terminology.entries
            guess = min(
                operands, key=lambda c: (failures[c], _COST.get(entries[c].form, _OTHER_COST))
            )

            def otherwise(reasons: int) -> None:
                failures[guess] += 1
                self.graph.add(node, guess ^ 1, reasons)

            self.graph.add(node, guess, self._guess(otherwise))
        return len(node.label) > size

    def _count(self, budget: TimeBudget, node: TableauNode, limit: int) -> bool:
        """The at-most rule: merge two neighbours, if there are too many."""
        graph, entry = self.graph, self._terminology.entries[limit]
        counted = list(node.neighbours(entry.role, entry.filler))
        if node.unique:
            for other in counted:
                if not other.unique and other.parent is not node:
                    graph.promote(other)
        if len(counted) <= entry.count:
            return False

        def blame(others: Sequence[TableauNode]) -> int:
            reasons = node.label[limit]
            for other in others:
                reasons |= node.edges[entry.role][other] | other.label[entry.filler]
            return reasons

        if entry.count == 1:
            graph.merge(counted[0], counted[1], blame(counted[:2]))
            return True
        different, why, pair = _distinct_nodes(counted, entry.count + 1, budget)
        if len(different) > entry.count or pair is None:
            raise Clash(blame(different) | why)
        graph.merge(*pair, self._guess(partial(graph.separate, pair)))
        return True

    def _grow(self, budget: TimeBudget) -> bool:
        """Give every unblocked node its successors. When all have them, ask what else is known."""
        graph, terminology = self.graph, self._terminology
        nodes = graph.nodes[graph.settled :]
        self._check_values(nodes, budget)
        self.model = list(unblocked(nodes, terminology, self._cache.blockers))
        size = len(graph.nodes)
        demands = [(n, (n.label.keys() & terminology.demands) - n.met.keys()) for n in self.model]
        for node, unmet in demands:
            for demand in sorted(unmet):
                budget.check()
                self._satisfy(node, demand)
        # Even a demand that needed no new node can change what its node is able to block.
        changed = len(graph.nodes) > size or any(unmet for _, unmet in demands)
        return changed or apply_keys(graph) or self._consult(budget)

    def _check_values(self, nodes: Sequence[TableauNode], budget: TimeBudget) -> None:
        families: dict[TableauNode | None, list[TableauNode]] = defaultdict(list)
        for node in nodes:
            if node.data and not node.gone:
                families[node.parent].append(node)
        for siblings in families.values():
            check_values(siblings, self._terminology, budget)

    def _satisfy(self, node: TableauNode, demand: int) -> None:
        graph, entry = self.graph, self._terminology.entries[demand]
        graph.meet(node, demand)
        # What merely leads to an individual may be blocked, and so be missing from the model.
        if entry.count == 1 and any(
            not node.unique or other.unique or other.parent is node
            for other in node.neighbours(entry.role, entry.filler)
        ):
            return
        reasons, filler = node.label[demand], entry.filler
        if entry.count == 1 and self._terminology.entries[filler].form is ConceptForm.NOMINAL:
            individual, why = graph.individual(filler).current()
            graph.connect(node, entry.role, individual, reasons | why)
            return
        if len(graph.nodes) - len(graph.individuals) + entry.count > _MOST_NODES:
            raise Undecided(f"a model grew past {_MOST_NODES:,} elements")
        data = self._terminology.roles.named[entry.role].data
        seed = None if data else self._cache.seeds.get(filler)
        made = tuple(graph.create(filler, reasons, seed, node, data) for _ in range(entry.count))
        for successor in made:
            graph.connect(node, entry.role, successor, reasons)
        if entry.count > 1:
            graph.separate(made, reasons)

    def _consult(self, budget: TimeBudget) -> bool:
        if self._propagation is None:
            return False
        news = [(n, *pair) for n in self.model for pair in self._propagation(n.label, budget)]
        for node, premise, conclusion in news:
            self.graph.add(node, conclusion, node.label[premise])
        return bool(news)


def _distinct_nodes(
    nodes: list[TableauNode], enough: int, budget: TimeBudget
) -> tuple[list[TableauNode], int, Pair | None]:
    """Up to `enough` nodes that all differ, the reasons, and the likeliest two to be the same."""
    sizes = Counter(group for node in nodes for group in node.groups)
    different: list[TableauNode] = []
    pairs: list[Pair] = []
    reasons = 0
    for group, _ in sizes.most_common(1):
        different = [node for node in nodes if group in node.groups][:enough]
        reasons = reduce(or_, (node.groups[group] for node in different))
    placed = set(different)
    for node in (node for node in nodes if node not in placed):
        if len(different) == enough:
            break
        budget.check()
        whys = [node.apart(other) for other in different]
        if None not in whys:
            different.append(node)
            reasons = reduce(or_, filter(None, whys), reasons)
        elif len(pairs) < _PAIRS_COMPARED:
            pairs += (
                (other, node) for other, why in zip(different, whys, strict=True) if why is None
            )
    return different, reasons, max(pairs[:_PAIRS_COMPARED], key=_likeness, default=None)


def _likeness(pair: Pair) -> int:
    return len(pair[0].label.keys() & pair[1].label.keys())
