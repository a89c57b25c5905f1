"""The Alignment format, in which ontology matchers publish their results."""

from collections.abc import Iterator

from ontologies.mappings.cowl import union_members
from ontologies.mappings.model import Bridge, BridgeRule, Mapping, between, home_of, is_ruled_out
from ontologies.rdf.graph import RdfGraph, is_named
from ontologies.rdf.namespaces import ALIGNMENT
from ontologies.rdf.reporting import Warnings

_UNION = "http://ns.inria.org/edoal/1.0/#or"
_RELATIONS = {
    spelling: bridge
    for bridge, spellings in (
        (Bridge.EQUIVALENT, "= == ≡ equivalence equivalent equivrelation"),
        (Bridge.INTO, "< <= ⊑ subsumedby subsumedrelation"),
        (Bridge.ONTO, "> >= ⊒ subsumes subsumerelation"),
        (Bridge.INCOMPATIBLE, "% ⊥ disjoint disjointfrom incompatrelation"),
        (Bridge.COMPATIBLE, "* ~ overlaps"),
    )
    for spelling in spellings.split()
}


def read_alignment(graph: RdfGraph, url: str, warnings: Warnings) -> Iterator[Mapping]:
    """The mappings in a graph, each from its alignment's first ontology to the second."""
    for space in (ALIGNMENT + "#", ALIGNMENT):
        for node in graph.instances(space + "Alignment"):
            cells = graph.resources(node, space + "map")
            skipped: list[str] = []
            read = (_rule(graph, cell, space, warnings, skipped) for cell in cells)
            rules = list(filter(None, read))
            source = _ontology(graph, node, space, 1) or home_of(rule.source for rule in rules)
            target = _ontology(graph, node, space, 2) or home_of(rule.target for rule in rules)
            yield between(source, target, rules, url, skipped=skipped)


def _ontology(graph: RdfGraph, alignment: str, space: str, number: int) -> str:
    described = filter(is_named, graph.resources(alignment, f"{space}onto{number}"))
    return next(described, "") or graph.text(
        alignment, f"{space}uri{number}", f"{space}onto{number}"
    )


def _rule(
    graph: RdfGraph, cell: str, space: str, warnings: Warnings, skipped: list[str]
) -> BridgeRule | None:
    source, target = (
        union_members(graph, graph.one(cell, space + end), _UNION) for end in ("entity1", "entity2")
    )
    relation = graph.text(cell, space + "relation") or "="
    bridge = _RELATIONS.get(relation.rpartition(".")[2].lower())  # it may name a Java class
    is_denied = is_ruled_out(graph.text(cell, space + "measure"))
    if not (source and target):
        cause = "each entity must be a name or a union of names"
    elif bridge is None:
        cause = f"its relation {relation[:40]!r} is none of = < > % *"
    elif is_denied:
        cause = "its measure is 0"
    else:
        return BridgeRule(bridge, source, target)
    about = "".join(f" about {term}" for term in (source or target)[:1])
    message = f"a cell{about} was skipped: {cause}"
    warnings.add("bad-bridge-rule", message)
    if not is_denied:
        skipped.append(message)
    return None
