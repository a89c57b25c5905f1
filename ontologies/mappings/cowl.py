"""C-OWL's RDF syntax: in the paper's namespace, and in the one that its authors' tools use."""

from collections.abc import Iterable, Iterator
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

from pyoxigraph import Literal, NamedNode, Quad

from ontologies.export.axioms import TripleWriter
from ontologies.mappings.model import Bridge, BridgeRule, Mapping, Sort, between, home_of, term_of
from ontologies.model import SCHEMA_ORG, Term, term_for
from ontologies.model import axioms as dl
from ontologies.owl.expressions import Expressions, Malformed
from ontologies.rdf.graph import Node, RdfGraph, is_named
from ontologies.rdf.identity import SCHEMA_ORG_ID
from ontologies.rdf.namespaces import CLASS_TYPES, COWL, OWL, PROPERTY_TYPES, RDF, RDFS, TYPE
from ontologies.rdf.reporting import Warnings

_SIDES = ("source", "target")
_BRIDGES = {space + bridge: bridge for space in COWL for bridge in Bridge}
_SORTS: dict[str, Sort] = {
    **dict.fromkeys(CLASS_TYPES, "category"),
    **dict.fromkeys((*PROPERTY_TYPES, OWL + "DataProperty"), "relation"),
    **dict.fromkeys((OWL + "Individual", OWL + "NamedIndividual", OWL + "Thing"), "individual"),
}
_ELEMENTS = {
    "category": "owl:Class",
    "relation": "rdf:Property",
    "individual": "owl:NamedIndividual",
    "": "rdf:Description",
}


def read_cowl(graph: RdfGraph, url: str, warnings: Warnings) -> Iterator[Mapping]:
    for space in COWL:
        for node in graph.instances(space + "Mapping"):
            rules, skipped, reader = [], [], Expressions(graph)
            for stated in graph.resources(node, space + "bridgeRule"):
                try:
                    rules.append(_rule(graph, reader, stated, space))
                except Malformed as cause:
                    ends = (graph.one(stated, space + side) for side in _SIDES)
                    about = "".join([f" about {term_for(str(e))}" for e in ends if is_named(e)][:1])
                    skipped.append(f"a bridge rule{about} was skipped: {cause}")
                    warnings.add("bad-bridge-rule", skipped[-1])
            source = _reference(graph.one(node, space + "sourceOntology"))
            target = _reference(graph.one(node, space + "targetOntology"))
            yield between(
                source or home_of(rule.mentioned(0) for rule in rules),
                target or home_of(rule.mentioned(1) for rule in rules),
                rules,
                url,
                graph.text(node, RDFS + "comment", RDFS + "label"),
                skipped,
            )


def union_members(graph: RdfGraph, end: Node | None, union: str) -> tuple[Term, ...]:
    """The terms of a name or of a union of names, at any depth. None of any other expression."""
    pending, seen = [end], {end}
    terms = []
    for node in pending:
        if not isinstance(node, str):
            return ()
        if is_named(node):
            terms.append(term_for(node))
        elif members := graph.items(graph.one(node, union)):
            pending += (member for member in members if member not in seen)
            seen.update(members)
        else:
            return ()
    return tuple(terms)


def _rule(graph: RdfGraph, reader: Expressions, node: str, space: str) -> BridgeRule:
    types = (name.lower() for name in graph.resources(node, TYPE))
    if not (bridge := next((_BRIDGES[name] for name in types if name in _BRIDGES), None)):
        raise Malformed("its type is none of Into, Onto, Equivalent, Compatible and Incompatible")
    ends = [graph.one(node, space + side) for side in _SIDES]
    (source, start), (target, end) = (_end(graph, reader, each) for each in ends)
    declared = (name for each in ends for name in graph.resources(str(each), TYPE))
    sorts = (_SORTS[name] for name in declared if name in _SORTS)
    sort: Sort = "category" if start or end else next(sorts, "")
    return BridgeRule(bridge, source, target, sort, (start, end))


