"""DRAGO's propagation rule.

If `A onto G`, a node in G has a counterpart in A. If `B into H` and the node is not in H, that
counterpart is not in B. When the source says that no such counterpart can exist, the target has
learnt `G ⊑ H₁ ⊔ … ⊔ Hₙ` for the Bs that the source needed, and never asks about it again.

`B incompatible H` is `B into ¬H`. `A compatible G` is an onto rule for one element of G.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from ontologies.mappings import Bridge
from ontologies.reasoner.budget import Budget
from ontologies.reasoner.distributed.links import Link
from ontologies.reasoner.distributed.questions import Answer, Question, Verdict
from ontologies.reasoner.tableau.concepts import BOTTOM, TOP, Concepts

Ask = Callable[[str, Question, Budget], Answer]
"""Puts a question to the context of that name."""


class _Into(NamedTuple):
    ends: frozenset[int]
    """The image of the source class is within their union."""
    link: Link


@dataclass
class _Onto:
    link: Link
    lemmas: list[frozenset[int]] = field(default_factory=list)
    """Unions that hold wherever the rule applies."""
    cleared: list[frozenset[str]] = field(default_factory=list)
    """A counterpart is known to exist that is in no mapped class outside one of these sets."""


class Bridges:
    """The rules that lead into one context, and what has been learnt through them."""

    def __init__(self, links: Sequence[Link], concepts: Concepts, ask: Ask) -> None:
        self.used: dict[Link, None] = {}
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

    def __call__(self, label: Mapping[int, int], budget: Budget) -> Iterator[tuple[int, int]]:
        held = set(label)
        for marker in sorted(held & self._ontos.keys()):
            for onto in self._ontos[marker]:
                while (lemma := self._broken(onto, held, budget)) is not None:
                    yield marker, self._union(lemma)
                    if len(lemma) != 1:
                        return  # The tableau must choose before there is more to ask.
                    held |= lemma

    def _bounds(self, link: Link) -> list[frozenset[int]]:
        ends = frozenset(map(self._concepts.name, link.target))
        if link.bridge is Bridge.INCOMPATIBLE:
            return [frozenset({end ^ 1}) for end in sorted(ends)]
        return [ends] if link.bridge in (Bridge.INTO, Bridge.EQUIVALENT) else []

    def _broken(self, onto: _Onto, held: Set[int], budget: Budget) -> frozenset[int] | None:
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
        answer = self._ask(context, Question(frozenset(onto.link.source), excluded), budget)
        if answer.verdict is not Verdict.UNSATISFIABLE:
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
