"""Pass: supplementary magic sets, so that a query computes only what its constants reach.

    cousin(?x, ?y) :- sibling(?x, ?y).
    cousin(?x, ?y) :- parent(?x, ?p), cousin(?p, ?q), parent(?y, ?q).
    answer(?y) :- cousin(<ann>, ?y).

becomes

    magic_cousin_bf(<ann>).
    sup_cousin(?x, ?p) :- magic_cousin_bf(?x), parent(?x, ?p).
    magic_cousin_bf(?p) :- sup_cousin(?x, ?p).
    cousin_bf(?x, ?y) :- magic_cousin_bf(?x), sibling(?x, ?y).
    cousin_bf(?x, ?y) :- sup_cousin(?x, ?p), cousin_bf(?p, ?q), parent(?y, ?q).
    answer(?y) :- cousin_bf(<ann>, ?y).

Bindings pass sideways in the order that `costs` chooses. Each caller from outside a stratum gets
its own labelled copy of it, since sharing one would tie the callers into a recursion of their own.
Bindings spread far through a non-linear stratum, so each copy may cost as much as the whole. One
that has several such callers is computed whole, once.

A computed predicate passes bindings on to its input, but never those of its results. So an
aggregate sees each wanted group whole.

Before and after, the program is safe and stratified.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from kb.compiler.costs import Costs, JoinStep, adornment_of
from kb.compiler.program import (
    Adornment,
    Clause,
    Predicate,
    PredicateRole,
    Program,
    SignedAtom,
    Subgoal,
    is_positive,
    numbered_variables,
    variables_in,
)
from kb.compiler.strata import Strata, Stratum
from ontologies.model import Comparison, Operand, Variable

_MOST_COPIES = 32
_MOST_NON_LINEAR_COPIES = 2
_SHARED = _MOST_COPIES + 1
"""The label of the copy that callers with no bindings share, so that nothing is computed twice."""


def magic(program: Program) -> Program:
    """Rewrite the program, and keep it stratified.

    Bindings for a negated or aggregated call may come to depend on that call's own result.
    Evaluating that would lose or invent answers. Such a callee is computed whole instead.
    """
    strata = Strata(program)
    costs = Costs(strata, indexed=True)
    whole: set[Predicate] = set()
    unrewritten = set(strata.views)
    while True:
        rewriting = _Rewriting(strata, costs, whole, unrewritten)
        rewritten = program.having(rewriting.run())
        if crowded := [s for s, n in rewriting.callers.items() if n > _MOST_NON_LINEAR_COPIES]:
            unrewritten.update(*(stratum.predicates for stratum in crowded))
            continue
        cyclic = Strata(rewritten).unstratified_calls()
        if not cyclic:
            return rewritten
        whole.update(rewriting.originals[call.predicate] for _, call in cyclic)


class Call(NamedTuple):
    predicate: Predicate
    adornment: Adornment


class TailClause(NamedTuple):
    caller: Call
    clause: Clause
    """The clause without its recursive literal."""
    callee: Call | None
    """The recursive call, or None for a clause that ends the recursion."""
    passed: tuple[Operand, ...]
    """The bound arguments of the recursive literal."""


class _Copy(NamedTuple):
    """An adorned copy of a predicate, made for one caller."""

    original: Predicate
    adornment: Adornment
    label: int

    @property
    def answers(self) -> Predicate:
        return self.original._replace(adornment=self.adornment, label=self.label)

    @property
    def magic(self) -> Predicate:
        return self.helper(PredicateRole.MAGIC, sum(self.adornment))

    def helper(self, role: PredicateRole, arity: int) -> Predicate:
        term = self.original.term._replace(name=str(self.original))
        return Predicate(term._replace(context=""), arity, role, self.adornment, self.label)


class _Rewriting:
    def __init__(
        self, strata: Strata, costs: Costs, whole: set[Predicate], unrewritten: set[Predicate]
    ) -> None:
        self._strata = strata
        self._costs = costs
        self._whole = whole
        self._unrewritten = unrewritten
        self._computes = any(predicate.is_computed for predicate in strata.of)
        self._labels = count(1)
        self._supplements = count(1)
        self._pending: list[_Copy] = []
        self._for_constants: set[_Copy] = set()
        self._clauses: list[Clause] = []
        self.originals: dict[object, Predicate] = {}
        self.callers: Counter[Stratum] = Counter()
        """For each non-linear stratum, its calls from outside that no constant narrows."""

    def run(self) -> list[Clause]:
        program = self._strata.program
        goal = _Copy(program.goal, (), 0)
        for clause in program.defining(program.goal):
            self._add(goal, clause, clause.head, None)
        for copy in self._pending:
            self._define(copy)
        # Views, and callees that are computed whole, keep their clauses. Pruning drops the rest.
        kept = (clause for clause in program.clauses if clause.predicate != program.goal)
        return [*self._clauses, *kept]

    def _define(self, copy: _Copy) -> None:
        if copy.original.is_computed:
            self._define_computed(copy)
            return
        is_bound = any(copy.adornment)
        # With nothing to hand up, many starting points share their work better the plain way.
        if is_bound and (not all(copy.adornment) or copy in self._for_constants):
            tails = tail_recursion(self._strata, Call(copy.original, copy.adornment))
            if tails is not None:
                self._define_by_reach(copy, tails)
                return
        for clause in self._strata.program.defining(copy.original):
            guard = SignedAtom(copy.magic, bound_args(clause.args, copy.adornment))
            self._add(
                copy, clause, SignedAtom(copy.answers, clause.args), guard if is_bound else None
            )

    def _define_computed(self, copy: _Copy) -> None:
        [clause] = self._strata.program.defining(copy.original)
        [source], [original] = clause.literals, clause.callees
        if original not in self._whole:
            given = bound_args(clause.args, copy.adornment)
            callee = _Copy(original, adornment_of(source.args, variables_in(given)), copy.label)
            self._request(callee)
            if given:
                self._emit(SignedAtom(callee.magic, given), [SignedAtom(copy.magic, given)], clause)
            source = source._replace(predicate=callee.answers)
        self._emit(SignedAtom(copy.answers, clause.args), [source], clause)

    def _define_by_reach(self, copy: _Copy, tails: Sequence[TailClause]) -> None:
        start = numbered_variables(sum(copy.adornment), "start·")
        label = next(self._labels)

        def reached(call: Call, args: tuple[Operand, ...]) -> SignedAtom:
            predicate = _Copy(*call, label).helper(PredicateRole.REACHED, len(start) + len(args))
            return SignedAtom(predicate, (*start, *args))

        entry = reached(Call(copy.original, copy.adornment), start)
        self._emit(entry, [SignedAtom(copy.magic, start)], tails[0].clause)
        for caller, clause, callee, passed in tails:
            if callee:
                head = reached(callee, passed)
            else:
                given, found = iter(start), iter(free_args(clause.args, caller.adornment))
                args = (next(given) if bound else next(found) for bound in copy.adornment)
                head = SignedAtom(copy.answers, tuple(args))
            guard = reached(caller, bound_args(clause.args, caller.adornment))
            self._add(copy, clause, head, guard)

    def _add(self, copy: _Copy, clause: Clause, head: SignedAtom, guard: SignedAtom | None) -> None:
        """Rewrite one clause's body, to derive `head` for the bindings in `guard`."""
        stratum = self._strata.of[clause.predicate]
        recursive = stratum.recursive_calls(clause)
        known = variables_in(guard.args) if guard else []
        first = recursive[0] if recursive and not guard else None
        steps = self._costs.order(clause, known, first).steps
        body: list[Subgoal] = [guard] if guard else []
        for n, step in enumerate(steps):
            subgoal = step.subgoal
            if isinstance(subgoal, SignedAtom) and (callee := self._callee(copy, step, known)):
                if any(callee.adornment):
                    later = variables_in(head.args, *(s.subgoal.args for s in steps[n:]))
                    body = self._pass_bindings(copy, clause, body, later, callee, subgoal.args)
                subgoal = subgoal._replace(predicate=callee.answers)
            body.append(subgoal)
            if is_positive(subgoal) or isinstance(subgoal, Comparison):
                known = variables_in(known, subgoal.args)
        self._emit(head, body, clause)

    def _callee(self, caller: _Copy, step: JoinStep, known: Sequence[Variable]) -> _Copy | None:
        """The copy that a literal calls, or None if it needs no rewriting."""
        literal = step.subgoal
        assert isinstance(literal, SignedAtom)
        predicate = literal.predicate
        if not isinstance(predicate, Predicate) or predicate in self._unrewritten:
            return None
        if literal.negated and predicate in self._whole:
            return None
        constants = self._bindable(predicate, adornment_of(literal.args, ()))
        adornment = self._bindable(predicate, adornment_of(literal.args, known))
        if self._strata.of[predicate] is self._strata.of[caller.original]:
            # A stratum that is wanted whole gains nothing from bindings.
            pattern = adornment if any(caller.adornment) else (False,) * predicate.arity
            copy = _Copy(predicate, pattern, caller.label)
        else:
            label = min(next(self._labels), _MOST_COPIES)
            copy = _Copy(predicate, adornment if step.probe else constants, label)
            if self._computes and not any(copy.adornment):
                copy = copy._replace(label=_SHARED)
            if copy.adornment == constants:
                self._for_constants.add(copy)
            if not (any(constants) or self._strata.of[predicate].is_linear or self._computes):
                self.callers[self._strata.of[predicate]] += 1
        self._request(copy)
        return copy

    def _bindable(self, predicate: Predicate, adornment: Adornment) -> Adornment:
        """The adornment, with the results of a computed predicate left free."""
        if not predicate.is_computed:
            return adornment
        results = len(self._strata.program.defining(predicate)[0].formulas)
        return (*adornment[:-results], *(False,) * results)

    def _request(self, copy: _Copy) -> None:
        if copy.answers not in self.originals:
            self.originals[copy.answers] = copy.original
            self._pending.append(copy)

    def _pass_bindings(
        self,
        caller: _Copy,
        clause: Clause,
        body: list[Subgoal],
        later: Sequence[Operand],
        callee: _Copy,
        args: tuple[Operand, ...],
    ) -> list[Subgoal]:
        """Feed the callee's magic predicate. Returns what stands for `body` from here on."""
        demand = SignedAtom(callee.magic, bound_args(args, callee.adornment))
        if body == [demand]:
            return []  # the callee is the caller, whose answers already match its bindings
        if not variables_in(demand.args):
            self._emit(demand, [], clause)
            return body
        if len(body) > 1 or not is_positive(body[0]):
            bound = variables_in(*(s.args for s in body if not _is_negated(s)))
            carried = tuple(variable for variable in bound if variable in later)
            term = caller.helper(PredicateRole.SUPPLEMENT, 0).term
            supplement = Predicate(
                term, len(carried), PredicateRole.SUPPLEMENT, (), next(self._supplements)
            )
            self._emit(SignedAtom(supplement, carried), body, clause)
            body = [SignedAtom(supplement, carried)]
        self._emit(demand, body, clause)
        return body

    def _emit(self, head: SignedAtom, body: Sequence[Subgoal], source: Clause) -> None:
        assert isinstance(head.predicate, Predicate)
        if head not in body:
            self._clauses.append(Clause(head.predicate, head.args, tuple(body), source.origin))


def _is_negated(subgoal: Subgoal) -> bool:
    return isinstance(subgoal, SignedAtom) and subgoal.negated


def tail_recursion(strata: Strata, entry: Call) -> list[TailClause] | None:
    """Every clause that the call leads to, or None unless all its recursion is in tail position.

    Called with ?x bound, `reach(?x, ?z) :- edge(?x, ?y), reach(?y, ?z)` does nothing with ?z. Plain
    magic sets would still compute reach(?y, ?z) for every ?y on the way, which on a chain is the
    square of its length. It is enough to find the ?y, and to apply the other clauses to each.
    """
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


def _tail(caller: Call, clause: Clause, recursive: SignedAtom) -> TailClause | None:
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
