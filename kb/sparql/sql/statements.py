"""Tables of solutions in SQL, and the statements that fetch them.

A key that no claim mentions, such as a class's IRI, has a negative id. Each engine query numbers
those for itself, so they are numbered again here, once for all the parts of a statement.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import psycopg

from kb.engine import Snapshot
from kb.sparql.algebra import Solution
from kb.sparql.terms import NODE, RdfTerm, term_of, value_of
from kb.sql.text import nested, quoted, select
from kb.store.pages import find_pages
from kb.store.values import find_ids
from ontologies.literals import XSD
from ontologies.model import Kind, Value

SOLUTION_ROWS = 3
"""A solution takes the memory of this many rows."""
PAGE_IDS = -(2**32)
"""A page whose URL is no stored value has this id, less its own."""
NO_SPELLING = "NULL::text[]"

_FIRST_CHUNK, _CHUNK_GROWTH, _LARGEST_CHUNK = 64, 16, 65_536
_PARAMETER = re.compile(r"'[^']*'|\$(\d+)")
_CURSORS = count(1)
_KINDS = {kind.value: kind for kind in Kind}
_DATATYPE = (
    f"CASE kind WHEN 'key' THEN '{NODE}' WHEN 'truth' THEN '{XSD}boolean' "
    f"WHEN 'duration' THEN '{XSD}duration' "
    f"WHEN 'number' THEN '{XSD}' || CASE WHEN text LIKE '%.%' THEN 'decimal' ELSE 'integer' END "
    f"WHEN 'date' THEN '{XSD}' || CASE WHEN text LIKE '%T%' THEN 'dateTime' ELSE 'date' END "
    "ELSE '' END"
)


@dataclass(frozen=True, slots=True)
class TermColumn:
    id: str
    """The SQL for the id of the term's value. It is NULL where the variable is unbound."""
    spelling: str | None = None
    """The SQL for its text, datatype and language, which are NULL where the value tells them.

    None if equal terms always have equal ids, and the other way round.
    """
    is_bound: bool = True
    is_key: bool = False


@dataclass(frozen=True, slots=True)
class SolutionTable:
    source: str
    """What follows FROM."""
    columns: Mapping[str, TermColumn]
    hints: dict[str, set[RdfTerm] | None] = field(default_factory=dict)
    """What is known of each variable: terms that include all of its own, or None for too many."""


