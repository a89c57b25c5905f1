"""A rule is safe if the claims bound the values of all its variables."""

from collections.abc import Sequence

from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operand,
    Operator,
    Premise,
    Variable,
    variables_of,
)


def limited_variables(body: Sequence[Premise]) -> set[Variable]:
    """Those in an atom that is not negated, and those equal to one of them or to a value."""
    limited = set(variables_of(premise for premise in body if isinstance(premise, Atom)))
    equalities = [p for p in body if isinstance(p, Comparison) and p.operator is Operator.EQUAL]
    for _ in equalities:
        for equality in equalities:
            if any(arg in limited or not isinstance(arg, Variable) for arg in equality.args):
                limited.update(variables_of([equality]))
    return limited


def unsafe_variable(head: Sequence[Operand], body: Sequence[Premise]) -> Variable | None:
    """The first that is not limited. Under `not`, one without a name means "any"."""
    limited = limited_variables(body)
    tested = (
        arg
        for premise in body
        for arg in premise.args
        if not (isinstance(premise, Negation) and isinstance(arg, Variable) and arg.anonymous)
    )
    unlimited = (arg for arg in (*tested, *head) if arg not in limited)
    return next((arg for arg in unlimited if isinstance(arg, Variable)), None)
