"""Analysis: the order in which to join a clause's body, from the store's statistics.

PostgreSQL's own statistics describe the claim table as a whole, and mislead it about any one
predicate. So the order is chosen here, and so is the method of each step.

Sizes follow the textbook assumption that, of two columns joined, the one with fewer distinct values
has them all in the other. The unit of cost is reading one index entry in a scan.
"""

import math
from collections.abc import Collection, Mapping, Sequence, Set
from itertools import compress
from typing import NamedTuple

from kb.compiler.checkpoints import checkpoint
from kb.compiler.program import (
    Adornment,
    Clause,
    Feed,
    Predicate,
    SignedAtom,
    Stored,
    Subgoal,
    is_positive,
    variables_in,
)
from kb.compiler.strata import Strata
from ontologies.model import Comparison, Operand, Operator, Value, Variable

_MOST_FEEDS_OF_A_VALUE = 24  # however many categories there are, one thing is in few
_LABEL_SEARCH = 0.05  # passing over one feed, in search of its constants
DESCENT = 20.0
"""The cost of finding a place in an index."""
VALUE_SCAN = 3.5
"""The cost of one value in a scan of all values."""
_HASH_BUILD = 3.0
_HASH_PROBE = 1.0
_WORD_SEARCH = 300.0
_NO_INDEX = 1e6
_LEAST_BATCH = 500  # rows
RECURSION = 10.0  # a guess at how much more a recursive predicate holds than its first round
_LEAST_PASSING = 0.02  # claims are far more correlated than chance would have them
_BEAM = 8
_LONGEST_SEARCHED = 16  # a longer body is ordered greedily


class Estimate(NamedTuple):
    cost: float
    rows: float
    """The number of rows, counting repeats."""
    distinct: tuple[float, ...]
    """How many values each position has."""

    def times(self, share: float) -> "Estimate":
        return Estimate(
            self.cost * share, self.rows * share, tuple(n * share for n in self.distinct)
        )


def total(parts: Sequence[Estimate], arity: int) -> Estimate:
    distinct = (sum(part.distinct[position] for part in parts) for position in range(arity))
    return Estimate(sum(p.cost for p in parts), sum(p.rows for p in parts), tuple(distinct))


def read_feeds(feeds: Sequence[Feed], adornment: Adornment, descent: float) -> Estimate:
    """Estimate one call that reads stored claims. `descent` is the cost of one index lookup."""
    given = [tuple(compress(feed.columns, adornment)) for feed in feeds]
    labels = [tuple(c for c in columns if isinstance(c, Value)) for columns in given]
    # A call that binds a position where feeds have constants reads only those with its own.
    share = 1 / max(len(set(labels) - {()}), 1)
    scanned, probed, descents = list[Estimate](), list[Estimate](), 0.0
    for feed, columns, label in zip(feeds, given, labels, strict=True):
        chance = share if label else 1
        (scanned if columns == label else probed).append(_read(feed, adornment).times(chance))
        descents += chance * (0 not in columns)
    # Claims with the same first argument lie together, whatever their predicates.
    descents += any(0 in columns for columns in given)
    labelled = sum(feed.is_labelled for feed in feeds)
    searching = Estimate(descents * descent + labelled * _LABEL_SEARCH, 0, (0,) * len(adornment))
    likeliest = sorted(probed, reverse=True)[:_MOST_FEEDS_OF_A_VALUE]
    return total([*scanned, *likeliest, searching], len(adornment))


def _read(feed: Feed, adornment: Adornment) -> Estimate:
    source = feed.source
    bound = {column for column in compress(feed.columns, adornment) if isinstance(column, int)}
    fan_outs = (source.per_a, source.per_b)
    entries = min((fan_outs[column] for column in bound & {0, 1}), default=source.claims)
    entries = min(entries, 1) if bound >= {0, 1} else entries
    rows = entries * 0.1 ** len(bound - {0, 1})
    distinct = (
        1 if isinstance(c, Value) else rows if bound or c > 1 else rows / fan_outs[c]
        for c in feed.columns
    )
    return Estimate(entries, rows, tuple(distinct))


class JoinStep(NamedTuple):
    subgoal: Subgoal
    probe: bool
    """True for an index lookup for each row so far; false for one scan and a hash join."""
    is_batched: bool = False
    """Whether a comparison looks up the values of all the rows so far at once, in sorted order."""


class JoinOrder(NamedTuple):
    cost: float
    rows: float
    distinct: Mapping[Variable, float]
    """The number of distinct values of each variable that is bound so far."""
    steps: tuple[JoinStep, ...] = ()

    @property
    def promise(self) -> float:
        """The cost so far, plus what its rows will cost the next step. Lower is better."""
        return self.cost + self.rows * _HASH_BUILD


