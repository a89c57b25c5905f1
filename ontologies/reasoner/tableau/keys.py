"""owl:hasKey: named individuals of a class that share their key values are the same."""

from collections.abc import Hashable, Iterator
from itertools import product

from ontologies.reasoner.budget import Undecided
from ontologies.reasoner.tableau.graph import CompletionGraph, TableauNode
from ontologies.reasoner.tableau.values import blame, possible_values


def apply_keys(graph: CompletionGraph) -> bool:
    """Make one change that the keys call for, and say whether there was any."""
    terminology = graph.terminology
    if not terminology.facts.keys:
        return False
    names = terminology.concepts.nominals.items()
    nodes = (graph.individuals.get(nominal) for iri, nominal in names if not iri.startswith("_:"))
    named = dict(node.current() for node in nodes if node)
    for concept, roles in terminology.facts.keys:
        holders: dict[tuple[Hashable, ...], tuple[TableauNode, int]] = {}
        for node in named:
            for key in product(*(_values(graph, node, role, named) for role in roles)):
                if concept not in node.label and concept ^ 1 not in node.label:
                    graph.add(node, terminology.concepts.either_way(concept), 0)
                    return True
                if concept in node.label:
                    reasons = named[node] | node.label[concept]
                    for _, why in key:
                        reasons |= why
                    other, why = holders.setdefault(tuple(v for v, _ in key), (node, reasons))
                    if other is not node:
                        graph.merge(other, node, reasons | why)
                        return True
    return False


def _values(
    graph: CompletionGraph, node: TableauNode, role: int, named: dict[TableauNode, int]
) -> Iterator[tuple[Hashable, int]]:
    """A value that can be chosen freely is left out: it can be chosen unlike any other."""
    for end in node.neighbours(role):
        if end in named:
            yield end, node.edges[role][end] | named[end]
        elif end.data and len(values := possible_values(end, graph.terminology, 2)) == 1:
            yield values[0], blame([end])
        elif end.data:
            rivals = sum(other.data for other in graph.nodes)
            if len(possible_values(end, graph.terminology, rivals)) < rivals:
                raise Undecided("no support for a key whose value is one of a few")
