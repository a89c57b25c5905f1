"""SQL for constants, comparisons and turning ids back into values."""

import json
import re
from collections.abc import Iterable, Mapping

from kb.database import Connection
from kb.sql.text import quoted, select, union_all
from kb.sql.times import NEARBY, Fields, time_test
from kb.store.values import WORDS, find_ids
from ontologies.model import Comparison, Kind, Operand, Operator, Value, Variable
from ontologies.model.values import TIMES

_FROM_JSON = 'j ->> 0, (j ->> 1) COLLATE "C", (j ->> 2)::numeric'
_STEADY = re.compile("[ -HJL-hjl-~]{2,}")
"""ASCII without i and k, the only letters that some locale makes of another, as of İ or kelvins."""


class Constants:
    """The ids of a program's constants and computed values. One in no claim gets a negative id."""

    def __init__(self, connection: Connection, constants: Iterable[Value]) -> None:
        self._connection = connection
        self._ids: dict[Value, int] = {}
        self._unstored: list[str] = []
        """The kind, text and magnitude of each value with a negative id, as JSON."""
        self.add(constants)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constants) and self._ids == other._ids

    def add(self, values: Iterable[Value]) -> None:
        wanted = dict.fromkeys(value for value in values if value not in self._ids)
        self._ids |= find_ids(self._connection, wanted)
        for value in wanted:
            if value not in self._ids:
                magnitude = None if value.magnitude is None else str(value.magnitude)
                self._unstored.append(json.dumps((*value, magnitude), ensure_ascii=False))
                self._ids[value] = -len(self._unstored)

    def number(self, value: Value) -> int:
        return self._ids[value]

    def id(self, value: Value) -> str:
        return f"{self._ids[value]}::bigint"

    def array(self, values: Iterable[Value]) -> str:
        return f"'{{{','.join(str(self._ids[value]) for value in values)}}}'::bigint[]"

    @property
    def table(self) -> str:
        """SQL to scan in place of the table `value`, with the unstored values added."""
        if not self._unstored:
            return "value"
        rows = f"jsonb_array_elements({self._json()}) WITH ORDINALITY u (j, n)"
        return f"(TABLE value UNION ALL SELECT -n, {_FROM_JSON} FROM {rows})"

    def row(self, id: str) -> str:
        """The row of `table` with this id. There may be thousands of unstored: none are scanned."""
        sql = f"SELECT * FROM value v WHERE id = {id}"
        if self._unstored:
            found = f"(SELECT {self._json()} -> (-1 - {id})::integer WHERE {id} < 0 OFFSET 0) u (j)"
            sql += f" UNION ALL SELECT {id}, {_FROM_JSON} FROM {found}"
        return f"({sql} OFFSET 0)"

    def _json(self) -> str:
        rows = ",".join(self._unstored)
        return quoted(f"[{rows}]") + "::jsonb"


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
    test = _test(left, operator, right)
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


def passing_among(comparison: Comparison, constants: Constants, ids: str) -> str:
    """Those of the ids, a SELECT, whose values pass a comparison with a constant."""
    alias = "l" if isinstance(comparison.left, Variable) else "r"
    test = _test(comparison.left, comparison.operator, comparison.right)
    return select(["id"], f"{constants.table} {alias}", [f"id = ANY (ARRAY({ids}))", test])


def word_search(words: Value, constants: Constants) -> str:
    """The ids, as c0, of the texts that have these words."""
    test = _test(Variable("text"), Operator.MATCHES, words)
    return select(["id AS c0"], f"{constants.table} l", [test])


def overlap_search(id: str, constants: Constants) -> str:
    """The ids, as c0, of the values that overlap the one with this id."""
    test = _test(Variable("found"), Operator.OVERLAPS, Variable("sought"))
    others = (
        select(["id"], f"{constants.table} l", [near, "l.id <> r.id", test]) for near in NEARBY
    )
    found = union_all(["SELECT r.id", *others])
    return select(["c0"], f"{constants.row(id)} r, LATERAL ({found} OFFSET 0) found (c0)")


def _operand(operand: Operand, alias: str) -> Fields:
    if isinstance(operand, Value):
        return _fields(operand)
    return f"{alias}.kind", f"{alias}.text", f"{alias}.magnitude"


def _fields(value: Value) -> Fields:
    magnitude = "NULL" if value.magnitude is None else f"({value.magnitude})"
    return quoted(value.kind), f'{quoted(value.text)} COLLATE "C"', f"{magnitude}::numeric"


def _test(left: Operand, operator: Operator, right: Operand) -> str:
    """The comparison, with variables standing for the rows `l` and `r` of the table `value`."""
    if operator is Operator.OUTSIDE:
        return f"NOT ({_test(left, Operator.OVERLAPS, right)})"
    sides = _operand(left, "l"), operator, _operand(right, "r")
    if operator is Operator.CONTAINS and isinstance(right, Value):
        return " AND ".join([*_quick_tests(sides[0][1], right.text), _plain_test(*sides)])
    may_be_times = all(isinstance(each, Variable) or each.kind in TIMES for each in (left, right))
    return time_test(*sides, _plain_test(*sides)) if may_be_times else _plain_test(*sides)


def _quick_tests(text: str, sought: str) -> list[str]:
    """Tests that a text passes if it contains `sought`. Lowering only ASCII is far quicker.

    >>> _quick_tests("t", "Garlic"), _quick_tests("t", "é")
    (["strpos(lower(t), 'garl') > 0"], [])
    """
    part = max(_STEADY.findall(sought), key=len, default="")
    return [f"strpos(lower({text}), {quoted(part.lower())}) > 0"] if part else []


def _plain_test(left: Fields, operator: Operator, right: Fields) -> str:
    (kind, text, magnitude), (other_kind, other_text, other_magnitude) = left, right
    match operator:
        case Operator.NOT_EQUAL:
            return f"({kind} <> {other_kind} OR {text} <> {other_text})"
        case Operator.OVERLAPS:
            operator = Operator.EQUAL
        case Operator.CONTAINS:
            within, sought = (f'lower(({t}) COLLATE "default")' for t in (text, other_text))
            return f"{kind} IN ('{Kind.TEXT}', '{Kind.KEY}') AND strpos({within}, {sought}) > 0"
        case Operator.MATCHES:
            words = f"websearch_to_tsquery('english', {other_text})"
            return f"{kind} = '{Kind.TEXT}' AND {WORDS.format(text)} @@ {words}"
    ordered = f"coalesce({magnitude} {operator} {other_magnitude}, {text} {operator} {other_text})"
    return f"{kind} = {other_kind} AND {ordered}"
