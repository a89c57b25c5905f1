"""For views whose page and JSON twin are made from the same facts."""

import json
from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any, TypeVar

from flask import Response, abort, render_template, request

from kb.report import Listing, Window
from search_ui.shell.context import whole_number
from search_ui.shell.features import wants_json

T = TypeVar("T")

_LARGEST_PAGE = 1000


def respond(template: str, facts: dict[str, Any], **for_page: Any) -> Response:
    """`facts` may hold dataclasses and times. The page gets `for_page` as well."""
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
