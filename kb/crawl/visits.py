"""URL state: the last visit to each URL, for conditional requests and for resuming a crawl."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from kb.database import Connection, Database
from ontologies.model import Use
from ontologies.model.values import storable

_VISIT = """
    v.host, v.cost, v.failed, v.counted, v.etag, v.modified, v.reading, v.digest, v.kept,
    v.canonical, v.fingerprint, v.duplicate_of, v.hint, v.leads
"""
_ORIGINAL_STANDS = """EXISTS (
    SELECT FROM crawl_visit o
    WHERE o.key = substr(sha256(convert_to(v.duplicate_of, 'UTF8')), 1, 16)
      AND (o.fingerprint = v.fingerprint OR o.digest = v.digest)
      AND EXISTS (SELECT FROM page WHERE url = o.url AND digest = o.digest OFFSET 0) OFFSET 0
)"""
"""Whether the store holds the claims of the duplicate `v` under its original's URL."""


@dataclass(frozen=True, slots=True)
class Outlinks:
    """The URLs that a document points to, whether or not the settings allow fetching them."""

    pages: Sequence[str] = ()
    sitemaps: Sequence[str] = ()
    uses: Sequence[Use] = ()
    redirect: str = ""
    annotated: bool = False
    """Whether it makes claims or defines an ontology, which makes its links cheaper."""
    listing: bool = False
    """Whether it is a sitemap, or a feed or list that serves as one."""
    lastmod: Mapping[str, float] = field(default_factory=dict)
    """When a sitemap says that its pages last changed, in seconds since 1970."""


@dataclass(frozen=True, slots=True)
class Visit:
    url: str
    host: str
    cost: float
    failed: bool = False
    counted: bool = False
    """Whether it counts towards the limits on pages."""
    etag: str = ""
    modified: str = ""
    reading: bytes = b""
    """A digest of the settings that it was read under."""
    digest: bytes = b""
    kept: bool = False
    """Whether it said anything that was worth storing as a page."""
    canonical: str | None = None
    """The URL that it stands in for, by rel=canonical or a temporary redirect."""
    fingerprint: bytes = b""
    """A digest of its claims, which does not depend on its URL."""
    duplicate_of: str | None = None
    """The page with the same claims that is stored in its place."""
    hint: str = ""
    """A sign of why it shows no markup."""
    outlinks: Outlinks = field(default_factory=Outlinks)


class RunTimes(NamedTuple):
    """When a run started and was resumed, which decides the visits that it need not repeat."""

    started: datetime
    """When the crawl began."""
    resumed: datetime
    """When it was last resumed. What had failed or gone before then is worth another try."""


class UrlState(NamedTuple):
    """What earlier crawls recorded about a URL."""

    visit: Visit | None = None
    done: bool = False
    """Whether this crawl has dealt with it."""
    stored: bool = False
    """Whether the store has a page under it."""
    intact: bool = False
    """Whether the store still holds what that visit put there. `forget` and `load` undo that."""


def url_states(
    connection: Connection, urls: Collection[str], epoch: RunTimes
) -> dict[str, UrlState]:
    """The state of each of these URLs."""
    rows = connection.execute(
        f"""
        SELECT wanted.url,
               v.visited >= %s AND (
                   v.visited >= %s OR NOT v.failed
                   AND NOT EXISTS (SELECT FROM crawl_removal WHERE key = v.key OFFSET 0)
               ),
               page.digest IS NOT NULL,
               CASE WHEN NOT v.kept THEN page.digest IS NULL
                    WHEN page.digest IS NOT NULL THEN page.digest = v.digest
                    ELSE {_ORIGINAL_STANDS} END,
               {_VISIT}
        FROM unnest(%b::text[], %b::bytea[]) wanted (url, key)
        LEFT JOIN LATERAL (SELECT * FROM crawl_visit WHERE key = wanted.key LIMIT 1) v ON true
        LEFT JOIN LATERAL (SELECT digest FROM page WHERE url = wanted.url LIMIT 1) page ON true
        """,
        [*epoch, list(urls), list(map(url_key, urls))],
    )
    return {
        url: UrlState(_visit(url, visit), bool(done), stored, intact)
        for url, done, stored, intact, *visit in rows
    }


def save_visits(connection: Connection, visits: Iterable[Visit]) -> None:
    rows = {visit.url: _row(visit) for visit in visits}
    connection.execute(
        """
        INSERT INTO crawl_visit
        SELECT key, url, host, clock_timestamp(), failed, counted, cost, etag, modified, reading,
               digest, kept, canonical, leads, fingerprint, duplicate_of, hint
        FROM jsonb_populate_recordset(NULL::crawl_visit, %s::jsonb)
        ON CONFLICT (key) DO UPDATE SET
            visited = excluded.visited, failed = excluded.failed, counted = excluded.counted,
            cost = excluded.cost, etag = excluded.etag, modified = excluded.modified,
            reading = excluded.reading, digest = excluded.digest, kept = excluded.kept,
            canonical = excluded.canonical, fingerprint = excluded.fingerprint,
            duplicate_of = excluded.duplicate_of, hint = excluded.hint,
            -- Assigning the old value leaves a long one where it lies.
            leads = CASE WHEN crawl_visit.leads = excluded.leads
                         THEN crawl_visit.leads ELSE excluded.leads END
        """,
        [json.dumps(list(rows.values()))],
    )


