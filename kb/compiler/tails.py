"""Analysis: recursion that only hands its answers back up.

Called with ?x bound, `reach(?x, ?z) :- edge(?x, ?y), reach(?y, ?z)` does nothing with ?z. Plain
magic sets would still compute reach(?y, ?z) for every ?y on the way, which on a chain is the
square of its length. It is enough to find the ?y, and to apply the other clauses to each.
"""

from dataclasses import replace
from typing import NamedTuple

from kb.compiler.program import Adornment, Clause, Literal, Predicate, is_positive, variables_in
from kb.compiler.strata import Strata
from ontologies.model import Operand


class Call(NamedTuple):
    predicate: Predicate
    adornment: Adornment


class TailClause(NamedTuple):
    caller: Call
    clause: Clause
    """Without its recursive literal."""
    callee: Call | None
    """None for a clause that ends the recursion."""
    passed: tuple[Operand, ...]
    """The bound arguments of the recursive literal."""


def tail_recursion(strata: Strata, entry: Call) -> list[TailClause] | None:
    """Every clause that the call leads to, if all its recursion is in tail position."""
    stratum = strata.of[entry.predicate]
    if not (stratum.is_recursive and stratum.is_linear):
        return None
    found = []
    calls = [entry]
    for call in calls:
        for clause in strata.program.defining(call.predicate):
            recursive = stratum.recursive_calls(clause)
            tail = (
                _tail(call, clause, *recursive) if recursive else TailClause(call, clause, None, ())
            )
            if tail is None:
                return None
            found.append(tail)
            if tail.callee and tail.callee not in calls:
                calls.append(tail.callee)
    return found


def bound_args(args: tuple[Operand, ...], adornment: Adornment) -> tuple[Operand, ...]:
    return tuple(arg for arg, bound in zip(args, adornment, strict=True) if bound)


def free_args(args: tuple[Operand, ...], adornment: Adornment) -> tuple[Operand, ...]:
    return tuple(arg for arg, bound in zip(args, adornment, strict=True) if not bound)


def _tail(caller: Call, clause: Clause, recursive: Literal) -> TailClause | None:
    assert isinstance(recursive.predicate, Predicate)
    given = bound_args(clause.args, caller.adornment)
    wanted = free_args(clause.args, caller.adornment)
    rest = tuple(subgoal for subgoal in clause.body if subgoal != recursive)
    adornment = tuple(arg not in wanted for arg in recursive.args)
    passed = bound_args(recursive.args, adornment)
    used = variables_in(given, passed, *(subgoal.args for subgoal in rest))
    known = variables_in(given, *(subgoal.args for subgoal in rest if is_positive(subgoal)))
    only_handed_up = (
        free_args(recursive.args, adornment) == wanted == tuple(variables_in(wanted))
        and not set(wanted).intersection(used)
    )  # fmt: skip
    needs_no_answer = all(variable in known or variable not in recursive.args for variable in used)
    if not (only_handed_up and needs_no_answer):
        return None
    return TailClause(
        caller, replace(clause, body=rest), Call(recursive.predicate, adornment), passed
    )
