"""Merging local models (C-OWL 7.4.3): relating two ontologies through a third.

Rules from two contexts into a third cannot be compared, as each has its own domain. If the
ontologies are to be merged they share one, and every bridge rule becomes an ordinary axiom.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ontologies.mappings import Bridge
from ontologies.mappings.locate import Located
from ontologies.model import Ontology
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Budget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.distributed.deriving import Derived, related
from ontologies.reasoner.distributed.links import Link
from ontologies.reasoner.distributed.space import Space
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology


def between(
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


def merge(space: Space, first: Ontology, second: Ontology, budget: Budget) -> Derived:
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
            *(a for k in links for a in _axioms(k)),
        ),
        starts | finishes,
        (*(f"in {t.id}, {gap}" for t in theories for gap in t.gaps), *dict.fromkeys(unknown)),
    )
    reasoner = Reasoner(Terminology(merged))
    found = classify(reasoner, budget)
    own = {name: name for name in starts - finishes}
    derived = related(str(first), own, str(second), finishes - starts, found, reasoner, budget)
    trouble = ("the merged ontology is inconsistent",) if found.consistent is False else ()
    return replace(derived, notes=(*trouble, *space.notes))


def _axioms(link: Link) -> Iterator[dl.Axiom]:
    source, target = dl.union(link.source), dl.union(link.target)
    if link.bridge in (Bridge.INTO, Bridge.EQUIVALENT):
        yield dl.SubClass(source, target)
    if link.bridge in (Bridge.ONTO, Bridge.EQUIVALENT):
        yield dl.SubClass(target, source)
    if link.bridge is Bridge.INCOMPATIBLE:
        yield dl.Disjoint((source, target))
    if link.bridge is Bridge.COMPATIBLE:
        yield dl.Instance(link.marker, dl.And((source, target)))
