"""Pages and their revisions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from kb.database import Connection, scalar
from kb.store import load_catalog
from ontologies.wiki.model import HEADER, PageId, StatementError
from ontologies.wiki.names import WikiResolver
from ontologies.wiki.packages import Wiki
from ontologies.wiki.pages import PageLoader
from ontologies.wiki.script import WikiPage, parse_page

_COLUMNS = "id, package, name, previous, script, author, summary, saved"


@dataclass(frozen=True, slots=True)
class Revision:
    id: int
    page: PageId
    previous: int
    """0 for the page's first."""
    script: str
    """Empty: the page was deleted."""
    author: str
    summary: str
    saved: datetime


class PageListItem(NamedTuple):
    """What a list shows of a page."""

    name: str
    sort: str
    visibility: str
    about: str
    parents: list[str]
    """As they are written."""


class BackLink(NamedTuple):
    page: PageId
    as_parent: bool
    """It says that it is one of these."""


def open_wiki(connection: Connection) -> Wiki:
    """It reads through the connection as it is asked, so it lasts no longer than that does."""
    return Wiki(PageLoader(partial(_scripts, connection)), load_catalog(connection))


def latest_revision(connection: Connection, *, lock: bool = False) -> int:
    """With `lock`, no other page is saved until the transaction ends."""
    return int(scalar(connection, "SELECT latest FROM wiki_state" + " FOR UPDATE" * lock))


def find_revision(connection: Connection, page: PageId, id: int | None = None) -> Revision | None:
    """With no `id`, the page's newest, even if that deleted it."""
    found = _revisions(
        connection, "(package, name) = (%s, %s) AND id = coalesce(%s::bigint, id)", [*page, id], 1
    )
    return next(iter(found), None)


def current_revisions(connection: Connection, pages: Sequence[PageId]) -> dict[PageId, int]:
    """Of those that exist."""
    rows = connection.execute(
        """
        SELECT package, name, revision FROM wiki_page
        WHERE (package, name) IN (SELECT * FROM unnest(%s::text[], %s::text[]))
        """,
        _columns(pages),
    )
    return {PageId(package, name): revision for package, name, revision in rows}


def changes(
    connection: Connection, package: str = "", name: str = "", *, before: int, limit: int
) -> list[Revision]:
    """Newest first: of a page, of a package or of the whole wiki."""
    conditions = ["id < %(before)s", "name = %(name)s" if name else "NOT bulk"]
    conditions += ["package = %(package)s"] * bool(package)
    params = {"package": package, "name": name, "before": before}
    return _revisions(connection, " AND ".join(conditions), params, limit)


def packages(connection: Connection) -> list[tuple[str, str, int]]:
    """Each with what it is about and its number of terms, and before those nested in it."""
    rows = connection.execute(
        """
        SELECT package, max(about) FILTER (WHERE name = %s), count(*) - 1
        FROM wiki_page GROUP BY package ORDER BY string_to_array(lower(package), '.')
        """,
        [HEADER],
    )
    return [(package, about, terms) for package, about, terms in rows]


def entries(
    connection: Connection, package: str, sort: str, words: str, offset: int, limit: int
) -> tuple[list[PageListItem], dict[str, int]]:
    """The pages that have `words` in their name or description, and their number by sort."""
    matching = """
        FROM wiki_page WHERE package = %(package)s AND name <> %(header)s
        AND strpos(lower((name || ' ' || about) COLLATE "default"), lower(%(words)s)) > 0
    """
    params = {"package": package, "header": HEADER, "words": words, "sort": sort}
    counts = connection.execute(f"SELECT sort, count(*) {matching} GROUP BY sort", params)
    rows = connection.execute(
        f"""
        SELECT name, sort, visibility, about, ARRAY(
            SELECT written FROM wiki_mention AS m
            WHERE (m.package, m.name) = (wiki_page.package, wiki_page.name) AND as_parent ORDER BY 1
        ) {matching} AND %(sort)s IN ('', sort)
        ORDER BY lower(name), name OFFSET %(offset)s LIMIT %(limit)s
        """,
        params | {"offset": offset, "limit": limit},
    )
    return [PageListItem(*row) for row in rows], dict(counts.fetchall())


