"""Bridge rules between classes, by IRI, as the reasoner takes them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ontologies.mappings import Bridge, BridgeRule
from ontologies.model import Term, term_for
from ontologies.model import axioms as dl
from ontologies.model.vocabulary import Vocabulary


@dataclass(frozen=True, slots=True)
class ClassBridge:
    """A bridge rule between classes, given by IRI. Each end is the union of its classes."""

    context: str
    """The source ontology."""
    bridge: Bridge
    source: tuple[str, ...]
    target: tuple[str, ...]
    url: str = field(default="", compare=False)
    """The mapping that states it. Empty for a derived rule."""

    @property
    def marker(self) -> str:
        """A fresh class that stands for the part of the target end that has counterparts."""
        if self.bridge is Bridge.COMPATIBLE:
            return " ".join(("_:witness", self.context, *self.source, "as", *self.target))
        return " ".join(("_:onto", *self.target))

    @property
    def has_counterparts(self) -> bool:
        return self.bridge in (Bridge.ONTO, Bridge.EQUIVALENT, Bridge.COMPATIBLE)

    def marker_axioms(self) -> Iterator[dl.Axiom]:
        marker, target = dl.Named(self.marker), dl.union(self.target)
        if self.bridge is Bridge.COMPATIBLE:
            yield dl.SubClass(marker, target)
        elif self.has_counterparts:
            yield dl.SubClass(target, marker)

    def to_rule(self) -> BridgeRule:
        source, target = (tuple(map(term_for, end)) for end in (self.source, self.target))
        return BridgeRule(self.bridge, source, target, "category")

    def to_json(self) -> dict[str, object]:
        return {"source": self.source, "type": self.bridge.value, "target": self.target}

    def __str__(self) -> str:
        return f"{dl.union(self.source)} {self.bridge} {dl.union(self.target)}"


def image(name: str) -> str:
    """A fresh class of the target, for what the instances of a source class correspond to."""
    return f"_:image {name}"


def links_of(
    rules: Iterable[BridgeRule], context: str, source: Vocabulary, target: Vocabulary, url: str
) -> Iterator[ClassBridge]:
    """The rules that are between classes. Distributed description logic knows no others."""
    for rule in rules:
        ends = _end(rule.source, source), _end(rule.target, target)
        others = _has_others(ends[0], source) or _has_others(ends[1], target)
        if rule.sort == "category" or not (rule.sort or others):
            start, end = (tuple(term.iri for term in terms) for terms in ends)
            yield ClassBridge(context, rule.bridge, start, end, url)


def _end(terms: tuple[Term, ...], vocabulary: Vocabulary) -> tuple[Term, ...]:
    return tuple(map(vocabulary.canonical, terms))


def _has_others(terms: tuple[Term, ...], vocabulary: Vocabulary) -> bool:
    others = (t for t in terms if t in vocabulary.relations or t in vocabulary.constants)
    return any(term not in vocabulary.categories for term in others)
