"""Pass: replace equalities by what they say.

    p(?x, ?y) :- q(?x), ?y = 3, ?x != ?y.     becomes     p(?x, 3) :- q(?x), ?x != 3.

Afterwards no clause has an `=`, so constants reach the indexes and only literals bind variables.
"""

from dataclasses import replace

from kb.compiler.program import Clause, Program
from ontologies.model import Comparison, Operator, Value


def unify(program: Program) -> Program:
    return program.having(filter(None, map(_without_equalities, program.clauses)))


def _without_equalities(clause: Clause) -> Clause | None:
    """The clause with its equalities substituted, or None if it equates two different values."""
    while equality := next(
        (s for s in clause.body if isinstance(s, Comparison) and s.operator is Operator.EQUAL), None
    ):
        old, new = sorted(equality.args, key=lambda arg: isinstance(arg, Value))
        if isinstance(old, Value) and old != new:
            return None
        rest = tuple(subgoal for subgoal in clause.body if subgoal is not equality)
        clause = replace(clause, body=rest).substitute({old: new})
    return clause
