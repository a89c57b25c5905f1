"""The path analyzer: how source materials end up in products.

A path alternates materials and processes, has at least one process and repeats no node. It starts
at a match of the source, passes a match of the process and ends at a match of the product.

    query = read_path_query(snapshot.catalog_snapshot, Wording(source="Cattle"), scope)
    analysis = analyze(snapshot, query)
    graph = graph_of(snapshot, analysis)
"""

from kb.paths.analysis import DEFAULT_LIMIT, Analysis, Path, analyze
from kb.paths.graph import PathGraph, PathNode, PathStep, graph_of, nodes_along, steps_along
from kb.paths.query import PathQuery, PathQueryText, read_path_query
from kb.paths.reachability import PathRole

__all__ = [
    "DEFAULT_LIMIT",
    "Analysis",
    "Path",
    "PathGraph",
    "PathNode",
    "PathQuery",
    "PathQueryText",
    "PathRole",
    "PathStep",
    "analyze",
    "graph_of",
    "nodes_along",
    "read_path_query",
    "steps_along",
]  # fmt: skip
