"""Reading the JSON of a request. What is amiss is named by its place, as `instances[0].key`."""

import base64
import binascii
from dataclasses import dataclass
from typing import Any, TypeVar, cast
from urllib.parse import quote

from flask import abort, request

from expose.annotator import EditableClaim, EditableInstance
from expose.readers.graph import over_limit
from expose.readers.saved import original_url, unpacked
from expose.readers.syntaxes import Syntax, syntax_of
from expose.web.urls import normal
from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.model.values import storable
from search_ui.shell import engine

T = TypeVar("T")

_SHAPES: dict[type, str] = {str: "text", list: "a list", dict: "an object", int: "a whole number"}


@dataclass(frozen=True, slots=True)
class Body:
    members: dict[str, Any]
    place: str = ""

    def get(self, name: str, shape: type[T], default: T | None = None) -> T:
        """Without a default, it must be there."""
        found = self.members.get(name)
        return _shaped(default if found is None else found, shape, self.place + name)

    def part(self, name: str) -> "Body":
        return Body(self.get(name, dict), f"{self.place}{name}.")

    def parts(self, name: str) -> list["Body"]:
        return [Body(_shaped(item, dict, place), f"{place}.") for place, item in self._items(name)]

    def texts(self, name: str) -> tuple[str, ...]:
        return tuple(_shaped(item, str, place) for place, item in self._items(name))

    def _items(self, name: str) -> list[tuple[str, Any]]:
        items: list[Any] = self.get(name, list, [])
        return [(f"{self.place}{name}[{number}]", item) for number, item in enumerate(items)]


def body() -> Body:
    try:
        found = request.get_json(force=True, silent=True)
    except RecursionError:
        found = None
    return Body(_shaped(found, dict, "the request's JSON"))


def content_of(given: Body) -> bytes:
    try:
        return base64.b64decode("".join(given.get("content", str).split()), validate=True)
    except (binascii.Error, ValueError):
        abort(400, f"{given.place}content must be in base64")


def source_of(given: Body) -> Source:
    """The request's page, at its `url`, or where it says that it is, or else by its `name`."""
    page = given.part("page")
    name, limits = page.get("name", str, "page.html"), engine().limits
    source = Source(f"file:///{quote(name)}", content_of(page), page.get("media_type", str, ""))
    if len(source.content) > limits.page_bytes:
        raise over_limit(f"it is larger than {limits.page_bytes:,} bytes", "page_bytes", name)
    if not source.content.strip():
        raise InputError("empty", "it is empty", name)
    syntax = syntax_of(source)
    if syntax not in (Syntax.HTML, Syntax.XML):
        raise InputError("unsupported-syntax", "it is not an HTML or XML page", name)
    url = address_of(page) or original_url(unpacked(source, limits)) or source.url
    return Source(url, source.content, source.media_type or syntax.value)


def address_of(given: Body) -> str:
    """It is only what relative keys are resolved against. Nothing is read from it."""
    url = given.get("url", str, "").strip()
    if url and not url.startswith("file:///"):
        return normal(url) or abort(400, f"the page's address {url[:80]!r} is not an http(s) URL")
    return url


def instances_of(given: Body) -> list[EditableInstance]:
    given.get("instances", list)
    return [
        EditableInstance(
            each.get("key", str).strip(),
            tuple(map(_entry, each.parts("claims"))),
            each.texts("delegates"),
        )
        for each in given.parts("instances")
    ]


def _entry(given: Body) -> EditableClaim:
    if ("category" in given.members) == ("relation" in given.members):
        abort(400, f"{given.place.rstrip('.')} must have either category or relation")
    is_category = "category" in given.members
    name = given.get("category" if is_category else "relation", str)
    args = given.texts("args") or ("me",) * is_category
    return EditableClaim(
        given.get("ontology", str), given.get("version", str, ""), name, is_category, args
    )


def _shaped(found: object, shape: type[T], place: str) -> T:
    if not isinstance(found, shape) or isinstance(found, bool):
        abort(400, f"{place} must be {_SHAPES[shape]}")
    return cast(T, storable(found)) if isinstance(found, str) else found
