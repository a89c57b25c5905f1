"""Classifying a package, finding its conflicts, and settling them by rank."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ontologies.model import axioms as dl
from ontologies.model.axioms import individuals_of, symbols_of
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.classification import Classification, classify
from ontologies.reasoner.locality import ModuleExtractor
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.wiki.model import StatementPlace
from ontologies.wiki.modules import StatedAxiom
from ontologies.wiki.packages import RankedTheory
from ontologies.wiki.ranking.models import PreferredModels
from ontologies.wiki.ranking.order import applied, explicit_order

MEMBER = "_:member"
"""A member of a category, of which nothing more is known."""


@dataclass(frozen=True, slots=True)
class UnresolvedConflict:
    category: str
    """The unsatisfiable category. If empty, the package has no model at all."""
    individuals: tuple[str, ...] = ()
    because: tuple[StatementPlace, ...] = field(default=(), compare=False)
    """Statements that cannot all hold. Empty if there was no time to look for them."""


@dataclass(frozen=True, slots=True)
class Defeat:
    weaker: StatementPlace
    by: tuple[StatementPlace, ...]
    always: bool
    """Whether it is defeated in every preferred model. If not, the ranking leaves a choice."""


@dataclass(frozen=True, slots=True)
class ResolvedConflict:
    """How the ranking settles a conflict, for an individual or for any member of a category."""

    subject: str
    is_category: bool
    defeats: tuple[Defeat, ...]
    """Empty where the exception is something that the subject is related to."""
    categories: tuple[str, ...]
    """The categories that the subject is in, in every preferred model."""


@dataclass(frozen=True, slots=True)
class ConflictAnalysis:
    classification: Classification
    """The taxonomy with no axiom defeated, and without the individuals if they are in conflict."""
    conflicts: tuple[UnresolvedConflict, ...]
    """The conflicts that the ranking does not settle."""
    outcomes: tuple[ResolvedConflict, ...]
    gaps: tuple[str, ...]
    """The reasons why there may be more conflicts than were found."""
    timed_out: bool
    """Whether more time could have found more."""


def analyse_conflicts(base: RankedTheory, budget: TimeBudget) -> ConflictAnalysis:
    theory = base.theory()
    terminology = Terminology(theory)
    classification = classify(Reasoner(terminology), budget.share(0.7))
    if classification.consistent is not False and not classification.unsatisfiable:
        timed_out = len(classification.gaps) > len(terminology.gaps)
        return ConflictAnalysis(classification, (), (), classification.gaps, timed_out)
    finder = _ConflictFinder(base, budget)
    if classification.consistent is False:
        general = tuple(axiom for axiom in theory.axioms if not individuals_of(axiom))
        terminology = Terminology(replace(theory, axioms=general))
        classification = classify(Reasoner(terminology), budget.share(0.4))
        finder.explain_individuals()
    if classification.consistent is not False:
        # Those with fewest axioms are the likeliest cause of the others, and time may run out.
        for category in finder.smallest_first(classification.unsatisfiable):
            finder.explain_category(category)
    gaps = (*classification.gaps, *finder.gaps)
    timed_out = len(gaps) > len(terminology.gaps)
    return ConflictAnalysis(
        classification, tuple(finder.conflicts), tuple(finder.outcomes), gaps, timed_out
    )


def models_of(
    base: RankedTheory, given: dl.Instance, about: dl.Concept, budget: TimeBudget
) -> PreferredModels:
    """The preferred models of the axioms that could tell whether `given` is in `about`."""
    return _ConflictFinder(base, budget).models(symbols_of((given, about)), [given])


class _ConflictFinder:
    def __init__(self, base: RankedTheory, budget: TimeBudget) -> None:
        self._base, self._budget = base, budget
        self._order, _ = explicit_order(base)
        self._locality = ModuleExtractor({each: self._order.weakened(each) for each in base.axioms})
        self._groups = self._grouped(individuals_of(base.theory().axioms))
        self.conflicts: list[UnresolvedConflict] = []
        self.outcomes: list[ResolvedConflict] = []
        self.gaps: dict[str, None] = {}

    def smallest_first(self, categories: Iterable[str]) -> list[str]:
        def size(category: str) -> int:
            return len(self._locality.module([category])) if self._budget.left else 0

        return sorted(sorted(categories), key=size)

    def models(self, seeds: set[str], given: Sequence[dl.Axiom] = ()) -> PreferredModels:
        """The preferred models for some IRIs, with every individual that they might affect."""
        while True:
            self._budget.check()
            module = self._locality.module(seeds)
            met = seeds | self._individuals_in(module)
            wider = seeds.union(*(group for group in self._groups if group & met))
            if wider == seeds:
                return self._models_of(module, given)
            seeds = wider

    def explain_individuals(self) -> None:
        try:
            candidates = map(self.models, self._groups)
            troubled = [models for models in candidates if not models.holds(models.module)]
            for models in troubled or [self._models_of(self._base.axioms, ())]:
                self._explain(models, "", models.individuals)
        except Undecided as why:
            self._leave_open("", why)

    def explain_category(self, category: str) -> None:
        try:
            given = [dl.Instance(MEMBER, dl.Named(category))]
            self._explain(self.models({category}, given), category, [MEMBER])
        except Undecided as why:
            self._leave_open(category, why)

    def _explain(self, models: PreferredModels, category: str, subjects: Sequence[str]) -> None:
        if models.conflict:
            named = individuals_of(tuple(stated.axiom for stated in models.conflict))
            # A category is not to blame for a conflict among the individuals.
            if not category or self._without_member(models.conflict):
                involved = () if category else tuple(sorted(named))
                self.conflicts.append(
                    UnresolvedConflict(category, involved, _places(models.conflict))
                )
            return
        exceptions = {individual for each in models.violations for individual, _ in each}
        for subject in [each for each in subjects if each in exceptions] or subjects[:1]:
            defeats = tuple(_defeats(models, subject))
            categories = tuple(c for c in _categories(models, subject) if c != category)
            self.outcomes.append(
                ResolvedConflict(category or subject, bool(category), defeats, categories)
            )

    def _without_member(self, some: Sequence[StatedAxiom]) -> bool:
        return not self._models_of(some, ()).conflict

    def _leave_open(self, category: str, why: Undecided) -> None:
        self.conflicts.append(UnresolvedConflict(category))
        self.gaps[f"some conflicts are not explained, and ranks may settle them: {why}"] = None

    def _models_of(
        self, module: Sequence[StatedAxiom], given: Sequence[dl.Axiom]
    ) -> PreferredModels:
        return PreferredModels(module, given, self._order, self._base.local_over, self._budget)

    def _grouped(self, individuals: set[str]) -> list[set[str]]:
        """Individuals of different groups have no bearing on one another."""
        groups: list[set[str]] = []
        while individuals and self._budget.left:
            first = min(individuals)
            group = {first} | self._individuals_in(self._locality.module([first]))
            individuals -= group
            joined = group.union(*(other for other in groups if other & group))
            groups = [*(other for other in groups if not other & group), joined]
        return groups

    def _individuals_in(self, module: Sequence[StatedAxiom]) -> set[str]:
        return individuals_of(tuple(map(self._order.weakened, module)))


def _defeats(models: PreferredModels, subject: str) -> Iterator[Defeat]:
    for weak in models.module:
        failing = [(subject, weak) in each for each in models.violations]
        if any(failing):
            stronger = models.order.above[weak]
            surely = [each for each in stronger if models.entails(subject, applied(each.axiom))]
            yield Defeat(weak.place, _places(surely or stronger), all(failing))


def _categories(models: PreferredModels, subject: str) -> list[str]:
    parts = dl.parts(tuple(stated.axiom for stated in models.module))
    named = {part for part in parts if isinstance(part, dl.Named)} - {dl.TOP}
    return sorted(concept.iri for concept in named if models.entails(subject, concept))


def _places(some: Iterable[StatedAxiom]) -> tuple[StatementPlace, ...]:
    return tuple(dict.fromkeys(stated.place for stated in some))
