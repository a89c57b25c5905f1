"""The SQL for graph patterns. A term is a value's id, and its spelling if the value lacks that."""

from kb.sparql.sql.conditions import NeedsPython
from kb.sparql.sql.matching import PatternMatcher
from kb.sparql.sql.operators import SqlCompiler
from kb.sparql.sql.statements import SOLUTION_ROWS, SqlSession

__all__ = ["SOLUTION_ROWS", "NeedsPython", "PatternMatcher", "SqlCompiler", "SqlSession"]
