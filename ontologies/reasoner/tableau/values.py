"""Checking that a node's data successors can be given values within their data ranges."""

from collections.abc import Sequence

from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.concepts import ConceptForm
from ontologies.reasoner.tableau.datatypes import DataValue, members
from ontologies.reasoner.tableau.graph import Clash, TableauNode


def possible_values(
    node: TableauNode, terminology: Terminology, wanted: int
) -> tuple[DataValue, ...]:
    entries = terminology.entries
    ranges = (
        (entries[c].values, not c & 1) for c in node.label if entries[c].form is ConceptForm.DATA
    )
    return members(frozenset(ranges), wanted)


def blame(nodes: Sequence[TableauNode]) -> int:
    """The reasons for all that is known of these data nodes."""
    reasons = 0
    for node in nodes:
        edges = (why for ends in node.edges.values() for why in ends.values())
        for why in (*node.label.values(), *node.groups.values(), *edges):
            reasons |= why
    return reasons


def check_values(
    siblings: Sequence[TableauNode], terminology: Terminology, budget: TimeBudget
) -> None:
    """Raises Clash if some have no value, or too few for those that must differ."""
    scarce: dict[TableauNode, tuple[DataValue, ...]] = {}
    for node in siblings:
        wanted = len(siblings) if node.groups or terminology.roles.disjoint else 1
        values = possible_values(node, terminology, wanted)
        if not values:
            raise Clash(blame([node]))
        if len(values) < wanted:
            scarce[node] = values
    for group in {group for node in scarce for group in node.groups}:
        crowd = [node for node in scarce if group in node.groups]
        if len({value for node in crowd for value in scarce[node]}) < len(crowd):
            raise Clash(blame(crowd))
    if not _can_differ(scarce, terminology, budget):
        raise Clash(blame(list(scarce)))


def _can_differ(
    options: dict[TableauNode, tuple[DataValue, ...]], terminology: Terminology, budget: TimeBudget
) -> bool:
    nodes = sorted(options, key=lambda node: len(options[node]))
    tried = [-1] if nodes else []
    while tried:
        budget.check()
        node, tried[-1] = nodes[len(tried) - 1], tried[-1] + 1
        if tried[-1] == len(options[node]):
            tried.pop()
            continue
        value, earlier = options[node][tried[-1]], zip(nodes, tried[:-1], strict=False)
        if not any(
            options[n][i] == value and _must_differ(n, node, terminology) for n, i in earlier
        ):
            if len(tried) == len(nodes):
                return True
            tried.append(-1)
    return not nodes


def _must_differ(one: TableauNode, other: TableauNode, terminology: Terminology) -> bool:
    disjoint = terminology.roles.disjoint
    rivals = (rival for role, ends in one.edges.items() if ends for rival in disjoint.get(role, ()))
    return one.apart(other) is not None or any(other.edges.get(rival) for rival in rivals)
