"""Analysis: the values that a program can meet, so that only their identity need be decided.

    answer(?p) :- offers(<kettle>, ?o), price(?o, ?p).

can meet the keys of the kettle, what they offer, and the keys of those. Each variable is a place,
and each stored literal a step from one place to another. Tests are ignored, so a walk along the
steps finds all that any derivation uses, and perhaps more.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, cast

from kb.compiler.costs import Costs, adornment_of
from kb.compiler.program import Clause, Feed, Predicate, Program, SignedAtom, Stored, Subgoal
from kb.compiler.strata import Strata
from ontologies.common.closure import closure
from ontologies.model import Comparison, Kind, Operand, Operator, Value, Variable

MOST_MET = 10_000
"""A walk that meets more values is given up, and identity is decided for the whole store."""
_MOST_STEPS = 2_000
_WORD_MATCHES = 300
_SCAN = -1


class WalkStep(NamedTuple):
    """From a value in one argument of a predicate's claims to the value in another."""

    start: int
    end: int
    predicate: int
    given: int
    """0 or 1, or `_SCAN` for a step from nowhere, which reads all the claims."""
    found: int


@dataclass(frozen=True, slots=True)
class Itinerary:
    """Where a walk starts, each with its place, and the steps that it may take."""

    constants: tuple[tuple[int, Value], ...] = ()
    searches: tuple[tuple[int, Value], ...] = ()
    """The words of each `matches` that finds its own texts."""
    scans: tuple[WalkStep, ...] = ()
    steps: tuple[WalkStep, ...] = ()
    ids: tuple[int, ...] = ()
    """Further keys to start from."""


def itinerary_of(program: Program) -> Itinerary | None:
    """None if the program reads too much of the store for a walk to pay."""
    return _Tracing(Strata(program)).itinerary()


def constant_keys(program: Program) -> set[Value]:
    """The keys that a program names, in comparisons too."""
    compared = (arg for clause in program.clauses for each in clause.body for arg in each.args)
    named = (*program.constants(), *compared)
    return {arg for arg in named if isinstance(arg, Value) and arg.kind is Kind.KEY}


