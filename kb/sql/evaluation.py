"""Evaluating a program's strata, without writing to the database.

A stratum is a common table expression, recursive if its recursion is linear. SQL has no other
recursion, so any other stratum is computed first by a semi-naive loop, one statement a round, and
its rows travel in later statements as arrays. Each round runs the stratum's linear clauses to
their end, so the rounds are few unless the other clauses need many.

A computed predicate is fetched too, by `kb.sql.computing`. So recursion through arithmetic is such
a loop, and the budget is checked in every round.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from kb.compiler.costs import DESCENT, RECURSION, VALUE_SCAN, Costs
from kb.compiler.program import Clause, Predicate, Program, callees_of
from kb.compiler.strata import Strata, Stratum, answer_kinds
from kb.perspective import CatalogSnapshot, Trust
from kb.query import Query
from kb.sql.aliases import NO_ALIASES, Aliases
from kb.sql.answers import Decoding
from kb.sql.budget import Budget
from kb.sql.claims import trust_condition
from kb.sql.clauses import ClauseWriter
from kb.sql.computing import Computer, Row
from kb.sql.text import columns, identifier, nested, select, union_all, within_budget
from kb.sql.values import Constants
from ontologies.common.closure import closure


class BoundSql(NamedTuple):
    sql: str
    params: Sequence[str]
    """The values for $1, $2 and so on."""


class _Table:
    """Rows that have been fetched, kept ready to send back."""

    def __init__(self, arity: int, rows: Iterable[Row] = ()) -> None:
        self.rows: set[Row] = set()
        self._columns: list[list[str]] = [[] for _ in columns(arity)]
        self.add(rows)

    def add(self, rows: Iterable[Row]) -> None:
        if new := set(rows) - self.rows:
            self.rows |= new
            for pieces, ids in zip(self._columns, zip(*new, strict=True), strict=True):
                pieces.append(",".join(map(str, ids)))

    def define(self, name: str, params: list[str]) -> str:
        """A common table expression over arrays, which are added to `params`."""
        arrays = [f"${len(params) + n + 1}::bigint[]" for n in range(len(self._columns))]
        params += (f"{{{','.join(pieces)}}}" for pieces in self._columns)
        unnested = (f"unnest({array}) AS c{n}" for n, array in enumerate(arrays))
        return f"{name} AS MATERIALIZED ({select(unnested)})"


class Evaluation:
    def __init__(
        self,
        strata: Strata,
        constants: Constants,
        budget: Budget,
        trusted: str,
        catalog_snapshot: CatalogSnapshot,
        aliases: Aliases,
    ) -> None:
        self._aliases = aliases
        self._strata = strata
        self._budget = budget
        program = strata.program
        tabled = [p for p in strata.of if p not in strata.views and p != program.goal]
        self._names = {p: identifier(str(p), n) for n, p in enumerate(tabled)}
        self._sizes: dict[Predicate, float] = {}
        self._costs = Costs(
            strata,
            indexed=catalog_snapshot.indexed,
            tables=self._sizes,
            values=catalog_snapshot.value_count,
        )
        self._writer = ClauseWriter(
            program, self._costs, constants, self._names, trusted, merged=bool(aliases)
        )
        self._fetched: dict[Predicate, _Table] = {}
        self.computer = Computer(constants, budget)
        self.computations: list[BoundSql] = []
        """The statement of each computed predicate that is not in a loop."""
        self.loops: list[tuple[BoundSql, BoundSql]] = []
        """The first and last statement of each loop that has run."""
        for stratum in strata.in_order:
            if stratum.predicates[0] in self._names:
                self._estimate(stratum)
                if stratum.is_recursive and not stratum.is_linear:
                    self._loop(stratum)
                elif stratum.predicates[0].is_computed:
                    self._compute(stratum.predicates[0])

    def goal(self) -> BoundSql:
        """Selects the goal's rows of value ids, as columns c0, c1 and so on, with repeats."""
        program = self._strata.program
        clauses = program.defining(program.goal)
        return self._statement(self._writer.relation(program.goal, clauses), callees_of(clauses))

    def expected_rows(self) -> float:
        goal = self._strata.program.goal
        return self._costs.call(goal, (False,) * goal.arity).rows

    def _estimate(self, stratum: Stratum) -> None:
        exits = [clause for clause in stratum.clauses if not stratum.recursive_calls(clause)]
        rows = sum(self._costs.order(clause, ()).rows for clause in exits)
        size = rows * RECURSION if stratum.is_recursive else rows
        self._sizes.update(dict.fromkeys(stratum.predicates, size))

    def _statement(self, sql: str, reads: Iterable[Predicate]) -> BoundSql:
        """`sql`, after the definitions of the tables that it reads."""

        def inputs(predicate: Predicate) -> list[Predicate]:
            is_computed = predicate in self._names and predicate not in self._fetched
            return callees_of(self._strata.of[predicate].clauses) if is_computed else []

        needed = self._names.keys() & closure(reads, inputs)
        params, definitions = list(self._aliases.params), self._aliases.definitions
        for stratum in self._strata.in_order:
            wanted = [predicate for predicate in stratum.predicates if predicate in needed]
            for predicate in wanted:
                if predicate in self._fetched:
                    definitions.append(
                        self._fetched[predicate].define(self._names[predicate], params)
                    )
            if computed := [predicate for predicate in wanted if predicate not in self._fetched]:
                definitions += self._define(stratum, computed)
        if not definitions:
            return BoundSql(sql, params)
        return BoundSql("WITH RECURSIVE\n" + ",\n".join(definitions) + f"\n{sql}", params)

    def _define(self, stratum: Stratum, wanted: Sequence[Predicate]) -> list[str]:
        name = self._names[wanted[0]]
        if not stratum.is_recursive:
            rows = nested(self._writer.relation(wanted[0], stratum.clauses))
            return [f"{name} AS MATERIALIZED {nested(f'SELECT DISTINCT * FROM {rows} derived')}"]

        everything = self._closed(stratum, f"{name}_all", self._exits(stratum))
        bounded = f"({within_budget(f'{name}_all', self._budget.most_rows)}) bounded"
        return [everything] + [
            f"{self._names[p]} AS NOT MATERIALIZED {self._untagged(stratum, p, bounded)}"
            for p in wanted
        ]

    def _closed(self, stratum: Stratum, name: str, start: str) -> str:
        """Defines a table of `start` and all that the stratum's linear clauses derive from it.

        SQL has no mutual recursion, so the stratum's predicates share that table, under a tag.
        """
        branches = []
        for clause, call in stratum.linear_calls:
            delta = self._untagged(stratum, call.predicate, "delta")
            rows = self._writer.clause(clause, delta=(call, delta))
            branches.append(self._tagged(stratum, clause.predicate, rows))
        step = f"WITH delta AS (TABLE {name})\n{union_all(branches)}"
        everything = f"{nested(start)}\nUNION\n{nested(step)}"
        return f"{name} AS {nested(everything)}"

    def _exits(self, stratum: Stratum) -> str:
        """The stratum's first round."""
        branches = []
        for predicate in stratum.predicates:
            clauses = self._strata.program.defining(predicate)
            if exits := [clause for clause in clauses if not stratum.recursive_calls(clause)]:
                rows = self._writer.relation(predicate, exits)
                branches.append(self._tagged(stratum, predicate, rows))
        return union_all(branches)

    def _tagged(self, stratum: Stratum, predicate: Predicate, rows: str) -> str:
        if len(stratum.predicates) == 1:
            return rows
        own, all_ = columns(predicate.arity), columns(max(p.arity for p in stratum.predicates))
        padded = (name if name in own else f"0::bigint AS {name}" for name in all_)
        tag = f"{stratum.predicates.index(predicate)} AS tag"
        return select([*padded, tag], f"{nested(rows)} derived")

    def _untagged(self, stratum: Stratum, predicate: object, table: str) -> str:
        assert isinstance(predicate, Predicate)
        tag = [f"tag = {stratum.predicates.index(predicate)}"] * (len(stratum.predicates) > 1)
        return f"({select(columns(predicate.arity), table, tag)})"

    def _compute(self, predicate: Predicate) -> None:
        [clause] = self._strata.program.defining(predicate)

        def fetch(sql: str) -> list[tuple[Any, ...]]:
            self.computations.append(self._statement(sql, clause.callees))
            return self._budget.fetch(*self.computations[-1])

        rows = self.computer.rows(clause, self._names[clause.callees[0]], fetch)
        self._fetched[predicate] = _Table(predicate.arity, rows)
        self._sizes[predicate] = max(len(rows), 1)
        self._budget.hold(sum(len(table.rows) for table in self._fetched.values()))

    def _loop(self, stratum: Stratum) -> None:
        below = set(callees_of(stratum.clauses)).difference(stratum.predicates)
        for predicate in sorted(below):
            if predicate in self._names and predicate not in self._fetched:  # or each round would
                statement = self._statement(f"TABLE {self._names[predicate]}", [predicate])
                self._fetched[predicate] = _Table(predicate.arity, self._budget.fetch(*statement))
                self._sizes[predicate] = len(self._fetched[predicate].rows)
        self._fetched.update({p: _Table(p.arity) for p in stratum.predicates})
        first = statement = self._statement(self._completed(stratum, self._exits(stratum)), below)
        while deltas := self._absorb(stratum, statement):
            if not (following := self._round(stratum, deltas)):
                break
            statement = following
        self.loops.append((first, statement))

    def _completed(self, stratum: Stratum, rows: str) -> str:
        """A round's rows, with what the linear clauses add to them."""
        if not stratum.linear_calls:
            return f"SELECT DISTINCT * FROM {nested(rows)} derived"
        closed = f"WITH RECURSIVE {self._closed(stratum, 'closed', rows)}\nTABLE closed"
        return f"SELECT * FROM {nested(closed)} derived"

    def _absorb(self, stratum: Stratum, statement: BoundSql) -> dict[Predicate, _Table]:
        """Run one round. Returns the rows that are new."""
        rows = self._budget.fetch(*statement)
        deltas: dict[Predicate, _Table] = {}
        for tag, predicate in enumerate(stratum.predicates):
            own = rows
            if len(stratum.predicates) > 1:
                own = [row[: max(predicate.arity, 1)] for row in rows if row[-1] == tag]
            deltas |= self._add(predicate, own)
        for clause in stratum.clauses:
            if clause.predicate.is_computed and clause.callees[0] in deltas:
                deltas |= self._add(clause.predicate, self._compute_on(clause, deltas))
        self._budget.hold(sum(len(table.rows) for table in self._fetched.values()))
        return deltas

    def _add(self, predicate: Predicate, rows: Iterable[Row]) -> dict[Predicate, _Table]:
        """Add rows to a fetched predicate. Returns those that are new, if any are."""
        table = self._fetched[predicate]
        table.add(new := set(rows) - table.rows)
        self._sizes[predicate] = max(len(table.rows), 1)
        return {predicate: _Table(predicate.arity, new)} if new else {}

    def _compute_on(self, clause: Clause, deltas: dict[Predicate, _Table]) -> list[Row]:
        """What a computed predicate's clause gives for the new rows of its input."""
        params: list[str] = []
        newest = deltas[clause.callees[0]].define("newest", params)
        return self.computer.rows(
            clause, "newest", lambda sql: self._budget.fetch(f"WITH {newest}\n{sql}", params)
        )

    def _round(self, stratum: Stratum, deltas: dict[Predicate, _Table]) -> BoundSql | None:
        """The next semi-naive round: what the non-linear clauses derive from the new rows."""
        branches = []
        reads = set(callees_of(c for c, _ in stratum.linear_calls)).difference(stratum.predicates)
        linear = {clause for clause, _ in stratum.linear_calls}
        for clause in stratum.clauses:
            if clause in linear or clause.predicate.is_computed:
                continue
            for call in dict.fromkeys(stratum.recursive_calls(clause)):
                if isinstance(call.predicate, Predicate) and call.predicate in deltas:
                    delta = (call, f"{self._names[call.predicate]}_new")
                    rows = self._writer.clause(clause, delta=delta)
                    branches.append(self._tagged(stratum, clause.predicate, rows))
                    others = list(clause.callees)
                    others.remove(call.predicate)
                    reads.update(others)
        if not branches:
            return None
        sql, given = self._statement(self._completed(stratum, union_all(branches)), reads)
        params = list(given)
        newest = [table.define(f"{self._names[p]}_new", params) for p, table in deltas.items()]
        return BoundSql(f"WITH {', '.join(newest)}\nSELECT * FROM {nested(sql)} derived", params)


