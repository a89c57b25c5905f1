"""Parsed OWL as Turtle, after the W3C's mapping of OWL 2 to RDF and that of SWRL.

py-horned-owl can write RDF itself, but loses meaning in doing so: `DisjointClasses(A B C)` no
longer parts B from C, and a property that is not declared no longer has its sort.
"""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any
from urllib.parse import quote

from ontologies.rdf.namespaces import OWL, RDFS, SWRL
from ontologies.rdf.owl_syntaxes.parsers import STANDARD_PREFIXES, ParsedOwl

Triple = tuple[str, str, str]

_LOCAL_NAME = re.compile(r"(.*[#/])([A-Za-z_][\w-]*)", re.ASCII)
_PREFIX = re.compile(r"(?:[A-Za-z][\w-]*)?", re.ASCII)
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_ENTITIES = {
    "Class": "owl:Class",
    "Datatype": "rdfs:Datatype",
    "ObjectProperty": "owl:ObjectProperty",
    "DataProperty": "owl:DatatypeProperty",
    "AnnotationProperty": "owl:AnnotationProperty",
    "NamedIndividual": "owl:NamedIndividual",
    "Variable": "swrl:Variable",
}
_TYPED_BY_USE = _ENTITIES.keys() - {"Class", "NamedIndividual"}