class _Tracing:
    def __init__(self, strata: Strata) -> None:
        self._strata = strata
        self._costs = Costs(strata, indexed=True)
        self._new_place = count(1).__next__
        self._columns: dict[tuple[Predicate, int], int] = defaultdict(self._new_place)
        self._sources: dict[int, list[int]] = defaultdict(list)
        """For each place, those whose values flow into it."""
        self._constants: list[tuple[int, Value]] = []
        self._searches: list[tuple[int, Value]] = []
        self._steps: list[WalkStep] = []
        self._with_keys: set[int] = set()
        self._computed: set[int] = set()
        """The places of formulas, whose values no walk can foresee."""
        self._scanned = 0

    def itinerary(self) -> Itinerary | None:
        program = self._strata.program
        for predicate in self._strata.of:
            if predicate == program.goal or predicate not in self._strata.views:
                ends = {n: self._columns[predicate, n] for n in range(predicate.arity)}
                for clause in program.defining(predicate):
                    self._clause(clause, {}, ends)
        if self._scanned > MOST_MET:
            return None
        tested = constant_keys(program).difference(value for _, value in self._constants)
        self._constants += ((0, key) for key in sorted(tested))
        filled = {place for place, _ in (*self._constants, *self._searches)}
        filled.update(self._computed, (step.end for step in self._steps))
        steps = [
            step._replace(start=start)
            for step in dict.fromkeys(self._steps)
            for start in closure([step.start], self._sources.__getitem__)
            if start in filled or step.given == _SCAN
        ]
        if len(steps) > _MOST_STEPS or any(step.start in self._computed for step in steps):
            return None
        # A price or a name is of no interest unless it leads on to a key.
        useful = set(closure(self._with_keys, lambda end: {s.start for s in steps if s.end == end}))
        return Itinerary(
            tuple(dict.fromkeys(self._constants)),
            tuple(self._searches),
            tuple(step for step in steps if step.end in useful and step.given == _SCAN),
            tuple(step for step in steps if step.end in useful and step.given != _SCAN),
        )

    def _clause(self, clause: Clause, given: Mapping[int, int], ends: Mapping[int, int]) -> None:
        """Trace a clause whose `given` positions have places, and let its head flow into `ends`."""
        places: dict[Operand, int] = {clause.args[n]: place for n, place in given.items()}
        uses = Counter(arg for subgoal in clause.body for arg in subgoal.args)
        uses.update(clause.args[position] for position in ends)
        pending = list(clause.body)
        while pending:
            subgoal = min(pending, key=lambda each: self._rows(each, places))
            pending.remove(subgoal)
            free = {
                position: self._new_place()
                for position, arg in enumerate(subgoal.args)
                if isinstance(arg, Variable) and arg not in places and uses[arg] > 1
            }
            self._subgoal(subgoal, places, free)
            places.update({subgoal.args[position]: place for position, place in free.items()})
        for position, end in ends.items():
            if isinstance(arg := clause.args[position], Value):
                self._constants.append((end, arg))
            elif arg in places:
                self._sources[end].append(places[arg])
            else:
                self._computed.add(end)

    def _rows(self, subgoal: Subgoal, places: Mapping[Operand, int]) -> float:
        """How many rows the subgoal gives if it is next. A test has to wait for its variables."""
        bound = adornment_of(subgoal.args, cast(Collection[Variable], places))
        if isinstance(subgoal, Comparison):
            return _WORD_MATCHES if _is_search(subgoal) else math.inf
        if subgoal.negated:
            return math.inf
        if self._is_table(subgoal.predicate):
            return 0
        return self._costs.call(subgoal.predicate, bound).rows

    def _subgoal(
        self, subgoal: Subgoal, places: Mapping[Operand, int], free: Mapping[int, int]
    ) -> None:
        if not isinstance(subgoal, SignedAtom):
            if free and isinstance(subgoal.right, Value):
                self._searches.append((free[0], subgoal.right))
            return
        predicate = subgoal.predicate
        if isinstance(predicate, Predicate) and self._is_table(predicate):
            for position, place in free.items():
                self._sources[place].append(self._columns[predicate, position])
            return
        given = {
            position: self._place_of(arg) if isinstance(arg, Value) else places[arg]
            for position, arg in enumerate(subgoal.args)
            if isinstance(arg, Value) or arg in places
        }
        if isinstance(predicate, Stored):
            self._stored(predicate.feeds, given, free)
        else:
            for clause in self._strata.program.defining(predicate):
                self._clause(clause, given, free)

    def _stored(
        self, feeds: Iterable[Feed], given: Mapping[int, int], free: Mapping[int, int]
    ) -> None:
        for source, columns in feeds if free else ():
            fan_outs = (source.per_a, source.per_b)
            ways = [
                (fan_outs[column], column, place)
                for position, place in given.items()
                if isinstance(column := columns[position], int) and column < len(fan_outs)
            ]
            _, entry, start = min(ways, default=(0, _SCAN, 0))
            self._scanned += 0 if ways else source.claims
            for position, end in free.items():
                if isinstance(column := columns[position], Value):
                    self._constants.append((end, column))
                else:
                    self._steps.append(WalkStep(start, end, source.id, entry, column))
                    if source.kinds[column] is Kind.KEY:
                        self._with_keys.add(end)

    def _place_of(self, constant: Value) -> int:
        self._constants.append((place := self._new_place(), constant))
        return place

    def _is_table(self, predicate: Predicate | Stored) -> bool:
        return isinstance(predicate, Predicate) and predicate not in self._strata.views


def _is_search(comparison: Comparison) -> bool:
    return comparison.operator is Operator.MATCHES and isinstance(comparison.right, Value)
