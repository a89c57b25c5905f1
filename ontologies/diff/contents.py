"""All that a version's RDF documents say, in a form that can be compared with another version's.

The order of operands and the labels of blank nodes differ between two files that say the same.
"""

import hashlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ontologies.model import Ontology, term_for
from ontologies.model import axioms as dl
from ontologies.owl.annotations import REPLACED_BY, is_metadata, without_metadata
from ontologies.owl.expressions import literal
from ontologies.owl.reader import SWRL_RULE, AxiomReader
from ontologies.rdf import RdfGraph, home_namespace, read_triples
from ontologies.rdf.graph import Node, is_named
from ontologies.rdf.namespaces import (
    AXIOM_PROPERTIES,
    BUILT_IN,
    OWL,
    SCHEMA,
    STRUCTURAL,
    SWRL,
    TYPE,
)

_ROUNDS = 3
_DEEPEST = 12
_DEPRECATING = {OWL + "deprecated", *REPLACED_BY}
_PROPERTY_KINDS = {
    "annotation": "AnnotationProperty",
    "data": "DatatypeProperty",
    "object": "ObjectProperty",
}
_READ_AS_AXIOMS = {
    *AXIOM_PROPERTIES,
    *(OWL + name for name in ("sameAs", "differentFrom", "imports")),
    SCHEMA + "inverseOf",
    TYPE,
}

Described = str | dl.Literal | frozenset[tuple[str, "Described"]]
"""An IRI, a literal, or what is said of a blank node."""


class AnnotationAssertion(NamedTuple):
    subject: str
    """Empty for the header."""
    property: str
    value: Described


@dataclass(slots=True)
class Contents:
    axioms: dict[Hashable, dl.Axiom] = field(default_factory=dict)
    """By `shape_of`. They include all the facts about individuals."""
    annotations: dict[AnnotationAssertion, None] = field(default_factory=dict)
    individuals: set[str] = field(default_factory=set)
    properties: dict[str, str] = field(default_factory=dict)
    """Whether each declared property is an object, a data or an annotation property."""
    deprecated: dict[str, str] = field(default_factory=dict)
    unread: set[AnnotationAssertion] = field(default_factory=set)
    """The triples that spell the logic of each document that was not read in full."""


def contents_of(ontologies: Iterable[Ontology]) -> Contents:
    contents = Contents()
    for ontology in ontologies:
        if ontology.language == "owl" and ontology.source.content:
            _DocumentReader(ontology, contents).read()
    return contents


def retyped_properties(old: Contents, new: Contents) -> list[str]:
    return [name for name, sort in old.properties.items() if new.properties.get(name, sort) != sort]


def shape_of(whole: dl.Axiom | dl.Concept) -> Hashable:
    """A key for an axiom or a concept, whatever the order of its operands."""
    match whole:
        case dl.And(operands) | dl.Or(operands) | dl.Disjoint(operands):
            return type(whole).__name__, frozenset(map(shape_of, operands))
        case dl.Equivalent(left, right):
            return dl.Equivalent, frozenset(map(shape_of, (left, right)))
        case dl.OneOf(each) | dl.Values(each) | dl.Different(each) | dl.DisjointRoles(each):
            return type(whole).__name__, frozenset(each)
        case dl.Same(one, other):
            return dl.Same, frozenset((one, other))
        case dl.EquivalentRoles(first, second):
            return frozenset((first.iri, second.iri)), first.inverted == second.inverted
        case dl.Datatype(iri, facets):
            return iri, frozenset(facets)
        case dl.Not(operand):
            return dl.Not, shape_of(operand)
        case dl.SubClass(sub, sup):
            return dl.SubClass, shape_of(sub), shape_of(sup)
        case dl.HasKey(concept, roles):
            return dl.HasKey, shape_of(concept), frozenset(roles)
        case dl.All(_, filler) | dl.AtLeast(_, _, filler) | dl.AtMost(_, _, filler):
            return replace(whole, filler=dl.TOP), shape_of(filler)
        case dl.Domain(_, concept) | dl.Range(_, concept) | dl.Instance(_, concept):
            return replace(whole, concept=dl.TOP), shape_of(concept)
    return whole


