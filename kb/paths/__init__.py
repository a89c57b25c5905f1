"""The path analyzer: how source materials end up in products.

A path alternates materials and processes, has at least one process and repeats no node. It starts
at a match of the source, passes a match of the process and ends at a match of the product.

    inquiry = read_inquiry(snapshot.catalog_snapshot, Wording(source="Cattle"), scope)
    analysis = analyze(snapshot, inquiry)
    graph = graph_of(snapshot, analysis)
"""

from kb.paths.analysis import DEFAULT_LIMIT, Analysis, Path, analyze
from kb.paths.graph import Graph, Node, Step, graph_of, nodes_along, steps_along
from kb.paths.inquiry import Inquiry, Wording, read_inquiry
from kb.paths.reach import Role

__all__ = [
    "DEFAULT_LIMIT", "Analysis", "Graph", "Inquiry", "Node", "Path", "Role", "Step", "Wording",
    "analyze", "graph_of", "nodes_along", "read_inquiry", "steps_along",
]  # fmt: skip
