"""SPARQL 1.1 queries under a perspective."""

from kb.sparql.running import SparqlResult, plan, run, writers_for

__all__ = ["SparqlResult", "plan", "run", "writers_for"]
