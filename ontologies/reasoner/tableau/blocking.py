"""Blocking: a node needs no successors if a copy of another, with all below it, can take its place.

The other may be anywhere earlier in the graph, or in a model that an earlier question built. Its
label need only contain the node's, so long as it asks nothing of the node's parent that the parent
does not give. This is the optimised double blocking of Horrocks and Sattler.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.concepts import ConceptForm
from ontologies.reasoner.tableau.graph import TableauNode


@dataclass(frozen=True, slots=True)
class Blocker:
    """The properties of a node that decide which other nodes it can block."""

    label: frozenset[int]
    full: frozenset[int]
    """Its at-most restrictions that leave no room for a parent."""
    leaning: frozenset[int]
    """Its demands for successors that only a parent completes."""
    individuals: frozenset[TableauNode]
    """Its neighbours that are not copied with it."""


def unblocked(
    nodes: Sequence[TableauNode], terminology: Terminology, cached: Mapping[int, Sequence[Blocker]]
) -> Iterator[TableauNode]:
    """The nodes that are part of the model, in order of age."""
    blocked: set[TableauNode] = set()
    blockers: dict[int, list[TableauNode]] = defaultdict(list)
    summaries: dict[TableauNode, Blocker] = {}

    def candidates(node: TableauNode) -> Iterator[Blocker]:
        concepts = node.label.keys()
        yield from (known for known in cached.get(node.origin, ()) if concepts <= known.label)
        for other in blockers[node.origin]:
            if concepts <= other.label.keys():
                if other not in summaries:
                    summaries[other] = as_blocker(other, terminology)
                yield summaries[other]

    for node in nodes:
        if node.gone or node.data:
            continue
        if not node.unique:
            parent = node.parent
            if parent and (
                parent in blocked
                or any(_fits(found, node, parent, terminology) for found in candidates(node))
            ):
                blocked.add(node)
                continue
            blockers[node.origin].append(node)
        yield node


def as_blocker(node: TableauNode, terminology: Terminology) -> Blocker:
    entries, parent = terminology.entries, node.parent

    def below(concept: int) -> int:
        entry = entries[concept]
        return sum(other is not parent for other in node.neighbours(entry.role, entry.filler))

    limits = (c for role in node.edges for c in node.label.keys() & terminology.limits[role])
    upward = _upward(node)
    return Blocker(
        frozenset(node.label),
        frozenset(
            c
            for c in limits
            if entries[c].form is ConceptForm.AT_MOST and below(c) >= entries[c].count
        ),
        frozenset(c for c in node.met if entries[c].role in upward and below(c) < entries[c].count),
        frozenset(n for ends in node.edges.values() for n in ends if n.unique and n is not parent),
    )


def _fits(
    blocker: Blocker, node: TableauNode, parent: TableauNode, terminology: Terminology
) -> bool:
    entries, above, upward = terminology.entries, parent.label, _upward(node)
    for role in upward:
        for limit in blocker.label & terminology.limits[role]:
            entry = entries[limit]
            if entry.form is ConceptForm.ALL and entry.filler not in above:
                return False
            if limit in blocker.full and entry.filler ^ 1 not in above:
                return False
    supplied = (entries[c].role in upward and entries[c].filler in above for c in blocker.leaning)
    return parent not in blocker.individuals and all(supplied)


def _upward(node: TableauNode) -> list[int]:
    return [role for role, ends in node.edges.items() if node.parent in ends]
