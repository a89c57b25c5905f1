"""What pages say of the parts that a thing holds, such as its steps, offers and address."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from kb.engine import Snapshot
from kb.indexing.roles import NodeRole, role_of
from kb.perspective import Perspective
from kb.search.statistics import statistics_of
from kb.sql.claims import trust_condition
from kb.store.values import key_with_text
from ontologies.model import Kind, Term, Value

_DEPTH = 3
_MOST_PARTS = 400
_CLAIMS_EACH = 100


@dataclass(frozen=True, slots=True)
class StatedPart:
    categories: list[Term] = field(default_factory=list)
    values: dict[Term, list[Value]] = field(default_factory=dict)
    """The values of each relation, in their page's order."""


def parts_among(
    snapshot: Snapshot, perspective: Perspective, keys: Iterable[Value]
) -> dict[Value, StatedPart]:
    """Those of the keys that are parts, and the parts of these in turn.

    A key is a part if it is blank or a detail by its category, or if the index has no thing for it.
    """
    found: dict[Value, StatedPart] = {}
    seen: set[Value] = set()
    for _ in range(_DEPTH):
        new = [key for key in dict.fromkeys(keys) if key.kind is Kind.KEY and key not in seen]
        seen.update(new)
        level = _stated(snapshot, perspective, new[: _MOST_PARTS - len(found)])
        found |= level
        keys = [v for part in level.values() for values in part.values.values() for v in values]
    return found


def _stated(
    snapshot: Snapshot, perspective: Perspective, keys: Collection[Value]
) -> dict[Value, StatedPart]:
    if not keys:
        return {}
    statistics = statistics_of(perspective)
    rows = snapshot.budget.fetch(
        f"""
        SELECT wanted, is_thing, p, kind, text FROM unnest($1::text[]) wanted, LATERAL (
            SELECT id, EXISTS (SELECT FROM entry WHERE thing = v.id OFFSET 0) AS is_thing
            FROM {key_with_text("wanted")} v OFFSET 0
        ) part, LATERAL (
            SELECT p, b, page, places FROM claim WHERE a = part.id AND rest IS NULL
            AND p + 0 = ANY ($2::integer[]) AND {trust_condition(perspective.scope.trust) or "true"}
            ORDER BY page, places, b LIMIT {_CLAIMS_EACH}
        ) claims LEFT JOIN LATERAL (SELECT kind, text FROM value WHERE id = b OFFSET 0) v ON true
        ORDER BY page, places, b
        """,
        [[key.text for key in keys], list(statistics.terms_of)],
    )
    found: dict[Value, StatedPart] = defaultdict(StatedPart)
    things = set()
    for key, is_thing, predicate, kind, text in rows:
        part, term = found[Value(Kind.KEY, key)], statistics.terms_of[predicate][0]
        if is_thing and not key.startswith("_:"):
            things.add(key)
        if kind is None:
            part.categories.append(term)
        elif (value := Value(Kind(kind), text)) not in part.values.setdefault(term, []):
            part.values[term].append(value)
    return {
        key: part
        for key, part in found.items()
        if part.values and _is_part(part, is_indexed=key.text in things)
    }


def _is_part(part: StatedPart, *, is_indexed: bool) -> bool:
    roles = set(map(role_of, part.categories))
    return NodeRole.DETAIL in roles or not (is_indexed or roles & {NodeRole.PAGE, NodeRole.SITE})
