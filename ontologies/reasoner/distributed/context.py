"""One ontology, with the bridge rules that lead into it."""

from collections.abc import Sequence, Set
from dataclasses import replace

from ontologies.mappings import Bridge
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Budget
from ontologies.reasoner.distributed.links import Link
from ontologies.reasoner.distributed.propagation import Ask, Bridges
from ontologies.reasoner.distributed.questions import Answer, Question, Verdict
from ontologies.reasoner.reasoner import Reasoner, Witness
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.concepts import TOP


def compile_with(theory: dl.Theory, links: Sequence[Link]) -> Terminology:
    """A terminology in which a context can apply these rules, or any part of them."""
    markers = dict.fromkeys(axiom for link in links for axiom in link.marker_axioms())
    return Terminology(replace(theory, axioms=(*theory.axioms, *markers)))


class Context:
    def __init__(self, terminology: Terminology, links: Sequence[Link], ask: Ask) -> None:
        self.links = links
        self.bridges = Bridges(links, terminology.concepts, ask)
        self.reasoner = Reasoner(terminology, self.bridges if links else None)
        self.relies_on_individuals = False
        """Two of its "satisfiable" answers might not be true of any one model."""
        self._consistent: bool | None = None

    def consistent(self, budget: Budget) -> bool:
        if self._consistent is None:
            witnesses = (link.marker for link in self.links if link.bridge is Bridge.COMPATIBLE)
            self._consistent = self.reasoner.consistent(budget) and all(
                self.inhabits(witness, budget) for witness in witnesses
            )
        return self._consistent

    def inhabits(self, name: str, budget: Budget) -> bool:
        return self.reasoner.satisfiable(dl.Named(name), budget)

    def answer(self, question: Question, budget: Budget) -> Answer:
        if not self.consistent(budget):
            return Answer(Verdict.INCONSISTENT)
        needed = set(question.any_of & question.none_of)
        for name in sorted(question.any_of - needed):
            if (core := self._refute(name, question.none_of, budget)) is None:
                return Answer(Verdict.SATISFIABLE)
            needed.update(core)
        return Answer(Verdict.UNSATISFIABLE, frozenset(needed))

    def _refute(self, name: str, excluded: Set[str], budget: Budget) -> list[str] | None:
        """Excluded classes that together contain the named one, if there are such.

        There may be thousands, so each is denied only once a witness has strayed into it.
        """
        concepts = self.reasoner.terminology.concepts
        concept = concepts.names.get(name, TOP)  # Nothing is known of a class never mentioned.
        denied: list[int] = []
        while isinstance(found := self.reasoner.test(concept, denied, budget), Witness):
            held = self.reasoner.possible(found.label)
            if not (strayed := [atom for atom in held if concepts.iris.get(atom) in excluded]):
                self.relies_on_individuals |= not found.independent
                return None
            denied += (atom ^ 1 for atom in sorted(strayed))
        return [concepts.iris[denial ^ 1] for denial in found.core]
