"""Analysis: the order in which to join a clause's body, from the store's statistics.

PostgreSQL's own statistics describe the claim table as a whole, and mislead it about any one
predicate. So the order is chosen here, and so is the method of each step.

The unit of cost is reading one index entry in a scan, about a tenth of a microsecond.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from kb.compiler.program import (
    Adornment,
    Clause,
    Feed,
    Literal,
    Predicate,
    Stored,
    Subgoal,
    is_positive,
    variables_in,
)
from kb.compiler.strata import Strata
from ontologies.model import Comparison, Operand, Operator, Value, Variable

DESCENT = 12.0
"""Finding a place in an index."""
_HASHING = 1.5
_RECURSION = 10.0  # a guess at how much more a recursive predicate holds than its first round
_WORD_SEARCH = 300.0
_BEAM = 12


class Estimate(NamedTuple):
    cost: float
    rows: float


class Step(NamedTuple):
    subgoal: Subgoal
    probe: bool
    """Look it up once for each row so far. Otherwise read it once, and join by hashing."""


class Order(NamedTuple):
    cost: float
    rows: float
    steps: tuple[Step, ...]


class Costs:
    """Estimates for one program.

    A predicate in `tables` has been computed, and holds about that many rows. Any other is
    computed anew for each call, under the call's bindings.
    """

    def __init__(
        self, strata: Strata, *, indexed: bool, tables: Mapping[Predicate, float] | None = None
    ) -> None:
        self._strata = strata
        self._indexed = indexed
        self._tables = {} if tables is None else tables
        self._calls: dict[tuple[Predicate | Stored, Adornment], Estimate] = {}

    def order(
        self, clause: Clause, bound: Collection[Variable], first: Literal | None = None
    ) -> Order:
        """A cheap order for the body, found by beam search over sets of subgoals."""
        body = clause.body
        uses = [frozenset(variables_in(subgoal.args)) for subgoal in body]
        # A negation's other variables are anonymous, and range over everything.
        bindable = frozenset(bound).union(
            *(u for s, u in zip(body, uses, strict=True) if is_positive(s))
        )
        beam = [(frozenset[int](), frozenset(bound), Order(0, 1, ()))]
        for depth in range(len(body)):
            best: dict[frozenset[int], tuple[frozenset[Variable], Order]] = {}
            for done, known, so_far in beam:
                for n, subgoal in enumerate(body):
                    if n in done or (depth == 0 and first is not None and subgoal != first):
                        continue
                    if not _can_run(subgoal, (uses[n] & bindable) <= known):
                        continue
                    longer = self._extend(clause, so_far, subgoal, known)
                    rival = best.get(done | {n})
                    if rival is None or _promise(longer) < _promise(rival[1]):
                        best[done | {n}] = (known | (uses[n] & bindable), longer)
            ranked = sorted(best.items(), key=lambda entry: _promise(entry[1][1]))
            beam = [(done, known, order) for done, (known, order) in ranked[:_BEAM]]
        return beam[0][2]

    def call(self, predicate: Predicate | Stored, adornment: Adornment) -> Estimate:
        """Of one call that binds these arguments."""
        if (predicate, adornment) not in self._calls:
            self._calls[predicate, adornment] = self._estimate(predicate, adornment)
        return self._calls[predicate, adornment]

    def _estimate(self, predicate: Predicate | Stored, adornment: Adornment) -> Estimate:
        if isinstance(predicate, Stored):
            return _total([self._read(feed, adornment) for feed in predicate.feeds])
        parts = []
        for clause in self._strata.program.defining(predicate):
            bound = variables_in(arg for arg, b in zip(clause.args, adornment, strict=True) if b)
            order = self.order(clause, bound)
            parts.append(Estimate(order.cost + 1, order.rows if clause.body or not bound else 0.1))
        cost, rows = _total(parts)
        growth = _RECURSION if self._strata.of[predicate].is_recursive else 1
        return Estimate(cost * growth, rows * growth)

    def _read(self, feed: Feed, adornment: Adornment) -> Estimate:
        source = feed.source
        bound = {column for column, b in zip(feed.columns, adornment, strict=True) if b}
        entries = float(source.claims)
        if 0 in bound:
            entries = min(source.per_a, source.per_b, 1) if 1 in bound else source.per_a
        elif 1 in bound:
            entries = source.per_b
        rows = entries * 0.1 ** len(bound - {0, 1})
        if not bound and len(set(feed.columns)) == 1 and feed.columns[0] < 2:
            rows /= (source.per_a, source.per_b)[feed.columns[0]]
        return Estimate(DESCENT + entries if self._indexed else 1e6, rows)

    def _extend(
        self, clause: Clause, so_far: Order, subgoal: Subgoal, known: Collection[Variable]
    ) -> Order:
        if isinstance(subgoal, Comparison):
            probe, (cost, rows) = True, _compare(subgoal, known, so_far.rows)
        else:
            probe, (cost, rows) = self._join(clause, subgoal, known, so_far.rows)
        steps = (*so_far.steps, Step(subgoal, probe))
        return Order(so_far.cost + cost, min(max(rows, min(so_far.rows, 1)), 1e30), steps)

    def _join(
        self, clause: Clause, literal: Literal, known: Collection[Variable], rows: float
    ) -> tuple[bool, Estimate]:
        predicate = literal.predicate
        bound = adornment_of(literal.args, known)
        constant = adornment_of(literal.args, ())
        if isinstance(predicate, Predicate) and predicate in self._tables:
            size = self._tables[predicate]
            whole, each = Estimate(size, size), Estimate(math.inf, 1 if any(bound) else size)
        elif predicate in self._strata.of[clause.predicate].predicates:
            whole = Estimate(math.inf, 1e6)
            each = Estimate(DESCENT, _RECURSION) if any(bound) else Estimate(1e9, 1e6)
        else:
            whole, each = self.call(predicate, constant), self.call(predicate, bound)
        if literal.negated:
            passing = 0.5
        elif not all(bound):
            passing = each.rows
        elif len(bound) == 1:  # categories in a query mostly confirm what its relations imply
            passing = min(max(whole.rows / rows, 0.1), 0.9)
        else:
            passing = 0.1
        probing = rows * each.cost
        hashing = whole.cost + (whole.rows + rows) * _HASHING
        return probing <= hashing, Estimate(min(probing, hashing) + rows * passing, rows * passing)


def adornment_of(args: Sequence[Operand], known: Collection[Variable]) -> Adornment:
    return tuple(isinstance(arg, Value) or arg in known for arg in args)


def _can_run(subgoal: Subgoal, is_bound: bool) -> bool:
    return is_bound or is_positive(subgoal) or _searches_words(subgoal)


def _searches_words(subgoal: Subgoal) -> bool:
    """Whether the full-text index can supply the values that pass it."""
    match subgoal:
        case Comparison(Variable(), Operator.MATCHES, Value()):
            return True
    return False


def _compare(comparison: Comparison, known: Collection[Variable], rows: float) -> Estimate:
    if not all(adornment_of(comparison.args, known)):
        return Estimate(rows * _WORD_SEARCH * DESCENT, rows * _WORD_SEARCH)
    match comparison.operator:
        case Operator.NOT_EQUAL:
            return Estimate(rows, rows * 0.9)
        case Operator.MATCHES:
            return Estimate(rows * _WORD_SEARCH, rows * 0.1)
    return Estimate(rows * DESCENT, rows * 0.3)


def _promise(order: Order) -> float:
    """Every row so far will cost the next step something."""
    return order.cost + order.rows * DESCENT


def _total(parts: Sequence[Estimate]) -> Estimate:
    return Estimate(sum(part.cost for part in parts), sum(part.rows for part in parts))
