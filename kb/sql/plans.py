"""A compiled query, ready to run in any snapshot of one generation."""

from collections.abc import Sequence
from typing import NamedTuple

from kb.compiler.costs import DESCENT, VALUE_SCAN
from kb.compiler.kinds import answer_kinds
from kb.compiler.program import Program
from kb.compiler.strata import Strata
from kb.perspective import CatalogSnapshot, Trust
from kb.query import Query
from kb.sql.answers import Decoding
from kb.sql.budget import Budget
from kb.sql.evaluation import Evaluation, Statement
from kb.sql.trust import trust_condition
from kb.sql.values import Constants


class _Selection(NamedTuple):
    constants: Constants
    most_rows: int
    ids: Statement
    expected_rows: float
    loops: list[tuple[Statement, Statement]]


class Plan:
    def __init__(self, program: Program, trust: Trust, catalog_snapshot: CatalogSnapshot) -> None:
        self._strata = Strata(program)
        self._constants = list(dict.fromkeys(program.constants()))
        self._trusted = trust_condition(trust)
        self._holdings = catalog_snapshot
        self._last: tuple[int, _Selection | None] = 0, None
        """After the id of the last value that the store had then."""
        self.decoding = Decoding(answer_kinds(self._strata))

    def ids(self, budget: Budget, last_value: int) -> tuple[str, Sequence[str], str]:
        """SQL for the answer's rows of ids, its parameters, and the table of their values."""
        selection = self._select(budget, last_value)
        sql, params = selection.ids
        return self.decoding.distinct(sql), params, selection.constants.table

    def values(self, budget: Budget, last_value: int, query: Query) -> Statement:
        """Selects what `decoding` turns into the query's rows."""
        return self._decoded(self._select(budget, last_value), query)

    def describe(self, budget: Budget, last_value: int, query: Query) -> str:
        selection = self._select(budget, last_value)
        program = str(self._strata.program) or "% No claim can lead to an answer."
        parts = [f"% The rewritten program\n{program}"]
        for first, last in selection.loops:
            parts.append(f"-- A semi-naive loop starts with\n{first.sql};")
            parts.append(f"-- and goes on with rounds like this, until one is empty\n{last.sql};")
        return "\n\n".join([*parts, f"-- The SQL\n{self._decoded(selection, query).sql};"])

    def _select(self, budget: Budget, last_value: int) -> _Selection:
        """The SQL is written again if an id has changed, or if it carries the rows of a loop."""
        last_seen, last = self._last
        if last and (last_seen, last.most_rows) == (last_value, budget.most_rows):
            return last
        constants = Constants(budget.connection, self._constants)
        if last and (last.constants, last.most_rows) == (constants, budget.most_rows):
            self._last = last_value, last
            return last
        evaluation = Evaluation(self._strata, constants, budget, self._trusted, self._holdings)
        selection = _Selection(
            constants,
            budget.most_rows,
            evaluation.goal(),
            evaluation.expected_rows(),
            evaluation.loops,
        )
        self._last = last_value, None if selection.loops else selection
        return selection

    def _decoded(self, selection: _Selection, query: Query) -> Statement:
        worth_a_scan = int(self._holdings.value_count * VALUE_SCAN / DESCENT)
        scan_from = worth_a_scan if selection.expected_rows > worth_a_scan else None
        constants, most_rows, (ids, params), *_ = selection
        sql = self.decoding.sql(ids, query, constants, most_rows, scan_from)
        return Statement(sql, params)