def back_links(connection: Connection, names: WikiResolver, page: PageId) -> list[BackLink]:
    """The other pages that name this one, which need not exist. None of them is loaded."""
    rows = connection.execute(
        "SELECT package, name, written, as_parent FROM wiki_mention WHERE local_name = %s",
        [page.name],
    ).fetchall()
    leading = {(p, w) for p, w in {(row[0], row[2]) for row in rows} if _leads(names, p, w, page)}
    found: dict[PageId, bool] = {}
    for package, name, written, as_parent in sorted(rows):
        if (package, written) in leading and (id := PageId(package, name)) != page:
            found[id] = found.get(id, False) or as_parent
    return [BackLink(*link) for link in found.items()]


def write_revisions(
    connection: Connection, scripts: Mapping[PageId, str], author: str, summary: str
) -> int:
    """Returns the number of the last. The caller holds the lock of `latest_revision`."""
    first = latest_revision(connection) + 1
    numbers = dict(zip(scripts, range(first, first + len(scripts)), strict=True))
    connection.cursor().executemany(
        """
        INSERT INTO wiki_revision (id, package, name, previous, script, author, summary, bulk)
        SELECT %(id)s, %(package)s, %(name)s, coalesce(max(id), 0), %(script)s, %(author)s,
            %(summary)s, %(bulk)s
        FROM wiki_revision WHERE package = %(package)s AND name = %(name)s
        """,
        [
            {"id": numbers[id], "script": script, "author": author, "summary": summary}
            | {"bulk": id.name != HEADER and PageId(id.package) in scripts, **id._asdict()}
            for id, script in scripts.items()
        ],
    )
    connection.execute(
        """
        DELETE FROM wiki_page
        WHERE (package, name) IN (SELECT * FROM unnest(%s::text[], %s::text[]))
        """,
        _columns(list(scripts)),
    )
    pages = {id: parse_page(script) for id, script in scripts.items() if script}
    with connection.cursor().copy("COPY wiki_page FROM STDIN") as copy:
        for id, page in pages.items():
            prose = page.prose("description") or page.prose("label")
            about = " ".join(prose.split())[:300] * (prose != page.title)
            copy.write_row((*id, numbers[id], page.sort.value, page.visibility.value, about))
    with connection.cursor().copy("COPY wiki_mention FROM STDIN") as copy:
        for id, page in pages.items():
            for written, as_parent in set(_mentions(page)):
                copy.write_row((*id, written, written.rpartition(":")[2], as_parent))
    connection.execute("UPDATE wiki_state SET latest = %s", [last := first + len(scripts) - 1])
    return last


def _scripts(connection: Connection, package: str | None, name: str | None) -> dict[PageId, str]:
    given = {"package": package, "name": name}
    conditions = [f"page.{column} = %({column})s" for column in given if given[column] is not None]
    rows = connection.execute(
        f"""
        SELECT page.package, page.name, script
        FROM wiki_page AS page JOIN wiki_revision ON id = revision WHERE {" AND ".join(conditions)}
        """,
        given,
    )
    return {PageId(package, name): script for package, name, script in rows}


def _revisions(connection: Connection, condition: str, params: Any, limit: int) -> list[Revision]:
    rows = connection.execute(
        f"SELECT {_COLUMNS} FROM wiki_revision WHERE {condition} ORDER BY id DESC LIMIT {limit:d}",
        params,
    )
    return [Revision(id, PageId(package, name), *rest) for id, package, name, *rest in rows]


def _mentions(page: WikiPage) -> Iterator[tuple[str, bool]]:
    for statement in (page.head, *page.statements):
        simple = (part for part in statement.parts if statement.verb == "is")
        parents = {part.children[0] for part in simple if part.data in ("named", "role")}
        yield from ((written, written in parents) for written in statement.mentions())


def _leads(names: WikiResolver, package: str, written: str, page: PageId) -> bool:
    try:
        return names.find(package, written).page == page
    except StatementError:
        return False


def _columns(pages: Sequence[PageId]) -> list[list[str]]:
    return [[id.package for id in pages], [id.name for id in pages]]
