"""Give each aggregate and each piece of arithmetic a computed predicate of its own.

    cheap(?o) :- price(?o, ?p), cost(?o, ?c), ?p * 2 < ?c.
    sold(?s, count(?o)) :- seller(?o, ?s), price(?o, ?p).

become

    input_cheap(?o, ?p, ?c) :- price(?o, ?p), cost(?o, ?c).
    computed_cheap(?o, ?c, ?p * 2) :- input_cheap(?o, ?c, ?p).
    cheap(?o) :- computed_cheap(?o, ?c, ?r), ?r < ?c.

    input_sold(?s, ?o, ?p) :- seller(?o, ?s), price(?o, ?p).
    computed_sold(?s, count(?o)) :- input_sold(?s, ?o, ?p).
    sold(?s, ?r) :- computed_sold(?s, ?r).

Afterwards a formula stands only in the head of a computed predicate's one clause. That clause
reads one input predicate, passes on its first arguments and puts the formulas after them. All else
is plain Datalog, and no rewrite of it can change the rows that an aggregate runs over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from kb.compiler.checkpoints import checkpoint
from kb.compiler.program import (
    Clause,
    Predicate,
    PredicateRole,
    Program,
    SignedAtom,
    Subgoal,
    is_positive,
    variables_in,
)
from ontologies.common.closure import closure
from ontologies.model import Comparison, Operator, Variable, values
from ontologies.model.formulas import Aggregate, AggregateFunction, Arithmetic, Formula

_ZERO_IF_EMPTY = (AggregateFunction.COUNT, AggregateFunction.SUM)


def isolate(program: Program) -> Program:
    isolation = _Isolation()
    clauses = (
        plain
        for clause in program.clauses
        for part in isolation.without_aggregates(clause)
        for plain in isolation.without_arithmetic(part)
    )
    return Program(tuple(clauses), program.goal)


class _Isolation:
    def __init__(self) -> None:
        self._numbers = count(1)

    def without_aggregates(self, clause: Clause) -> Iterator[Clause]:
        aggregates = [arg for arg in variables_in(clause.args) if isinstance(arg, Aggregate)]
        if not aggregates:
            yield clause
            return
        group = [arg for arg in variables_in(clause.args) if not isinstance(arg, Aggregate)]
        results = [self._result() for _ in aggregates]
        source, computed = self._computing(clause, group, _bound_by(clause.body), aggregates)
        yield from (source, computed)
        call = SignedAtom(computed.predicate, (*group, *results))
        yield replace(clause, body=(call,)).substitute(dict(zip(aggregates, results, strict=True)))
        if not group and all(each.function in _ZERO_IF_EMPTY for each in aggregates):
            some = self._helper(clause, 0, PredicateRole.ANSWERS)
            yield replace(clause, predicate=some, args=())
            empty = replace(clause, body=(SignedAtom(some, (), negated=True),))
            yield empty.substitute(dict.fromkeys(aggregates, values.number(0)))

    def without_arithmetic(self, clause: Clause) -> Iterator[Clause]:
        operands = variables_in(*(s.args for s in clause.body if isinstance(s, Comparison)))
        pending = {each: self._result() for each in operands if isinstance(each, Arithmetic)}
        if pending:
            clause = clause.substitute(dict(pending.items()))
        while pending:
            checkpoint()
            bound = _bound_by(clause.body, unknown=list(pending.values()))
            formula = next(each for each in pending if set(each.inputs) <= set(bound))
            before = _before(formula, pending[formula], clause.body, list(pending.values()))
            result = pending.pop(formula)
            after = [subgoal for subgoal in clause.body if subgoal not in before]
            later = variables_in(
                clause.args, *(s.args for s in after), *(f.inputs for f in pending)
            )
            kept = [variable for variable in _bound_by(before) if variable in later]
            first = replace(clause, body=tuple(before))
            source, computed = self._computing(first, kept, formula.inputs, [formula])
            yield from (source, computed)
            clause = replace(clause, body=(SignedAtom(computed.predicate, (*kept, result)), *after))
        yield clause

    def _computing(
        self,
        clause: Clause,
        kept: Sequence[Variable],
        read: Sequence[Variable],
        formulas: Sequence[Formula],
    ) -> tuple[Clause, Clause]:
        """The clauses of an input predicate with `clause`'s body, and of what is computed on it."""
        inputs = tuple(variables_in(kept, read))
        source = self._helper(clause, len(inputs), PredicateRole.INPUT)
        computed = source._replace(arity=len(kept) + len(formulas), role=PredicateRole.COMPUTED)
        return (
            replace(clause, predicate=source, args=inputs),
            Clause(computed, (*kept, *formulas), (SignedAtom(source, inputs),), clause.origin),
        )

    def _helper(self, clause: Clause, arity: int, role: PredicateRole) -> Predicate:
        term = clause.predicate.term
        return Predicate(term._replace(name=f"{term.name}·{next(self._numbers)}"), arity, role)

    def _result(self) -> Variable:
        return Variable(f"result·{next(self._numbers)}")


def _before(
    formula: Arithmetic, result: Variable, body: Sequence[Subgoal], unknown: Sequence[Variable]
) -> list[Subgoal]:
    """The subgoals to run before a formula: the atoms joined to its inputs, and tests on those.

    An atom that takes the result is left for later if it can be, to be joined on that result. The
    tests come first, so that `?d != 0` spares `1 / ?d` from a division by zero.
    """
    equalities = [subgoal for subgoal in body if _is_equality(subgoal)]
    atoms = [subgoal for subgoal in body if is_positive(subgoal)]
    awaited = set(_joined([result], equalities))
    early = [atom for atom in atoms if awaited.isdisjoint(atom.args)]
    near = set(_joined(formula.inputs, [*early, *equalities]))
    taken = [atom for atom in early if not near.isdisjoint(atom.args)]
    if not set(formula.inputs) <= set(_bound_by([*taken, *equalities], unknown)):
        taken = atoms
    known = set(_bound_by([*taken, *equalities], unknown))
    # A variable that only a negation has stands for anything.
    waiting = set(variables_in(*(s.args for s in (*atoms, *equalities)), unknown)) - known
    return [s for s in body if s in taken or (s not in atoms and waiting.isdisjoint(s.args))]


def _joined(start: Sequence[Variable], subgoals: Sequence[Subgoal]) -> list[Variable]:
    """These variables, and all that a chain of the subgoals links to them."""
    return closure(start, lambda v: variables_in(*(s.args for s in subgoals if v in s.args)))


def _bound_by(body: Sequence[Subgoal], unknown: Sequence[Variable] = ()) -> list[Variable]:
    """The variables to which the body gives values, apart from the `unknown` results."""
    equalities = [s for s in body if _is_equality(s) and not any(v in s.args for v in unknown)]
    computed = (s for s in equalities if any(isinstance(arg, Formula) for arg in s.args))
    constant = (s for s in equalities if not all(isinstance(arg, Variable) for arg in s.args))
    start = variables_in(*(s.args for s in (*filter(is_positive, body), *computed, *constant)))
    return [v for v in _joined(start, equalities) if not isinstance(v, Formula)]


def _is_equality(subgoal: Subgoal) -> bool:
    return isinstance(subgoal, Comparison) and subgoal.operator is Operator.EQUAL
