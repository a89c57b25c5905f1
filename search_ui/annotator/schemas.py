"""The JSON that the annotator and the wrapper builder receive and send.

A mistake in a request is answered with status 400 and named by its place, as `instances[0].key`.
"""

import base64
import json
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any, TypeVar
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup
from flask import abort, request
from msgspec import Struct

from expose.annotator.model import ArgumentSpec, EditableClaim, EditableInstance, TermDefinition
from expose.fetching.urls import normal
from expose.readers.graph import over_limit
from expose.readers.saved import original_url, unpacked
from expose.readers.syntaxes import Syntax, syntax_of
from ontologies.common.problems import InputError
from ontologies.common.validation import InvalidData, convert_json
from ontologies.model import Source
from ontologies.model.values import storable
from ontologies.model.wording import words
from search_ui.shell import engine

T = TypeVar("T")
Json = dict[str, Any]

_LONGEST_DESCRIPTION = 240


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


def page_json(source: Source) -> Json:
    name = PurePosixPath(unquote(urlsplit(source.url).path)).name
    return {
        "url": source.url,
        "name": name if "." in name else f"{name or 'index'}.html",
        "media_type": source.media_type,
        "content": base64.b64encode(source.content).decode(),
    }


def instance_json(instance: EditableInstance) -> Json:
    claims = list(map(claim_json, instance.claims))
    return {"key": instance.key, "claims": claims, "delegates": instance.delegates}


def claim_json(entry: EditableClaim) -> Json:
    sort = "category" if entry.is_category else "relation"
    return {
        "ontology": entry.ontology,
        "version": entry.version,
        sort: entry.name,
        "args": entry.args,
    }


@lru_cache(maxsize=4096)
def definition_json(definition: TermDefinition) -> Json:
    # The descriptions of schema.org hold HTML, and links written as [[Recipe]].
    text = storable(definition.description).replace("[[", "").replace("]]", "")
    if "<" in text and ">" in text:
        text = BeautifulSoup(f"<body>{text}", "lxml").get_text()
    description = " ".join(text.split())
    is_long = len(description) > _LONGEST_DESCRIPTION
    return {
        "iri": definition.term.iri,
        "label": definition.label,
        "description": f"{description[:_LONGEST_DESCRIPTION]}…" if is_long else description,
        "parents": [parent.iri for parent in definition.parents],
        "slots": list(map(_argument_json, definition.slots)),
    }


def _argument_json(slot: ArgumentSpec) -> Json:
    plain = (kind for kind in slot.kinds if kind != "key" or not slot.categories)
    expected = [*plain, *(words(category).lower() for category in slot.categories)]
    return {
        "label": slot.label,
        "kinds": slot.kinds,
        "categories": [category.iri for category in slot.categories],
        "expects": " or ".join(expected[:2]) + "…" * (len(expected) > 2) or "anything",
    }
