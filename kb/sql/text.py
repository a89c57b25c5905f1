"""Small pieces of SQL."""

import re
from collections.abc import Iterable, Sequence
from textwrap import indent

from ontologies.model.values import storable

_LINE_BREAK = re.compile(r"[\n-\r\x1c-\x1e\x85\u2028\u2029]")


def quoted(text: str) -> str:
    """A string constant, on one line, or `nested` would indent its content.

    Every connection has standard_conforming_strings on.
    """
    plain = storable(text).replace("'", "''")
    if not _LINE_BREAK.search(plain):
        return f"'{plain}'"
    escaped = _LINE_BREAK.sub(lambda c: f"\\u{ord(c[0]):04x}", plain.replace("\\", "\\\\"))
    return f"E'{escaped}'"


def nested(sql: str) -> str:
    return f"(\n{indent(sql, '  ')}\n)" if "\n" in sql else f"({sql})"


def select(columns: Iterable[str], source: str = "", where: Sequence[str] = ()) -> str:
    parts = ("SELECT", ", ".join(columns), source and f"FROM {source}")
    head = " ".join(filter(None, parts))
    return f"{head} WHERE {' AND '.join(where)}" if where else head


def union_all(branches: Sequence[str]) -> str:
    return "\nUNION ALL\n".join(branches)


def within_budget(table: str, most_rows: int) -> str:
    """The rows of a recursive union, which PostgreSQL keeps in memory whatever their number."""
    counted = f"(SELECT *, row_number() OVER () AS n FROM {table}) counted"
    return select(["*"], counted, [f"n <= {most_rows} OR over_budget()"])


def columns(count: int) -> list[str]:
    """The columns of a relation. One of arity 0 gets a constant, as UNION needs a column."""
    return [f"c{n}" for n in range(max(count, 1))]


def identifier(name: str, number: int) -> str:
    """A readable, harmless SQL name, which the number makes unique.

    >>> identifier("magic_Part Of", 2), identifier("'; --", 3)
    ('magic_part_of_2', 'v_3')
    """
    stem = re.sub(r"[^a-z]+", "_", name.lower())[:40].strip("_")
    return f"{stem or 'v'}_{number}"
