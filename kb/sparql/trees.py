"""Walking rdflib's parse trees and algebra."""

from collections.abc import Iterator
from typing import Any

from rdflib import Variable
from rdflib.plugins.sparql.parserutils import CompValue


def nodes_of(node: Any) -> Iterator[Any]:
    """The node and all below it."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, CompValue):
            pending += reversed([child for name, child in node.items() if name != "_vars"])
        elif isinstance(node, list | tuple):
            pending += reversed(node)


def parts_of(node: Any) -> Iterator[CompValue]:
    """Every operator and expression."""
    return (each for each in nodes_of(node) if isinstance(each, CompValue))


def in_scope(part: CompValue) -> set[Variable]:
    """The variables that a part of the algebra may bind."""
    found: list[Any] = []
    pending = [part]
    for each in pending:
        match each.name:
            case "BGP":
                found += (node for triple in each.triples for node in triple)
            case "values":
                found += (variable for solution in each.res for variable in solution)
            case "Project":
                found += each.PV
            case "AggregateJoin":
                found += each.p.expr or ()
            case _:
                found.append(each.var)
                below = (each.p, each.p1, None if each.name == "Minus" else each.p2)
                pending += (child for child in below if isinstance(child, CompValue))
    return {node for node in found if isinstance(node, Variable)}


def is_aggregate(part: CompValue) -> bool:
    return part.name.startswith("Aggregate_")
