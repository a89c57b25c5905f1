"""Reading the evidence of identity: for the keys that a walk meets, or for the whole store."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from kb.identity.criteria import Criteria
from kb.identity.region import MOST_MET, Itinerary, WalkStep
from kb.sql.budget import Budget
from kb.sql.claims import trust_condition
from kb.sql.text import quoted, union_all
from kb.sql.values import Constants, word_search
from kb.store.values import id_array, values_with_text
from ontologies.model import Kind, Value

_LONGEST_TEXT = 100  # of a value that is not a key; enough to tell a placeholder


class Dossier(NamedTuple):
    """What the trusted claims say of one value that bears on its identity."""

    value: Value
    subject_of: Sequence[int]
    """The stored predicates that have it as their first argument."""
    identifiers: Sequence[str]
    links: Sequence[Sequence[int]] = ()
    """The predicate and second argument of each claim of `Criteria.links` that has it first."""
    object_of: Sequence[int] = ()
    """The predicates of `Criteria.memberships` that have it as their second argument."""


def evidence_in_store(budget: Budget, criteria: Criteria) -> dict[int, Dossier]:
    """The dossier of every value that may take part in a merge."""
    sources = [
        """
        SELECT unnest(array_agg(key)) FROM identifier GROUP BY token HAVING min(key) <> max(key)
        """
    ]
    if criteria.links:
        sources.append(f"SELECT unnest(ARRAY[a, b]) FROM claim WHERE {_among(criteria.links)}")
    return _dossiers(budget, criteria, f"SELECT DISTINCT * FROM ({union_all(sources)}) found")


def evidence_of(budget: Budget, criteria: Criteria, ids: Collection[int]) -> dict[int, Dossier]:
    return _dossiers(budget, criteria, f"SELECT unnest({_array(ids)})") if ids else {}


def evidence_along(
    budget: Budget, criteria: Criteria, itinerary: Itinerary
) -> dict[int, Dossier] | None:
    """The dossiers of what a walk meets and of all that may be the same, or None if they are many.

    An identifier is a stop on the walk, under its token, so n keys that share it cost 2n steps.
    """
    links = ["SELECT token FROM identifier WHERE key = walk.id"]
    if criteria.links:
        links += (
            f"SELECT {far} FROM claim WHERE {near} = walk.id AND {_among(criteria.links)}"
            for near, far in ("ab", "ba")
        )
    steps = [
        f"SELECT place, * FROM ({union_all(links)}) linked WHERE walk.id > 0",
        "SELECT place, key FROM identifier WHERE token = walk.id AND walk.id < 0",
    ]
    for given, column in enumerate("ab"):
        if some := [step for step in itinerary.steps if step.given == given]:
            steps.append(_following(some, f"start = place AND {column} = walk.id"))
    # PostgreSQL would expect millions of rows, and spend a tenth of a second on making room for
    # them. It takes an equality that it cannot see through to be seldom true.
    walk = f"""
        WITH RECURSIVE walk (place, id) AS (
            ({union_all(_starts(budget, itinerary))})
            UNION
            SELECT further.* FROM walk, LATERAL ({union_all(steps)} OFFSET 0) further (place, id)
            WHERE further.id = further.id + 0
        )
        SELECT id FROM (SELECT DISTINCT id FROM walk WHERE id >= 0 OFFSET 0) walk
        WHERE (id = 0 OR EXISTS ({union_all(links)} OFFSET 0))
        AND NOT EXISTS (TABLE walk OFFSET {MOST_MET})
    """
    found = _dossiers(budget, criteria, walk)
    return found if found.pop(0, None) else None


def _starts(budget: Budget, itinerary: Itinerary) -> list[str]:
    """Where the walk starts. The id 0, which is no value's, shows that it came to its end."""
    starts = [f"SELECT 0::bigint, unnest({_array((0, *itinerary.ids))})"]
    if itinerary.constants:
        places, values = zip(*itinerary.constants, strict=True)
        texts = f"ARRAY[{', '.join(quoted(value.text) for value in values)}]"
        starts.append(
            f"SELECT place, id FROM unnest({_array(places)}, {texts}) constants (place, wanted), "
            f"LATERAL {values_with_text('wanted')} found"
        )
    for place, words in itinerary.searches:
        texts = word_search(words, Constants(budget.connection, ()))
        starts.append(f"SELECT {place}, c0 FROM ({texts}) found")
    if itinerary.scans:
        starts.append(_following(itinerary.scans, "true"))
    return starts


def _following(steps: Sequence[WalkStep], test: str) -> str:
    starts, ends, predicates, _, found = map(_array, zip(*steps, strict=True))
    # No index holds `rest`, so a mention of it would have every claim fetched.
    further = "ELSE rest[found - 1]" * any(step.found > 1 for step in steps)
    return f"""
        SELECT finish, next FROM unnest({starts}, {ends}, {predicates}, {found})
        steps (start, finish, predicate, found), LATERAL (
            SELECT CASE found WHEN 0 THEN a WHEN 1 THEN b {further} END AS next
            FROM claim WHERE p = predicate AND {test} OFFSET 0
        ) claims
    """


def _dossiers(budget: Budget, criteria: Criteria, ids: str) -> dict[int, Dossier]:
    trusted = trust_condition(criteria.perspective.scope.trust) or "true"

    def gathered(what: str, test: str, table: str = "claim") -> str:
        return f"ARRAY(SELECT DISTINCT {what} FROM {table} WHERE {test} AND {trusted})"

    counted = f"coalesce(p, 0) <> ALL ({_array(criteria.foreign)})"
    columns = [
        gathered("p", "a = met.id"),
        gathered("name", f"key = met.id AND {counted}", "identifier claim"),
    ]
    if criteria.links:
        columns.append(gathered("ARRAY[p, b]", f"a = met.id AND {_among(criteria.links)}"))
        if pointing := [p for p, column in criteria.memberships if column == 1]:
            columns.append(gathered("p", f"b = met.id AND {_among(pointing)}"))
    rows = budget.fetch(
        f"""
        SELECT met.id, coalesce(kind, 'key'),
               CASE WHEN kind = 'key' THEN text ELSE left(text, {_LONGEST_TEXT}) END,
               {", ".join(columns)}
        FROM ({ids}) met (id)
        LEFT JOIN LATERAL (SELECT kind, text FROM value WHERE id = met.id OFFSET 0) v ON true
        """
    )
    return {id: Dossier(Value(Kind(kind), text), *said) for id, kind, text, *said in rows}


def _among(predicates: Iterable[int]) -> str:
    return f"p IN ({', '.join(map(str, predicates))})"


def _array(ids: Iterable[int]) -> str:
    return f"'{id_array(ids)}'::bigint[]"
