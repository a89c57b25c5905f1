"""A wrapper's TOML file: reading it, checking all that needs no page, and writing it."""

import dataclasses
import json
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_type_hints

import regex
from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from expose.readers.html import main_language
from expose.wrappers import templates
from expose.wrappers.extraction import NOTATIONS
from expose.wrappers.model import ME, ClaimTemplate, Field, Record, Wrapper
from expose.wrappers.templates import split_name
from ontologies.common.decoding import decode
from ontologies.common.problems import InputError
from ontologies.common.validation import InvalidData, convert_table, nearest
from ontologies.model import Use
from ontologies.shoe.report import Flaw

TYPES = ("text", "link", *NOTATIONS)

_TEXTS, _ITEMS, _TABLE = tuple[str, ...], tuple[Any, ...], dict[str, Any]
_WRAPPER = {"name": str, "pages": _TEXTS, "language": str, "use": _TABLE, "record": _ITEMS}
_RECORD = get_type_hints(Record) | {"relations": _ITEMS, "fields": _TABLE}
_RELATION = {"name": str, "from": str, "to": str, "args": _TEXTS}
_FIELD = get_type_hints(Field)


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
        settings = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("bad-wrapper", f"not valid TOML: {error}", path) from None
    with _reported(path, text):
        return _wrapper(settings, Path(path).stem)


def wrapper_from(settings: Mapping[str, Any]) -> Wrapper:
    """The wrapper that a file with these tables would define. Raises InputError."""
    with _reported():
        return _wrapper(settings, "wrapper")


def layout_from(settings: object) -> Record:
    """Where a [[record]] and its fields are, even if it lacks key and claims. Raises InputError."""
    with _reported():
        return _layout(convert_table(settings, _RECORD, "the record"), "the record")


@contextmanager
def _reported(path: str = "", text: str = "") -> Iterator[None]:
    """Turn InvalidData into InputError. tomllib keeps no positions, so `text` is searched."""
    try:
        yield
    except InvalidData as error:
        found = re.search(rf"(?m)^[^#\n]*?(?<!\w){re.escape(error.culprit)}(?!\w)", text)
        line = text.count("\n", 0, found.end()) + 1 if found and error.culprit else None
        raise InputError("bad-wrapper", error.message, path, line, error.suggestion) from None


def _wrapper(settings: Mapping[str, Any], name: str) -> Wrapper:
    given = convert_table(settings, _WRAPPER, "the wrapper")
    uses = tuple(_use(prefix, use) for prefix, use in given.get("use", {}).items())
    pages = given.get("pages", ())
    for page in pages:
        if not page.startswith(("/", "*", "http://", "https://", "file://")):
            raise InvalidData(f"pages has {page!r}", "begin with / or a whole URL", page)
    records = tuple(
        _record(table, f"record {number}", uses)
        for number, table in enumerate(given.get("record", ()), 1)
    )
    if not records:
        raise InvalidData("the wrapper has no [[record]]")
    language = given.get("language", "")
    if language and not main_language(language):
        raise InvalidData(
            f"{language!r} is not a language tag", 'such as "de" or "en-US"', language
        )
    return Wrapper(given.get("name") or name, pages, uses, records, language)


def _use(prefix: str, settings: object) -> Use:
    if not re.fullmatch(r"[\w-]+", prefix):
        raise InvalidData(f"{prefix!r} cannot be a prefix", "use letters and digits", prefix)
    if isinstance(settings, str) and re.fullmatch(r"\w+:\S+", settings):
        return Use(settings if settings[-1] in "/#:" else f"{settings}/", None, prefix)
    if isinstance(settings, dict):
        given = convert_table(settings, {"id": str, "version": str, "url": str}, f"use.{prefix}")
        if given.get("id") and "version" in given:
            return Use(given["id"], given["version"], prefix, given.get("url", ""))
    hint = 'write { id = "…", version = "…" } for SHOE, or an RDF namespace in quotes'
    raise InvalidData(f"use.{prefix} names no ontology", hint, prefix)


def _layout(given: Mapping[str, Any], place: str) -> Record:
    tables = given.get("fields", {}).items()
    fields = {name: _field(table, f"{place}, field {name}") for name, table in tables}
    record = Record(**{**given, "relations": (), "fields": fields})
    delimited = record.start or record.end or record.list_start or record.list_end
    if (record.select and delimited) or not (record.select or record.start or record.end):
        raise InvalidData(f"{place} needs either select, or start and end")
    _check_selector(record.select, place)
    return record


def _record(settings: object, place: str, uses: tuple[Use, ...]) -> Record:
    given = convert_table(settings, _RECORD, place)
    relations = tuple(_relation(table, place) for table in given.get("relations", ()))
    record = dataclasses.replace(_layout(given, place), relations=relations)
    if not record.key:
        raise InvalidData(f"{place} has no key", 'such as key = "#{name:slug}"')
    if not (record.categories or record.relations):
        raise InvalidData(f"{place} claims nothing", "give it categories or relations")
    for claim in (*(ClaimTemplate(name, (ME,)) for name in record.categories), *relations):
        _check_term(claim, place, uses)
    parts = (part for each in record.relations for part in (each.name, *each.args))
    for template in (*record.key, *record.categories, *parts):
        _check_template(template, place, record.fields)
    return record


