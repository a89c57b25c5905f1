"""SPARQL 1.1 queries under a perspective."""

from kb.sparql.algebra import RdfDataset
from kb.sparql.results import SparqlResult, writers_for
from kb.sparql.running import plan, run
from kb.sparql.terms import iri

__all__ = ["RdfDataset", "SparqlResult", "iri", "plan", "run", "writers_for"]
