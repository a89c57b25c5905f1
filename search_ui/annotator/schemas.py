"""The JSON bodies of requests to the annotator and the wrapper builder.

A mistake is answered with status 400 and named by its place, such as `instances[0].key`.
"""

import base64
import json
from typing import Any, TypeVar
from urllib.parse import quote

from flask import abort, request
from msgspec import Struct

from expose.annotator import EditableClaim, EditableInstance
from expose.readers.graph import over_limit
from expose.readers.saved import original_url, unpacked
from expose.readers.syntaxes import Syntax, syntax_of
from expose.web.urls import normal
from ontologies.common.problems import InputError
from ontologies.common.validation import InvalidData, convert_json
from ontologies.model import Source
from ontologies.model.values import storable
from search_ui.shell import engine

T = TypeVar("T")


class UploadedFile(Struct):
    content: str
    """In base64."""
    name: str = ""
    media_type: str = ""
    url: str = ""


class PageBody(Struct):
    page: UploadedFile


class ClaimBody(Struct):
    ontology: str
    version: str = ""
    category: str | None = None
    relation: str | None = None
    args: tuple[str, ...] = ()


class InstanceBody(Struct):
    key: str
    claims: tuple[ClaimBody, ...] = ()
    delegates: tuple[str, ...] = ()


def body(schema: type[T]) -> T:
    """The request's JSON as a `schema`. A member that is null counts as left out."""
    try:
        data = json.loads(request.get_data(), object_hook=_cleaned)
    except (ValueError, RecursionError):
        data = None
    try:
        return convert_json(data, schema, "the request's JSON")
    except InvalidData as error:
        abort(400, str(error))


def content_of(file: UploadedFile, place: str = "content") -> bytes:
    try:
        return base64.b64decode("".join(file.content.split()), validate=True)
    except ValueError:
        abort(400, f"{place} must be in base64")


def source_of(page: UploadedFile) -> Source:
    """The uploaded page. Its URL is its `url`, or else the one it states, or else its `name`."""
    name, limits = page.name or "page.html", engine().limits
    source = Source(f"file:///{quote(name)}", content_of(page, "page.content"), page.media_type)
    if len(source.content) > limits.page_bytes:
        raise over_limit(f"it is larger than {limits.page_bytes:,} bytes", "page_bytes", name)
    if not source.content.strip():
        raise InputError("empty", "it is empty", name)
    syntax = syntax_of(source)
    if syntax not in (Syntax.HTML, Syntax.XML):
        raise InputError("unsupported-syntax", "it is not an HTML or XML page", name)
    url = address_of(page.url) or original_url(unpacked(source, limits)) or source.url
    return Source(url, source.content, source.media_type or syntax.value)


def address_of(typed: str) -> str:
    """The URL against which relative keys are resolved. Nothing is fetched from it."""
    url = typed.strip()
    if url and not url.startswith("file:///"):
        return normal(url) or abort(400, f"the page's address {url[:80]!r} is not an http(s) URL")
    return url


def instances_of(instances: tuple[InstanceBody, ...]) -> list[EditableInstance]:
    found = []
    for number, each in enumerate(instances):
        claims = (_claim(c, f"instances[{number}].claims[{n}]") for n, c in enumerate(each.claims))
        found.append(EditableInstance(each.key.strip(), tuple(claims), each.delegates))
    return found


def _claim(given: ClaimBody, place: str) -> EditableClaim:
    is_category = given.category is not None
    if is_category == (given.relation is not None):
        abort(400, f"{place} must have either category or relation")
    name, args = given.category or given.relation or "", given.args or ("me",) * is_category
    return EditableClaim(given.ontology, given.version, name, is_category, args)


def _cleaned(members: dict[str, Any]) -> dict[str, Any]:
    return {name: _storable(value) for name, value in members.items() if value is not None}


def _storable(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_storable, value))
    return storable(value) if isinstance(value, str) else value
