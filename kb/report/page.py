"""All that is stored about one page."""

from dataclasses import dataclass

from kb.database import Connection, scalar
from kb.report.listings import PAGE_COLUMNS, Listing, PageRow, Window
from kb.store import load_catalog
from kb.store.ontologies import uses_of
from kb.store.pages import find_pages, ontologies_defined_by
from kb.store.unresolved import unresolved_claim_of
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Kind, Term, UnresolvedClaim, Use, Value
from ontologies.shoe import resolve_names


@dataclass(frozen=True, slots=True)
class PageReport:
    page: PageRow
    problems: list[Diagnostic]
    uses: list[Use]
    defines: list[str]
    """The ontologies that it is the source of, as ID@VERSION."""
    waiting: list[UnresolvedClaim]


def page_report(connection: Connection, url: str) -> PageReport | None:
    page = find_pages(connection, [url]).get(url)
    if page is None:
        return None
    [columns] = connection.execute(f"SELECT {PAGE_COLUMNS} FROM page WHERE id = %s", [page])
    row = PageRow(*columns)
    rows = connection.execute(
        """
        SELECT severity, code, message, %s, line, suggestion FROM diagnostic WHERE page = %s
        ORDER BY array_position('{error,warning,note}', severity), line, code, message
        """,
        [row.url, page],
    )
    problems = [Diagnostic(*problem) for problem in rows]
    waiting = _waiting(connection, page, row.url) if row.waiting else []
    uses = sorted(uses_of(connection, [url]), key=lambda u: (u.id, not u.version, u.version or ""))
    return PageReport(row, problems, uses, ontologies_defined_by(connection, [row.url]), waiting)


def claims_of_page(connection: Connection, url: str, window: Window) -> Listing[Claim]:
    """A page's claims, ordered by subject, with each subject's categories first."""
    page = find_pages(connection, [url]).get(url)
    rows = connection.execute(
        """
        SELECT ontology, name, kinds, commits_to, (SELECT text FROM value WHERE id = claimant),
               ARRAY(SELECT (SELECT text FROM value WHERE id = arg)
                     FROM unnest(ARRAY[a, b] || rest) arg)
        FROM (
            SELECT * FROM claim WHERE page = %s ORDER BY a, b <> 0, p, places, b, rest, claimant
            LIMIT %s OFFSET %s
        ) shown JOIN predicate ON id = p
        ORDER BY a, b <> 0, p, places, b, rest, claimant
        """,
        [page, *window],
    )
    claims = [
        Claim(Term(ontology, name), tuple(map(Value, map(Kind, kinds), texts)), by or "", (*to,))
        for ontology, name, kinds, to, by, texts in rows
    ]
    return Listing(claims, scalar(connection, "SELECT claims FROM page WHERE id = %s", [page]) or 0)


def _waiting(connection: Connection, page: int, url: str) -> list[UnresolvedClaim]:
    stored = connection.execute("SELECT drafts FROM draft WHERE page = %s", [page]).fetchall()
    drafts = (unresolved_claim_of(fields) for (group,) in stored for fields in group)
    return resolve_names(drafts, load_catalog(connection), url).waiting