class Costs:
    """The cost model of one program.

    A predicate in `tables` has been computed, and holds about that many rows. Any other is
    computed anew for each call, under the call's bindings. The store has `values` values.
    """

    def __init__(
        self,
        strata: Strata,
        *,
        indexed: bool,
        tables: Mapping[Predicate, float] | None = None,
        values: float = math.inf,
    ) -> None:
        self._strata = strata
        self._descent = DESCENT if indexed else _NO_INDEX
        self._tables = {} if tables is None else tables
        self._values = values
        self._calls: dict[tuple[Predicate | Stored, Adornment], Estimate] = {}

    def order(
        self, clause: Clause, bound: Collection[Variable], first: SignedAtom | None = None
    ) -> JoinOrder:
        """A cheap order for the body, found by beam search over sets of subgoals."""
        body = clause.body
        # A negation's other variables are anonymous, and range over everything.
        bindable = {*bound, *variables_in(*(s.args for s in body if is_positive(s)))}
        bindable.update(variables_in(*(s.args for s in body if _joins_times(s))))
        uses = [bindable.intersection(subgoal.args) for subgoal in body]
        in_head = bindable.intersection(clause.args)
        beam = {frozenset[int](): JoinOrder(0, 1, dict.fromkeys(bound, 1))}
        width = _BEAM if len(body) <= _LONGEST_SEARCHED else 1
        for _ in body:
            best: dict[frozenset[int], JoinOrder] = {}
            for done, so_far in beam.items():
                checkpoint()
                for n in _next_steps(body, uses, done, so_far.distinct.keys(), first):
                    taken = done | {n}
                    needed = in_head.union(*(u for m, u in enumerate(uses) if m not in taken))
                    longer = self._extend(clause, so_far, body[n], needed)
                    if taken not in best or longer.promise < best[taken].promise:
                        best[taken] = longer
            beam = dict(sorted(best.items(), key=lambda entry: entry[1].promise)[:width])
        return next(iter(beam.values()))

    def call(self, predicate: Predicate | Stored, adornment: Adornment) -> Estimate:
        """Estimate one call of the predicate with these arguments bound."""
        if (predicate, adornment) not in self._calls:
            if isinstance(predicate, Stored):
                parts = [read_feeds(predicate.feeds, adornment, self._descent)]
            else:
                clauses = self._strata.program.defining(predicate)
                parts = [self._derive(clause, adornment) for clause in clauses]
            self._calls[predicate, adornment] = total(parts, len(adornment))
        return self._calls[predicate, adornment]

    def _derive(self, clause: Clause, adornment: Adornment) -> Estimate:
        stratum = self._strata.of[clause.predicate]
        growth = RECURSION if stratum.is_recursive else 1
        if not clause.body:
            return Estimate(growth, _LEAST_PASSING if any(adornment) else 1, (1,) * len(adornment))
        if recursive := stratum.recursive_calls(clause):
            return self._recur(clause, recursive, adornment)
        order = self.order(clause, variables_in(compress(clause.args, adornment)))
        distinct = (
            1 if isinstance(a, Value) else order.distinct.get(a, order.rows) for a in clause.args
        )
        return Estimate((order.cost + 1) * growth, order.rows, tuple(distinct))

    def _recur(self, clause: Clause, recursive: list[SignedAtom], adornment: Adornment) -> Estimate:
        """Guess the size of a recursive clause, which statistics cannot tell.

        Bound, it is taken to go a few steps. Unbound, to go through all that its clause reads.
        """
        rows = RECURSION
        if not any(adornment):
            others = (each for each in clause.literals if each not in recursive)
            rows += sum(self._ways(clause, literal, ())[0].rows for literal in others)
        return Estimate(rows * DESCENT * len(clause.body), rows, (rows,) * len(adornment))

    def _extend(
        self, clause: Clause, so_far: JoinOrder, subgoal: Subgoal, needed: Collection[Variable]
    ) -> JoinOrder:
        is_batched = False
        if isinstance(subgoal, Comparison):
            each = _compare(subgoal, so_far.distinct)
            is_batched = _tests_one_value(subgoal) and so_far.rows >= _LEAST_BATCH
            probing = so_far.rows * each.cost / (2 if is_batched else 1)
            scanning = self._scanning(subgoal, so_far)
            probe, cost = probing <= scanning, min(probing, scanning)
        else:
            whole, each = self._ways(clause, subgoal, so_far.distinct)
            is_bound = all(adornment_of(subgoal.args, so_far.distinct))
            stops_early = is_bound and not subgoal.negated
            probing = so_far.rows * each.cost * (0.5 if stops_early else 1)
            sides = (whole.rows, so_far.rows)
            built, probed = sides if is_bound else sorted(sides)  # a join may hash either side
            hashing = whole.cost + built * _HASH_BUILD + probed * _HASH_PROBE
            if self._shares_work(subgoal):
                probing = min(probing, hashing)
            probe, cost = probing <= hashing, min(probing, hashing)
            each = whole._replace(rows=_matches(subgoal, whole, each, so_far.distinct))
        rows = min(max(so_far.rows * each.rows, 1), 1e30)
        distinct = {variable: min(count, rows) for variable, count in so_far.distinct.items()}
        if len(tested := variables_in(subgoal.args)) == 1 and tested[0] in distinct:
            distinct[tested[0]] = max(so_far.distinct[tested[0]] * min(each.rows, 1), 1)
        elif _binds(subgoal, so_far.distinct):
            for arg, count in zip(subgoal.args, each.distinct, strict=True):
                if isinstance(arg, Variable):
                    distinct[arg] = max(min(distinct.get(arg, rows), count), 1)
        cost += so_far.cost + rows
        projected = math.prod(count for variable, count in distinct.items() if variable in needed)
        step = JoinStep(subgoal, probe, is_batched and probe)
        return JoinOrder(cost, min(rows, projected), distinct, (*so_far.steps, step))

    def _scanning(self, comparison: Comparison, so_far: JoinOrder) -> float:
        """The cost of testing every stored value once, and hashing those that pass."""
        if not _tests_one_value(comparison):
            return math.inf
        return self._values * VALUE_SCAN + so_far.rows * _HASH_PROBE

    def _shares_work(self, literal: SignedAtom) -> bool:
        """Whether magic sets make any number of calls cost no more than computing it whole."""
        predicate = literal.predicate
        is_rewritten = predicate in self._strata.of and predicate not in self._strata.views
        has_constants = any(adornment_of(literal.args, ()))
        return is_rewritten and predicate not in self._tables and not has_constants

    def _ways(
        self, clause: Clause, literal: SignedAtom, known: Collection[Variable]
    ) -> tuple[Estimate, Estimate]:
        """Two estimates: of scanning all the literal's rows, and of looking up one binding."""
        predicate, arity = literal.predicate, len(literal.args)
        bound = adornment_of(literal.args, known)
        if isinstance(predicate, Predicate) and predicate in self._tables:
            size = self._tables[predicate]
            each = Estimate(math.inf, 1 if any(bound) else size, ())
            return Estimate(size, size, (size,) * arity), each
        if predicate in self._strata.of[clause.predicate].predicates:
            each = Estimate(DESCENT, RECURSION, ()) if any(bound) else Estimate(1e9, 1e6, ())
            return Estimate(math.inf, 1e6, (1e3,) * arity), each
        return self.call(predicate, adornment_of(literal.args, ())), self.call(predicate, bound)


