"""The parts of a query's algebra that the engine answers by itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import rdflib
from rdflib.plugins.sparql.parserutils import CompValue

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query, Sorting
from kb.sparql.matching import Matcher, Row
from kb.sparql.parsing import ParsedSparql
from kb.sparql.solutions import Hints, Solution
from kb.store.values import value_with_id
from ontologies.model import Kind, Value, Variable


class PushedSelect(NamedTuple):
    matcher: Matcher
    query: Query
    names: list[str]
    """The names of the query's first columns. Further columns only tell equal solutions apart."""

    def rows(self, most: int | None = None) -> list[Row]:
        limit = min((n for n in (most, self.query.limit) if n is not None), default=None)
        rows, width = self.matcher.fetch(replace(self.query, limit=limit)), len(self.names)
        return rows if width == len(self.query.columns) else [row[:width] for row in rows]

    def solutions(self) -> list[Solution]:
        return [dict(zip(self.names, row, strict=True)) for row in self.rows()]


class Pushdown:
    """Gives the engine each basic graph pattern, with any DISTINCT, ORDER BY, LIMIT or COUNT."""

    def __init__(self, snapshot: Snapshot, perspective: Perspective, query: ParsedSparql) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._matchers = {
            id(part): Matcher(
                snapshot,
                perspective,
                part.triples,
                query.tests.get(id(part), ()),
                with_languages=query.with_languages,
            )
            for part in query.parts
            if part.name == "BGP" and part.triples
        }
        self.queries = [matcher.query for matcher in self._matchers.values()]

    @property
    def reads(self) -> Query:
        """All the patterns as one query, to tell which terms they read."""
        goal = tuple(premise for query in self.queries for premise in query.goal)
        return Query(goal, tuple(rule for query in self.queries for rule in query.rules))

    def solutions(self, pattern: CompValue, hints: Hints, lazy: bool) -> Iterator[list[Solution]]:
        if not pattern.triples:
            return iter([[{}]])
        return self._matchers[id(pattern)].solutions(hints, lazy)

    def selection(self, part: CompValue, hints: Hints) -> PushedSelect | None:
        """`part` as one engine query, or None unless it is a SELECT over one pattern."""
        limit, offset, distinct, conditions = None, 0, False, []
        if part.name == "Slice":
            part, limit, offset = part.p, part.length, part.start
        if part.name in ("Distinct", "Reduced"):
            part, distinct = part.p, True
        part, projected = part.p, list(map(str, part.PV))
        if part.name == "OrderBy":
            part, conditions = part.p, part.expr
        if not (matcher := self._plain(part)):
            return None
        shown = {name: matcher.columns[name] for name in projected if name in matcher.columns}
        query = matcher.restricted({name: hints[name] for name in shown if name in hints})
        select = tuple(dict.fromkeys([*shown.values(), *(() if distinct else query.columns)]))
        order = []
        for condition in conditions:
            if not (column := _column(matcher, condition.expr)) or column not in select:
                return None
            order.append(Sorting(column, condition.order == "DESC", as_in_sparql=True))
        query = replace(query, select=select, order=tuple(order), limit=limit, offset=offset)
        return PushedSelect(matcher, query, list(shown))

    def counted(self, grouping: CompValue, hints: Hints) -> list[Solution] | None:
        """The solutions of an aggregation, if it only counts groups of one pattern's solutions."""
        matcher, keys = self._plain(grouping.p.p), grouping.p.expr or []
        if not matcher or not all(_column(matcher, key) for key in keys):
            return None
        places: dict[str, int] = {}
        counted: list[Variable | None] = []
        for call in grouping.A:
            column = _column(matcher, call.vars)
            counts_rows = not call.distinct and (column or type(call.vars) is str)
            if call.name == "Aggregate_Sample" and column and call.vars in keys:
                places[str(call.res)] = keys.index(call.vars)
            elif call.name == "Aggregate_Count" and (column or counts_rows):
                places[str(call.res)] = len(keys) + len(counted)
                counted.append(None if counts_rows else column)
            else:
                return None
        by = [matcher.columns[str(key)] for key in keys]
        rows = count_groups(
            self._snapshot, self._perspective, matcher.restricted(hints), by, counted
        )
        return [{name: row[place] for name, place in places.items()} for row in rows]

    def _plain(self, part: CompValue) -> Matcher | None:
        """The pattern that `part` amounts to, if its rows are its solutions."""
        while part.name == "Filter" and part.expr is None:
            part = part.p
        matcher = self._matchers.get(id(part))
        return None if matcher and matcher.labelled else matcher


def _column(matcher: Matcher, expression: object) -> Variable | None:
    return matcher.columns.get(str(expression)) if isinstance(expression, rdflib.Variable) else None


def count_groups(
    snapshot: Snapshot,
    perspective: Perspective,
    query: Query,
    keys: Sequence[Variable],
    counted: Sequence[Variable | None],
) -> list[list[Value]]:
    """Each group's keys, then how many values it has in each counted column. None counts rows."""
    sql, params, table = snapshot.ids_and_values(query, perspective)
    by = [f"c{query.columns.index(key)}" for key in keys]
    counts = [f"DISTINCT c{query.columns.index(each)}" if each else "*" for each in counted]
    grouped = ", ".join([*by, *(f"count({each}) AS n{n}" for n, each in enumerate(counts))])
    selected = [f"v{n}.kind, v{n}.text" for n in range(len(by))]
    selected += (f"'{Kind.NUMBER}', n{n}::text" for n in range(len(counts)))
    decoded = "".join(f", LATERAL {value_with_id(key, table)} v{n}" for n, key in enumerate(by))
    rows = snapshot.budget.fetch(
        f"""
        SELECT {", ".join(selected)}
        FROM (SELECT {grouped} FROM ({sql}) answer GROUP BY {", ".join(by) or "()"}) groups{decoded}
        """,
        params,
    )
    return [list(map(Value, map(Kind, row[::2]), row[1::2])) for row in rows]
