"""Stored pages: finding them, recording their diagnostics, and deleting them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

from kb.database import Connection, copy_rows
from ontologies.common.problems import Diagnostic
from ontologies.model.values import storable

READERS = 2
"""The version of the readers. Raise it when they change, and unchanged pages are read again."""

Stage = Literal["reading", "settling", "failure"]
"""When a diagnostic arose, as stored: in the reader, in name resolution, or in a failed update."""


class ForgottenPages(NamedTuple):
    urls: list[str]
    claims: int
    ontologies: list[str]
    """The ontologies that the pages defined. They stay, since other pages commit to them."""


def site_of(url: str) -> str:
    """A URL's host and port, or its scheme if it has no host.

    >>> site_of("https://Example.org:8443/a"), site_of("file:///tmp/a.html")
    ('example.org:8443', 'file')
    """
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    return parts.netloc.rpartition("@")[2].lower() or parts.scheme


def has_pages(connection: Connection) -> bool:
    return connection.execute("SELECT FROM page LIMIT 1").rowcount > 0


def find_pages(connection: Connection, urls: Iterable[str]) -> dict[str, int]:
    """The ids of the stored pages among these URLs."""
    return {url: page for url, (page, _) in _look_up(connection, urls).items()}


def known_digests(connection: Connection, urls: Iterable[str]) -> dict[str, bytes]:
    """The digest with which each of these pages was last stored, or b"" if by older readers."""
    return {url: digest for url, (_, digest) in _look_up(connection, urls).items()}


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


def ontologies_defined_by(connection: Connection, urls: list[str]) -> list[str]:
    """The current ontologies that came from these URLs, as ID@VERSION."""
    rows = connection.execute(
        "SELECT id, version FROM ontology WHERE url = ANY(%s) AND replaced IS NULL ORDER BY serial",
        [urls],
    )
    return [f"{id}@{version}" if version else id for id, version in rows]


def _look_up(connection: Connection, urls: Iterable[str]) -> dict[str, tuple[int, bytes]]:
    given = {storable(url): url for url in urls}
    rows = connection.execute(
        """
        SELECT found.* FROM unnest(%b::text[]) wanted, LATERAL (
            SELECT url, id, CASE WHEN readers = %s THEN digest ELSE '' END
            FROM page WHERE url = wanted LIMIT 1
        ) found
        """,
        [list(given), READERS],
    )
    return {given[url]: (page, digest) for url, page, digest in rows}


def add_diagnostics(
    connection: Connection, stage: Stage, found: Mapping[int, Iterable[Diagnostic]]
) -> None:
    rows = [
        (page, stage, d.severity, d.code, d.message, d.line, d.suggestion)
        for page, diagnostics in found.items()
        for d in diagnostics
    ]
    copy_rows(connection, "diagnostic", rows)


def clear_diagnostics(connection: Connection, stage: Stage, pages: Iterable[int]) -> None:
    connection.execute(
        "DELETE FROM diagnostic WHERE page = ANY(%s) AND stage = %s", [list(pages), stage]
    )


def forget_pages(connection: Connection, pages: Collection[int]) -> ForgottenPages:
    """Delete pages with their claims, waiting claims and problems."""
    from kb.store.claims import ClaimWriter  # a query needs none of the code that writes

    writer = ClaimWriter(connection)
    writer.delete(pages)
    delete = "DELETE FROM page WHERE id = ANY(%s) RETURNING url, claims + waiting"
    rows = sorted(connection.execute(delete, [list(pages)]))
    writer.finish()
    urls = [url for url, _ in rows]
    return ForgottenPages(urls, sum(n for _, n in rows), ontologies_defined_by(connection, urls))


def forget_page(connection: Connection, url: str) -> int | None:
    """Delete one page, and return how many claims it had, or None if it is not stored."""
    found = find_pages(connection, [url])
    return forget_pages(connection, found.values()).claims if found else None
