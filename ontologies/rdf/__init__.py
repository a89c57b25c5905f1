"""RDF documents, their triples, and the claims that the triples make."""

from ontologies.rdf.claims import claims_of
from ontologies.rdf.graph import RdfGraph
from ontologies.rdf.identity import home_namespace
from ontologies.rdf.parsing import read_triples

__all__ = ["RdfGraph", "claims_of", "home_namespace", "read_triples"]