# The tables below name a construct without its "Object" or "Data", where both map alike.
_BLANK_NODES = {
    "IntersectionOf": "a {sort} ; owl:intersectionOf {0}",
    "UnionOf": "a {sort} ; owl:unionOf {0}",
    "OneOf": "a {sort} ; owl:oneOf {0}",
    "ObjectComplementOf": "a owl:Class ; owl:complementOf {0}",
    "DataComplementOf": "a rdfs:Datatype ; owl:datatypeComplementOf {0}",
    "DatatypeRestriction": "a rdfs:Datatype ; owl:onDatatype {0} ; owl:withRestrictions {1}",
    "FacetRestriction": "{0} {1}",
    "InverseProperty": "owl:inverseOf {0}",
    "SomeValuesFrom": "a owl:Restriction ; owl:onProperty {0} ; owl:someValuesFrom {1}",
    "AllValuesFrom": "a owl:Restriction ; owl:onProperty {0} ; owl:allValuesFrom {1}",
    "HasValue": "a owl:Restriction ; owl:onProperty {0} ; owl:hasValue {1}",
    "HasSelf": "a owl:Restriction ; owl:onProperty {0} ; owl:hasSelf true",
    "ClassAtom": "a swrl:ClassAtom ; swrl:classPredicate {0} ; swrl:argument1 {1}",
    "DataRangeAtom": "a swrl:DataRangeAtom ; swrl:dataRange {0} ; swrl:argument1 {1}",
    "BuiltInAtom": "a swrl:BuiltinAtom ; swrl:builtin {0} ; swrl:arguments {1}",
    "ObjectPropertyAtom": "a swrl:IndividualPropertyAtom ; swrl:propertyPredicate {0} ; {pair}",
    "DataPropertyAtom": "a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate {0} ; {pair}",
    "SameIndividualAtom": "a swrl:SameIndividualAtom ; {pair}",
    "DifferentIndividualsAtom": "a swrl:DifferentIndividualsAtom ; {pair}",
}
_CARDINALITIES = {
    "MinCardinality": ("minCardinality", "minQualifiedCardinality"),
    "MaxCardinality": ("maxCardinality", "maxQualifiedCardinality"),
    "ExactCardinality": ("cardinality", "qualifiedCardinality"),
}
_LINKS = {
    "SubClassOf": "rdfs:subClassOf",
    "SubPropertyOf": "rdfs:subPropertyOf",
    "PropertyDomain": "rdfs:domain",
    "PropertyRange": "rdfs:range",
    "InverseProperties": "owl:inverseOf",
    "DisjointUnion": "owl:disjointUnionOf",
    "DatatypeDefinition": "owl:equivalentClass",
    "HasKey": "owl:hasKey",
}
_EQUALITIES = {
    "EquivalentClasses": "owl:equivalentClass",
    "EquivalentProperties": "owl:equivalentProperty",
    "SameIndividual": "owl:sameAs",
}
_DIFFERENCES = {
    "DisjointClasses": ("owl:disjointWith", "owl:AllDisjointClasses"),
    "DisjointProperties": ("owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DifferentIndividuals": ("owl:differentFrom", "owl:AllDifferent"),
}
_SORT = re.compile(r"Object|Data(?!type)|Annotation(?=Property)")
_HEADER = ("OntologyID", "DocIRI", "Import", "OntologyAnnotation")


def write(parsed: ParsedOwl) -> str:
    """The header comes first, and the other statements in the order of their text."""
    writer = _Writer(parsed.prefixes)
    header = writer.header(c.component for c in parsed.components if _kind(c.component) in _HEADER)
    axioms = (c for c in parsed.components if _kind(c.component) not in _HEADER)
    statements = {line for axiom in axioms for line in writer.axiom(axiom.component, axiom.ann)}
    prefixes = (f"@prefix {name}: <{_escaped(iri)}>" for name, iri in writer.prefixes.items())
    lines = (*prefixes, header, *sorted(statements.union(writer.implied_declarations())))
    return "".join(f"{line} .\n" for line in lines)


class _Writer:
    def __init__(self, prefixes: dict[str, str]) -> None:
        given = {name: iri for name, iri in prefixes.items() if _PREFIX.fullmatch(name)}
        self.prefixes = dict(sorted((given | STANDARD_PREFIXES | {"swrl": SWRL}).items()))
        self._declared: set[str] = set()
        self._used: set[tuple[str, str]] = set()
        self._prefix_of = {iri: name for name, iri in self.prefixes.items()}

    def header(self, components: Iterable[Any]) -> str:
        subject, said = "[]", set()
        for component in components:
            match _kind(component):
                case "OntologyID":
                    subject = self._node(component.iri) if component.iri else subject
                    if component.viri:
                        said.add(f"owl:versionIRI {self._node(component.viri)}")
                case "Import":
                    said.add(f"owl:imports {self._node(component.first)}")
                case "OntologyAnnotation":
                    said.update(self._annotations([component.first]))
        return " ;\n    ".join([f"{subject} a owl:Ontology", *sorted(said)])

    def axiom(self, axiom: Any, annotations: Iterable[Any]) -> Iterator[str]:
        remarks = "".join(f" ; {remark}" for remark in self._annotations(annotations))
        if described := self._as_blank_node(axiom):
            yield f"[] {described}{remarks}"
            return
        for subject, predicate, node in self._as_triples(axiom):
            yield f"{subject} {predicate} {node}"
            if remarks:
                yield (
                    f"[] a owl:Axiom ; owl:annotatedSource {subject} ; owl:annotatedProperty "
                    f"{'rdf:type' if predicate == 'a' else predicate} ; "
                    f"owl:annotatedTarget {node}{remarks}"
                )

    def implied_declarations(self) -> Iterator[str]:
        """After the axioms. In RDF only a declaration tells what sort of property a name is."""
        return (f"{name} a {sort}" for name, sort in self._used if name not in self._declared)

    def _as_blank_node(self, axiom: Any) -> str:
        """What is said of the node that stands for the axiom, or "" if triples state it."""
        kind = _SORT.sub("", _kind(axiom))
        if kind in _DIFFERENCES and len(axiom.first) > 2:
            return f"a {_DIFFERENCES[kind][1]} ; owl:members {self._node(axiom.first)}"
        if kind == "Rule":
            body, head = self._node(axiom.body), self._node(axiom.head)
            return f"a swrl:Imp ; swrl:body {body} ; swrl:head {head}"
        if kind == "NegativePropertyAssertion":
            role, source, target = map(self._node, _parts(axiom))
            aim = "targetValue" if "Data" in _kind(axiom) else "targetIndividual"
            return (
                f"a owl:NegativePropertyAssertion ; owl:sourceIndividual {source} ; "
                f"owl:assertionProperty {role} ; owl:{aim} {target}"
            )
        return ""

    def _as_triples(self, axiom: Any) -> list[Triple]:
        kind, parts, node = _SORT.sub("", _kind(axiom)), _parts(axiom), self._node
        if kind.startswith("Declare"):
            if _kind(parts[0]) in _TYPED_BY_USE:
                self._declared.add(node(parts[0]))
            return [(node(parts[0]), "a", _ENTITIES[_kind(parts[0])])]
        if kind in _EQUALITIES or kind in _DIFFERENCES:
            link = _EQUALITIES.get(kind) or _DIFFERENCES[kind][0]
            members = sorted(map(node, parts[0]), key=lambda member: member.startswith("["))
            return [(one, link, other) for one, other in pairwise(members)]
        match kind, parts:
            case "AnnotationAssertion", [subject, annotation]:
                return [(node(subject), node(annotation.ap), node(annotation.av))]
            case "ClassAssertion", [concept, individual]:
                return [(node(individual), "a", node(concept))]
            case "PropertyAssertion", [role, source, target]:
                if _kind(role) == "InverseObjectProperty":
                    role, source, target = role.first, target, source
                return [(node(source), node(role), node(target))]
            case "SubPropertyOf", [list() as chain, role]:
                return [(node(role), "owl:propertyChainAxiom", node(chain))]
            case "InverseProperties", [one, other] if _kind(one) == "InverseObjectProperty":
                return [(node(one.first), "owl:equivalentProperty", node(other))]
            case _, [role]:  # a characteristic, such as TransitiveProperty
                return [(node(role), "a", f"owl:{kind}")]
        return [(node(parts[0]), _LINKS[kind], node(parts[1]))]

    def _annotations(self, annotations: Iterable[Any]) -> list[str]:
        return sorted(f"{self._node(each.ap)} {self._node(each.av)}" for each in annotations)

    def _node(self, part: Any) -> str:
        match kind := _kind(part):
            case "IRI":
                return self._iri(str(part))
            case "list":
                return f"( {' '.join(map(self._node, part))} )"
            case "AnonymousIndividual":
                return f"_:i{part.first.encode().hex()}"
            case "SimpleLiteral":
                return _quoted(part.literal)
            case "LanguageLiteral":
                return f"{_quoted(part.literal)}@{part.lang}"
            case "DatatypeLiteral":
                return f"{_quoted(part.literal)}^^{self._node(part.datatype_iri)}"
            case "Facet":
                facet = str(part).removeprefix("Facet.")
                return f"{'rdf' if facet == 'LangRange' else 'xsd'}:{facet[0].lower()}{facet[1:]}"
        if kind not in _ENTITIES:
            return f"[ {self._expression(kind, _parts(part))} ]"
        iri = str(part.first)
        if kind in _TYPED_BY_USE and not iri.startswith(tuple(STANDARD_PREFIXES.values())):
            self._used.add((self._iri(iri), _ENTITIES[kind]))
        return self._iri(iri)

    def _expression(self, kind: str, parts: list[Any]) -> str:
        common, is_data = _SORT.sub("", kind), kind.startswith("Data")
        if common in _CARDINALITIES:
            count, role, filler = parts[0], self._node(parts[1]), self._node(parts[2])
            plain, qualified = _CARDINALITIES[common]
            start = f"a owl:Restriction ; owl:onProperty {role} ; owl:"
            number = f'"{count}"^^xsd:nonNegativeInteger'
            if filler in (self._iri(OWL + "Thing"), self._iri(RDFS + "Literal")):
                return f"{start}{plain} {number}"
            qualifier = "owl:onDataRange" if is_data else "owl:onClass"
            return f"{start}{qualified} {number} ; {qualifier} {filler}"
        if common == "PropertyAtom":
            # Manchester syntax hides the property's sort, so the parser's guess declares nothing.
            role, arguments = parts
            parts = [role if _kind(role) == "InverseObjectProperty" else role.first, *arguments]
        nodes = list(map(self._node, parts))
        pair = " ; ".join(f"swrl:argument{n} {node}" for n, node in enumerate(nodes[-2:], 1))
        template = _BLANK_NODES.get(kind) or _BLANK_NODES[common]
        return template.format(*nodes, sort="rdfs:Datatype" if is_data else "owl:Class", pair=pair)

    def _iri(self, iri: str) -> str:
        split = _LOCAL_NAME.fullmatch(iri)
        if split and split[1] in self._prefix_of:
            return f"{self._prefix_of[split[1]]}:{split[2]}"
        return f"<{_escaped(iri)}>"


def _kind(part: object) -> str:
    return type(part).__name__


def _parts(construct: Any) -> list[Any]:
    """Its arguments, in the order of the functional syntax."""
    renamed = {"from": "source", "to": "target"}
    return [getattr(construct, renamed.get(name, name)) for name in construct.__match_args__]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # JSON's escapes are all Turtle's too


def _escaped(iri: str) -> str:
    return _NOT_IN_IRI.sub(lambda found: quote(found[0]), iri)
