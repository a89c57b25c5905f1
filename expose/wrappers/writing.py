"""Writing a wrapper as TOML, laid out as a person would write it."""

import dataclasses
import json
import re
from collections.abc import Mapping

from expose.wrappers.model import ME, ClaimTemplate, Field, Record, Wrapper
from ontologies.model import Use


def write_wrapper(wrapper: Wrapper) -> str:
    """The text from which `parse_wrapper` gives `wrapper` back."""
    blocks = [_lines({"name": wrapper.name} | ({"pages": wrapper.pages} if wrapper.pages else {}))]
    if wrapper.uses:
        blocks.append("[use]\n" + _lines({use.prefix: _use(use) for use in wrapper.uses}))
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
        "use": {use.prefix: _use(use) for use in wrapper.uses},
        "record": list(map(record_settings, wrapper.records)),
    }


def record_settings(record: Record) -> dict[str, object]:
    return _settings(record) | {
        "key": record.key,
        "categories": record.categories,
        "relations": [{"name": each.name, "args": each.args} for each in record.relations],
        "fields": {name: _settings(field) for name, field in record.fields.items()},
    }


def _use(use: Use) -> object:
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
