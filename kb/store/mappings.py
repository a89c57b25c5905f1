"""Stored mappings. They refer to their ontologies by name, since those may arrive later.

Every query loads the mappings, so only the functions that write import SQLAlchemy.
"""

from collections.abc import Iterable

from kb.database import Connection
from kb.store.state import new_generation
from ontologies.mappings import Bridge, BridgeRule, Mapping
from ontologies.mappings.model import Sort
from ontologies.model import Term
from ontologies.model.values import storable


def load_mappings(connection: Connection) -> list[Mapping]:
    """All stored mappings, in the order in which they were added."""
    rows = connection.execute(
        "SELECT source, target, rules, url, description FROM mapping ORDER BY id"
    )
    return [
        Mapping(source, target, tuple(_rule(*rule) for rule in rules), url, description)
        for source, target, rules, url, description in rows
    ]


def save_mappings(connection: Connection, mappings: list[Mapping]) -> None:
    """Store mappings. Each replaces any with the same document, source and target."""
    from kb.database.statements import execute
    from kb.schema import mapping as table

    remove_mappings(connection, mappings)
    for mapping in mappings:
        rules = [(rule.bridge, rule.source, rule.target, rule.sort) for rule in mapping.rules]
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


def _rule(bridge: str, source: list[list[str]], target: list[list[str]], sort: Sort) -> BridgeRule:
    start, end = (tuple(Term(*term) for term in terms) for terms in (source, target))
    return BridgeRule(Bridge(bridge), start, end, sort)