def _end(
    graph: RdfGraph, reader: Expressions, node: Node | None
) -> tuple[tuple[Term, ...], dl.Concept | None]:
    if terms := union_members(graph, node, OWL + "unionOf"):
        return terms, None
    if node is not None:
        expression = reader.concept(node)
        if all(map(is_named, dl.symbols_of(expression))):
            return (term_of(expression),), expression
    raise Malformed("each end must be a name or a class expression")


def _reference(node: Node | None) -> str:
    if not isinstance(node, str):
        return node.value.strip() if node else ""
    return node if is_named(node) else ""


def write_cowl(*mappings: Mapping) -> str:
    """RDF/XML in the form of the paper's Figure 2."""
    spaces = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "cowl": COWL[0]}
    declarations = "".join(f'\n    xmlns:{prefix}="{iri}"' for prefix, iri in spaces.items())
    body = _indented(line for mapping in mappings for line in _mapping_lines(mapping))
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f"<rdf:RDF{declarations}>", *body]
    return "\n".join([*lines, "</rdf:RDF>", ""])


def _mapping_lines(mapping: Mapping) -> list[str]:
    lines = []
    if mapping.description:
        printable = "".join(c if c.isprintable() else " " for c in mapping.description)
        lines.append(f"<rdfs:comment>{escape(printable)}</rdfs:comment>")
    for side, reference in (("source", mapping.source), ("target", mapping.target)):
        lines += _element(f"cowl:{side}Ontology", [_named("owl:Ontology", _iri(reference))])
    for rule in mapping.rules:
        ends = _element("cowl:source", _end_lines(rule.source, rule.sort, rule.expressions[0]))
        ends += _element("cowl:target", _end_lines(rule.target, rule.sort, rule.expressions[1]))
        lines += _element("cowl:bridgeRule", _element(f"cowl:{rule.bridge.title()}", ends))
    return _element("cowl:Mapping", lines)


def _end_lines(terms: tuple[Term, ...], sort: Sort, expression: dl.Concept | None) -> list[str]:
    if expression:
        writer = TripleWriter()
        writer.axiom(dl.SubClass(dl.TOP, expression))
        return _node_lines(writer.quads[-1].object, writer.quads)
    names = [_named(_ELEMENTS[sort], term.iri) for term in terms]
    if len(names) == 1:
        return names
    return _element("owl:Class", _element("owl:unionOf", names, ' rdf:parseType="Collection"'))


def _node_lines(node: object, quads: list[Quad]) -> list[str]:
    """A node of a class expression, with all that is below it."""
    if isinstance(node, NamedNode):
        return [_named("rdf:Description", node.value)]
    lines = []
    for quad in (quad for quad in quads if quad.subject == node):
        namespace, name, _ = term_for(quad.predicate.value)
        value, declaration = quad.object, f" xmlns={quoteattr(namespace)}"
        if isinstance(value, Literal):
            kind = "xml:lang" if value.language else "rdf:datatype"
            declaration += f" {kind}={quoteattr(value.language or value.datatype.value)}"
            lines.append(f"<{name}{declaration}>{escape(value.value)}</{name}>")
        else:
            lines += _element(name, _node_lines(value, quads), declaration)
    return _element("rdf:Description", lines)


def _iri(reference: str) -> str:
    if reference == SCHEMA_ORG_ID:
        return SCHEMA_ORG
    return reference if ":" in reference else "urn:shoe:" + quote(reference, safe="@")


def _named(element: str, iri: str) -> str:
    writable = "".join(c if c.isprintable() else quote(c) for c in iri)
    return f"<{element} rdf:about={quoteattr(writable)}/>"


def _element(name: str, content: Iterable[str], attributes: str = "") -> list[str]:
    return [f"<{name}{attributes}>", *_indented(content), f"</{name}>"]


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
