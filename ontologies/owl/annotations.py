"""What an RDF ontology says beside its logic: labels, deprecations and the header."""

from ontologies.common.closure import closure
from ontologies.model import Ontology, term_for
from ontologies.model import axioms as dl
from ontologies.rdf.graph import RdfGraph, is_named
from ontologies.rdf.identity import home_namespace
from ontologies.rdf.namespaces import (
    CLASS_TYPES,
    DC,
    DCTERMS,
    OWL,
    PROPERTY_TYPES,
    RDFS,
    SCHEMA,
    SKOS,
    TYPE,
)

LABELS = (RDFS + "label", SKOS + "prefLabel", DCTERMS + "title", DC + "title")
REPLACED_BY = (
    SCHEMA + "supersededBy",
    DCTERMS + "isReplacedBy",
    "http://purl.obolibrary.org/obo/IAO_0100001",
)


def labels(graph: RdfGraph) -> dict[str, str]:
    return {name: graph.text(name, *LABELS) for name in graph.subjects(*LABELS) if is_named(name)}


def deprecations(graph: RdfGraph) -> dict[str, str]:
    """Each deprecated name, with the name that replaces it, or ""."""
    flag = OWL + "deprecated"
    marked = (
        *(name for name in graph.subjects(flag) if graph.text(name, flag).lower() in ("true", "1")),
        *graph.instances(OWL + "DeprecatedClass", OWL + "DeprecatedProperty"),
        *graph.subjects(SCHEMA + "supersededBy"),
    )

    def successor(name: str) -> str:
        found = graph.one(name, *REPLACED_BY)
        return str(found) if is_named(found) else graph.text(name, *REPLACED_BY)

    return {name: successor(name) for name in marked if is_named(name)}


def header_nodes(graph: RdfGraph) -> frozenset[str]:
    """The ontology's own node, and all that it leads to without passing through a term."""
    terms = set(graph.instances(*CLASS_TYPES, *PROPERTY_TYPES))

    def onward(node: str) -> list[str]:
        links = (predicate for predicate in graph.about.get(node, ()) if predicate != TYPE)
        ends = (end for predicate in links for end in graph.resources(node, predicate))
        return [end for end in ends if end in graph.about and end not in terms]

    return frozenset(closure(graph.instances(OWL + "Ontology"), onward))


def is_metadata(ontology: Ontology, subject: str, term: str) -> bool:
    """Whether to use `term` of `subject` only describes the ontology, as an author's credit does.

    An individual that the header mentions is still part of the ontology where the ontology's own
    terms describe it.
    """
    if subject not in ontology.declarations.header:
        return False
    is_own = term_for(term).ontology == home_namespace(ontology)
    return subject == ontology.iri or not (is_named(subject) and is_own)


def without_metadata(ontology: Ontology) -> list[dl.Axiom]:
    """An ontology's axioms, less the assertions that only describe the ontology."""

    def counts(axiom: dl.Axiom) -> bool:
        match axiom:
            case (
                dl.Instance(subject, dl.Named(term) | dl.AtLeast(_, dl.Role(term)))
                | dl.Related(subject, dl.Role(term))
                | dl.Same(subject, term)
            ):
                return not is_metadata(ontology, subject, term)
        return True

    return list(filter(counts, ontology.axioms))
