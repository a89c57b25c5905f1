"""Subqueries that find rows of the table `value` by an index, to follow LATERAL."""

from ontologies.model import Kind


def value_with_id(id: str, table: str) -> str:
    """`table` also lists the query's unstored constants, and is read only for a negative id."""
    return f"""(
        SELECT * FROM value WHERE id = {id}
        UNION ALL SELECT * FROM {table} v WHERE {id} < 0 AND id = {id} OFFSET 0
    )"""


def values_with_text(text: str, also: str = "true") -> str:
    """One of each kind, at most."""
    return f"""(
        SELECT * FROM value WHERE {also} AND text = {text}
        AND hashtextextended(text, 0) = hashtextextended({text} COLLATE "C", 0) OFFSET 0
    )"""


def key_with_text(text: str) -> str:
    return values_with_text(text, f"kind = '{Kind.KEY}'")
