"""The dictionary of values: claims hold ids, and each value is stored once."""

from collections.abc import Collection, Iterable
from itertools import count
from uuid import uuid4

from kb.database import Connection, scalar
from kb.database.streaming import stream_rows
from kb.store.state import new_generation
from ontologies.model import Kind, Value
from ontologies.model.values import TEXTUAL

_KINDS = {kind.value: kind for kind in Kind}

WORDS = "to_tsvector('english', left({}, 200000) COLLATE \"default\")"
"""A text's words, spelt as the full-text index spells them."""


def find_ids(connection: Connection, values: Collection[tuple[Kind, str]]) -> dict[Value, int]:
    """The ids of those values that are stored."""
    if not values:
        return {}
    rows = connection.execute(
        f"""
        SELECT kind, text, id
        FROM unnest(%b::text[]) wanted, LATERAL {values_with_text("wanted")} found
        """,
        [[text for _, text in values]],
        binary=True,
    )
    return {Value(_KINDS[kind], text): found for kind, text, found in rows.fetchall()}


def id_array(ids: Iterable[int]) -> str:
    """The ids as PostgreSQL writes an array. psycopg takes far longer to send a list."""
    return f"{{{','.join(map(str, ids))}}}"


def find_values(connection: Connection, ids: Iterable[int]) -> dict[int, Value]:
    sql = "SELECT id, kind, text FROM value WHERE id = ANY ($1::bigint[])"
    chunks = stream_rows(connection, sql, [id_array(ids)], one_plan=True)
    return {found: Value(_KINDS[kind], text) for rows in chunks for found, kind, text in rows}


def count_values(connection: Connection) -> int:
    """The highest value id. It bounds the number of values, as deleted ones leave gaps."""
    return int(scalar(connection, "SELECT coalesce(max(id), 0) FROM value"))


def store_values(connection: Connection, tagged: Collection[str]) -> dict[str, int]:
    """The ids of these distinct values, storing those that are new.

    Each is given as its kind, a space and its text, which is quicker to pickle and to look up than
    a pair. Ids are consecutive in order of appearance, which keeps a page's claims together in the
    indexes.
    """
    if not tagged:
        return {}
    parts = [value.partition(" ") for value in tagged]
    end = uuid4().hex  # no text has it. psycopg takes far longer to send an array than one text
    rows = connection.execute(
        f"""
        SELECT kind || ' ' || text, id
        FROM string_to_table(%b, %b) wanted, LATERAL {values_with_text("wanted")} found
        """,
        [end.join([text for _, _, text in parts]) + end, end],
        binary=True,
    )
    ids: dict[str, int] = dict(rows.fetchall())
    new = {value: split for value, split in zip(tagged, parts, strict=True) if value not in ids}
    if not new:
        return ids
    first = count_values(connection) + 1
    with connection.cursor().copy("COPY value FROM STDIN (FORMAT BINARY)") as copy:
        copy.set_types(["int8", "text", "text", "numeric"])
        for number, (kind, _, text) in enumerate(new.values(), first):
            magnitude = None if kind in TEXTUAL else Value(_KINDS[kind], text).magnitude
            copy.write_row((number, kind, text, magnitude))
    ids.update(zip(new, count(first)))
    return ids


def sweep_values(connection: Connection) -> None:
    """Delete the values that no claim mentions any more."""
    connection.execute(
        """
        DELETE FROM value WHERE NOT EXISTS (
            SELECT FROM (SELECT DISTINCT unnest(ARRAY[a, b, claimant] || rest) FROM claim) used (id)
            WHERE used.id = value.id
        )
        """
    )
    connection.execute("UPDATE state SET unswept = 0")
    new_generation(connection)


# Subqueries that find rows of the table `value` by an index. They are written after LATERAL.


def value_with_id(id: str, table: str) -> str:
    """The value with an id. A negative id is an unstored constant of the query, in `table`."""
    return f"""(
        SELECT * FROM value WHERE id = {id}
        UNION ALL SELECT * FROM {table} v WHERE {id} < 0 AND id = {id} OFFSET 0
    )"""


def values_with_text(text: str, also: str = "true") -> str:
    """The values with a text: at most one of each kind."""
    return f"""(
        SELECT * FROM value WHERE {also} AND text = {text}
        AND hashtextextended(text, 0) = hashtextextended({text} COLLATE "C", 0) OFFSET 0
    )"""


def key_with_text(text: str) -> str:
    return values_with_text(text, f"kind = '{Kind.KEY}'")