def adornment_of(args: Sequence[Operand], known: Collection[Variable]) -> Adornment:
    return tuple(isinstance(arg, Value) or arg in known for arg in args)


def _next_steps(
    body: Sequence[Subgoal],
    uses: Sequence[Set[Variable]],
    done: Set[int],
    known: Set[Variable],
    first: SignedAtom | None,
) -> list[int]:
    """The indexes of the subgoals that can run now. A cross product is put off to the last."""
    if first and not done:
        return [body.index(first)]
    if ground := [n for n, used in enumerate(uses) if not used and n not in done]:
        return ground[:1]
    ready = [
        n for n, s in enumerate(body) if n not in done and (uses[n] <= known or _binds(s, known))
    ]
    return [n for n in ready if not uses[n].isdisjoint(known)] or ready


def _matches(
    literal: SignedAtom, whole: Estimate, each: Estimate, known: Mapping[Variable, float]
) -> float:
    """How many rows of the literal join with each row so far."""
    joined = [
        (known[arg], max(count, 1))
        for arg, count in zip(literal.args, whole.distinct, strict=True)
        if isinstance(arg, Variable) and arg in known
    ]
    having_any = math.prod(min(theirs / ours, 1) for ours, theirs in joined)
    if literal.negated:
        return max(1 - having_any, 0.1) if len(joined) == 1 else 0.9
    if not all(adornment_of(literal.args, known)):
        return each.rows * having_any
    if len(joined) > 1:
        having_any = whole.rows / math.prod(map(max, joined))
    return min(max(having_any, _LEAST_PASSING), 1)


def _tests_one_value(comparison: Comparison) -> bool:
    """Whether it compares a variable with a constant. `matches` has an index of its own."""
    constants = sum(isinstance(arg, Value) for arg in comparison.args)
    return constants == 1 and comparison.operator is not Operator.MATCHES


def _joins_times(subgoal: Subgoal) -> bool:
    match subgoal:
        case Comparison(Variable(), Operator.OVERLAPS, Variable()):
            return True
    return False


def _binds(subgoal: Subgoal, known: Collection[Variable]) -> bool:
    """Whether the subgoal can bind variables. `matches` and `overlaps` can, through indexes."""
    if _joins_times(subgoal):
        return subgoal.args[1] in known
    match subgoal:
        case Comparison(Variable(), Operator.MATCHES, Value()):
            return True
    return is_positive(subgoal)


def _compare(comparison: Comparison, known: Collection[Variable]) -> Estimate:
    """Estimate a comparison for one row."""
    unlimited = (math.inf, math.inf)
    if not all(adornment_of(comparison.args, known)):
        if _joins_times(comparison):
            return Estimate(3 * DESCENT, 2, unlimited)
        return Estimate(_WORD_SEARCH * DESCENT, _WORD_SEARCH, unlimited)
    if comparison.operator is Operator.MATCHES:
        return Estimate(_WORD_SEARCH, 0.1, unlimited)
    return Estimate(DESCENT, 0.9 if comparison.operator is Operator.NOT_EQUAL else 0.3, unlimited)
