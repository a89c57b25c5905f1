"""Pending removals, which wait for the end of a crawl, and the facts by which they are judged."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from kb.crawl.runs import CrawlRun
from kb.crawl.visits import url_key
from kb.database import Connection, copy_rows, scalar
from ontologies.model import Source


class PendingRemoval(NamedTuple):
    """A stored page's claims are to go, unless the crawl's verdict holds them."""

    url: str
    reason: str
    """Why the page loses its claims. Empty if it merely replaces many of them."""
    document: Source | None = None
    """The document whose claims are to take their place."""


class StoredPage(NamedTuple):
    digest: bytes
    claims: int
    """With the waiting ones."""
    waiting: int


class StoredClaim(NamedTuple):
    """A claim without its keys, which may differ between two readings of one page."""

    name: str
    text: str
    """The second argument, unless that is a key."""
    is_category: bool
    wrapped: bool = False


class SurveyedUrl(NamedTuple):
    """The last visit to a URL that holds claims or redirects, beside what the store has for it."""

    url: str
    answered: bool
    """Whether this run visited it, and that did not fail."""
    added: bool
    """Whether this run gave it its first claims."""
    claims: int
    current: bool
    """Whether the stored claims are those that the last visit read."""
    digest: bytes
    fingerprint: bytes
    canonical: str | None
    redirect: str | None
    hint: str
    reason: str | None
    """That of its pending removal, or None if there is none."""
    replaced: bool
    """Whether the pending removal has a document."""


def set_pending(
    connection: Connection, visited: Iterable[str], removals: Iterable[PendingRemoval]
) -> None:
    """Replace the pending removals of the `visited` URLs, whose visits are saved already."""
    keys = list(map(url_key, visited))
    connection.execute("DELETE FROM crawl_removal WHERE key = ANY(%b)", [keys])
    rows = [
        (
            url_key(url),
            why,
            *((new.media_type, new.language, new.content) if new else ("", "", None)),
        )
        for url, why, new in removals
    ]
    copy_rows(connection, "crawl_removal", rows)


def any_pending(connection: Connection) -> bool:
    return bool(scalar(connection, "SELECT EXISTS (SELECT FROM crawl_removal)"))


def pending_documents(connection: Connection, urls: Collection[str]) -> list[tuple[Source, bytes]]:
    """The documents that wait to replace these pages, each with its visit's digest."""
    rows = connection.execute(
        """
        SELECT digest, url, content, media_type, language
        FROM crawl_removal JOIN crawl_visit USING (key)
        WHERE key = ANY(%b) AND content IS NOT NULL ORDER BY url
        """,
        [list(map(url_key, urls))],
    )
    return [(Source(*document), digest) for digest, *document in rows]


def stored_pages(connection: Connection, urls: Collection[str]) -> dict[str, StoredPage]:
    """The pages among these URLs that have claims."""
    if not urls:
        return {}
    rows = connection.execute(
        """
        SELECT url, digest, claims + waiting, waiting FROM unnest(%b::text[]) wanted,
            LATERAL (SELECT * FROM page WHERE url = wanted LIMIT 1) page
        WHERE claims + waiting > 0
        """,
        [list(urls)],
    )
    return {url: StoredPage(*rest) for url, *rest in rows}


def stored_claims(connection: Connection, urls: Collection[str]) -> Mapping[str, set[StoredClaim]]:
    """The claims of these pages. Any other URL gives an empty set."""
    found: defaultdict[str, set[StoredClaim]] = defaultdict(set)
    if not urls:
        return found
    rows = connection.execute(
        """
        SELECT wanted, name,
               coalesce((SELECT text FROM value WHERE id = claim.b AND kind <> 'key'), ''),
               cardinality(kinds) = 1, wrapped
        FROM unnest(%b::text[]) wanted,
            LATERAL (SELECT id FROM page WHERE url = wanted LIMIT 1) page,
            LATERAL (SELECT p, b FROM claim WHERE claim.page = page.id OFFSET 0) claim
            JOIN predicate ON predicate.id = claim.p
        """,
        [list(urls)],
    )
    for url, *claim in rows:
        found[url].add(StoredClaim(*claim))
    return found


def survey(connection: Connection, run: CrawlRun, hosts: Iterable[str]) -> dict[str, SurveyedUrl]:
    """The URLs on these hosts that hold claims or redirect, in the order of their visits."""
    rows = connection.execute(
        """
        SELECT v.url, v.visited >= %s AND NOT v.failed, c.key IS NOT NULL,
               coalesce(page.claims + page.waiting, 0),
               coalesce(page.digest = v.digest, false) AND r.key IS NULL,
               v.digest, v.fingerprint, v.canonical, v.leads ->> 'redirect', v.hint,
               r.reason, r.content IS NOT NULL
        FROM crawl_visit v
        LEFT JOIN LATERAL (SELECT * FROM page WHERE url = v.url LIMIT 1) page ON true
        LEFT JOIN LATERAL (SELECT * FROM crawl_removal WHERE key = v.key LIMIT 1) r ON true
        LEFT JOIN LATERAL (
            SELECT key FROM crawl_change WHERE (run, key, change) = (%s, v.key, 'added') LIMIT 1
        ) c ON true
        WHERE v.host = ANY(%s) AND (page.claims + page.waiting > 0 OR v.leads ? 'redirect')
        ORDER BY v.visited
        """,
        [run.started, run.id, list(hosts)],
    )
    return {row[0]: SurveyedUrl(*row) for row in rows}
