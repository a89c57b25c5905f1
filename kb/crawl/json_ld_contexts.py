"""Remote JSON-LD contexts, which are fetched once and kept."""

from collections.abc import Iterable

from kb.database import Connection
from ontologies.model.values import storable


def load_contexts(connection: Connection, urls: Iterable[str] | None = None) -> dict[str, bytes]:
    """The kept contexts among `urls`, or all of them, by their URL as pages write it."""
    wanted = None if urls is None else list(map(storable, urls))
    rows = connection.execute(
        "SELECT url, content FROM context WHERE %(urls)s::text[] IS NULL OR url = ANY(%(urls)s)",
        {"urls": wanted},
    )
    return dict(rows.fetchall())


def save_context(connection: Connection, url: str, content: bytes) -> None:
    """Keep a context, unless one is kept for this URL already."""
    connection.execute(
        """
        INSERT INTO context (url, content) SELECT %(url)s, %(content)b
        WHERE NOT EXISTS (SELECT FROM context WHERE url = %(url)s)
        """,
        {"url": storable(url), "content": content},
    )