class _DocumentReader:
    """Sorts the triples that are no axioms into annotations and facts."""

    def __init__(self, ontology: Ontology, contents: Contents) -> None:
        self._contents, self._graph = contents, RdfGraph(read_triples(ontology.source, []))
        # Blank nodes have other labels in each parse, so the axioms must come from this one.
        reader = AxiomReader(self._graph)
        axioms, declarations = tuple(reader.axioms), reader.declarations()
        self._ontology = replace(ontology, axioms=axioms, declarations=declarations)
        self._terms = {t.iri for t in (*ontology.categories, *ontology.relations)}
        self._constants = {term.iri for term in ontology.constants}
        self._logical = set(self._graph.instances(OWL + "ObjectProperty", OWL + "DatatypeProperty"))
        self._headers = set(self._graph.instances(OWL + "Ontology"))
        self._described: dict[str, Described] = {}
        """The blank nodes that are part of an annotation."""

    def read(self) -> None:
        graph, contents, ontology = self._graph, self._contents, self._ontology
        facts: list[dl.Axiom] = []
        for subject, said in graph.about.items():
            if source := graph.one(subject, OWL + "annotatedSource"):
                self._annotate(str(source), OWL + "Axiom", subject)
            elif is_named(subject) or subject in self._headers or STRUCTURAL.isdisjoint(said):
                facts += self._read_subject(subject)
        axioms = [
            axiom
            for axiom in (*without_metadata(ontology), *facts)
            if not self._is_annotation(axiom)
        ]
        for axiom in _with_stable_labels(axioms):
            contents.axioms.setdefault(shape_of(axiom), axiom)
        declared = set(graph.instances(OWL + "NamedIndividual")) - ontology.declarations.header
        contents.individuals |= declared
        contents.deprecated |= ontology.declarations.deprecated
        for sort, kind in _PROPERTY_KINDS.items():
            contents.properties |= dict.fromkeys(graph.instances(OWL + kind), sort)
        if ontology.gaps:
            contents.unread.update(self._logic())

    def _read_subject(self, subject: str) -> Iterator[dl.Axiom]:
        declarations = self._ontology.declarations
        for predicate, nodes in self._graph.about[subject].items():
            if is_named(subject) or subject in self._headers:
                if is_metadata(self._ontology, subject, predicate):
                    for node in nodes if predicate not in (TYPE, OWL + "imports") else ():
                        self._annotate(subject, predicate, node)
                    continue
            elif subject in declarations.header:
                continue
            is_remark = self._is_remark(subject, predicate)
            is_axiom = (
                declarations.properties.get(predicate) in ("object", "data") and not is_remark
            )
            if (is_axiom or predicate in _READ_AS_AXIOMS) and subject not in declarations.datatypes:
                continue
            if predicate in _DEPRECATING and subject in declarations.deprecated:
                continue
            documents = predicate in declarations.typed or term_for(predicate).ontology in BUILT_IN
            for node in nodes:
                if not (documents or is_remark):
                    yield _fact(subject, predicate, node)
                elif is_named(subject):
                    self._annotate(subject, predicate, node)

    def _is_remark(self, subject: str, predicate: str) -> bool:
        """Whether a triple documents a term. Plain RDFS does that with ordinary properties."""
        if predicate in self._logical or not (subject in self._terms or subject in self._constants):
            return False
        home = home_namespace(self._ontology)
        return home == SCHEMA or term_for(predicate).ontology != home

    def _is_annotation(self, axiom: dl.Axiom) -> bool:
        match axiom:
            case dl.Related(subject, role) | dl.Instance(subject, dl.AtLeast(1, role, dl.Values())):
                return self._is_remark(subject, role.iri) or subject in self._described
            case dl.Instance(subject):
                return subject in self._described
        return False

    def _annotate(self, subject: str, predicate: str, node: Node) -> None:
        about = "" if subject in self._headers or not is_named(subject) else subject
        assertion = AnnotationAssertion(about, predicate, self._describe(node))
        self._contents.annotations[assertion] = None

    def _describe(self, node: Node, depth: int = 0) -> Described:
        if not isinstance(node, str):
            return literal(node)
        if is_named(node):
            return node
        if node not in self._described:
            self._described[node] = frozenset()  # blank nodes may run in a circle
            if depth < _DEEPEST:
                self._described[node] = frozenset(self._said_of(node, depth + 1))
        return self._described[node]

    def _said_of(self, node: str, depth: int) -> Iterator[tuple[str, Described]]:
        if members := self._graph.items(node):
            yield from ((str(n), self._describe(m, depth)) for n, m in enumerate(members, 1))
            return
        for predicate, nodes in self._graph.about.get(node, {}).items():
            yield from ((predicate, self._describe(each, depth)) for each in nodes)

    def _logic(self) -> Iterator[AnnotationAssertion]:
        sorts, graph = self._ontology.declarations.properties, self._graph
        only_rules = all(SWRL_RULE in gap for gap in self._ontology.gaps)
        for subject in graph.instances(SWRL + "Imp") if only_rules else graph.about:
            said = graph.about[subject]
            about = subject if is_named(subject) else ""
            for predicate, nodes in said.items():
                is_logical = (
                    only_rules
                    or predicate in STRUCTURAL
                    or sorts.get(predicate) in ("object", "data")
                )
                if is_logical or not (about or STRUCTURAL.isdisjoint(said)):
                    yield from (
                        AnnotationAssertion(about, predicate, self._describe(n)) for n in nodes
                    )


def _fact(subject: str, predicate: str, node: Node) -> dl.Axiom:
    if isinstance(node, str):
        return dl.Related(subject, dl.Role(predicate), node)
    value = dl.Values((literal(node),))
    return dl.Instance(subject, dl.AtLeast(1, dl.Role(predicate, data=True), value))


def _with_stable_labels(axioms: Sequence[dl.Axiom]) -> list[dl.Axiom]:
    """Label each blank node by a digest of its surroundings: colour refinement."""
    around = defaultdict(list)
    for axiom in axioms:
        for symbol in dl.symbols_of(axiom):
            if not is_named(symbol):
                around[symbol].append(axiom)
    labels = dict.fromkeys(around, "_:")

    def digest(node: str) -> str:
        def name(iri: str) -> str:
            return "*" if iri == node else labels.get(iri, iri)

        texts = sorted(repr(dl.renamed(axiom, name)) for axiom in around[node])
        return "_:" + hashlib.sha256(ascii(texts).encode()).hexdigest()[:16]

    for _ in range(_ROUNDS):
        labels = {node: digest(node) for node in around}
    touched = {axiom for some in around.values() for axiom in some}
    return [dl.renamed(a, lambda iri: labels.get(iri, iri)) if a in touched else a for a in axioms]
