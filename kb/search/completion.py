"""Completing what is typed into the form, from the values that would give results."""

import re

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.search.form import Path, Pattern
from kb.search.names import name_sql, naming_predicates
from kb.search.query_builder import END, along, among, query_of
from kb.search.statistics import statistics_of
from kb.sql.text import quoted
from kb.store.values import WORDS, value_with_id
from ontologies.model import Kind, Term, Value

_SUGGESTIONS = 10
_MOST_SCANNED = 30_000
_CANDIDATES = 200
_SURE_LETTERS = 3  # that stemming leaves alone


def complete(
    snapshot: Snapshot, perspective: Perspective, category: Term, path: Path, typed: str
) -> list[tuple[Value, str]]:
    """Values at the end of `path` whose names have `typed` in them, each with its name."""
    query = query_of(Pattern(category), perspective)
    if path:
        query = Query(along(query, path, perspective).goal, query.rules, (END,))
    heaviest = path[-1].relation if path else category
    return complete_among(snapshot, perspective, query, heaviest, typed)


def complete_among(
    snapshot: Snapshot, perspective: Perspective, query: Query, heaviest: Term, typed: str
) -> list[tuple[Value, str]]:
    """Complete `typed` among the answers to a query of one column, as costly as `heaviest`.

    Where there are too many to read, `typed` must start at the start of a word.
    """
    if statistics_of(perspective).weight(heaviest) > _MOST_SCANNED:
        query = among(candidates(snapshot, typed), query)
    sql, params, table = snapshot.ids_and_values(query, perspective)
    name = name_sql(snapshot.catalog_snapshot, perspective.scope.trust, "v")
    found_at = f'strpos(lower(label COLLATE "default"), lower({quoted(typed)}))'
    rows = snapshot.budget.fetch(
        f"""
        SELECT kind, text, label FROM ({sql}) answer, LATERAL (
            SELECT kind, text, CASE
                WHEN kind = '{Kind.KEY}'
                THEN coalesce({name}, CASE WHEN text NOT LIKE '\\_:%' THEN text END)
                WHEN kind = '{Kind.TEXT}' AND octet_length(text) <= 300 THEN text
            END AS label FROM {value_with_id("c0", table)} v OFFSET 0
        ) v
        WHERE {found_at} > 0 ORDER BY {found_at} > 1, lower(label COLLATE "default"), text
        LIMIT {_SUGGESTIONS}
        """,
        params,
    )
    return [(Value(Kind(kind), text), label) for kind, text, label in rows]


def candidates(snapshot: Snapshot, typed: str) -> list[Value]:
    """Some texts that have `typed` in them and the things that they name, by the index of words.

    PostgreSQL splits what is typed as it split the texts: "r17-3" into "r17" and "-3". A part may
    still look unlike its whole, as "tunin" beside the stem "tune", or "ada@ex" beside an address.
    Those are found by their first letters.
    """
    words = re.findall(r"[^\W_][^\s'\\]*", typed)[:8]
    starts = [re.split(r"[\W_]", word)[0][:_SURE_LETTERS] for word in words]
    return _by_prefix(snapshot, typed, words) or _by_prefix(snapshot, typed, starts)


def _by_prefix(snapshot: Snapshot, typed: str, words: list[str]) -> list[Value]:
    if not words:
        return []
    prefixes = " & ".join(f"'{word}':*" for word in words)
    rows = snapshot.budget.fetch(
        f"""
        WITH near AS MATERIALIZED (
            SELECT id, text FROM value WHERE kind = '{Kind.TEXT}'
            AND {WORDS.format("text")} @@ to_tsquery('english', {quoted(prefixes)})
        )
        SELECT kind, v.text FROM (
            SELECT id FROM near WHERE octet_length(text) <= 300
            AND strpos(lower(text COLLATE "default"), lower({quoted(typed)})) > 0
            LIMIT {_CANDIDATES}
        ) texts, LATERAL (
            (SELECT a FROM claim WHERE p = ANY ($1::integer[]) AND b = texts.id LIMIT 10)
            UNION SELECT texts.id
        ) named, LATERAL (SELECT kind, text FROM value WHERE id = named.a OFFSET 0) v
        LIMIT {2 * _CANDIDATES}
        """,
        [naming_predicates(snapshot.catalog_snapshot)],
    )
    return [Value(Kind(kind), text) for kind, text in rows]
