"""Storing and finding wiki pages and their revisions."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import ARRAY, ClauseElement, ColumnElement, Table, Text
from sqlalchemy.sql import bindparam, cast, delete, func, select, tuple_, update

from kb.database import Connection
from kb.database.statements import execute, first_value
from kb.schema import wiki_mention, wiki_page, wiki_revision, wiki_state
from kb.store import load_catalog
from ontologies.wiki.model import HEADER, PageId, StatementError
from ontologies.wiki.names import WikiResolver
from ontologies.wiki.packages import Wiki
from ontologies.wiki.pages import PageLoader
from ontologies.wiki.script import WikiPage, parse_page

_PAGE, _REVISION, _MENTION = wiki_page.c, wiki_revision.c, wiki_mention.c
_REVISIONS = select(*(column for column in _REVISION if column.name != "bulk"))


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
    """The names of its parents, as the page writes them."""


class BackLink(NamedTuple):
    page: PageId
    as_parent: bool
    """Whether the page names the other as its parent."""


def open_wiki(connection: Connection) -> Wiki:
    """The stored wiki. It loads pages on demand, so it is usable only while the connection is."""
    return Wiki(PageLoader(partial(_scripts, connection)), load_catalog(connection))


def latest_revision(connection: Connection, *, lock: bool = False) -> int:
    """The id of the newest revision. With `lock`, nobody else saves until the transaction ends."""
    latest = select(wiki_state.c.latest)
    return int(first_value(connection, latest.with_for_update() if lock else latest))


def find_revision(connection: Connection, page: PageId, id: int | None = None) -> Revision | None:
    """A revision of a page. With no `id`, its newest, even if that deleted it."""
    wanted = [] if id is None else [_REVISION.id == id]
    return next(iter(_revisions(connection, [is_page(wiki_revision, page), *wanted], 1)), None)


def current_revisions(connection: Connection, pages: Collection[PageId]) -> dict[PageId, int]:
    """The id of the current revision of each of the pages that exists."""
    query = select(_PAGE.package, _PAGE.name, _PAGE.revision).where(_is_among(wiki_page, pages))
    return {PageId(package, name): id for package, name, id in execute(connection, query)}


def changes(
    connection: Connection, package: str = "", name: str = "", *, before: int, limit: int
) -> list[Revision]:
    """The revisions of a page, of a package or of the whole wiki, newest first."""
    conditions = [_REVISION.id < before, _REVISION.name == name if name else ~_REVISION.bulk]
    conditions += [_REVISION.package == package] if package else []
    return _revisions(connection, conditions, limit)


def packages(connection: Connection) -> list[tuple[str, str, int]]:
    """Each package with its description and its number of terms, before those nested in it."""
    about = func.max(_PAGE.about).filter(_PAGE.name == HEADER)
    query = select(_PAGE.package, about, func.count() - 1).group_by(_PAGE.package)
    query = query.order_by(func.string_to_array(func.lower(_PAGE.package), "."))
    return execute(connection, query).fetchall()


def entries(
    connection: Connection, package: str, sort: str, words: str, offset: int, limit: int
) -> tuple[list[PageListItem], dict[str, int]]:
    """The pages that have `words` in their name or description, and their number by sort."""
    text = func.lower((_PAGE.name + " " + _PAGE.about).self_group().collate("default"))
    has_words = func.strpos(text, func.lower(words)) > 0
    matching = (_PAGE.package == package) & (_PAGE.name != HEADER) & has_words
    counts = select(_PAGE.sort, func.count()).where(matching).group_by(_PAGE.sort)
    is_own = (_MENTION.package == _PAGE.package) & (_MENTION.name == _PAGE.name)
    parents = select(_MENTION.written).where(is_own, _MENTION.as_parent).order_by(_MENTION.written)
    query = (
        select(*_PAGE["name", "sort", "visibility", "about"], func.array(parents.scalar_subquery()))
        .where(matching & (_PAGE.sort == sort) if sort else matching)
        .order_by(func.lower(_PAGE.name), _PAGE.name)
    )
    rows = execute(connection, query.offset(offset).limit(limit))
    return [PageListItem(*row) for row in rows], dict(execute(connection, counts).fetchall())


def back_links(connection: Connection, names: WikiResolver, page: PageId) -> list[BackLink]:
    """The other pages that name this one, which need not exist. None of them is loaded."""
    query = select(*_MENTION["package", "name", "written", "as_parent"])
    rows = execute(connection, query.where(_MENTION.local_name == page.name)).fetchall()
    leading = {(p, w) for p, w in {(row[0], row[2]) for row in rows} if _leads(names, p, w, page)}
    found: dict[PageId, bool] = {}
    for package, name, written, as_parent in sorted(rows):
        if (package, written) in leading and (id := PageId(package, name)) != page:
            found[id] = found.get(id, False) or as_parent
    return [BackLink(*link) for link in found.items()]


def write_revisions(
    connection: Connection, scripts: Mapping[PageId, str], author: str, summary: str
) -> int:
    """Save scripts, and return the last revision's id. The caller has locked `latest_revision`."""
    first = latest_revision(connection) + 1
    numbers = dict(zip(scripts, range(first, first + len(scripts)), strict=True))
    key = _REVISION["package", "name"]
    newest = select(*key, func.max(_REVISION.id)).where(_is_among(wiki_revision, scripts))
    previous = {row[:2]: row[2] for row in execute(connection, newest.group_by(*key))}
    columns = "id, package, name, previous, script, author, summary, bulk"
    with connection.cursor().copy(f"COPY wiki_revision ({columns}) FROM STDIN") as copy:
        for id, script in scripts.items():
            bulk = id.name != HEADER and PageId(id.package) in scripts
            copy.write_row((numbers[id], *id, previous.get(id, 0), script, author, summary, bulk))
    execute(connection, delete(wiki_page).where(_is_among(wiki_page, scripts)))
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
    execute(connection, update(wiki_state).values(latest=(last := first + len(scripts) - 1)))
    return last


def is_page(table: Table, page: PageId) -> ColumnElement[bool]:
    """The condition that a row of one of the wiki's tables is about the page."""
    return (table.c.package == page.package) & (table.c.name == page.name)


def _is_among(table: Table, pages: Collection[PageId]) -> ColumnElement[bool]:
    # Two arrays, because an import may have more pages than a statement may have parameters.
    arrays = (cast([page[n] for page in pages], ARRAY(Text)) for n in (0, 1))
    return tuple_(table.c.package, table.c.name).in_(select(*map(func.unnest, arrays)))


def _scripts(connection: Connection, package: str | None, name: str | None) -> dict[PageId, str]:
    given = {c: value for c, value in (("package", package), ("name", name)) if value is not None}
    rows = execute(connection, _scripts_by(*given), **given)
    return {PageId(package, name): script for package, name, script in rows}


@cache  # showing one page runs this for every name on it
def _scripts_by(*columns: str) -> ClauseElement:
    query = select(_PAGE.package, _PAGE.name, _REVISION.script).join(wiki_revision)
    return query.where(*(_PAGE[column] == bindparam(column) for column in columns))


def _revisions(
    connection: Connection, conditions: list[ColumnElement[bool]], limit: int
) -> list[Revision]:
    query = _REVISIONS.where(*conditions).order_by(_REVISION.id.desc()).limit(limit)
    rows = execute(connection, query)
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