def confirm_pages(connection: Connection, urls: Sequence[str]) -> None:
    """Note that these pages were just found unchanged."""
    if urls:
        connection.execute(
            """
            WITH found AS (
                SELECT id FROM unnest(%b::text[]) wanted,
                    LATERAL (SELECT id FROM page WHERE url = wanted LIMIT 1) page
            ), dated AS (
                UPDATE page SET fetched = now() WHERE id = ANY(ARRAY(TABLE found))
            )
            DELETE FROM diagnostic WHERE page = ANY(ARRAY(TABLE found)) AND stage = 'failure'
            """,
            [list(urls)],
        )


def mark_duplicates(connection: Connection, originals: Mapping[str, str]) -> None:
    """Record the page that is stored in place of each of these URLs."""
    connection.execute(
        """
        UPDATE crawl_visit SET duplicate_of = copy.original
        FROM unnest(%b::bytea[], %b::text[]) copy (key, original) WHERE crawl_visit.key = copy.key
        """,
        [list(map(url_key, originals)), list(originals.values())],
    )


def known_duplicates(connection: Connection, hosts: Iterable[str]) -> dict[str, bool]:
    """The duplicates on these hosts, and for each whether its original still has its claims."""
    rows = connection.execute(
        f"""
        SELECT url, {_ORIGINAL_STANDS} FROM crawl_visit v
        WHERE host = ANY(%s) AND duplicate_of IS NOT NULL
        """,
        [list(hosts)],
    )
    return dict(rows.fetchall())


def last_visited(connection: Connection, urls: Collection[str]) -> dict[str, float]:
    """When these URLs were visited, in seconds since 1970. A visit that failed does not count."""
    rows = connection.execute(
        """
        SELECT url, date_part('epoch', visited) FROM crawl_visit WHERE key = ANY(%b) AND NOT failed
        """,
        [list(map(url_key, urls))],
    )
    return dict(rows.fetchall())


def first_visits(
    connection: Connection, hosts: Iterable[str], since: datetime, most: int
) -> list[Visit]:
    """The visits to these hosts since then that lie nearest to the start URLs."""
    rows = connection.execute(
        f"""
        SELECT url, {_VISIT} FROM crawl_visit v
        WHERE host = ANY(%s) AND visited >= %s AND NOT failed ORDER BY cost, url LIMIT %s
        """,
        [list(hosts), since, most],
    )
    return [visit for url, *columns in rows if (visit := _visit(url, columns))]


def stored_visits(connection: Connection, hosts: Iterable[str]) -> list[tuple[str, float]]:
    """The URL and cost of each page on these hosts that a crawl has stored, cheapest first."""
    return connection.execute(
        """
        SELECT url, cost FROM crawl_visit v
        WHERE host = ANY(%s) AND EXISTS (SELECT FROM page WHERE url = v.url) ORDER BY cost, url
        """,
        [list(hosts)],
    ).fetchall()


def counted_visits(connection: Connection, hosts: Iterable[str], since: datetime) -> list[str]:
    """The URLs on these hosts that have counted towards the limits on pages since then."""
    rows = connection.execute(
        "SELECT url FROM crawl_visit WHERE host = ANY(%s) AND visited >= %s AND counted",
        [list(hosts), since],
    )
    return [url for (url,) in rows]


def idle_visits(connection: Connection, hosts: Iterable[str], since: datetime) -> list[str]:
    """The URLs on these hosts that hold no page, and that no crawl has reached since then."""
    rows = connection.execute(
        """
        SELECT url FROM crawl_visit v
        WHERE host = ANY(%s) AND visited < %s AND NOT EXISTS (SELECT FROM page WHERE url = v.url)
        """,
        [list(hosts), since],
    )
    return [url for (url,) in rows]


def drop_visits(connection: Connection, urls: Iterable[str]) -> None:
    connection.execute("DELETE FROM crawl_visit WHERE key = ANY(%b)", [list(map(url_key, urls))])


def reclaim_space(database: Database) -> None:
    """Vacuum the tables that a crawl rewrites. An embedded server stops before autovacuum runs."""
    with database.session() as connection:
        connection.execute(
            "VACUUM (ANALYZE, SKIP_LOCKED, TRUNCATE false) crawl_visit, crawl_run, crawl_problem, "
            "crawl_change, crawl_removal, page, page_use, draft, delegation, diagnostic"
        )


def url_key(url: str) -> bytes:
    """The key of a URL in the crawl's tables, since the URL may be too long for an index."""
    return hashlib.sha256(url.encode()).digest()[:16]


def _visit(url: str, columns: list[Any]) -> Visit | None:
    *plain, outlinks = columns
    if outlinks is None:
        return None
    uses = [Use(id, version, url=source) for id, version, source in outlinks.pop("uses", ())]
    return Visit(url, *plain, outlinks=Outlinks(**outlinks, uses=uses))  # type: ignore[misc]


def _row(visit: Visit) -> dict[str, object]:
    row = {name: getattr(visit, name) for name in Visit.__slots__ if name != "outlinks"}
    binary = {"key": url_key(visit.url), "reading": visit.reading, "digest": visit.digest}
    binary["fingerprint"] = visit.fingerprint
    row |= {name: rf"\x{content.hex()}" for name, content in binary.items()}
    return row | {"leads": _outlinks_json(visit.outlinks)}


def _outlinks_json(outlinks: Outlinks) -> dict[str, object]:
    parts = {
        "pages": outlinks.pages,
        "sitemaps": outlinks.sitemaps,
        "uses": [[t and storable(t) for t in (u.id, u.version, u.url)] for u in outlinks.uses],
        "redirect": outlinks.redirect,
        "annotated": outlinks.annotated,
        "listing": outlinks.listing,
        "lastmod": outlinks.lastmod,
    }
    return {name: part for name, part in parts.items() if part}
