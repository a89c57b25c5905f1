"""Evaluating a program's strata, without writing to the database.

A stratum is a common table expression, recursive if its recursion is linear. SQL has no other
recursion, so any other stratum is computed first, in memory, by `kb.sql.fixpoint`. Its rows travel
in later statements as arrays. So do those of a computed predicate, from `kb.sql.computing`.
"""

import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from kb.compiler.costs import DESCENT, RECURSION, VALUE_SCAN, Costs
from kb.compiler.program import Clause, Predicate, PredicateRole, Program, SignedAtom, callees_of
from kb.compiler.strata import Strata, Stratum, answer_kinds
from kb.perspective import CatalogSnapshot, Trust
from kb.query import Query
from kb.sql.aliases import NO_ALIASES, Aliases
from kb.sql.answers import Decoding
from kb.sql.budget import Budget
from kb.sql.claims import trust_condition
from kb.sql.clauses import ClauseWriter
from kb.sql.computing import Computer
from kb.sql.fixpoint import Fixpoint
from kb.sql.joins import IdTable, Row
from kb.sql.text import columns, identifier, nested, select, union_all, within_budget
from kb.sql.values import Constants
from ontologies.common.closure import closure
from ontologies.common.gc import relaxed_gc


class BoundSql(NamedTuple):
    sql: str
    params: Sequence[str]
    """The values for $1, $2 and so on."""


def _table(name: str, rows: Collection[Row], arity: int, params: list[str]) -> str:
    """A common table expression over arrays, which are added to `params`."""
    unnested = []
    for n, column in enumerate(columns(arity)):
        params.append(f"{{{json.dumps(list(map(itemgetter(n), rows)))[1:-1]}}}")
        unnested.append(f"unnest(${len(params)}::bigint[]) AS {column}")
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
        self._constants = constants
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
        self._fetched: dict[Predicate, IdTable] = {}
        self.computer = Computer(constants, budget)
        self.computations: list[BoundSql] = []
        """The statement of each computed predicate that is not in a loop."""
        self.loops: list[dict[Clause | str, str]] = []
        """The statements of each loop that has run."""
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
                    name, rows = self._names[predicate], self._fetched[predicate].rows
                    definitions.append(_table(name, rows, predicate.arity, params))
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

        everything = self._closed(stratum, f"{name}_all")
        bounded = f"({within_budget(f'{name}_all', self._budget.most_rows)}) bounded"
        return [everything] + [
            f"{self._names[p]} AS NOT MATERIALIZED {self._untagged(stratum, p, bounded)}"
            for p in wanted
        ]

    def _closed(self, stratum: Stratum, name: str) -> str:
        """Defines a table of all that a linear stratum derives.

        SQL has no mutual recursion, so the stratum's predicates share that table, under a tag.
        """
        branches = []
        for clause in stratum.clauses:
            for call in stratum.recursive_calls(clause):
                delta = self._untagged(stratum, call.predicate, "delta")
                rows = self._writer.clause(clause, delta=(call, delta))
                branches.append(self._tagged(stratum, clause.predicate, rows))
        step = f"WITH delta AS (TABLE {name})\n{union_all(branches)}"
        everything = f"{nested(self._exits(stratum))}\nUNION\n{nested(step)}"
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

        self._keep(predicate, self.computer.rows(clause, self._names[clause.callees[0]], fetch))

    def _loop(self, stratum: Stratum) -> None:
        self.loops.append({})
        below = set(callees_of(stratum.clauses)).difference(stratum.predicates)
        first = {}
        for predicate in stratum.predicates:
            clauses = self._strata.program.defining(predicate)
            if exits := [clause for clause in clauses if not stratum.recursive_calls(clause)]:
                sql = self._writer.relation(predicate, exits)
                first[predicate] = self._fetch(self._statement(sql, callees_of(exits)))
        for predicate in sorted(below & self._names.keys() - self._fetched.keys()):
            statement = self._statement(f"TABLE {self._names[predicate]}", [predicate])
            self._keep(predicate, self._fetch(statement))
        tables = {predicate: IdTable() for predicate in stratum.predicates}
        fixpoint = Fixpoint(
            self._fetched | tables, self, self._costs, self._constants, self._budget
        )
        with relaxed_gc:
            fixpoint.run(stratum, first)
        for predicate, table in tables.items():
            self._keep(predicate, table.rows)

    def derived(self, clause: Clause, given: Collection[Row] = ()) -> list[Row]:
        """The rows of a clause that reads no table. With `given`, those that begin with one."""
        if not given:
            return self._fetch(self._statement(self._writer.clause(clause), ()))
        arity = len(next(iter(given)))
        inputs = Predicate(clause.predicate.term, arity, PredicateRole.INPUT, label=-1)
        self._sizes[inputs] = len(given)
        call = SignedAtom(inputs, clause.args[:arity])
        rows = self._writer.clause(
            replace(clause, body=(call, *clause.body)), delta=(call, "given")
        )
        sql, earlier = self._statement(rows, ())
        definition = _table("given", given, arity, params := list(earlier))
        sql = f"WITH {definition}\nSELECT DISTINCT * FROM {nested(sql)} derived"
        return self._fetch(BoundSql(sql, params), clause)

    def computed(self, clause: Clause, inputs: Collection[Row]) -> list[Row]:
        """What a computed predicate's clause gives for these rows of its input."""
        params: list[str] = []
        given = _table("given", inputs, clause.callees[0].arity, params)
        return self.computer.rows(
            clause,
            "given",
            lambda sql: self._fetch(BoundSql(f"WITH {given}\n{sql}", params), clause),
        )

    def _fetch(self, statement: BoundSql, purpose: Clause | None = None) -> list[Row]:
        """Run one of a loop's statements. The first for each purpose is kept, to be shown."""
        self.loops[-1].setdefault(purpose or statement.sql, statement.sql)
        return self._budget.fetch(*statement)

    def _keep(self, predicate: Predicate, rows: Iterable[Row]) -> None:
        self._fetched[predicate] = table = IdTable(rows)
        self._sizes[predicate] = max(len(table.rows), 1)
        self._budget.hold(sum(len(each.rows) for each in self._fetched.values()))


class _Selection(NamedTuple):
    constants: Constants
    most_rows: int
    ids: BoundSql
    expected_rows: float
    loops: list[dict[Clause | str, str]]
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
        self._last_values: tuple[object, object, BoundSql] = None, None, BoundSql("", ())
        """The statement that `values` last gave, after its selection and its query."""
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
        selection, (last, asked, statement) = self._select(budget, last_value), self._last_values
        if not (last is selection and asked is query):
            statement = self._decoded(selection, query)
            if not (selection.loops or self._computes):  # their rows are not kept
                self._last_values = selection, query, statement
        return statement

    def notes(self, budget: Budget, last_value: int) -> list[str]:
        """Notes on the values that aggregates and arithmetic left out."""
        return self._select(budget, last_value).notes if self._computes else []

    def describe(self, budget: Budget, last_value: int, query: Query) -> str:
        selection = self._select(budget, last_value)
        program = str(self._strata.program) or "% No claim can lead to an answer."
        parts = [f"% The rewritten program\n{program}"]
        parts += (f"-- Computed first\n{each.sql};" for each in selection.computations)
        for loop in selection.loops:
            parts.append("-- A semi-naive loop joins in memory, and reads with these statements")
            parts += (f"{sql};" for sql in loop.values())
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
