"""Stored mappings. They refer to their ontologies by name, since those may arrive later.

Every query loads the mappings, so only the functions that write import SQLAlchemy.
"""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any, get_args

from kb.database import Connection
from kb.store.state import new_generation
from ontologies.mappings import Bridge, BridgeRule, Mapping
from ontologies.mappings.model import Sort
from ontologies.model import Term
from ontologies.model import axioms as dl
from ontologies.model.values import storable

_FORMS = {form.__name__: form for form in (*get_args(dl.Concept), dl.Role, dl.Literal)}


def load_mappings(connection: Connection) -> list[Mapping]:
    """All stored mappings, in the order in which they were added."""
    rows = connection.execute(
        "SELECT source, target, rules, url, description FROM mapping ORDER BY id"
    )
    return [_mapping(*row) for row in rows]


def save_mappings(connection: Connection, mappings: list[Mapping]) -> None:
    """Store mappings. Each replaces any with the same document, source and target."""
    from kb.database.statements import execute
    from kb.schema import mapping as table

    remove_mappings(connection, mappings)
    for mapping in mappings:
        # In the place of a rule that could not be read stands the reason, as text.
        rules = [*map(_rule_json, mapping.rules), *map(storable, mapping.skipped)]
        content = {"description": storable(mapping.description), "rules": rules}
        execute(connection, table.insert().values(**_key(mapping), **content))


def remove_mappings(connection: Connection, mappings: Iterable[Mapping]) -> None:
    from kb.database.statements import execute
    from kb.schema import mapping as table

    for mapping in mappings:
        execute(connection, table.delete().filter_by(**_key(mapping)))
    new_generation(connection)


def _key(mapping: Mapping) -> dict[str, str]:
    return {name: storable(getattr(mapping, name)) for name in ("url", "source", "target")}


def _mapping(source: str, target: str, stored: list[Any], url: str, description: str) -> Mapping:
    rules = tuple(_rule(*each) for each in stored if not isinstance(each, str))
    skipped = tuple(each for each in stored if isinstance(each, str))
    return Mapping(source, target, rules, url, description, skipped)


def _rule_json(rule: BridgeRule) -> list[object]:
    expressions = [_expression_json(rule.expressions)] if any(rule.expressions) else []
    return [rule.bridge, rule.source, rule.target, rule.sort, *expressions]


def _rule(
    bridge: str,
    source: list[list[str]],
    target: list[list[str]],
    sort: Sort,
    expressions: object = (None, None),
) -> BridgeRule:
    start, end = (tuple(Term(*term) for term in terms) for terms in (source, target))
    return BridgeRule(Bridge(bridge), start, end, sort, _expression(expressions))


def _expression_json(part: object) -> object:
    """Such as {"Not": [{"Named": ["http://example.org/A"]}]}."""
    if is_dataclass(part):
        members = tuple(getattr(part, field.name) for field in fields(part))
        return {type(part).__name__: _expression_json(members)}
    if isinstance(part, tuple):
        return list(map(_expression_json, part))
    return storable(part) if isinstance(part, str) else part


def _expression(stored: object) -> Any:
    if isinstance(stored, dict):
        [(form, members)] = stored.items()
        return _FORMS[form](*_expression(members))
    return tuple(map(_expression, stored)) if isinstance(stored, list) else stored
