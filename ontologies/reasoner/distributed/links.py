"""Bridge rules between classes, by IRI, as the reasoner takes them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from ontologies.mappings import Bridge, BridgeRule
from ontologies.model import Kind, Term, term_for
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
    expressions: tuple[dl.Concept | None, dl.Concept | None] = field(
        default=(None, None), compare=False
    )
    """What the one class at the source or the target end stands for, if for an expression."""

    @property
    def ends(self) -> tuple[dl.Concept, dl.Concept]:
        start, end = self.expressions
        return start or dl.union(self.source), end or dl.union(self.target)

    def definition(self, side: int) -> list[dl.Axiom]:
        """What the source (0) or the target (1) must know of the name at its end."""
        names, expression = (self.source, self.target)[side], self.expressions[side]
        return [dl.Equivalent(dl.Named(names[0]), expression)] if expression else []

    def text(self, show: Callable[[dl.Concept], str]) -> str:
        ends = zip(self.ends, self.expressions, strict=True)
        start, end = (f"({show(each)})" if is_complex else show(each) for each, is_complex in ends)
        return f"{start} {self.bridge} {end}"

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
        yield from self.definition(1)
        if self.bridge is Bridge.COMPATIBLE:
            yield dl.SubClass(marker, target)
        elif self.has_counterparts:
            yield dl.SubClass(target, marker)

    def merged_axioms(self) -> Iterator[dl.Axiom]:
        """What the rule says if its two ontologies describe one set of things."""
        source, target = self.ends
        if self.bridge in (Bridge.INTO, Bridge.EQUIVALENT):
            yield dl.SubClass(source, target)
        if self.bridge in (Bridge.ONTO, Bridge.EQUIVALENT):
            yield dl.SubClass(target, source)
        if self.bridge is Bridge.INCOMPATIBLE:
            yield dl.Disjoint((source, target))
        if self.bridge is Bridge.COMPATIBLE:
            yield dl.Instance(self.marker, dl.And((source, target)))

    def to_rule(self) -> BridgeRule:
        source, target = (tuple(map(term_for, end)) for end in (self.source, self.target))
        return BridgeRule(self.bridge, source, target, "category")

    def to_json(self) -> dict[str, object]:
        return {"source": self.source, "type": self.bridge.value, "target": self.target}

    def __str__(self) -> str:
        return self.text(str)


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
            expressions = _fitted(rule.expressions[0], source), _fitted(rule.expressions[1], target)
            yield ClassBridge(context, rule.bridge, start, end, url, expressions)


def _fitted(expression: dl.Concept | None, vocabulary: Vocabulary) -> dl.Concept | None:
    """An expression as its ontology reads it: a mapping need not say which roles take data."""

    def takes_data(role: dl.Role) -> bool:
        sorts = (each.declarations.properties.get(role.iri) for each in vocabulary.ontologies)
        relation = vocabulary.relations.get(term_for(role.iri))
        kind = relation.args[-1].kind if relation and relation.args else None
        return role.data or "data" in sorts or kind not in (None, Kind.KEY)

    def typed(concept: dl.Concept) -> dl.Concept:
        match concept:
            case dl.And(operands) | dl.Or(operands):
                return replace(concept, operands=tuple(map(typed, operands)))
            case dl.Not(operand):
                return dl.Not(typed(operand))
            case dl.All(role, filler) | dl.AtLeast(_, role, filler) | dl.AtMost(_, role, filler):
                role = replace(role, data=takes_data(role))
                return replace(concept, role=role, filler=typed(filler))
        return concept

    def final(iri: str) -> str:
        return vocabulary.canonical(term_for(iri)).iri

    return expression and typed(dl.renamed(expression, final))


def _end(terms: tuple[Term, ...], vocabulary: Vocabulary) -> tuple[Term, ...]:
    return tuple(map(vocabulary.canonical, terms))


def _has_others(terms: tuple[Term, ...], vocabulary: Vocabulary) -> bool:
    others = (t for t in terms if t in vocabulary.relations or t in vocabulary.constants)
    return any(term not in vocabulary.categories for term in others)
