"""Filtered, ordered and paginated lists of sites, pages and problems."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, NamedTuple, TypeVar

from kb.database import Connection, scalar
from ontologies.common.problems import Diagnostic
from ontologies.model.values import storable

T = TypeVar("T")

_HAS_PROBLEM = "page.id IN (SELECT page FROM diagnostic d WHERE {})"
_MATCHES = 'strpos(lower({} COLLATE "default"), lower(%(search)s)) > 0'

STATES = {
    "problems": _HAS_PROBLEM.format("severity <> 'note'"),
    "failed": _HAS_PROBLEM.format("stage = 'failure'"),
    "waiting": "page.waiting > 0",
    "empty": "page.claims + page.waiting = 0",
    "wrapped": "page.wrapper <> ''",
}
PAGE_ORDERS = {
    "url": "url",
    "claims": "claims DESC, url",
    "waiting": "waiting DESC, url",
    "problems": "problems DESC, url",
    "fetched": "fetched DESC NULLS LAST, url",
}
SITE_ORDERS = {
    "pages": "pages DESC, site",
    "site": "site",
    **{name: order.replace("url", "site") for name, order in PAGE_ORDERS.items() if name != "url"},
}


class Window(NamedTuple):
    limit: int
    offset: int = 0


@dataclass(frozen=True, slots=True)
class Listing(Generic[T]):
    rows: list[T]
    total: int
    """The number of rows, including those outside the window."""


@dataclass(frozen=True, slots=True)
class ReportFilter:
    """What to list. An empty field selects everything."""

    search: str = ""
    site: str = ""
    state: str = ""
    """One of `STATES`."""
    severity: str = ""
    code: str = ""
    uses: tuple[str, ...] = ()
    """The ids of ontologies, as pages write them. A page must use one."""

    @property
    def params(self) -> dict[str, Any]:
        texts = {
            name: storable(getattr(self, name)) for name in ("search", "site", "severity", "code")
        }
        return {**texts, "uses": list(map(storable, self.uses))}


@dataclass(frozen=True, slots=True)
class SiteRow:
    site: str
    pages: int
    claims: int
    waiting: int
    problems: int
    """Errors and warnings."""
    fetched: datetime | None


@dataclass(frozen=True, slots=True)
class PageRow:
    url: str
    site: str
    title: str
    fetched: datetime | None
    """None if it has never been read."""
    wrapper: str
    claims: int
    waiting: int
    problems: int
    """Errors and warnings."""
    failed: bool
    """Whether the last attempt to read the page failed. It then keeps the claims that it had."""


PAGE_COLUMNS = """
    url, site, title, fetched, wrapper, claims, waiting,
    (SELECT count(*) FROM diagnostic WHERE page = id AND severity <> 'note'),
    EXISTS (SELECT FROM diagnostic WHERE page = id AND stage = 'failure' OFFSET 0)
"""
_PROBLEM_COUNTS = """
    LEFT JOIN (
        SELECT page id, count(*) FROM diagnostic WHERE severity <> 'note' GROUP BY page
    ) counted USING (id)
"""


def list_sites(connection: Connection, search: str, order: str, window: Window) -> Listing[SiteRow]:
    rows = connection.execute(
        f"""
        SELECT site, count(*) pages, sum(claims)::bigint claims, sum(waiting) waiting,
               coalesce(sum(count), 0)::bigint problems, max(fetched) fetched
        FROM page {_PROBLEM_COUNTS} WHERE strpos(site, %s) > 0
        GROUP BY site ORDER BY {SITE_ORDERS[order]}
        """,
        [storable(search).lower()],
    ).fetchall()
    return Listing([SiteRow(*row) for row in rows[window.offset :][: window.limit]], len(rows))


def list_pages(
    connection: Connection, selection: ReportFilter, order: str, window: Window
) -> Listing[PageRow]:
    conditions = _page_conditions(selection)
    if selection.search:
        conditions.append(f"({_MATCHES.format('url')} OR {_MATCHES.format('title')})")
    if of_problem := _problem_conditions(selection):
        conditions.append(_HAS_PROBLEM.format(" AND ".join(of_problem)))
    where, params = " AND ".join(conditions) or "true", selection.params | window._asdict()
    # Problems are counted for every page only if the order needs that.
    counts, problems = (_PROBLEM_COUNTS, "coalesce(count, 0)") if order == "problems" else ("", "0")
    rows = connection.execute(
        f"""
        SELECT {PAGE_COLUMNS} FROM (
            SELECT page.*, {problems} problems FROM page {counts} WHERE {where}
            ORDER BY {PAGE_ORDERS[order]} LIMIT %(limit)s OFFSET %(offset)s
        ) page ORDER BY {PAGE_ORDERS[order]}
        """,
        params,
    ).fetchall()
    total = scalar(connection, f"SELECT count(*) FROM page WHERE {where}", params)
    return Listing([PageRow(*row) for row in rows], total)


def list_problems(
    connection: Connection, selection: ReportFilter, window: Window
) -> Listing[Diagnostic]:
    """Problems, the most severe first, and then by page and line."""
    conditions = [*_page_conditions(selection), *_problem_conditions(selection)]
    if selection.search:
        conditions.append(f"({_MATCHES.format('url')} OR {_MATCHES.format('message')})")
    source = f"diagnostic d JOIN page ON id = d.page WHERE {' AND '.join(conditions) or 'true'}"
    params = selection.params | window._asdict()
    rows = connection.execute(
        f"""
        SELECT severity, code, message, url, line, suggestion FROM {source}
        ORDER BY array_position('{{error,warning,note}}', severity), url, line, code, message
        LIMIT %(limit)s OFFSET %(offset)s
        """,
        params,
    ).fetchall()
    total = scalar(connection, f"SELECT count(*) FROM {source}", params)
    return Listing([Diagnostic(*row) for row in rows], total)


def _page_conditions(selection: ReportFilter) -> list[str]:
    conditions = [STATES[selection.state]] if selection.state else []
    if selection.site:
        conditions.append("page.site = %(site)s")
    if selection.uses:
        conditions.append("page.id IN (SELECT page FROM page_use WHERE ontology = ANY(%(uses)s))")
    return conditions


def _problem_conditions(selection: ReportFilter) -> list[str]:
    return [f"d.{name} = %({name})s" for name in ("severity", "code") if getattr(selection, name)]
