"""SPARQL 1.1 queries under a perspective."""

from kb.sparql.results import writers_for
from kb.sparql.running import Result, plan, run

__all__ = ["Result", "plan", "run", "writers_for"]