class _Selection(NamedTuple):
    constants: Constants
    most_rows: int
    ids: BoundSql
    expected_rows: float
    loops: list[tuple[BoundSql, BoundSql]]
    computations: list[BoundSql]
    notes: list[str]


class Plan:
    def __init__(
        self,
        program: Program,
        trust: Trust,
        catalog_snapshot: CatalogSnapshot,
        aliases: Aliases = NO_ALIASES,
    ) -> None:
        self.program = program
        self._aliases = aliases
        self._strata = Strata(program)
        self._constants = list(dict.fromkeys(program.constants()))
        self._trusted = trust_condition(trust)
        self._catalog = catalog_snapshot
        self._last: tuple[int, _Selection | None] = 0, None
        """The SQL that was last written, after the id of the store's last value at that time."""
        self._computes = any(predicate.is_computed for predicate in self._strata.of)
        self._computed: WeakKeyDictionary[Budget, _Selection] = WeakKeyDictionary()
        """What each snapshot has computed, so that its count, rows and notes share the work."""
        self.decoding = Decoding(answer_kinds(self._strata))

    def ids(self, budget: Budget, last_value: int) -> tuple[str, Sequence[str], str]:
        """SQL for the answer's rows of ids, its parameters, and the table of their values."""
        selection = self._select(budget, last_value)
        sql, params = selection.ids
        return self.decoding.distinct(sql), params, selection.constants.table

    def values(self, budget: Budget, last_value: int, query: Query) -> BoundSql:
        """Selects what `decoding` turns into the query's rows."""
        return self._decoded(self._select(budget, last_value), query)

    def notes(self, budget: Budget, last_value: int) -> list[str]:
        """Notes on the values that aggregates and arithmetic left out."""
        return self._select(budget, last_value).notes if self._computes else []

    def describe(self, budget: Budget, last_value: int, query: Query) -> str:
        selection = self._select(budget, last_value)
        program = str(self._strata.program) or "% No claim can lead to an answer."
        parts = [f"% The rewritten program\n{program}"]
        parts += (f"-- Computed first\n{each.sql};" for each in selection.computations)
        for first, last in selection.loops:
            parts.append(f"-- A semi-naive loop starts with\n{first.sql};")
            parts.append(f"-- and goes on with rounds like this, until one is empty\n{last.sql};")
        return "\n\n".join([*parts, f"-- The SQL\n{self._decoded(selection, query).sql};"])

    def _select(self, budget: Budget, last_value: int) -> _Selection:
        """The SQL for the ids.

        It is written again if an id has changed, or if it has fetched rows.
        """
        if budget in self._computed:
            return self._computed[budget]
        last_seen, last = self._last
        if last and (last_seen, last.most_rows) == (last_value, budget.most_rows):
            return last
        constants = Constants(budget.connection, self._constants)
        if last and (last.constants, last.most_rows) == (constants, budget.most_rows):
            self._last = last_value, last
            return last
        evaluation = Evaluation(
            self._strata, constants, budget, self._trusted, self._catalog, self._aliases
        )
        ids, rows = evaluation.goal(), evaluation.expected_rows()
        fetched = evaluation.loops, evaluation.computations, evaluation.computer.notes()
        selection = _Selection(constants, budget.most_rows, ids, rows, *fetched)
        if self._computes:
            self._computed[budget] = selection
        elif not selection.loops:
            self._last = last_value, selection
        return selection

    def _decoded(self, selection: _Selection, query: Query) -> BoundSql:
        worth_a_scan = int(self._catalog.value_count * VALUE_SCAN / DESCENT)
        scan_from = worth_a_scan if selection.expected_rows > worth_a_scan else None
        constants, most_rows, (ids, params), *_ = selection
        sql = self.decoding.sql(ids, query, constants, most_rows, scan_from)
        return BoundSql(sql, params)
