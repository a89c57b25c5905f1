"""Solving one basic graph pattern, perhaps many times under different bindings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext
from rdflib.term import Identifier

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.sparql.languages import languages_of
from kb.sparql.nodes import node_of, value_of
from kb.sparql.patterns import Triple, pattern_query, variable_for
from ontologies.model import Comparison, Kind, Operator, Value

Row = tuple[Value, ...]

_ROWS_PER_CALL = 400  # about as many rows can be fetched in the time that one query takes


class Matcher:
    """rdflib asks again for every row on the left of an OPTIONAL or an EXISTS.

    Each call is a bound query at first. Once the calls have cost as much as the whole pattern's
    rows would, those are fetched once and indexed.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        perspective: Perspective,
        triples: Sequence[Triple],
        tests: Sequence[Comparison],
        *,
        with_languages: bool,
    ) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self.query = pattern_query(triples, tests, perspective)
        self.columns: dict[Identifier, int] = {
            node: self.query.columns.index(variable)
            for triple in triples
            for node in triple
            if isinstance(node, Identifier) and (variable := variable_for(node))
        }
        self._labelled = [
            (subject, object)
            for subject, _, object in triples
            if with_languages and isinstance(subject, Identifier) and isinstance(object, Identifier)
            if object in self.columns
        ]
        self._calls = 0
        self._whole: list[Row] | None = None
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def solutions(self, context: QueryContext) -> Iterator[FrozenBindings]:
        known: dict[Identifier, Any] = {node: context[node] for node in self.columns}
        given = {self.columns[node]: value_of(to) for node, to in known.items() if to is not None}
        free = [(node, self.columns[node]) for node, to in known.items() if to is None]
        rows = self._rows(given)
        outer = dict(context.solution())
        for row, languages in self._with_languages(rows):
            found = {node: node_of(row[n], languages.get(node, "")) for node, n in free}
            yield FrozenBindings(context, outer | found)

    def _rows(self, given: dict[int, Value]) -> list[Row]:
        self._calls += 1
        if self._whole is None and given and self._calls >= 8 and self._calls.bit_count() == 1:
            affordable = min(self._calls * _ROWS_PER_CALL, self._snapshot.budget.most_rows // 4)
            rows = self._snapshot.fetch(replace(self.query, limit=affordable), self._perspective)
            self._whole = rows if len(rows) < affordable else None
        if self._whole is None:
            columns = self.query.columns
            bound = (Comparison(columns[n], Operator.EQUAL, value) for n, value in given.items())
            query = replace(self.query, goal=(*self.query.goal, *bound))
            rows = self._snapshot.fetch(query, self._perspective)
            self._whole = None if given else rows
            return rows
        positions = tuple(given)
        if positions not in self._indexes:
            index = self._indexes[positions] = defaultdict(list)
            for row in self._whole:
                index[tuple(row[n] for n in positions)].append(row)
        return self._indexes[positions].get(tuple(given.values()), [])

    def _with_languages(self, rows: list[Row]) -> Iterable[tuple[Row, dict[Identifier, str]]]:
        """A row for each language in which its texts were claimed."""
        if not self._labelled:
            return ((row, {}) for row in rows)

        def texts(row: Row) -> dict[Identifier, tuple[Value, Value]]:
            return {
                object: (row[self.columns[s]] if s in self.columns else value_of(s), text)
                for s, object in self._labelled
                if (text := row[self.columns[object]]).kind is Kind.TEXT
            }

        pairs = {pair for row in rows for pair in texts(row).values()}
        stated = languages_of(self._snapshot.budget, pairs)
        return (
            (row, dict(zip(texts(row), choice, strict=True)))
            for row in rows
            for choice in product(*(stated.get(pair, [""]) for pair in texts(row).values()))
        )
