"""Pages, and what is kept about each beside its claims."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal
from urllib.parse import urlsplit

from kb.database import Connection
from kb.store.claims import ClaimWriter
from ontologies.common.problems import Diagnostic
from ontologies.model import Page, UnresolvedClaim, Use
from ontologies.model.values import storable

Stage = Literal["reading", "settling", "failure"]


def site_of(url: str) -> str:
    """
    >>> site_of("https://Example.org:8443/a"), site_of("file:///tmp/a.html")
    ('example.org:8443', 'file')
    """
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    return parts.netloc.rpartition("@")[2].lower() or parts.scheme


def find_pages(connection: Connection, urls: Iterable[str]) -> dict[str, int]:
    return {url: page for url, (page, _) in _look_up(connection, urls).items()}


def known_digests(connection: Connection, urls: Iterable[str]) -> dict[str, bytes]:
    """The digest with which each of these pages was last stored."""
    return {url: digest for url, (_, digest) in _look_up(connection, urls).items()}


def add_pages(connection: Connection, urls: Sequence[str]) -> dict[str, int]:
    """Give ids to pages that have none."""
    if not urls:
        return {}
    stored = list(map(storable, urls))
    rows = connection.execute(
        """
        INSERT INTO page (url, site) SELECT * FROM unnest(%b::text[], %b::text[])
        RETURNING url, id
        """,
        [stored, list(map(site_of, stored))],
    )
    ids: dict[str, int] = dict(rows.fetchall())
    return {url: ids[storable(url)] for url in urls}


def describe_pages(connection: Connection, pages: Mapping[int, Page]) -> None:
    """Store the title, date, uses and delegations of pages whose claims have been read."""
    connection.execute(
        """
        UPDATE page SET title = new.title, digest = new.digest, wrapper = new.wrapper,
                        fetched = coalesce(new.fetched, now()), waiting = 0
        FROM unnest(%s::integer[], %b::text[], %b::bytea[], %b::text[], %s::timestamptz[])
            new (id, title, digest, wrapper, fetched)
        WHERE page.id = new.id
        """,
        [
            list(pages),
            [storable(page.title) for page in pages.values()],
            [page.digest for page in pages.values()],
            [storable(page.wrapper) for page in pages.values()],
            [page.fetched for page in pages.values()],
        ],
    )
    uses = [(n, use.id, use.version, use.url) for n, page in pages.items() for use in _uses(page)]
    _copy(connection, "page_use", uses)
    delegations = [(n, *pair) for n, page in pages.items() for pair in page.delegations]
    _copy(connection, "delegation", delegations)


def clear_pages(connection: Connection, pages: Collection[int], keep_wrapped: list[int]) -> None:
    """Delete all but the claims of pages that are about to be replaced."""
    if pages:
        connection.execute(
            """
            WITH uses AS (
                DELETE FROM page_use WHERE page = ANY(%(pages)s) AND page <> ALL(%(kept)s)
            ), delegations AS (
                DELETE FROM delegation WHERE page = ANY(%(pages)s)
            ), drafts AS (
                DELETE FROM draft
                WHERE page = ANY(%(pages)s) AND NOT (wrapped AND page = ANY(%(kept)s))
            ), repeated_uses AS (
                DELETE FROM page_use WHERE page = ANY(%(kept)s) AND ctid <> ALL (
                    SELECT min(ctid) FROM page_use WHERE page = ANY(%(kept)s)
                    GROUP BY page, ontology, version
                )
            )
            DELETE FROM diagnostic WHERE page = ANY(%(pages)s)
            """,
            {"pages": list(pages), "kept": keep_wrapped},
        )


def add_diagnostics(
    connection: Connection, stage: Stage, found: Mapping[int, Iterable[Diagnostic]]
) -> None:
    rows = [
        (page, stage, d.severity, d.code, d.message, d.line, d.suggestion)
        for page, diagnostics in found.items()
        for d in diagnostics
    ]
    _copy(connection, "diagnostic", rows)


def clear_diagnostics(connection: Connection, stage: Stage, pages: Iterable[int]) -> None:
    connection.execute(
        "DELETE FROM diagnostic WHERE page = ANY(%s) AND stage = %s", [list(pages), stage]
    )


def record_failure(connection: Connection, failure: Diagnostic) -> None:
    """Note why `failure.url` could not be read this time. The claims that it had stay."""
    url = failure.url
    page = (find_pages(connection, [url]) or add_pages(connection, [url]))[url]
    clear_diagnostics(connection, "failure", [page])
    add_diagnostics(connection, "failure", {page: [failure]})


def forget_page(connection: Connection, url: str) -> int | None:
    """Delete a page. Returns how many claims it had, or None if it is not stored.

    Ontologies that it defined stay, since other pages commit to them.
    """
    page = find_pages(connection, [url]).get(url)
    if page is None:
        return None
    writer = ClaimWriter(connection)
    writer.delete([page])
    deleted = connection.execute(
        "DELETE FROM page WHERE id = %s RETURNING claims + waiting", [page]
    )
    [(claims,)] = deleted.fetchall()
    writer.finish()
    return int(claims)


def _look_up(connection: Connection, urls: Iterable[str]) -> dict[str, tuple[int, bytes]]:
    given = {storable(url): url for url in urls}
    rows = connection.execute(
        """
        SELECT found.* FROM unnest(%b::text[]) wanted, LATERAL (
            SELECT url, id, digest FROM page WHERE url = wanted LIMIT 1
        ) found
        """,
        [list(given)],
    )
    return {given[url]: (page, digest) for url, page, digest in rows}


def _uses(page: Page) -> Iterable[Use]:
    drafts = (item for item in (*page.drafts, *page.wrapped) if isinstance(item, UnresolvedClaim))
    implied = [Use(*named) for named in {(draft.ontology, draft.version) for draft in drafts}]
    return {(use.id, use.version): use for use in (*implied, *page.uses)}.values()


def _copy(connection: Connection, table: str, rows: Sequence[Sequence[object]]) -> None:
    if rows:
        with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row([storable(cell) if isinstance(cell, str) else cell for cell in row])
