"""The OpenAPI 3.1 document, expanded from the short notation of routes.yaml and schemas.yaml.

A type is one of these:

    string, integer, number, boolean, null, object
    time, bytes             a moment in ISO 8601, and a file
    Hit                     an entry of schemas.yaml
    Hit[], map of Hit       a list, and an object with any keys
    one of keys merged      one of these strings
    Hit | null              either
    string; What it holds.  any of those, with a description
    a YAML mapping          an object

The key of a member may be several names that have one type. A name is followed by `[]` if it holds
a list of that type, and by `?` if it may be left out. `with: Paged` adds the members of an entry.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import yaml

Json = dict[str, Any]
Notation = str | Mapping[str, Any]

_FORMATS = {"time": "date-time", "bytes": "binary"}
_PLAIN = ("string", "integer", "number", "boolean", "null", "object")


@cache
def document() -> Json:
    paths: dict[str, Json] = {}
    for route, notation in _read("routes.yaml").items():
        method, path = route.split()
        paths.setdefault(path, {})[method.lower()] = _operation(path, notation)
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "Shoehorn",
            "version": version("shoehorn-search"),
            "description": "Search and query what web pages claim. Answers may gain members.",
        },
        "paths": paths,
        "components": {
            "schemas": _schemas_used_by(paths),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def schema(notation: Notation) -> Json:
    """The JSON Schema of a type.

    >>> schema("integer[]; Years.")
    {'type': 'array', 'items': {'type': 'integer'}, 'description': 'Years.'}
    >>> schema({"x y?": "number"})["required"]
    ['x']
    """
    if not isinstance(notation, str):
        members = list(_members(notation))
        return {
            "type": "object",
            "properties": {name: member for name, member, _ in members},
            "required": list({name: None for name, _, is_required in members if is_required}),
        }
    types, _, description = notation.partition("; ")
    first, *others = map(_simple, types.split(" | "))
    found = {"anyOf": [first, *others]} if others else first
    return found | {"description": description} if description else found


def _simple(name: str) -> Json:
    if name.startswith("one of "):
        return {"type": "string", "enum": name.split()[2:]}
    if name.startswith("map of "):
        return {"type": "object", "additionalProperties": _simple(name.removeprefix("map of "))}
    if name.endswith("[]"):
        return _list_of(_simple(name.removesuffix("[]")))
    if name in _FORMATS:
        return {"type": "string", "format": _FORMATS[name]}
    return {"type": name} if name in _PLAIN else {"$ref": f"#/components/schemas/{name}"}


def _list_of(item: Json) -> Json:
    return {"type": "array", "items": item}


def _members(notation: Mapping[str, Any]) -> Iterator[tuple[str, Json, bool]]:
    """Each member's name and schema, and whether it is required."""
    for names, member in notation.items():
        if names == "with":
            for entry in member.split():
                yield from _members(_read("schemas.yaml")[entry])
            continue
        for name in names.split():
            found = _list_of(schema(member)) if "[]" in name else schema(member)
            yield name.rstrip("[]?"), found, not name.endswith("?")


def _operation(path: str, notation: Json) -> Json:
    in_path = ((name, schema("string"), True) for name in re.findall(r"{(\w+)}", path))
    in_query = _members(notation.get("takes", {}))
    answer = {"description": "The answer.", "content": _content(notation.get("gives", {}))}
    failure = {"description": "A failure.", "content": _content(notation.get("fails", "Failure"))}
    success = {"200": answer} if "gives" in notation else {"204": {"description": "Done."}}
    operation = {
        "operationId": notation["id"],
        "summary": notation["summary"],
        "parameters": [
            *(_parameter("path", *each) for each in in_path),
            *(_parameter("query", *each) for each in in_query),
        ],
        "responses": success | {"default": failure},
    }
    if "body" in notation:
        operation["requestBody"] = {"content": _content(notation["body"])}
    if "role" in notation:
        operation["security"] = [{"token": [notation["role"]]}]
    return operation


def _parameter(place: str, name: str, member: Json, is_required: bool) -> Json:
    described = {"description": member.pop("description")} if "description" in member else {}
    return {"name": name, "in": place, "required": is_required, **described, "schema": member}


def _content(notation: Notation) -> Json:
    """A body, which is JSON unless the notation's keys are media types."""
    if isinstance(notation, str) or not any("/" in key for key in notation):
        return {"application/json": {"schema": schema(notation)}}
    return {
        name: {"schema": schema(body)} for key, body in notation.items() for name in key.split()
    }


def _schemas_used_by(paths: Json) -> Json:
    """The entries that are referred to. The others only lend their members."""
    found: Json = {}
    agenda = [paths]
    for part in agenda:
        for name in re.findall(r"#/components/schemas/(\w+)", str(part)):
            if name not in found:
                found[name] = schema(_read("schemas.yaml")[name])
                agenda.append(found[name])
    return dict(sorted(found.items()))


@cache
def _read(name: str) -> Json:
    # To the base loader every scalar is a string, even `null` and `no`.
    found: Json = yaml.load((files(__package__) / name).read_bytes(), yaml.BaseLoader)
    return found
