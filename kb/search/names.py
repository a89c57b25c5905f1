"""What to call a key: the name that pages give it, or else the title of its page."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from kb.engine import Snapshot
from kb.perspective import CatalogSnapshot, Trust
from kb.query.called import NAMING
from kb.sql.claims import trust_condition
from kb.store.values import key_with_text
from ontologies.model import Kind, Term, Value

_LONGEST = 300
_SKETCHED = 3


@lru_cache(maxsize=2)
def naming_predicates(catalog_snapshot: CatalogSnapshot) -> list[int]:
    """The stored predicates that name their first argument, best first."""
    found = (
        (NAMING.index(predicate.term.name), predicate.id)
        for predicate in catalog_snapshot.predicates
        if predicate.term.name in NAMING and predicate.kinds == (Kind.KEY, Kind.TEXT)
    )
    return [id for _, id in sorted(found)]


def name_sql(catalog_snapshot: CatalogSnapshot, trust: Trust, value: str) -> str:
    """An expression for the name of the key in the row `value`, or NULL if it has none."""
    naming = f"ARRAY{naming_predicates(catalog_snapshot)}::integer[]"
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
        SELECT v.text, {name_sql(snapshot.catalog_snapshot, trust, "v")}
        FROM unnest($1::text[]) wanted, LATERAL {key_with_text("wanted")} v
        """,
        [keys],
    )
    return {Value(Kind.KEY, key): name for key, name in rows if name}


def sketches_of(
    snapshot: Snapshot, keys: Iterable[Value], trust: Trust
) -> dict[Value, list[tuple[Term, Value]]]:
    """The first few plain values that pages give each key, to stand in for a name."""
    plain = {
        predicate.id: predicate.term
        for predicate in snapshot.catalog_snapshot.predicates
        if len(predicate.kinds) == 2 and predicate.kinds[1] is not Kind.KEY
    }
    rows = snapshot.budget.fetch(
        f"""
        SELECT wanted, p, v.kind, v.text FROM unnest($1::text[]) wanted,
        LATERAL {key_with_text("wanted")} thing,
        LATERAL (
            SELECT p, b FROM claim WHERE a = thing.id AND p + 0 = ANY ($2::integer[])
            AND {trust_condition(trust) or "true"} ORDER BY p, b LIMIT {_SKETCHED}
        ) claims,
        LATERAL (SELECT kind, left(text, {_LONGEST}) AS text FROM value WHERE id = b OFFSET 0) v
        WHERE v.text <> ''
        """,
        [[key.text for key in keys], list(plain)],
    )
    found: dict[Value, list[tuple[Term, Value]]] = defaultdict(list)
    for key, predicate, kind, text in rows:
        found[Value(Kind.KEY, key)].append((plain[predicate], Value(Kind(kind), text)))
    return dict(found)
