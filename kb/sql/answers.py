"""The last step of a query: from rows of ids to ordered rows of values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from kb.query import Query, Sorting
from kb.sql.text import nested, select, union_all, within_budget
from kb.sql.values import Constants
from ontologies.model import Kind, Value
from ontologies.model.values import TEXTUAL, PythonValue

Chunk = list[tuple[Any, ...]]

_KINDS = {kind.value: kind for kind in Kind}
_FIELDS = ("kind", "text", "magnitude")


class Decoding:
    """Turns ids into values. A column's kind is fetched only if it can hold several kinds."""

    def __init__(self, kinds: Sequence[frozenset[Kind]]) -> None:
        self._kinds = kinds

    def distinct(self, ids: str) -> str:
        """`ids` without its repeats."""
        rows = f"* FROM {nested(ids)} goal"
        return f"SELECT DISTINCT {rows}" if self._kinds else f"SELECT {rows} LIMIT 1"

    def sql(
        self, ids: str, query: Query, constants: Constants, most_rows: int, scan_from: int | None
    ) -> str:
        """SQL for the answer's values, in order. `ids` is the SQL for its ids.

        With `scan_from` rows or more, their values are found in one pass over all values. Whether
        there are that many is left to PostgreSQL to count, as an estimate can be far too high.
        """
        count = len(self._kinds)
        selected = [f"v{n}.text" for n in range(count)] or ["true"]
        selected += (f"v{n}.kind" for n, kinds in enumerate(self._kinds) if len(kinds) > 1)
        page = f" LIMIT {query.limit}" * (query.limit is not None)
        page += f" OFFSET {query.offset}" * bool(query.offset)
        if page and not query.order:
            return select(selected, self._joined(_as_found(ids, most_rows) + page, constants))
        ending = _order_by(query) + page
        if count == 1 and constants.table == "value":
            # An index scan sorts its array and drops repeats, in half the time of hashing them.
            return select(selected, "value v0", [f"v0.id = ANY (ARRAY{nested(ids)})"]) + ending
        if scan_from is None or not count:
            return select(selected, self._joined(self.distinct(ids), constants)) + ending
        is_large = f"EXISTS (TABLE ids OFFSET {scan_from})"
        fields = [f"v{n}.{name} AS {name}{n}" for n in range(count) for name in _FIELDS]
        either = union_all(
            [
                select(fields, self._joined("TABLE ids", constants, scan=True), [is_large]),
                select(fields, self._joined("TABLE ids", constants), [f"NOT {is_large}"]),
            ]
        )
        apart = "".join(
            f", LATERAL (SELECT {', '.join(f'{name}{n} AS {name}' for name in _FIELDS)}) v{n}"
            for n in range(count)
        )
        whole = f"WITH ids AS {nested(self.distinct(ids))}"
        return f"{whole}\n{select(selected, f'{nested(either)} answer{apart}')}{ending}"

    def _joined(self, ids: str, constants: Constants, *, scan: bool = False) -> str:
        source = f"{nested(ids)} answer"
        for n in range(len(self._kinds)):
            if scan:
                source += f"\nJOIN {constants.table} v{n} ON v{n}.id = answer.c{n}"
            else:
                source += f"\nCROSS JOIN LATERAL {constants.row(f'answer.c{n}')} v{n}"
        return source

    def to_values(self, chunk: Chunk) -> list[tuple[Value, ...]]:
        return self._convert(chunk, _values)

    def to_python(self, chunk: Chunk) -> list[tuple[PythonValue, ...]]:
        if self._kinds and all(len(kinds) == 1 and kinds <= TEXTUAL for kinds in self._kinds):
            return chunk  # as the driver made them
        return self._convert(
            chunk, lambda kinds, texts: map(Value.to_python, _values(kinds, texts))
        )

    def _convert(self, chunk: Chunk, column: Callable[[Any, Any], Any]) -> Chunk:
        if not self._kinds:
            return [()] * len(chunk)
        fetched = list(zip(*chunk, strict=True))
        named = iter(fetched[len(self._kinds) :])
        converted = (
            column(
                map(_KINDS.get, next(named)) if len(kinds) > 1 else list(kinds) * len(chunk), texts
            )
            for kinds, texts in zip(self._kinds, fetched, strict=False)
        )
        return list(zip(*converted, strict=True))


class FetchedRows(NamedTuple):
    """An answer as the driver gave it, for a caller that chooses its form later."""

    decoding: Decoding
    rows: Chunk


def _values(kinds: Iterable[Kind], texts: Iterable[str]) -> Iterator[Value]:
    """Make values without calling Value's constructor, which is slow Python."""
    return map(tuple.__new__, repeat(Value), zip(kinds, texts, strict=True))


def without_waiting(distinct: str, most_rows: int) -> str:
    """The SQL that `Decoding.distinct` wrote, changed to give each row as soon as it is found."""
    rest = distinct.removeprefix("SELECT DISTINCT")
    return distinct if rest == distinct else _as_found(f"SELECT{rest}", most_rows)


def _as_found(ids: str, most_rows: int) -> str:
    """The distinct rows, each as soon as it is found, so that a LIMIT ends the search.

    DISTINCT reads all its input first; a recursive union that never recurs does not. PostgreSQL
    plans it alike under any limit and offset, so pages do not overlap.
    """
    union = f"{nested(ids)}\nUNION SELECT * FROM found WHERE false"
    return f"WITH RECURSIVE found AS {nested(union)}\n{within_budget('found', most_rows)}"


def _order_by(query: Query) -> str:
    """The ORDER BY clause: by kind, then value.

    Other columns break ties, so pages never overlap.
    """
    if not query.order:
        return ""
    sortings = (*query.order, *map(Sorting, query.columns))
    keys = (key for each in sortings for key in _keys(each, f"v{query.columns.index(each.column)}"))
    return f"\nORDER BY {', '.join(dict.fromkeys(keys))}"


def _keys(sorting: Sorting, value: str) -> list[str]:
    kind, text, magnitude = (f"{value}.{name}" for name in _FIELDS)
    direction = " DESC" * sorting.descending
    if not sorting.as_in_sparql:
        return [kind, magnitude + direction, text + direction]
    tier = f"CASE WHEN {kind} <> '{Kind.KEY}' THEN 2 WHEN {text} ^@ '_:' THEN 0 ELSE 1 END"
    return [key + direction for key in (tier, kind, magnitude, text)]
