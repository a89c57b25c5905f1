"""Routes and responses: a page with its JSON version under /api, paged lists and downloads."""

import json
from collections.abc import Callable, Collection, Generator, Iterable, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any, TypeVar

from flask import Blueprint, Response, abort, render_template, request
from flask.typing import RouteCallable

from kb.engine import Snapshot
from kb.report import Listing, Window
from search_ui.shell.context import close_snapshot, engine, whole_number

API = "/api"
JSON_SUFFIX = "_json"

View = TypeVar("View", bound=RouteCallable)
T = TypeVar("T")

_LARGEST_PAGE = 1000
_MEDIA_TYPES = {"csv": "text/csv", "json": "application/json", "svg": "image/svg+xml"}

_PIECE = 64 * 1024


def blueprint_for(name: str, import_name: str) -> Blueprint:
    """A blueprint with the `templates` and `static` folders of the feature's package."""
    return Blueprint(
        name,
        import_name,
        template_folder="templates",
        static_folder="static",
        static_url_path=f"/static/{name}",
    )


def route_with_json(blueprint: Blueprint, rule: str, **options: Any) -> Callable[[View], View]:
    """Route a view at `rule` and at /api`rule`. It tells which was asked by `wants_json`."""

    def register(view: View) -> View:
        blueprint.add_url_rule(rule, view.__name__, view, **options)
        blueprint.add_url_rule(API + rule, view.__name__ + JSON_SUFFIX, view, **options)
        return view

    return register


def wants_json() -> bool:
    return request.path == API or request.path.startswith(f"{API}/")


def respond(template: str, facts: dict[str, Any], **for_page: Any) -> Response:
    """`facts` as JSON under /api, and otherwise the page, which gets `for_page` as well."""
    if wants_json():
        return Response(json.dumps(facts, default=_plain), mimetype="application/json")
    return Response(render_template(template, **facts | for_page))


def window(size: int = 50) -> Window:
    """The part of a list that the parameters `page` and `size` ask for."""
    size = whole_number("size", size, most=_LARGEST_PAGE)
    return Window(size, (whole_number("page", 1) - 1) * size)


def paged(name: str, items: Listing[T] | Sequence[T], part: Window) -> dict[str, Any]:
    """The facts of one page of a list. A `Listing` is cut to it already."""
    if not isinstance(items, Listing):
        items = Listing(list(items[part.offset : part.offset + part.limit]), len(items))
    page = part.offset // part.limit + 1
    return {name: items.rows, "total": items.total, "page": page, "size": part.limit}


def one_of(name: str, options: Collection[str], default: str = "") -> str:
    """A parameter of the request."""
    given = request.args.get(name) or default
    if given != default and given not in options:
        abort(400, f"{name} is one of {', '.join(options)}, not {given[:40]!r}")
    return given


def _plain(item: Any) -> object:
    if isinstance(item, datetime):
        return item.isoformat()
    return {field.name: getattr(item, field.name) for field in fields(item)}


def attachment(content: Iterable[str], filename: str) -> Response:
    """A file to save. The ending of its name decides its media type."""
    response = Response(content, mimetype=_MEDIA_TYPES[filename.rpartition(".")[2]])
    response.headers.set("Content-Disposition", "attachment", filename=filename)
    return response


def download(write: Callable[[Snapshot], Iterable[str]], filename: str) -> Response:
    """Stream what `write` gives. It runs on after the view, so it must not touch `request`.

    A failure in the first 64 KiB is an error response. A later one breaks the connection, so that
    no client takes the part for the whole.
    """
    close_snapshot()
    opened = engine().snapshot()

    def pieces() -> Generator[str]:
        with opened as snapshot:
            waiting, size = [], 0
            for text in write(snapshot):
                waiting.append(text)
                if (size := size + len(text)) >= _PIECE:
                    yield "".join(waiting)
                    waiting, size = [], 0
        yield "".join(waiting)

    rest = pieces()
    first = next(rest)
    response = attachment((piece for part in ([first], rest) for piece in part), filename)
    response.call_on_close(rest.close)
    return response
