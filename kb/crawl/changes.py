"""What each crawl added, changed and removed, page by page."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from kb.crawl.visits import url_key
from kb.database import Connection, scalar
from kb.store.pages import site_of
from ontologies.model.values import storable


class ChangeKind(StrEnum):
    """What a crawl did to the claims of one page."""

    ADDED = "added"
    CHANGED = "changed"
    REMOVED = "removed"
    HELD = "held"
    """The page seems to have lost its claims, but they are kept until someone confirms that."""


@dataclass(frozen=True, slots=True)
class PageChange:
    url: str
    change: ChangeKind
    claims: int
    """How many claims the page has now, or had before its removal."""
    reason: str = ""


@dataclass(frozen=True, slots=True)
class SiteChanges:
    """How many pages of one site had each kind of change."""

    site: str
    added: int
    changed: int
    removed: int
    held: int


class ChangeFilter(NamedTuple):
    """Selects among a run's changes. An empty text selects all."""

    run: int
    site: str = ""
    change: str = ""


def record_changes(connection: Connection, run: int, changes: Iterable[PageChange]) -> None:
    """Add to a run's changes. A page that the run added stays "added", or else leaves no trace."""
    latest = {change.url: change for change in changes}.values()
    if not latest:
        return
    rows = [
        (url_key(c.url), c.url, site_of(c.url), c.change.value, c.claims, storable(c.reason))
        for c in latest
    ]
    connection.execute(
        """
        MERGE INTO crawl_change old USING (
            SELECT crawl_run.id run, given.* FROM crawl_run,
                unnest(%b::bytea[], %b::text[], %b::text[], %b::text[], %s::bigint[], %b::text[])
                    given (key, url, site, change, claims, reason)
            WHERE crawl_run.id = %s
        ) new ON (old.run, old.key) = (new.run, new.key)
        WHEN NOT MATCHED THEN INSERT
            VALUES (new.run, new.key, new.url, new.site, new.change, new.claims, new.reason)
        WHEN MATCHED AND old.change = 'added' AND new.change = 'removed' THEN DELETE
        WHEN MATCHED AND old.change = 'added' AND new.change = 'changed' THEN UPDATE
            SET claims = new.claims
        WHEN MATCHED THEN UPDATE SET change = new.change, claims = new.claims, reason = new.reason
        """,
        [*map(list, zip(*rows, strict=True)), run],
    )


def site_changes(connection: Connection, run: int) -> list[SiteChanges]:
    """A run's changes, counted by site. The sites that lost most come first."""
    counts = ", ".join(f"count(*) FILTER (WHERE change = '{kind}')" for kind in ChangeKind)
    rows = connection.execute(
        f"""
        SELECT site, {counts} FROM crawl_change WHERE run = %s
        GROUP BY site ORDER BY 5 DESC, 4 DESC, count(*) DESC, site
        """,
        [run],
    )
    return [SiteChanges(*row) for row in rows]


def page_changes(
    connection: Connection, wanted: ChangeFilter, limit: int, offset: int = 0
) -> tuple[list[PageChange], int]:
    """Some of the selected changes, the held and removed pages first, and the number of all."""
    selected = "FROM crawl_change WHERE run = %s AND %s IN ('', site) AND %s IN ('', change)"
    given = [wanted.run, storable(wanted.site), wanted.change]
    rows = connection.execute(
        f"""
        SELECT url, change, claims, reason {selected}
        ORDER BY array_position('{{held,removed,changed,added}}', change), url LIMIT %s OFFSET %s
        """,
        [*given, limit, offset],
    )
    found = [PageChange(url, ChangeKind(kind), claims, why) for url, kind, claims, why in rows]
    return found, scalar(connection, f"SELECT count(*) {selected}", given)
