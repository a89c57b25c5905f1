"""SPARQL's operators, functions and aggregates, over RDF terms. An error is None."""

from kb.sparql.expressions.aggregates import aggregate
from kb.sparql.expressions.casts import CASTS
from kb.sparql.expressions.compiling import ARITIES, ExpressionCompiler, Function
from kb.sparql.expressions.operators import truth

__all__ = ["ARITIES", "CASTS", "ExpressionCompiler", "Function", "aggregate", "truth"]
