"""RDF data, and RDFS and OWL ontologies."""

from ontologies.rdf.claims import claims_of
from ontologies.rdf.graph import Graph
from ontologies.rdf.identity import home_namespace
from ontologies.rdf.pages import page_of, read_rdf, read_rdf_file, read_rdf_ontology
from ontologies.rdf.parsing import read_triples

__all__ = [
    "Graph", "claims_of", "home_namespace", "page_of", "read_rdf", "read_rdf_file",
    "read_rdf_ontology", "read_triples",
]  # fmt: skip
