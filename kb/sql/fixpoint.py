"""Semi-naive evaluation in memory, of a stratum that is no recursive SQL statement.

The stratum's rows stay in Python, so none is sent to PostgreSQL twice. What a clause needs from the
store is looked up for the bindings that reach it, each binding once.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import filterfalse
from operator import ne
from typing import Protocol

from kb.compiler.costs import Costs
from kb.compiler.program import Clause, Predicate, SignedAtom, Subgoal, variables_in
from kb.compiler.strata import Stratum
from kb.sql.budget import Budget
from kb.sql.joins import BindingLayout, Bindings, IdTable, Join, Joined, Row, picker
from kb.sql.values import Constants
from ontologies.model import Comparison, Operand, Operator, Value, Variable

_STATEMENT = 10_000.0
_FETCHED_ROW = 30.0
"""The costs of one more statement and of one more row sent to Python, in the units of `Costs`."""

Step = Callable[[Bindings], Joined]


class StoreReader(Protocol):
    """What the loop asks of PostgreSQL."""

    def derived(self, clause: Clause, given: Collection[Row] = ()) -> list[Row]:
        """A clause's rows. With `given`, only those that begin with one of these."""

    def computed(self, clause: Clause, inputs: Collection[Row]) -> list[Row]:
        """What a computed predicate's clause gives for these rows of its input."""


class Fixpoint:
    """Fills the stratum's `tables`. Those of the strata below it are complete."""

    def __init__(
        self,
        tables: Mapping[Predicate, IdTable],
        store: StoreReader,
        costs: Costs,
        constants: Constants,
        budget: Budget,
    ) -> None:
        self._tables, self._store, self._costs = tables, store, costs
        self._constants, self._budget = constants, budget
        self._lookups: dict[tuple[Clause, int], _Lookup] = {}

    def run(self, stratum: Stratum, exits: Mapping[Predicate, list[Row]]) -> None:
        """Add the rows of the `exits`, and all that follows from them.

        Each predicate's new rows are joined with the rows that are known by then. So every
        combination of rows is met when the last of them is added.
        """
        callers = defaultdict(list)
        for clause in stratum.clauses:
            for call in dict.fromkeys(stratum.recursive_calls(clause)):
                callers[call.predicate].append((clause.predicate, self._rule(clause, call)))
        pending = {predicate: IdTable(rows) for predicate, rows in exits.items()}
        while pending:
            # Large batches are left to grow, since one join of many rows repeats less work.
            predicate = min(pending, key=lambda each: len(pending[each].rows))
            delta = pending.pop(predicate)
            self._tables[predicate].add(delta.rows)
            for head, derive in callers[predicate] if delta.rows else ():
                if new := list(filterfalse(self._tables[head].rows.__contains__, derive(delta))):
                    pending.setdefault(head, IdTable()).add(new)
                self._budget.hold(self._held + sum(len(each.rows) for each in pending.values()))

    @property
    def _held(self) -> int:
        tables = (*self._tables.values(), *(lookup.table for lookup in self._lookups.values()))
        return sum(len(table.rows) for table in tables)

    def _rule(self, clause: Clause, call: SignedAtom) -> Callable[[IdTable], Iterable[Row]]:
        """A function from new rows of `call` to what the clause derives from them."""
        if clause.predicate.is_computed:
            return lambda delta: self._store.computed(clause, delta.rows)
        # A constant is a variable that is bound from the start.
        atoms = (clause.head, *(x for x in clause.literals if x.predicate in self._tables))
        constants = tuple(dict.fromkeys(a for x in atoms for a in x.args if isinstance(a, Value)))
        start = tuple(map(self._constants.number, constants))
        rest = [step.subgoal for step in self._costs.order(clause, (), call).steps[1:]]

        def after(position: int) -> set[Operand]:
            later = rest[position:]
            return {*variables_in(*(s.args for s in later)), *(constants if later else ())}

        first = Join(BindingLayout(constants), call.args, after(0), clause.args)
        layout, steps = first.after, []
        for position, subgoal in enumerate(rest, 1):
            layout, step = self._step(clause, subgoal, layout, after(position))
            steps.append(step)
        head = picker([layout.riders.index(arg) for arg in clause.args])

        def derive(delta: IdTable) -> Iterable[Row]:
            joined = first({start: {()}}, delta, self._budget)
            for step in steps:
                joined = step(joined.bindings())
            return map(head, joined.riders()) if clause.args else [(0,) for _ in joined.riders()]

        return derive

    def _step(
        self, clause: Clause, subgoal: Subgoal, before: BindingLayout, later: set[Operand]
    ) -> tuple[BindingLayout, Step]:
        budget = self._budget
        match subgoal:
            case Comparison(Variable(), Operator.NOT_EQUAL, Variable()):
                join = Join(before, subgoal.args, later, clause.args)
                return join.after, lambda so_far: join.keeping(so_far, lambda x: ne(*x), budget)
            case SignedAtom(Predicate() as predicate, args, negated) if predicate in self._tables:
                join, table = Join(before, args, later, clause.args), self._tables[predicate]
                method = join.excluding if negated else join
                return join.after, lambda so_far: method(so_far, table, budget)

        variables = variables_in(subgoal.args)
        inputs = [each for each in variables if each in before.keys]
        outputs = [v for v in variables if v not in inputs and (v in later or v in clause.args)]
        positive = subgoal._replace(negated=False) if isinstance(subgoal, SignedAtom) else subgoal
        asked = Clause(clause.predicate, (*inputs, *outputs), (positive,))
        if (asked, len(inputs)) not in self._lookups:
            self._lookups[asked, len(inputs)] = _Lookup(asked, self._store, self._costs)
        lookup = self._lookups[asked, len(inputs)]
        join = Join(before, asked.args, later, clause.args)
        method = join if positive == subgoal else join.excluding

        def step(so_far: Bindings) -> Joined:
            lookup.cover(set(map(join.sought, so_far)))
            return method(so_far, lookup.table, budget)

        return join.after, step


class _Lookup:
    """The rows of one subgoal that have been read from the store so far.

    It reads them all once the lookups have cost as much, so it pays at most twice the better way.
    """

    def __init__(self, clause: Clause, store: StoreReader, costs: Costs) -> None:
        self.table = IdTable()
        self._clause, self._store = clause, store
        self._asked: set[Row] = set()
        self._complete = False
        self._allowance = float("inf")
        if isinstance(clause.body[0], SignedAtom):
            whole = costs.order(clause, ())
            self._allowance = whole.cost + whole.rows * _FETCHED_ROW

    def cover(self, inputs: set[Row]) -> None:
        """Read the rows that begin with these inputs, unless that has been done."""
        if self._complete or not (missing := inputs - self._asked):
            return
        self._asked |= missing
        self._allowance -= _STATEMENT + len(missing) * _FETCHED_ROW
        self._complete = self._allowance < 0 or () in missing
        self.table.add(self._store.derived(self._clause, () if self._complete else missing))
