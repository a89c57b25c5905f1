"""Reading the page of a term."""

from flask import Response, abort, redirect, request
from werkzeug import Response as Redirect

from kb.wiki import locks, pages
from ontologies.wiki.model import HEADER, TERM_SORTS, PageId
from search_ui.shell import route_with_json, wants_json, whole_number
from search_ui.shell.responses import respond
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import (
    NEWEST,
    blueprint,
    existing_package,
    existing_revision,
    reading,
    url_of,
)
from search_ui.wiki.rendering import render


@route_with_json(blueprint, "/wiki/<package>/<name>")
def term_page(package: str, name: str) -> Response | Redirect:
    id = PageId(package, name)
    asked = whole_number("revision", 1, most=NEWEST) if "revision" in request.args else None
    if name == HEADER and not (asked or wants_json()):
        return redirect(url_of(id))
    with reading() as connection:
        current = pages.find_revision(connection, id)
        shown = existing_revision(connection, id, asked) if asked else current
        if not asked:
            existing_package(connection, package)
        wiki = pages.open_wiki(connection)
        links = pages.back_links(connection, wiki.names, id)
        rendered = shown and render(wiki.edited({id: shown.script}).names, id)
        held = locks.live_locks(connection, [id])
    if wants_json() and not (rendered or asked):
        abort(404, f"there is no page {id}")
    facts = {
        **shapes.page(id),
        "script": shown.script if shown else "",
        "revision": shown.id if shown else 0,
        "change": shown and shapes.revision(shown),
        "sort": rendered and rendered.page.sort,
        "visibility": rendered and rendered.page.visibility,
        "iri": rendered and rendered.iri,
        "problems": [shapes.problem(p) for p in (rendered.problems if rendered else ())],
        "back_links": [{**shapes.page(link.page), "is_kind": link.as_parent} for link in links],
        "lock": shapes.lock(held[0]) if held else None,
    }
    response = respond(
        "wiki/page.html", facts, id=id, rendered=rendered, is_old=shown != current, sorts=TERM_SORTS
    )
    response.status_code = 200 if rendered or asked else 404
    return response
