"""SPARQL 1.1 queries under a perspective."""

from kb.sparql.results import writers_for
from kb.sparql.running import Result, run

__all__ = ["Result", "run", "writers_for"]