class SqlSession:
    """The ids, parameters and aliases that the statements of one query share."""

    def __init__(self, snapshot: Snapshot, *, with_pages: bool) -> None:
        self.budget = snapshot.budget
        self._with_pages = with_pages
        self._ids: dict[Value, int] = {}
        self._unstored: list[str] = []
        """The kind, text and magnitude of each value with a negative id, as JSON."""
        self._parameters: list[object] = [None]
        self._aliases = count(1)

    def alias(self) -> str:
        return f"s{next(self._aliases)}"

    def parameter(self, value: object, sql_type: str) -> str:
        self._parameters.append(value)
        return f"${len(self._parameters)}::{sql_type}"

    def id_array(self, ids: Iterable[int | None]) -> str:
        listed = ",".join("NULL" if id is None else str(id) for id in ids)
        return f"({self.parameter(f'{{{listed}}}', 'bigint[]')})"

    def embedded(self, sql: str, parameters: Sequence[object]) -> str:
        """SQL that has parameters of its own, as a part of the statements that are written here."""
        before = len(self._parameters)
        self._parameters += parameters
        if not parameters:
            return sql
        return _PARAMETER.sub(lambda m: f"${int(m[1]) + before}" if m[1] else m[0], sql)

    def known_ids(self, values: Collection[Value]) -> list[int]:
        """The ids of those values that are stored, or that a statement has mentioned."""
        if missing := {value for value in values if value not in self._ids}:
            with self.budget.enforced():
                self._ids |= find_ids(self.budget.connection, missing)
                urls = [v.text for v in missing if v.kind is Kind.KEY and v not in self._ids]
                pages = find_pages(self.budget.connection, urls) if self._with_pages else {}
            self._ids |= {Value(Kind.KEY, url): PAGE_IDS - page for url, page in pages.items()}
        return [self._ids[value] for value in values if value in self._ids]

    def ids(self, values: Collection[Value]) -> list[int]:
        self.known_ids(values)
        for value in values:
            if value not in self._ids:
                magnitude = None if value.magnitude is None else str(value.magnitude)
                self._unstored.append(json.dumps((*value, magnitude), ensure_ascii=False))
                self._ids[value] = -len(self._unstored)
        return [self._ids[value] for value in values]

    def id(self, term: RdfTerm) -> str:
        return f"({self.ids([value_of(term)])[0]})::bigint"

    def of_value(self, column: TermColumn, expression: str) -> str:
        """SQL for an expression over the `kind`, `text` and `magnitude` of a column's value."""
        id = column.id
        unstored = (
            'SELECT j ->> 0 AS kind, (j ->> 1) COLLATE "C" AS text, '
            "(j ->> 2)::numeric AS magnitude "
            f"FROM (SELECT $1::jsonb -> (-1 - {id})::integer OFFSET 0) u (j)"
        )
        page = (
            "SELECT 'key' AS kind, url AS text, NULL::numeric AS magnitude "
            f"FROM page WHERE id = {PAGE_IDS} - {id}"
        )
        cases = [f"WHEN {id} > 0 THEN (SELECT {expression} FROM value WHERE id = {id})"]
        cases += [
            f"WHEN {id} < {PAGE_IDS} THEN (SELECT {expression} FROM ({page}) v)"
        ] * self._with_pages
        cases += [f"WHEN {id} < 0 THEN (SELECT {expression} FROM ({unstored}) v)"]
        return f"CASE {' '.join(cases)} END"

    def term(self, column: TermColumn) -> str:
        """SQL for the array of a term's text, datatype and language."""
        implied = self.of_value(column, f"ARRAY[text, {_DATATYPE}, '']")
        return f'(coalesce({column.spelling or NO_SPELLING}, {implied}) COLLATE "C")'

    def table(
        self,
        columns: Mapping[str, TermColumn],
        source: str,
        where: Sequence[str] = (),
        *,
        distinct: bool = False,
        ending: str = "",
    ) -> SolutionTable:
        """A subquery that selects these columns."""
        selected = [
            sql for column in columns.values() for sql in (column.id, column.spelling) if sql
        ]
        listed = ", ".join(selected or ["0"])
        sql = select(["DISTINCT " * distinct + listed], source, where)
        return self.named(f"{sql} {ending}".rstrip(), columns)

    def named(self, sql: str, columns: Mapping[str, TermColumn]) -> SolutionTable:
        """A subquery whose SQL selects each column's id, and then its spelling if it has one."""
        alias, names, found = self.alias(), [], {}
        for n, (name, column) in enumerate(columns.items()):
            spelling = column.spelling and f"{alias}.w{n}"
            names += [f"c{n}", f"w{n}"] if spelling else [f"c{n}"]
            found[name] = replace(column, id=f"{alias}.c{n}", spelling=spelling)
        return SolutionTable(f"{nested(sql)} {alias} ({', '.join(names or ['c'])})", found)

    def inline(self, names: Sequence[str], rows: Sequence[Solution]) -> SolutionTable:
        arrays, columns = [], {}
        for name in names:
            terms = [row.get(name) for row in rows]
            ids = iter(self.ids([value_of(term) for term in terms if term]))
            arrays.append(self.id_array(term and next(ids) for term in terms))
            is_key = all(term.datatype == NODE for term in terms if term)
            spelling = None if is_key else f"u.a{len(arrays)}::text[]"
            columns[name] = TermColumn(f"u.a{len(arrays) - 1}", spelling, all(terms), is_key)
            if not is_key:
                spelt = [_array_text(term) if term and _is_spelt(term) else None for term in terms]
                arrays.append(self.parameter(spelt, "text[]"))
        fields = ", ".join(f"a{n}" for n in range(len(arrays)))
        source = f"unnest({', '.join(arrays)}) u ({fields})"
        return self.table(columns, source if arrays else f"generate_series(1, {len(rows)})")

    def fetch(self, sql: str) -> list[tuple[Any, ...]]:
        return self.budget.fetch(*self._statement(sql))

    def solutions(self, table: SolutionTable) -> list[Solution]:
        return self.solutions_with(table, ())[0]

    def solutions_with(
        self, table: SolutionTable, extras: Sequence[str]
    ) -> tuple[list[Solution], list[tuple[Any, ...]]]:
        """A table's solutions, and for each the results of some further SQL expressions."""
        solutions: list[Solution] = []
        others: list[tuple[Any, ...]] = []
        for rows in self.budget.stream(*self._statement(self._decoding(table, extras))):
            solutions += _solutions(table, rows)
            others += (row[len(row) - len(extras) :] for row in rows) if extras else ()
            self.budget.hold(len(solutions) * SOLUTION_ROWS)
        return solutions, others

    def chunks(self, table: SolutionTable) -> Iterator[list[Solution]]:
        """A table's solutions in growing chunks. Other statements may run between two."""
        cursor, size = f"solutions_{next(_CURSORS)}", _FIRST_CHUNK
        sql, parameters = self._statement(self._decoding(table, ()))
        with self.budget.enforced():
            declaration = f"DECLARE {cursor} NO SCROLL CURSOR FOR {sql}"
            psycopg.RawCursor(self.budget.connection).execute(
                declaration, parameters, prepare=False
            )
        most = max(min(_LARGEST_CHUNK, self.budget.most_rows // SOLUTION_ROWS // 2), 1)
        while len(rows := self.budget.fetch(f"FETCH {size} FROM {cursor}")) == size:
            yield _solutions(table, rows)
            size = min(size * _CHUNK_GROWTH, most)
        self.budget.connection.execute(f"CLOSE {cursor}", prepare=False)
        yield _solutions(table, rows)

    def _decoding(self, table: SolutionTable, extras: Sequence[str]) -> str:
        selected = [
            sql
            for column in table.columns.values()
            for sql in (self.of_value(column, "kind || ' ' || text"), column.spelling)
            if sql
        ]
        return select([*selected, *extras] or ["0"], table.source)

    def _statement(self, sql: str) -> tuple[str, list[object]]:
        """The SQL with just the parameters that it uses, since each needs a type."""
        used: dict[int, int] = {}
        sql = _PARAMETER.sub(
            lambda m: f"${used.setdefault(int(m[1]), len(used) + 1)}" if m[1] else m[0], sql
        )
        if 1 in used:
            self._parameters[0] = f"[{','.join(self._unstored)}]"
        return sql, [self._parameters[number - 1] for number in used]


def term_array(term: RdfTerm) -> str:
    return f"ARRAY[{', '.join(map(quoted, term))}]"


def _is_spelt(term: RdfTerm) -> bool:
    return term != term_of(value_of(term))


def _array_text(term: RdfTerm) -> str:
    escaped = (part.replace("\\", "\\\\").replace('"', '\\"') for part in term)
    return '{{"{}","{}","{}"}}'.format(*escaped)


def _solutions(table: SolutionTable, rows: list[tuple[Any, ...]]) -> list[Solution]:
    solutions: list[Solution] = [{} for _ in rows]
    fields = zip(*rows, strict=True)
    for name, column in table.columns.items() if rows else ():
        stored = next(fields)
        spellings = next(fields) if column.spelling else [None] * len(rows)
        for solution, value, spelling in zip(solutions, stored, spellings, strict=True):
            if value is not None:
                kind, _, text = value.partition(" ")
                solution[name] = term_of(tuple.__new__(Value, (_KINDS[kind], text)), spelling)
    return solutions
