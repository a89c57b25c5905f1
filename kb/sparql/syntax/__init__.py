"""A strict parser of SPARQL 1.1 queries. It keeps no state, and its time is linear in the text."""

from kb.sparql.syntax.queries import parse

__all__ = ["parse"]
