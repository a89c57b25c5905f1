"""Deriving bridge rules: from the stated ones (C-OWL 7.4.2), or by merging ontologies (7.4.3).

To derive, give the target a fresh class for each source class A, with the rule
`A equivalent image(A)`. That changes nothing, and every rule about A is then a plain fact about
image(A): `A into H` is `image(A) ⊑ H`, `A onto G` is `G ⊑ image(A)`, and `A incompatible G` is
their disjointness.

Rules from two contexts into a third cannot be compared, as each has its own domain. Merged
ontologies share one domain, so that every bridge rule becomes an ordinary axiom.
"""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

from ontologies.mappings import Bridge, Mapping
from ontologies.mappings.locate import Located
from ontologies.model import Ontology
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.classification import Classification, classify
from ontologies.reasoner.disjointness import disjoint_pairs
from ontologies.reasoner.distributed.context import LocalReasoner, compile_with
from ontologies.reasoner.distributed.links import ClassBridge, image
from ontologies.reasoner.distributed.space import Space, source_name
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology


@dataclass(frozen=True, slots=True)
class Derived:
    """Rules between named classes. Unsatisfiable classes, of which any rule holds, have none."""

    source: str
    target: str
    rules: tuple[ClassBridge, ...]
    unsatisfiable: frozenset[str] = frozenset()
    gaps: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def to_mapping(self) -> Mapping:
        return Mapping(self.source, self.target, tuple(rule.to_rule() for rule in self.rules))

    def to_json(self) -> dict[str, object]:
        return {
            "source": self.source,
            "target": self.target,
            "rules": [rule.to_json() for rule in self.rules],
            "unsatisfiable": sorted(self.unsatisfiable),
            "complete": not self.gaps,
            "reasons": self.gaps,
            "notes": self.notes,
        }


def derive_rules(space: Space, mapping: Located, target: Ontology, budget: TimeBudget) -> Derived:
    """What all the mappings into `target` imply from this one's source, less what they state."""
    source, theory, links = source_name(mapping), space.theory(target), space.links_into(target)
    stated = [link for link in links if link.context == source]
    names = {name for link in stated if not link.expressions[0] for name in link.source}
    names |= space.theory(mapping.source).classes if mapping.source else set()
    images = {image(name): name for name in sorted(names)}
    witnesses = {link.marker for link in stated if link.bridge is Bridge.COMPATIBLE}
    links += (
        ClassBridge(source, Bridge.EQUIVALENT, (name,), (fresh,)) for fresh, name in images.items()
    )
    extended = replace(theory, classes=theory.classes.union(images, witnesses))
    terminology = compile_with(extended, links)

    def task() -> Derived:
        reasoner = LocalReasoner(terminology, links, space.ask).reasoner
        found = classify(reasoner, budget)
        derived = _rules_between(
            source, images, str(target), theory.classes, found, reasoner, budget
        )
        if found.consistent is False or witnesses & found.unsatisfiable:
            return replace(
                derived, rules=(), notes=(f"{target} is inconsistent with its mappings",)
            )
        overlaps = (
            ClassBridge(source, Bridge.COMPATIBLE, (images[start],), (end,))
            for witness in witnesses
            for start in found.subsumers[witness] & images.keys()
            for end in found.subsumers[witness] & theory.classes
        )
        new = {*derived.rules, *overlaps}.difference(stated)
        return replace(derived, rules=tuple(sorted(new, key=_order)))

    derived = space.settled(task, budget)
    gaps, notes = (*derived.gaps, *space.doubts), (*derived.notes, *space.notes)
    return replace(derived, gaps=tuple(dict.fromkeys(gaps)), notes=notes)


def _rules_between(
    source: str,
    starts: dict[str, str],
    target: str,
    ends: Set[str],
    found: Classification,
    reasoner: Reasoner,
    budget: TimeBudget,
) -> Derived:
    """Rules from the classified `starts`, each standing for a source class, to the `ends`."""
    live_starts, live_ends = found.subsumers.keys() & starts.keys(), found.subsumers.keys() & ends
    into = {(start, end) for start in live_starts for end in found.subsumers[start] & live_ends}
    onto = {(start, end) for end in live_ends for start in found.subsumers[end] & live_starts}
    bridges = {
        **dict.fromkeys(into, Bridge.INTO),
        **dict.fromkeys(onto, Bridge.ONTO),
        **dict.fromkeys(into & onto, Bridge.EQUIVALENT),
    }
    gaps = found.gaps
    try:
        for pair in disjoint_pairs(reasoner, live_starts, live_ends, budget):
            bridges[pair] = Bridge.INCOMPATIBLE
    except Undecided as why:
        gaps += (f"not every incompatible rule was found: {why}",)
    rules = (ClassBridge(source, bridge, (starts[a],), (b,)) for (a, b), bridge in bridges.items())
    empty = {starts.get(name, name) for name in found.unsatisfiable & {*starts, *ends}}
    return Derived(source, target, tuple(sorted(rules, key=_order)), frozenset(empty), gaps)


def _order(link: ClassBridge) -> tuple[tuple[str, ...], str, tuple[str, ...]]:
    return link.source, link.bridge, link.target


def mappings_among(
    first: Ontology, second: Ontology, thirds: Sequence[Ontology], mappings: Sequence[Located]
) -> list[Located]:
    """The mappings among the two and the thirds: by default, all that both are mapped with."""
    ends = [(m, {m.source.id, m.target.id}) for m in mappings if m.source and m.target]
    near_first, near_second = (
        {id for _, ids in ends if own.id in ids for id in ids} for own in (first, second)
    )
    members = {first.id, second.id} | ({third.id for third in thirds} or near_first & near_second)
    found = [mapping for mapping, ids in ends if ids <= members]
    joined = {id for _, ids in ends if ids <= members for id in ids}
    return found if {first.id, second.id} <= joined else []


def merge(space: Space, first: Ontology, second: Ontology, budget: TimeBudget) -> Derived:
    """How the classes of two ontologies relate once all the space's mappings are axioms."""
    ends = [end for mapping in space.mappings for end in (mapping.source, mapping.target)]
    thirds = (end for end in ends if end and end.id not in (first.id, second.id))
    theories = [space.theory(ontology) for ontology in dict.fromkeys((first, second, *thirds))]
    links = [link for mapping in space.mappings for link in space.links(mapping)]
    starts, finishes = space.theory(first).classes, space.theory(second).classes
    unknown = (
        f"the ontology {name} is not known, so only the rules speak for it"
        for mapping, source, target, _ in space.mappings
        for name, found in ((mapping.source, source), (mapping.target, target))
        if found is None
    )
    merged = dl.Theory(
        f"{first} with {second}",
        (
            *(a for theory in theories for a in theory.axioms),
            *(a for k in links for a in k.merged_axioms()),
        ),
        starts | finishes,
        (
            *(f"in {t.id}, {gap}" for t in theories for gap in t.gaps),
            *dict.fromkeys(unknown),
            *space.doubts,
        ),
    )
    reasoner = Reasoner(Terminology(merged))
    found = classify(reasoner, budget)
    own = {name: name for name in starts - finishes}
    derived = _rules_between(
        str(first), own, str(second), finishes - starts, found, reasoner, budget
    )
    trouble = ("the merged ontology is inconsistent",) if found.consistent is False else ()
    return replace(derived, notes=(*trouble, *space.notes))
