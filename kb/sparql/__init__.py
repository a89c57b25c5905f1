"""SPARQL 1.1 queries under a perspective."""

from kb.sparql.results import writers_for
from kb.sparql.running import SparqlResult, plan, run

__all__ = ["SparqlResult", "plan", "run", "writers_for"]
