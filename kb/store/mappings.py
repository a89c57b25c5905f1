"""Stored mappings. They are kept by the names of their ontologies, which may arrive later."""

from collections.abc import Iterable

from kb.database import Connection
from kb.store.claims import as_json
from kb.store.state import new_generation
from ontologies.mappings import Bridge, BridgeRule, Mapping
from ontologies.mappings.model import Sort
from ontologies.model import Term
from ontologies.model.values import storable


def load_mappings(connection: Connection) -> list[Mapping]:
    """In the order in which they were added."""
    rows = connection.execute(
        "SELECT source, target, rules, url, description FROM mapping ORDER BY id"
    )
    return [
        Mapping(source, target, tuple(_rule(*rule) for rule in rules), url, description)
        for source, target, rules, url, description in rows
    ]


def save_mappings(connection: Connection, mappings: list[Mapping]) -> None:
    """Each replaces what its document said before of the same source and target."""
    remove_mappings(connection, mappings)
    for mapping in mappings:
        rules = [(rule.bridge, rule.source, rule.target, rule.sort) for rule in mapping.rules]
        connection.execute(
            """
            INSERT INTO mapping (url, source, target, description, rules)
            VALUES (%s, %s, %s, %s, %s)
            """,
            [*_key(mapping), storable(mapping.description), as_json(rules)],
        )


def remove_mappings(connection: Connection, mappings: Iterable[Mapping]) -> None:
    for mapping in mappings:
        connection.execute(
            "DELETE FROM mapping WHERE (url, source, target) = (%s, %s, %s)", _key(mapping)
        )
    new_generation(connection)


def _key(mapping: Mapping) -> list[str]:
    return [storable(part) for part in (mapping.url, mapping.source, mapping.target)]


def _rule(bridge: str, source: list[list[str]], target: list[list[str]], sort: Sort) -> BridgeRule:
    start, end = (tuple(Term(*term) for term in terms) for terms in (source, target))
    return BridgeRule(Bridge(bridge), start, end, sort)
