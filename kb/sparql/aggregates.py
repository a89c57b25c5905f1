"""SPARQL's set functions. PostgreSQL does the counting where it can."""

from collections.abc import Sequence
from decimal import Decimal

from rdflib.plugins.sparql.parserutils import CompValue

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.sparql.solutions import Cell, sort_key
from kb.sql.budget import Budget
from kb.store.lookups import value_with_id
from ontologies.model import Kind, Value, Variable, values


def aggregate(call: CompValue, cells: Sequence[Cell | None], budget: Budget) -> Cell | None:
    """Of what the call's argument gives in each solution of a group. An error is None."""
    cells = list(dict.fromkeys(cells)) if call.distinct else cells
    bound = [cell for cell in cells if cell is not None]
    match call.name:
        case "Aggregate_Count":
            return values.number(len(bound))
        case "Aggregate_Sample":
            return next(iter(bound), None)
        case "Aggregate_Min":
            return min(bound, key=sort_key, default=None)
        case "Aggregate_Max":
            return max(bound, key=sort_key, default=None)
    if len(bound) < len(cells):
        return None
    if call.name == "Aggregate_GroupConcat":
        separator = " " if call.separator is None else str(call.separator)
        budget.hold_text(sum(len(cell.text) + len(separator) for cell in bound))
        return values.text(separator.join(cell.text for cell in bound))
    if any(cell.kind is not Kind.NUMBER for cell in bound):
        return None
    total = sum((Decimal(cell.text) for cell in bound), Decimal())
    try:
        return values.number(
            total / len(bound) if call.name == "Aggregate_Avg" and bound else total
        )
    except ValueError:
        return None


def count_groups(
    snapshot: Snapshot,
    perspective: Perspective,
    query: Query,
    keys: Sequence[Variable],
    counted: Sequence[Variable | None],
) -> list[list[Value]]:
    """Each group's keys, then how many values it has in each counted column. None counts rows."""
    sql, params, table = snapshot.ids_and_values(query, perspective)
    by = [f"c{query.columns.index(key)}" for key in keys]
    counts = [f"DISTINCT c{query.columns.index(each)}" if each else "*" for each in counted]
    grouped = ", ".join([*by, *(f"count({each}) AS n{n}" for n, each in enumerate(counts))])
    selected = [f"v{n}.kind, v{n}.text" for n in range(len(by))]
    selected += (f"'{Kind.NUMBER}', n{n}::text" for n in range(len(counts)))
    decoded = "".join(f", LATERAL {value_with_id(key, table)} v{n}" for n, key in enumerate(by))
    rows = snapshot.budget.fetch(
        f"""
        SELECT {", ".join(selected)}
        FROM (SELECT {grouped} FROM ({sql}) answer GROUP BY {", ".join(by) or "()"}) groups{decoded}
        """,
        params,
    )
    return [list(map(Value, map(Kind, row[::2]), row[1::2])) for row in rows]
