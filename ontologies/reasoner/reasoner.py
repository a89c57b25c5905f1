"""Consistency and satisfiability tests, to which all other reasoning is reduced."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.blocking import as_blocker
from ontologies.reasoner.tableau.concepts import TOP, ConceptForm
from ontologies.reasoner.tableau.graph import Seed, TableauNode
from ontologies.reasoner.tableau.search import ModelCache, Propagation, Tableau

_BLOCKERS_KEPT = 24  # for each concept: each is one more to try at every node
_BEYOND_THE_LABEL = (ConceptForm.SELF, ConceptForm.NOMINAL)


@dataclass(frozen=True, slots=True)
class ModelWitness:
    """An instance of the concept that was asked about, in some model."""

    label: Mapping[int, int]
    """The concepts that hold of it. Those marked 0 hold of every instance."""
    independent: bool = True
    """Whether its model assumes nothing about individuals that another witness might contradict."""
    roles: frozenset[int] | None = None
    """The roles of its edges. None if its model cannot be glued to another at this element."""


@dataclass(frozen=True, slots=True)
class Refutation:
    """There is no instance, and these of the assumptions are enough to show it."""

    core: frozenset[int] = field(default_factory=frozenset)


class Reasoner:
    """A refutation is always right. A witness is right if the terminology has no gaps.

    Questions raise Undecided when their budget runs out. What one question learns speeds the
    next, so a reasoner serves one thread at a time.
    """

    def __init__(self, terminology: Terminology, propagation: Propagation | None = None) -> None:
        self.terminology = terminology
        self._propagation = propagation
        self._cache = ModelCache()
        self._consistent: bool | None = None
        self._abox_model: Tableau | None = None
        """A model of the individuals, where nominals let classes depend on them."""

    def consistent(self, budget: TimeBudget) -> bool:
        if self._consistent is None:
            search = self._search()
            self._consistent = search.run(lambda: self._assert_facts(search), budget) is None
            if self._consistent and self.terminology.has_nominals:
                self._abox_model = search
        return self._consistent

    def satisfiable(self, concept: dl.Concept, budget: TimeBudget) -> bool:
        if not self.consistent(budget):
            return False
        number = self.terminology.concepts.number(concept)
        if any(isinstance(part, dl.OneOf) for part in dl.parts(concept)):
            return isinstance(
                self._run(self._search(), number, (), budget, facts=True), ModelWitness
            )
        return isinstance(self.test(number, (), budget), ModelWitness)

    def test(
        self, concept: int, assumed: Sequence[int], budget: TimeBudget
    ) -> ModelWitness | Refutation:
        """Look for an instance of `concept` and of all that is assumed.

        Until consistency is decided, this leaves out the facts about individuals.
        """
        if self._abox_model:
            with suppress(_AboxModelMustChange):
                return self._test_in(self._abox_model, concept, assumed, budget)
        return self._run(self._search(), concept, assumed, budget, facts=bool(self._abox_model))

    def possible(self, label: Mapping[int, int]) -> set[int]:
        """A set with every atom that holds of a witness with this label."""
        defined = self.terminology.defined.items()
        return {*label, *(a for a, trigger in defined if trigger in label and a ^ 1 not in label)}

    def _search(self) -> Tableau:
        return Tableau(self.terminology, self._cache, self._propagation)

    def _test_in(
        self, abox_model: Tableau, concept: int, assumed: Sequence[int], budget: TimeBudget
    ) -> ModelWitness | Refutation:
        graph, choices = abox_model.graph, len(abox_model.choices)
        mark, graph.settled = graph.mark(), len(graph.nodes)
        try:
            return self._run(abox_model, concept, assumed, budget, facts=False)
        finally:
            graph.restore(mark)
            del abox_model.choices[choices:]

    def _run(
        self, search: Tableau, concept: int, assumed: Sequence[int], budget: TimeBudget, facts: bool
    ) -> ModelWitness | Refutation:
        graph, earlier = search.graph, (1 << len(search.choices)) - 1
        first = len(graph.nodes)
        bits = {assumption: search.assume() for assumption in assumed}

        def start() -> None:
            root = graph.create(concept, 0, self._seed_for(concept))
            for assumption, bit in bits.items():
                graph.add(root, assumption, bit)
            if facts:
                self._assert_facts(search)

        if (blame := search.run(start, budget)) is not None:
            if blame & earlier:
                raise _AboxModelMustChange
            return Refutation(frozenset(a for a, bit in bits.items() if blame & bit))
        root, why = graph.nodes[first].current()
        if root is graph.nodes[first] and not assumed:
            self._remember_seed(root)
        if alone := not any(n.unique or _touches_individuals(n) for n in graph.nodes[first:]):
            self._remember_blockers(node for node in search.model if node.index >= first)
        label = {held: reasons | why for held, reasons in root.label.items()}
        roles = frozenset(role for role, ends in root.edges.items() if ends)
        looped = any(root in ends for ends in root.edges.values())
        plain = alone and not looped and roles.isdisjoint(self.terminology.roles.disjoint)
        return ModelWitness(label, alone or graph.settled > 0, roles if plain else None)

    def _assert_facts(self, search: Tableau) -> None:
        graph, facts = search.graph, self.terminology.facts
        graph.create(TOP, 0)  # No domain is empty.
        for nominal in self.terminology.concepts.nominals.values():
            graph.individual(nominal)
        for nominal, concept in facts.types:
            graph.add(graph.individual(nominal), concept, 0)
        for start, role, end in facts.edges:
            graph.connect(graph.individual(start), role, graph.individual(end), 0)
        for group in facts.different:
            graph.separate(tuple(map(graph.individual, group)), 0)

    def _seed_for(self, concept: int) -> Seed | None:
        seeds, terminology = self._cache.seeds, self.terminology
        told = (concept, *terminology.entries[concept].implied)
        above = (part for whole in told for part in terminology.concepts.conjuncts(whole))
        return max((seeds[c] for c in above if c in seeds), key=_size, default=None)

    def _remember_seed(self, root: TableauNode) -> None:
        entries = self.terminology.entries
        sure = tuple(concept for concept, reasons in root.label.items() if not reasons)
        closed = len(sure) == len(root.label)
        pending = (c for c in sure if not closed or entries[c].form in _BEYOND_THE_LABEL)
        self._cache.seeds[root.origin] = Seed(sure, tuple(pending))

    def _remember_blockers(self, nodes: Iterable[TableauNode]) -> None:
        for node in nodes:
            if len(known := self._cache.blockers[node.origin]) < _BLOCKERS_KEPT:
                found = as_blocker(node, self.terminology)
                if found not in known:
                    known.append(found)


class _AboxModelMustChange(Undecided):
    """The clash rests on a choice made for the individuals, which could be made otherwise."""


def _size(seed: Seed) -> int:
    return len(seed.concepts)


def _touches_individuals(node: TableauNode) -> bool:
    merged = node.merged is not None and node.merged[0].unique
    return merged or any(end.unique for ends in node.edges.values() for end in ends)
