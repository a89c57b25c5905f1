"""Reading a wrapper from TOML, and checking all that can be checked without a page."""

import dataclasses
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import regex
from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from expose.wrappers import templates
from expose.wrappers.extraction import NOTATIONS
from expose.wrappers.model import ME, ClaimTemplate, Field, Record, Wrapper
from expose.wrappers.terms import split_name
from ontologies.common.decoding import decode
from ontologies.common.problems import InputError, did_you_mean
from ontologies.model import Use
from ontologies.shoe.report import Flaw

TYPES = ("text", "link", *NOTATIONS)

_SHAPES: dict[type, str] = {
    str: "text in quotes",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


def read_wrapper(path: Path) -> Wrapper:
    try:
        return decoded_wrapper(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError("bad-wrapper", f"cannot be read: {error.strerror}", str(path)) from None


def decoded_wrapper(content: bytes, path: str) -> Wrapper:
    text, problems = decode(content, path)
    if problems:  # a guess at its encoding could silently change a selector or a key
        message, hint = "it is not valid UTF-8 text", "save it as UTF-8"
        raise InputError("bad-wrapper", message, path, problems[0].line, hint)
    return parse_wrapper(text, path)


def parse_wrapper(text: str, path: str = "wrapper.toml") -> Wrapper:
    """`path` is for messages, and names a wrapper that does not name itself."""
    text = re.sub(r"\r\n?", "\n", text)
    try:
        return _wrapper(tomllib.loads(text), Path(path).stem)
    except (ValueError, RecursionError) as error:
        raise InputError("bad-wrapper", f"not valid TOML: {error}", path) from None
    except _Mistake as mistake:
        message, hint, culprit = mistake.args
        # tomllib keeps no positions, so the line is found in the text.
        found = re.search(rf"(?m)^[^#\n]*?(?<!\w){re.escape(culprit)}(?!\w)", text)
        line = text.count("\n", 0, found.end()) + 1 if found and culprit else None
        raise InputError("bad-wrapper", message, path, line, hint) from None


def wrapper_from(settings: Mapping[str, Any]) -> Wrapper:
    """The wrapper that a file with these tables would be. Raises InputError."""
    try:
        return _wrapper(settings, "wrapper")
    except _Mistake as mistake:
        raise InputError("bad-wrapper", mistake.args[0], suggestion=mistake.args[1]) from None


def layout_from(settings: object) -> Record:
    """Where a [[record]] and its fields are, whatever it lacks yet. Raises InputError."""
    try:
        return _layout(settings, "the record")
    except _Mistake as mistake:
        raise InputError("bad-wrapper", mistake.args[0], suggestion=mistake.args[1]) from None


class _Mistake(Exception):
    def __init__(self, message: str, hint: str = "", culprit: str = "") -> None:
        super().__init__(message, hint, culprit)


def _wrapper(settings: Mapping[str, Any], name: str) -> Wrapper:
    given = _table(
        settings, "the wrapper", {"name": str, "pages": list, "use": dict, "record": list}
    )
    uses = tuple(_use(prefix, use) for prefix, use in given.get("use", {}).items())
    pages = _texts(given, "pages")
    for page in pages:
        if not page.startswith(("/", "*", "http://", "https://", "file://")):
            raise _Mistake(f"pages has {page!r}", "begin with / or a whole URL", page)
    records = tuple(
        _record(table, f"record {number}", uses)
        for number, table in enumerate(given.get("record", ()), 1)
    )
    if not records:
        raise _Mistake("the wrapper has no [[record]]")
    return Wrapper(given.get("name") or name, pages, uses, records)


def _use(prefix: str, settings: object) -> Use:
    if not re.fullmatch(r"[\w-]+", prefix):
        raise _Mistake(f"{prefix!r} cannot be a prefix", "use letters and digits", prefix)
    if isinstance(settings, str) and re.fullmatch(r"\w+:\S+", settings):
        return Use(settings if settings[-1] in "/#:" else f"{settings}/", None, prefix)
    if isinstance(settings, dict):
        given = _table(settings, f"use.{prefix}", {"id": str, "version": str, "url": str})
        if given.get("id") and "version" in given:
            return Use(given["id"], given["version"], prefix, given.get("url", ""))
    hint = 'write { id = "…", version = "…" } for SHOE, or an RDF namespace in quotes'
    raise _Mistake(f"use.{prefix} names no ontology", hint, prefix)


def _layout(settings: object, place: str) -> Record:
    given = _table(settings, place, _shapes(Record))
    given["key"] = given["categories"] = given["relations"] = ()
    given["fields"] = {
        name: _field(table, f"{place}, field {name}")
        for name, table in given.get("fields", {}).items()
    }
    record = Record(**given)
    delimited = record.start or record.end or record.list_start or record.list_end
    if (record.select and delimited) or not (record.select or record.start or record.end):
        raise _Mistake(f"{place} needs either select, or start and end")
    _check_selector(record.select, place)
    return record


def _record(settings: object, place: str, uses: tuple[Use, ...]) -> Record:
    given = _table(settings, place, _shapes(Record))
    record = dataclasses.replace(
        _layout(settings, place),
        key=_texts(given, "key"),
        categories=_texts(given, "categories"),
        relations=tuple(_relation(table, place) for table in given.get("relations", ())),
    )
    if not record.key:
        raise _Mistake(f"{place} has no key", 'such as key = "#{name:slug}"')
    if not (record.categories or record.relations):
        raise _Mistake(f"{place} claims nothing", "give it categories or relations")
    for statement in (
        *(ClaimTemplate(name, (ME,)) for name in record.categories),
        *record.relations,
    ):
        _check_term(statement, place, uses)
    parts = (part for each in record.relations for part in (each.name, *each.args))
    for template in (*record.key, *record.categories, *parts):
        _check_template(template, place, record.fields)
    return record


def _relation(settings: object, place: str) -> ClaimTemplate:
    place = f"{place}, a relation"
    given = _table(settings, place, {"name": str, "from": str, "to": str, "args": list})
    name = given.get("name", "")
    if not name or ("args" in given) == ("from" in given or "to" in given):
        raise _Mistake(f"{place} needs a name, and either from or to, or args", culprit=name)
    return ClaimTemplate(
        name, _texts(given, "args") or (given.get("from", ME), given.get("to", ME))
    )


def _field(settings: object, place: str) -> Field:
    settings = {"select": settings} if isinstance(settings, str) else settings
    given = _table(settings, place, _shapes(Field))
    field = Field(**{**given, "attribute": given.get("attribute", "").lower()})
    _check_selector(field.select, place)
    if field.attribute and (field.start or field.end):
        raise _Mistake(f"{place} has both an attribute and delimiters", culprit="attribute")
    if field.attribute and not re.fullmatch(r"[a-z_][\w-]*", field.attribute):
        raise _Mistake(f"{place}: {field.attribute!r} is no attribute", culprit=field.attribute)
    if field.type and field.type not in TYPES:
        hint = _advice(field.type, TYPES)
        raise _Mistake(f"{place}: there is no type {field.type!r}", hint, field.type)
    if not all(isinstance(value, str) for value in field.map.values()):
        raise _Mistake(f"{place}: map must lead to text in quotes", culprit="map")
    try:
        regex.compile(field.pattern)
    except (regex.error, OverflowError, RecursionError) as error:
        raise _Mistake(f"{place}: its pattern is invalid: {error}", "", field.pattern) from None
    return field


def _check_selector(selector: str, place: str) -> None:
    try:
        LexborHTMLParser("").css(selector or "*")
    except SelectolaxError:
        raise _Mistake(f"{place}: {selector!r} is not a CSS selector", culprit=selector) from None


def _check_term(statement: ClaimTemplate, place: str, uses: tuple[Use, ...]) -> None:
    if statement.name.startswith("{"):
        return  # only a page can tell
    try:
        use, _ = split_name(statement.name, uses)
    except Flaw as flaw:
        raise _Mistake(f"{place}: {flaw.message}", str(flaw.suggestion), statement.name) from None
    if use.version is None and len(statement.args) > 2:
        message = f"{place}: {statement.name} is an RDF property, which has two arguments"
        raise _Mistake(message, culprit=statement.name)


def _check_template(template: str, place: str, fields: Collection[str]) -> None:
    try:
        unknown = [name for name in templates.fields_in(template) if name not in fields]
    except ValueError as error:
        raise _Mistake(f"{place}: {error}", "write {field} or {field:slug}", template) from None
    if unknown:
        raise _Mistake(
            f"{place} has no field {unknown[0]!r}", _advice(unknown[0], fields), template
        )


def _shapes(model: type[Field] | type[Record]) -> dict[str, type]:
    """The TOML type of each setting, which its default shows."""
    kinds: dict[type, type] = {str: str, bool: bool, tuple: list}
    return {each.name: kinds.get(type(each.default), dict) for each in dataclasses.fields(model)}


def _table(settings: object, place: str, shapes: Mapping[str, type]) -> dict[str, Any]:
    """Check a table's keys and the types of its values. One item may stand for a list."""
    if not isinstance(settings, Mapping):
        raise _Mistake(f"{place} must be a table")
    table = {}
    for key, value in settings.items():
        if key not in shapes:
            raise _Mistake(f"{place} has no setting {key!r}", _advice(key, shapes), key)
        table[key] = [value] if shapes[key] is list and isinstance(value, str | dict) else value
        if not isinstance(table[key], shapes[key]):
            raise _Mistake(f"{place}: {key} must be {_SHAPES[shapes[key]]}", culprit=key)
    return table


def _texts(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    items = tuple(table.get(key, ()))
    if not all(isinstance(item, str) for item in items):
        raise _Mistake(f"{key} must be a list of texts in quotes", culprit=key)
    return items


def _advice(word: str, known: Collection[str]) -> str:
    return did_you_mean(word, known) or (f"there are: {', '.join(known)}" if known else "")
