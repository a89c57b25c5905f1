"""The blueprint, and what all of its views need."""

from contextlib import AbstractContextManager
from typing import Annotated, Any

from flask import abort, request, url_for
from msgspec import Meta

from kb.accounts import Account, AccountRole
from kb.database import Connection
from kb.wiki import pages
from ontologies.common.validation import InvalidData, convert_table
from ontologies.model.values import storable
from ontologies.wiki.model import HEADER, PageId
from ontologies.wiki.script import WikiPage, parse_page
from search_ui.accounts import demand
from search_ui.shell import blueprint_for, engine

blueprint = blueprint_for("wiki", __name__)

NEWEST = 10**17
"""Above the number of any revision."""
_REVISION = Annotated[int, Meta(ge=0, lt=NEWEST, description="a whole number")]


@blueprint.url_value_preprocessor
def refuse_impossible_names(endpoint: str | None, values: dict[str, Any] | None) -> None:
    if values and "package" in values:
        id = PageId(values["package"], values.get("name", HEADER))
        if not id.is_valid:
            abort(404, f"no page can be called {storable(str(id))[:80]!r}")


@blueprint.app_template_global("wiki_url")
def url_of(page: PageId, view: str = "", **parameters: Any) -> str:
    """The URL of a page, or of another of its views, such as "history"."""
    if not view and page.name == HEADER:
        return url_for("wiki.package_page", package=page.package, **parameters)
    return url_for(f"wiki.{view or 'term_page'}", **page._asdict(), **parameters)


def reading() -> AbstractContextManager[Connection]:
    return engine().database.reading()


def writing() -> AbstractContextManager[Connection]:
    return engine().database.writing(in_turn=False)


def editor_of(page: PageId) -> Account:
    """The account, if it may edit the page. A package's own page needs a package manager."""
    return demand(AccountRole.PACKAGE_MANAGER if page.name == HEADER else AccountRole.EDITOR)


def existing_package(connection: Connection, package: str) -> WikiPage:
    revision = pages.find_revision(connection, PageId(package))
    if not (revision and revision.script):
        abort(404, f"there is no package {package}")
    return parse_page(revision.script)


def existing_revision(connection: Connection, page: PageId, id: int | None) -> pages.Revision:
    """A revision of a page, or its newest if there is no `id`. Aborts with 404."""
    if not (revision := pages.find_revision(connection, page, id)):
        abort(404, f"{page} has no revision {id}" if id else f"there has never been a page {page}")
    return revision


def given(name: str) -> str:
    """A parameter of the request, as text that can be stored."""
    return storable(request.values.get(name, "")).strip()


def sent(**fields: type) -> dict[str, Any]:
    """The members of the request's JSON object, each checked against its type in `fields`."""
    body = request.get_json(force=True, silent=True) if request.get_data() else {}
    if not isinstance(body, dict):
        abort(400, f"send a JSON object, with {', '.join(fields)}")
    members = {name: _REVISION if kind is int else kind for name, kind in fields.items()}
    try:
        return convert_table(body, members, "the request")
    except InvalidData as error:
        abort(400, str(error))
