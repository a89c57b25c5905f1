"""SQL for constants, comparisons and turning ids back into values."""

import json
from collections.abc import Iterable, Mapping

from kb.database import Connection
from kb.sql.text import quoted, select
from kb.store.values import WORDS, find_ids
from ontologies.model import Comparison, Kind, Operand, Operator, Value, Variable


class Constants:
    """The ids of a program's constants. One that no claim mentions gets a negative id."""

    def __init__(self, connection: Connection, constants: Iterable[Value]) -> None:
        wanted = dict.fromkeys(constants)
        self._ids = find_ids(connection, wanted)
        unstored = [value for value in wanted if value not in self._ids]
        self._ids.update({value: -n for n, value in enumerate(unstored, 1)})
        rows = ", ".join(f"({self.id(value)}, {', '.join(_fields(value))})" for value in unstored)
        self.table = f"(TABLE value UNION ALL VALUES {rows})" if rows else "value"
        """SQL to scan in place of the table `value`, with the unstored constants added."""
        self._unstored = [
            (value.kind, value.text, None if value.magnitude is None else str(value.magnitude))
            for value in unstored
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constants) and self._ids == other._ids

    def id(self, value: Value) -> str:
        return f"{self._ids[value]}::bigint"

    def array(self, values: Iterable[Value]) -> str:
        return f"'{{{','.join(str(self._ids[value]) for value in values)}}}'::bigint[]"

    def row(self, id: str) -> str:
        """The row of `table` with this id. A mapping may bring thousands: none are scanned."""
        sql = f"SELECT * FROM value v WHERE id = {id}"
        if self._unstored:
            rows = quoted(json.dumps(self._unstored, ensure_ascii=False))
            found = f"(SELECT {rows}::jsonb -> (-1 - {id})::integer WHERE {id} < 0 OFFSET 0) u (j)"
            fields = f'{id}, j ->> 0, (j ->> 1) COLLATE "C", (j ->> 2)::numeric'
            sql += f" UNION ALL SELECT {fields} FROM {found}"
        return f"({sql} OFFSET 0)"


def comparison_test(
    comparison: Comparison, constants: Constants, bindings: Mapping[Variable, str], *, probe: bool
) -> str:
    """A condition that holds where the comparison does. Its variables are all bound.

    Without `probe`, it compares a variable with a constant, and every stored value is tested once.
    """
    left, operator, right = comparison.left, comparison.operator, comparison.right
    match left, operator, right:
        case Variable() as one, Operator.NOT_EQUAL, Variable() as other:
            return f"{bindings[one]} <> {bindings[other]}"
    test = _test(_operand(left, "l"), operator, _operand(right, "r"))
    if not probe:
        tested, alias = (left, "l") if isinstance(left, Variable) else (right, "r")
        assert isinstance(tested, Variable)
        passing = [f"{alias}.id = {bindings[tested]}", test]
        return f"EXISTS ({select([], f'{constants.table} {alias}', passing)})"
    sources = [
        f"{constants.row(bindings[operand])} {alias}"
        for operand, alias in ((left, "l"), (right, "r"))
        if isinstance(operand, Variable)
    ]
    return f"EXISTS ({select([], ', '.join(sources), [test])} OFFSET 0)" if sources else f"({test})"


def word_search(words: Value, constants: Constants) -> str:
    """The ids, as c0, of the texts that have these words."""
    test = _test(_operand(Variable("text"), "l"), Operator.MATCHES, _fields(words))
    return select(["id AS c0"], f"{constants.table} l", [test])


def _operand(operand: Operand, alias: str) -> tuple[str, str, str]:
    if isinstance(operand, Value):
        return _fields(operand)
    return f"{alias}.kind", f"{alias}.text", f"{alias}.magnitude"


def _fields(value: Value) -> tuple[str, str, str]:
    magnitude = "NULL" if value.magnitude is None else f"({value.magnitude})"
    return quoted(value.kind), f'{quoted(value.text)} COLLATE "C"', f"{magnitude}::numeric"


def _test(left: tuple[str, str, str], operator: Operator, right: tuple[str, str, str]) -> str:
    (kind, text, magnitude), (other_kind, other_text, other_magnitude) = left, right
    match operator:
        case Operator.NOT_EQUAL:
            return f"({kind} <> {other_kind} OR {text} <> {other_text})"
        case Operator.CONTAINS:
            within, sought = (f'lower(({t}) COLLATE "default")' for t in (text, other_text))
            return f"{kind} IN ('{Kind.TEXT}', '{Kind.KEY}') AND strpos({within}, {sought}) > 0"
        case Operator.MATCHES:
            words = f"websearch_to_tsquery('english', {other_text})"
            return f"{kind} = '{Kind.TEXT}' AND {WORDS.format(text)} @@ {words}"
    ordered = f"coalesce({magnitude} {operator} {other_magnitude}, {text} {operator} {other_text})"
    return f"{kind} = {other_kind} AND {ordered}"
