"""Answers as CSV and JSON, piece by piece so that a large one streams."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ontologies.model import Kind, Value, values

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")

Row = Sequence[Value | None]


def as_csv(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    """The rows as lines of CSV. With no columns it writes whether there is a row, as for ASK.

    >>> "".join(as_csv([], [()])), "".join(as_csv([], []))
    ('ask\\r\\ntrue\\r\\n', 'ask\\r\\nfalse\\r\\n')
    >>> from ontologies.model.values import number, text
    >>> "".join(as_csv(["a", "b"], [(text("=1+1"), number(-1))]))
    "a,b\\r\\n'=1+1,-1\\r\\n"
    """
    if not columns:
        columns, rows = ["ask"], [[values.truth(bool(list(rows)))]]
    line = io.StringIO()
    writer = csv.writer(line)

    def written(cells: Iterable[str]) -> str:
        line.seek(0)
        line.truncate()
        writer.writerow(cells)
        return line.getvalue()

    yield written(map(inert, columns))
    for row in rows:
        yield written(map(_cell, row))


def as_json(
    columns: Sequence[str], rows: Iterable[Row], extras: Callable[[], Mapping[str, object]] = dict
) -> Iterator[str]:
    """The rows as pieces of JSON, then the members from `extras`. A failure leaves invalid JSON."""
    yield f'{{"columns": {json.dumps(list(columns))}, "rows": ['
    for number, row in enumerate(rows):
        yield ", " * bool(number) + json.dumps([value and value.to_json() for value in row])
    members = (f", {json.dumps(name)}: {json.dumps(item)}" for name, item in extras().items())
    yield f"]{''.join(members)}}}\n"


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def _cell(value: Value | None) -> str:
    if value is None:
        return ""
    value = value.as_answer()
    return value.text if value.kind is Kind.NUMBER else inert(value.text)
