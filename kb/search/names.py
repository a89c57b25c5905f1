"""What to call a key: the name that pages give it, or else the title of its page."""

from collections.abc import Iterable

from kb.engine import Snapshot
from kb.perspective import Holdings, Trust
from kb.sql.claims import trust_condition
from ontologies.model import Kind, Value

# By local name, so that they serve in any vocabulary. The earlier ones are preferred.
_NAMING = (
    *("name", "label", "prefLabel", "title", "headline", "legalName"),
    *("alternateName", "caption", "text"),
)
_LONGEST = 300


def naming_predicates(holdings: Holdings) -> list[int]:
    """The stored predicates that name their first argument, best first."""
    found = (
        (_NAMING.index(predicate.term.name), predicate.id)
        for predicate in holdings.predicates
        if predicate.term.name in _NAMING and predicate.kinds == (Kind.KEY, Kind.TEXT)
    )
    return [id for _, id in sorted(found)]


def name_sql(holdings: Holdings, trust: Trust, value: str) -> str:
    """An expression for the name of the key in the row `value`, or NULL if it has none."""
    naming = f"ARRAY{naming_predicates(holdings)}::integer[]"
    claimed = f"""(
        SELECT (SELECT left(text, {_LONGEST}) FROM value WHERE id = b) FROM claim
        WHERE a = {value}.id AND p = ANY ({naming}) AND {trust_condition(trust) or "true"}
        GROUP BY p, b ORDER BY array_position({naming}, p), count(*) DESC, b LIMIT 1
    )"""
    titled = f"(SELECT left(title, {_LONGEST}) FROM page WHERE url = {value}.text LIMIT 1)"
    return f"""coalesce(nullif(btrim({claimed}), ''), nullif({titled}, '') COLLATE "C")"""


def names_of(snapshot: Snapshot, values: Iterable[Value | None], trust: Trust) -> dict[Value, str]:
    """The names of the keys among `values` that have one, in one statement."""
    keys = list({value.text for value in values if value and value.kind is Kind.KEY})
    if not keys:
        return {}
    rows = snapshot.budget.fetch(
        f"""
        SELECT found.* FROM unnest($1::text[]) wanted, LATERAL (
            SELECT v.text, {name_sql(snapshot.holdings, trust, "v")} FROM value v
            WHERE hashtextextended(text, 0) = hashtextextended(wanted COLLATE "C", 0)
              AND text = wanted AND kind = '{Kind.KEY}'
            OFFSET 0
        ) found
        """,
        [keys],
    )
    return {Value(Kind.KEY, key): name for key, name in rows if name}
