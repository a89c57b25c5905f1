"""Classification: every subsumption between named classes.

One model of a class shows most of the answer. What its label holds without any choice is a
subsumer, what it lacks is not, and only the rest need a test each.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from ontologies.model.axioms import short
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.reasoner import Reasoner, Refutation
from ontologies.reasoner.tableau.absorption import postorder
from ontologies.reasoner.tableau.concepts import ConceptForm


@dataclass(frozen=True)
class Classification:
    """The inferred class hierarchy. All of it is entailed; if it has `gaps`, more may be."""

    subsumers: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """For each class that is not known to be unsatisfiable, the other classes that contain it."""
    unsatisfiable: frozenset[str] = frozenset()
    consistent: bool | None = None
    """None if that is unknown."""
    gaps: tuple[str, ...] = ()
    """Why it is incomplete."""
    notes: tuple[str, ...] = ()
    """What its reader should know besides."""

    @property
    def complete(self) -> bool:
        return not self.gaps

    def subsumptions(self) -> list[tuple[str, str]]:
        return sorted((sub, sup) for sub, above in self.subsumers.items() for sup in above)

    def equivalents(self, name: str) -> frozenset[str]:
        return frozenset(other for other in self.subsumers[name] if name in self.subsumers[other])

    def parents(self, name: str) -> frozenset[str]:
        """Its direct subsumers."""
        above = self.subsumers[name] - self.equivalents(name)
        return above.difference(*(self.subsumers[o] - self.equivalents(o) for o in above))

    def unstated(self, stated: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
        """The direct subsumptions and equivalences that took reasoning to find."""
        near = ((c, o) for c in self.subsumers for o in self.parents(c) | self.equivalents(c))
        return sorted(set(near).difference(stated))

    def to_json(self) -> dict[str, object]:
        return {
            "subsumptions": [list(pair) for pair in self.subsumptions()],
            "unsatisfiable": sorted(self.unsatisfiable),
            "complete": self.complete,
            "consistent": self.consistent,
            "reasons": list(self.gaps),
            "notes": list(self.notes),
        }


def classify(reasoner: Reasoner, budget: TimeBudget, *, subsumers: bool = True) -> Classification:
    """Without `subsumers`, it only decides which classes are unsatisfiable, which is quicker."""
    terminology = reasoner.terminology
    gaps = list(terminology.gaps)
    try:
        if not reasoner.consistent(budget.share(0.8)):
            return Classification(unsatisfiable=terminology.classes, consistent=False)
    except Undecided as cause:
        gaps.append(f"consistency is undecided: {cause}")
    consistent = None if gaps else True
    classifier = _Classifier(reasoner, subsumers)
    waiting = classifier.order()
    # A hard class must not starve the easy ones, so it first gets only a little of the time.
    for share in (0.05, 0.3, 1.0):
        reasons = {c: why for c in waiting if (why := classifier.settle(c, budget.share(share)))}
        waiting = list(reasons)
    if undecided := [c for c in waiting if c in classifier.names]:
        count, example = len(undecided), short(classifier.names[undecided[0]])
        classes = f"{count:,} classes, such as {example}" if count > 1 else example
        gaps.append(f"not fully classified: {classes}: {reasons[undecided[0]]}")
    return Classification(*classifier.result(), consistent, tuple(gaps))


class _Classifier:
    """Finds the subsumers of one class at a time, and keeps its progress if time runs out."""

    def __init__(self, reasoner: Reasoner, subsumers: bool) -> None:
        self._wants_subsumers = subsumers
        self._reasoner, self._entries = reasoner, reasoner.terminology.entries
        name = reasoner.terminology.concepts.name
        self.names = {name(iri): iri for iri in sorted(reasoner.terminology.classes)}
        self._known = {c: {c, *self._told(c)} for c in self.names}
        self._possible: dict[int, set[int]] = {}
        self._settled: set[int] = set()
        self._unsatisfiable: set[int] = set()

    def order(self) -> list[int]:
        """The classes, each after the parents and successors whose models it can reuse."""
        fillers: set[int] = set()

        def needs(concept: int) -> list[int]:
            entry = self._entries[concept]
            if entry.form is ConceptForm.AT_LEAST and not self._is_data(entry.role):
                fillers.add(entry.filler)
                return [entry.filler]
            return [*entry.implied, *(entry.operands if entry.form is ConceptForm.AND else ())]

        reached = list(postorder(self.names, needs))
        conjunctions = {c for c in fillers if self._entries[c].form is ConceptForm.AND}
        return [c for c in reached if c in self.names or c in conjunctions]

    def settle(self, concept: int, budget: TimeBudget) -> str:
        """Find out all about a class. Returns why that failed, if it did."""
        try:
            budget.check()
            if concept in self.names:
                self._find_subsumers(concept, budget)
            else:
                self._reasoner.test(concept, (), budget)
        except Undecided as why:
            return str(why)
        return ""

    def result(self) -> tuple[dict[str, frozenset[str]], frozenset[str]]:
        names, known = self.names, self._known
        for concept in names.keys() - self._settled:
            known[concept] = set(postorder([concept], known.__getitem__))
        empty = {c for c in names if not known[c].isdisjoint(self._unsatisfiable)}
        subsumers = {
            iri: frozenset(names[other] for other in known[concept] if other != concept)
            for concept, iri in names.items()
            if concept not in empty
        }
        return subsumers, frozenset(names[concept] for concept in empty)

    def _find_subsumers(self, concept: int, budget: TimeBudget) -> None:
        reasoner, known = self._reasoner, self._known[concept]
        if concept not in self._possible:
            found = reasoner.test(concept, (), budget)
            if isinstance(found, Refutation):
                self._unsatisfiable.add(concept)
                self._settled.add(concept)
                return
            known.update(c for c in found.label.keys() & self.names.keys() if not found.label[c])
            self._possible[concept] = self.names.keys() & reasoner.possible(found.label)
        if self._possible[concept] - known:
            known.update(*(self._known[other] for other in tuple(known)))
        possible = self._possible[concept]
        while self._wants_subsumers and (open_ := possible - known):
            # A general class that is ruled out takes all its subclasses with it.
            candidate = min(open_, key=lambda other: (len(self._known[other]), other))
            found = reasoner.test(concept, (candidate ^ 1,), budget)
            if isinstance(found, Refutation):
                known |= self._known[candidate]
            else:
                possible &= reasoner.possible(found.label)
                possible -= {other for other in open_ if candidate in self._known[other]}
        self._settled.add(concept)

    def _told(self, concept: int) -> Iterator[int]:
        conjuncts = self._reasoner.terminology.concepts.conjuncts
        implied = (part for whole in self._entries[concept].implied for part in conjuncts(whole))
        return (part for part in implied if part in self.names)

    def _is_data(self, role: int) -> bool:
        return self._reasoner.terminology.roles.named[role].data
