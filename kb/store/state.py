"""The generation: a mark that changes whenever compiled queries must be compiled again."""

from typing import NamedTuple
from uuid import UUID

from kb.database import Connection
from kb.database.streaming import stream_rows


class Marks(NamedTuple):
    """What tells a query which of its caches are still valid."""

    generation: UUID
    last_value: int
    """The highest value id. While it and the generation are unchanged, so are all value ids."""
    moment: str
    """It changes with every write: PostgreSQL's snapshot, and for a replica the last writer."""
    has_identifiers: bool


def marks(connection: Connection) -> Marks:
    [[row]] = stream_rows(
        connection,
        """
        SELECT generation, (SELECT coalesce(max(id), 0) FROM value),
               concat(pg_current_snapshot(), ' ', xmin),
               (SELECT min(key) FROM identifier) IS NOT NULL
        FROM state
        """,
    )
    return Marks(*row)


def new_generation(connection: Connection) -> None:
    connection.execute("UPDATE state SET generation = DEFAULT")
