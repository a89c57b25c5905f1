"""Finding pages by more than their exact URL, and forgetting many at once."""

from collections.abc import Collection
from typing import NamedTuple

from kb.database import Connection
from kb.store.claims import ClaimWriter
from ontologies.model.values import storable


class Forgotten(NamedTuple):
    urls: list[str]
    claims: int
    ontologies: list[str]
    """Those that the pages defined. They stay, since other pages commit to them."""


def pages_under(connection: Connection, prefix: str) -> set[int]:
    rows = connection.execute("SELECT id FROM page WHERE starts_with(url, %s)", [storable(prefix)])
    return {page for (page,) in rows}


def pages_with_digests(connection: Connection, digests: Collection[bytes]) -> set[int]:
    """The pages with these contents. Content that several pages have identifies none of them."""
    rows = connection.execute(
        "SELECT min(id) FROM page WHERE digest = ANY(%b) GROUP BY digest HAVING count(*) = 1",
        [list(digests)],
    )
    return {page for (page,) in rows}


def forget_pages(connection: Connection, pages: Collection[int]) -> Forgotten:
    """Delete pages with their claims, waiting claims and problems."""
    rows = connection.execute(
        "SELECT url, claims + waiting FROM page WHERE id = ANY(%s) ORDER BY url", [list(pages)]
    ).fetchall()
    writer = ClaimWriter(connection)
    writer.delete(pages)
    connection.execute("DELETE FROM page WHERE id = ANY(%s)", [list(pages)])
    writer.finish()
    urls = [url for url, _ in rows]
    defined = connection.execute(
        "SELECT id, version FROM ontology WHERE url = ANY(%s) AND replaced IS NULL ORDER BY serial",
        [urls],
    )
    ontologies = [f"{id}@{version}" if version else id for id, version in defined]
    return Forgotten(urls, sum(claims for _, claims in rows), ontologies)