def _relation(settings: object, place: str) -> ClaimTemplate:
    place = f"{place}, a relation"
    given = convert_table(settings, _RELATION, place)
    name = given.get("name", "")
    if not name or ("args" in given) == ("from" in given or "to" in given):
        raise InvalidData(f"{place} needs a name, and either from or to, or args", culprit=name)
    return ClaimTemplate(name, given.get("args") or (given.get("from", ME), given.get("to", ME)))


def _field(settings: object, place: str) -> Field:
    settings = {"select": settings} if isinstance(settings, str) else settings
    given = convert_table(settings, _FIELD, place)
    field = Field(**{**given, "attribute": given.get("attribute", "").lower()})
    _check_selector(field.select, place)
    if field.attribute and (field.start or field.end):
        raise InvalidData(f"{place} has both an attribute and delimiters", culprit="attribute")
    if field.attribute and not re.fullmatch(r"[a-z_][\w-]*", field.attribute):
        raise InvalidData(f"{place}: {field.attribute!r} is no attribute", culprit=field.attribute)
    if field.type and field.type not in TYPES:
        hint = nearest(field.type, TYPES)
        raise InvalidData(f"{place}: there is no type {field.type!r}", hint, field.type)
    try:
        regex.compile(field.pattern)
    except (regex.error, OverflowError, RecursionError) as error:
        raise InvalidData(f"{place}: its pattern is invalid: {error}", "", field.pattern) from None
    return field


def _check_selector(selector: str, place: str) -> None:
    try:
        LexborHTMLParser("").css(selector or "*")
    except SelectolaxError:
        raise InvalidData(
            f"{place}: {selector!r} is not a CSS selector", culprit=selector
        ) from None


def _check_term(claim: ClaimTemplate, place: str, uses: tuple[Use, ...]) -> None:
    if claim.name.startswith("{"):
        return  # only a page can tell
    try:
        use, _ = split_name(claim.name, uses)
    except Flaw as flaw:
        raise InvalidData(f"{place}: {flaw.message}", str(flaw.suggestion), claim.name) from None
    if use.version is None and len(claim.args) > 2:
        message = f"{place}: {claim.name} is an RDF property, which has two arguments"
        raise InvalidData(message, culprit=claim.name)


def _check_template(template: str, place: str, fields: Collection[str]) -> None:
    try:
        unknown = [name for name in templates.fields_in(template) if name not in fields]
    except ValueError as error:
        raise InvalidData(f"{place}: {error}", "write {field} or {field:slug}", template) from None
    if unknown:
        hint = nearest(unknown[0], fields)
        raise InvalidData(f"{place} has no field {unknown[0]!r}", hint, template)


def write_wrapper(wrapper: Wrapper) -> str:
    """The text from which `parse_wrapper` gives `wrapper` back."""
    head = {"name": wrapper.name, "pages": wrapper.pages, "language": wrapper.language}
    blocks = [_lines({setting: given for setting, given in head.items() if given})]
    if wrapper.uses:
        blocks.append("[use]\n" + _lines({use.prefix: _use_settings(use) for use in wrapper.uses}))
    for record in wrapper.records:
        settings = _settings(record)
        settings.pop("fields", None)
        if len(record.key) == 1:
            settings["key"] = record.key[0]
        blocks.append("[[record]]\n" + _lines(settings))
        if record.fields:
            blocks.append("[record.fields]\n" + _lines(record.fields))
    return "\n".join(blocks)


def settings_of(wrapper: Wrapper) -> dict[str, object]:
    """The tables from which `wrapper_from` gives `wrapper` back, each setting in its long form."""
    return {
        "name": wrapper.name,
        "pages": wrapper.pages,
        **({"language": wrapper.language} if wrapper.language else {}),
        "use": {use.prefix: _use_settings(use) for use in wrapper.uses},
        "record": list(map(record_settings, wrapper.records)),
    }


def record_settings(record: Record) -> dict[str, object]:
    return _settings(record) | {
        "key": record.key,
        "categories": record.categories,
        "relations": [{"name": each.name, "args": each.args} for each in record.relations],
        "fields": {name: _settings(field) for name, field in record.fields.items()},
    }


def _use_settings(use: Use) -> object:
    if use.version is None:
        return use.id
    return {"id": use.id, "version": use.version} | ({"url": use.url} if use.url else {})


def _settings(part: Field | Record) -> dict[str, object]:
    names = (each.name for each in dataclasses.fields(part))
    return {name: getattr(part, name) for name in names if getattr(part, name)}


def _lines(table: Mapping[str, object]) -> str:
    return "".join(f"{_pair(key, value)}\n" for key, value in table.items())


def _pair(key: str, value: object) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _toml(key)} = {_toml(value)}"


def _toml(value: object) -> str:
    match value:
        case Field():
            return _toml(value.select if list(_settings(value)) == ["select"] else _settings(value))
        case ClaimTemplate(name, (subject, object_)):
            ends = {"from": subject} if subject != ME else {}
            return _toml(
                {"name": name} | ends | ({} if ends and object_ == ME else {"to": object_})
            )
        case ClaimTemplate(name, args):
            return _toml({"name": name, "args": args})
        case (ClaimTemplate(), *_):
            return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
        case tuple():
            return f"[{', '.join(map(_toml, value))}]"
        case Mapping():
            return f"{{ {', '.join(_pair(*pair) for pair in value.items())} }}"
    # JSON's strings and truth values are TOML's, except that TOML must also escape DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
