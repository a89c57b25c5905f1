"""A context: one ontology's reasoner, with the bridge rules that lead into it.

The bridge rules act through DRAGO's propagation rule. If `A onto G`, a node in G has a counterpart
in A. If `B into H` and the node is not in H, that counterpart is not in B. When the source says
that no such counterpart can exist, `G ⊑ H₁ ⊔ … ⊔ Hₙ` holds in the target for the Bs that the source
needed. The target keeps that as a lemma, and never asks about it again.

`B incompatible H` is `B into ¬H`. `A compatible G` is an onto rule for one element of G.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ontologies.mappings import Bridge
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.distributed.links import ClassBridge
from ontologies.reasoner.distributed.questions import ContextAnswer, ContextQuestion, Satisfiability
from ontologies.reasoner.reasoner import ModelWitness, Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.concepts import BOTTOM, TOP, Concepts

Ask = Callable[[str, ContextQuestion, TimeBudget], ContextAnswer]
"""Puts a question to the context of that name."""


class _Into(NamedTuple):
    ends: frozenset[int]
    """The image of the source class is within their union."""
    link: ClassBridge


@dataclass
class _Onto:
    link: ClassBridge
    lemmas: list[frozenset[int]] = field(default_factory=list)
    """Unions that hold wherever the rule applies."""
    cleared: list[frozenset[str]] = field(default_factory=list)
    """A counterpart is known to exist that is in no mapped class outside one of these sets."""


class Bridges:
    """The rules that lead into one context, and what has been learnt through them."""

    def __init__(self, links: Sequence[ClassBridge], concepts: Concepts, ask: Ask) -> None:
        self.used: dict[ClassBridge, None] = {}
        """The rules that have had a part in a conclusion."""
        self._concepts, self._ask = concepts, ask
        self._ontos: dict[int, list[_Onto]] = defaultdict(list)
        self._intos: dict[str, dict[str, list[_Into]]] = defaultdict(lambda: defaultdict(list))
        self._sources_of: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        for link in links:
            if link.has_counterparts:
                self._ontos[concepts.name(link.marker)].append(_Onto(link))
            for ends in self._bounds(link):
                for name in link.source:
                    self._intos[link.context][name].append(_Into(ends, link))
                    for end in ends:
                        self._sources_of[link.context][end].add(name)
        self._mapped = {context: frozenset(intos) for context, intos in self._intos.items()}

    def __call__(self, label: Mapping[int, int], budget: TimeBudget) -> Iterator[tuple[int, int]]:
        held = set(label)
        for marker in sorted(held & self._ontos.keys()):
            for onto in self._ontos[marker]:
                while (lemma := self._broken(onto, held, budget)) is not None:
                    yield marker, self._union(lemma)
                    if len(lemma) != 1:
                        return  # The tableau must choose before there is more to ask.
                    held |= lemma

    def _bounds(self, link: ClassBridge) -> list[frozenset[int]]:
        ends = frozenset(map(self._concepts.name, link.target))
        if link.bridge is Bridge.INCOMPATIBLE:
            return [frozenset({end ^ 1}) for end in sorted(ends)]
        return [ends] if link.bridge in (Bridge.INTO, Bridge.EQUIVALENT) else []

    def _broken(self, onto: _Onto, held: Set[int], budget: TimeBudget) -> frozenset[int] | None:
        """A union that must hold of the node, and none of whose operands does."""
        if (known := next(filter(held.isdisjoint, onto.lemmas), None)) is not None:
            return known
        context = onto.link.context
        intos, sources_of = self._intos[context], self._sources_of[context]
        allowed = frozenset(
            name
            for end in sources_of.keys() & held
            for name in sources_of[end]
            if not any(held.isdisjoint(into.ends) for into in intos[name])
        )
        if any(cleared <= allowed for cleared in onto.cleared):
            return None
        excluded = self._mapped.get(context, frozenset()) - allowed
        answer = self._ask(context, ContextQuestion(frozenset(onto.link.source), excluded), budget)
        if answer.verdict is not Satisfiability.UNSATISFIABLE:
            onto.cleared.append(allowed)
            return None
        unmet = [
            next(i for i in intos[n] if held.isdisjoint(i.ends)) for n in sorted(answer.needed)
        ]
        self.used.update(dict.fromkeys((onto.link, *(into.link for into in unmet))))
        onto.lemmas.append(frozenset(end for into in unmet for end in into.ends) - {BOTTOM})
        return onto.lemmas[-1]

    def _union(self, operands: frozenset[int]) -> int:
        union = self._concepts.any_of(operands)
        if union == TOP:  # True, but the next question depends on which way.
            return self._concepts.either_way(min(c for c in operands if c ^ 1 in operands))
        return union


def compile_with(theory: dl.Theory, links: Sequence[ClassBridge]) -> Terminology:
    """A terminology in which a context can apply these rules, or any part of them."""
    markers = dict.fromkeys(axiom for link in links for axiom in link.marker_axioms())
    return Terminology(replace(theory, axioms=(*theory.axioms, *markers)))


class LocalReasoner:
    """The reasoner of one context. It applies `links`, and puts its questions to `ask`."""

    def __init__(self, terminology: Terminology, links: Sequence[ClassBridge], ask: Ask) -> None:
        self.links = links
        self.bridges = Bridges(links, terminology.concepts, ask)
        self.reasoner = Reasoner(terminology, self.bridges if links else None)
        self.relies_on_individuals = False
        """Two of its "satisfiable" answers might not be true of any one model."""
        self._consistent: bool | None = None

    def consistent(self, budget: TimeBudget) -> bool:
        if self._consistent is None:
            witnesses = (link.marker for link in self.links if link.bridge is Bridge.COMPATIBLE)
            self._consistent = self.reasoner.consistent(budget) and all(
                self.inhabits(witness, budget) for witness in witnesses
            )
        return self._consistent

    def inhabits(self, name: str, budget: TimeBudget) -> bool:
        return self.reasoner.satisfiable(dl.Named(name), budget)

    def answer(self, question: ContextQuestion, budget: TimeBudget) -> ContextAnswer:
        if not self.consistent(budget):
            return ContextAnswer(Satisfiability.INCONSISTENT)
        needed = set(question.any_of & question.none_of)
        for name in sorted(question.any_of - needed):
            if (core := self._refute(name, question.none_of, budget)) is None:
                return ContextAnswer(Satisfiability.SATISFIABLE)
            needed.update(core)
        return ContextAnswer(Satisfiability.UNSATISFIABLE, frozenset(needed))

    def _refute(self, name: str, excluded: Set[str], budget: TimeBudget) -> list[str] | None:
        """Excluded classes that together contain the named one, if there are such.

        There may be thousands, so each is denied only once a witness has strayed into it.
        """
        concepts = self.reasoner.terminology.concepts
        concept = concepts.names.get(name, TOP)  # Nothing is known of a class never mentioned.
        denied: list[int] = []
        while isinstance(found := self.reasoner.test(concept, denied, budget), ModelWitness):
            held = self.reasoner.possible(found.label)
            if not (strayed := [atom for atom in held if concepts.iris.get(atom) in excluded]):
                self.relies_on_individuals |= not found.independent
                return None
            denied += (atom ^ 1 for atom in sorted(strayed))
        return [concepts.iris[denial ^ 1] for denial in found.core]
