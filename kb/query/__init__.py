"""The query language."""

from kb.query.model import Query, Sorting, query_rule
from kb.query.reading import names_in, read_query, unknown_name
from kb.query.syntax import QueryError

__all__ = ["Query", "QueryError", "Sorting", "names_in", "query_rule", "read_query", "unknown_name"]
