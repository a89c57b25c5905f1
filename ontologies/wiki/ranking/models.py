"""The preferred models of the axioms that bear on some individuals: definitions 5 to 7."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product

from ontologies.model import axioms as dl
from ontologies.model.axioms import individuals_of
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.diagnosis import diagnose, minimal_conflict
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.wiki.modules import StatedAxiom
from ontologies.wiki.ranking.order import AxiomOrder, inclusions, satisfied

Violations = frozenset[tuple[str, StatedAxiom]]
"""The complement of a model's support: each individual, with an axiom that fails of it."""


class PreferredModels:
    """The models that violate least for named individuals.

    A nameless individual may be an exception wherever the order allows one.
    `explicit` is what the ranks say, and `local_over` which package's axioms are stronger by
    default. `given` is beyond doubt. Any method raises Undecided when the budget runs out.
    """

    def __init__(
        self,
        module: Sequence[StatedAxiom],
        given: Sequence[dl.Axiom],
        explicit: AxiomOrder,
        local_over: frozenset[tuple[str, str]],
        budget: TimeBudget,
    ) -> None:
        self.module, self._given, self._budget = module, given, budget
        self._explicit, self._local_over = explicit, local_over

    @cached_property
    def individuals(self) -> list[str]:
        return sorted(individuals_of((*self._given, *(stated.axiom for stated in self.module))))

    @cached_property
    def order(self) -> AxiomOrder:
        """The explicit order, extended by the default for conflicts that no rank speaks of."""
        order = self._explicit.copy()
        if not any(self._by_default(self.module)):
            return order
        conflicts, _ = diagnose(self.module, self.holds, self._yielding, self._budget.check)
        for conflict in conflicts:
            for weak in () if self._by_rank(conflict) else self._by_default(conflict):
                for strong in self.module:
                    if self._is_local_over(strong, weak) and inclusions(strong.axiom):
                        order.add(strong, weak)
        return order

    @cached_property
    def conflict(self) -> list[StatedAxiom]:
        """A minimal set of axioms that has no model even with the ranking; or none."""
        if self._consistent(self._weakened(self.module)):
            return []
        return minimal_conflict(self.module, lambda some: self._consistent(self._weakened(some)))

    @cached_property
    def violations(self) -> list[Violations]:
        """The violations of each kind of preferred model. Empty if there is no model."""
        if self.conflict:
            return []
        # Individuals seldom compete, and what is best for each alone is far cheaper to find.
        alone = [self._least([individual]) for individual in self.individuals]
        combined = []
        for choice in product(*alone):
            combined.append(frozenset().union(*choice))
            if len(alone) > 1 and not self._consistent(self._axioms_for(combined[-1])):
                return self._least(self.individuals)
        return combined

    def entails(self, individual: str, concept: dl.Concept) -> bool:
        """Whether the individual is in the concept in every preferred model."""
        otherwise = dl.And((dl.OneOf((individual,)), dl.Not(concept)))
        return not any(kind.satisfiable(otherwise, self._budget) for kind in self._reasoners)

    def holds(self, some: Sequence[StatedAxiom]) -> bool:
        """Whether these have a model in which nothing is defeated."""
        return self._consistent([stated.axiom for stated in some])

    @cached_property
    def _reasoners(self) -> list[Reasoner]:
        return [self._reasoner(self._axioms_for(each)) for each in self.violations]

    def _least(self, individuals: Sequence[str]) -> list[Violations]:
        def hold(kept: Sequence[tuple[str, StatedAxiom]]) -> bool:
            return self._consistent([*self._weakened(self.module), *_demands(kept)])

        _, minimal = diagnose(self._support(individuals), hold, list, self._budget.check)
        return [
            one
            for one in minimal
            if not any(other != one and self._is_preferred(other, one) for other in minimal)
        ]

    def _is_preferred(self, one: Violations, other: Violations) -> bool:
        """Definition 6: for all that only `one` gives up, `other` gives up something stronger."""
        self._budget.check()
        return all(
            any(y == x and self.order.outranks(strong, weak) for y, strong in other - one)
            for x, weak in one - other
        )

    def _support(self, individuals: Sequence[str]) -> list[tuple[str, StatedAxiom]]:
        defeasible = [stated for stated in self.module if stated in self.order.above]
        return list(product(individuals, defeasible))

    def _axioms_for(self, violations: Violations) -> list[dl.Axiom]:
        kept = (pair for pair in self._support(self.individuals) if pair not in violations)
        return [*self._weakened(self.module), *_demands(kept)]

    def _weakened(self, some: Sequence[StatedAxiom]) -> list[dl.Axiom]:
        return [axiom for stated in some for axiom in self.order.weakened(stated)]

    def _yielding(self, conflict: list[StatedAxiom]) -> list[StatedAxiom]:
        return self._by_rank(conflict) or self._by_default(conflict)

    def _by_rank(self, conflict: list[StatedAxiom]) -> list[StatedAxiom]:
        return [a for a in conflict if any(self._explicit.outranks(b, a) for b in conflict)]

    def _by_default(self, conflict: Sequence[StatedAxiom]) -> list[StatedAxiom]:
        rankable = [stated for stated in conflict if inclusions(stated.axiom)]
        one_of_each = {stated.place.page.package: stated for stated in rankable}.values()
        return [a for a in rankable if any(self._is_local_over(b, a) for b in one_of_each)]

    def _is_local_over(self, strong: StatedAxiom, weak: StatedAxiom) -> bool:
        return (strong.place.page.package, weak.place.page.package) in self._local_over

    def _consistent(self, axioms: Sequence[dl.Axiom]) -> bool:
        self._budget.check()
        return self._reasoner(axioms).consistent(self._budget)

    def _reasoner(self, axioms: Sequence[dl.Axiom]) -> Reasoner:
        return Reasoner(Terminology(dl.Theory("", (*axioms, *self._given))))


def _demands(support: Iterable[tuple[str, StatedAxiom]]) -> Iterator[dl.Axiom]:
    return (dl.Instance(individual, satisfied(stated.axiom)) for individual, stated in support)
