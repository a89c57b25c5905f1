"""Full-text search over every claim, and the forms that it leads to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope
from kb.search.form import Pattern, Step
from kb.search.names import naming_predicates
from kb.search.overview import perspectives_on
from kb.search.query_builder import query_of
from kb.search.statistics import statistics_of
from kb.sql.claims import trust_condition
from kb.sql.text import quoted
from kb.store.predicates import StoredPredicate
from kb.store.values import WORDS
from ontologies.model import Kind, Term, Value

_TEXTS_READ = 2000
_TEXTS_FOLLOWED = 200
_THINGS_EACH = 20
_LEADS = 6
_MARK = "\x01"


@dataclass(frozen=True, slots=True)
class Hit:
    thing: Value
    claim: StoredPredicate
    """The relation in which the words were found."""
    categories: tuple[StoredPredicate, ...]
    text: str


class SuggestedForm(NamedTuple):
    """A form that is suggested for some keywords, with its number of results."""

    perspective: Perspective
    form: Pattern
    things: int


def find_hits(snapshot: Snapshot, scope: Scope, words: str) -> tuple[list[Hit], bool]:
    """The claims that match the words, and whether the words are so common that there may be more.

    A match in a name comes first, then one in a shorter text.
    """
    stored = {predicate.id: predicate for predicate in snapshot.catalog_snapshot.predicates}
    textual = [p.id for p in stored.values() if p.kinds[:2] == (Kind.KEY, Kind.TEXT)]
    unary = [p.id for p in stored.values() if len(p.kinds) == 1]
    trusted = trust_condition(scope.trust) or "true"
    rows = snapshot.budget.fetch(
        f"""
        WITH matching AS MATERIALIZED (
            SELECT id, text FROM value
            WHERE kind = '{Kind.TEXT}' AND {WORDS.format("text")} @@ {_sought(words)}
        )
        SELECT (SELECT text FROM value WHERE id = claims.a), p, left(text, 5000), ARRAY(
            SELECT DISTINCT p FROM claim
            WHERE a = claims.a AND p + 0 = ANY ($3::integer[]) AND {trusted}
        ), (SELECT count(*) FROM (TABLE matching LIMIT {_TEXTS_FOLLOWED + 1}) counted) FROM (
            SELECT * FROM (TABLE matching LIMIT {_TEXTS_READ}) texts
            ORDER BY octet_length(text), id LIMIT {_TEXTS_FOLLOWED}
        ) texts, LATERAL (
            SELECT DISTINCT p, a FROM claim
            WHERE p = ANY ($1::integer[]) AND b = texts.id AND {trusted} LIMIT {_THINGS_EACH}
        ) claims
        ORDER BY p <> ALL ($2::integer[]) OR octet_length(text) > 120, octet_length(text), a
        """,
        [textual, naming_predicates(snapshot.catalog_snapshot), unary],
    )
    hits = [
        Hit(Value(Kind.KEY, key), stored[p], tuple(stored[c] for c in categories), text)
        for key, p, text, categories, _ in rows
    ]
    is_shared = _THINGS_EACH in Counter(hit.text for hit in hits).values()
    return hits, is_shared or any(row[-1] > _TEXTS_FOLLOWED for row in rows)


def excerpts(snapshot: Snapshot, hits: Sequence[Hit], words: str) -> list[list[str]]:
    """An excerpt of each hit's text, in pieces. Every second piece is a word that matched."""
    options = f"StartSel={_MARK}, StopSel={_MARK}, MinWords=18, MaxWords=32, ShortWord=0"
    rows = snapshot.budget.fetch(
        f"""
        SELECT ts_headline('english', text, {_sought(words)}, {quoted(options)})
        FROM unnest($1::text[]) WITH ORDINALITY texts (text, n) ORDER BY n
        """,
        [[hit.text.replace(_MARK, " ") for hit in hits]],
    )
    return [excerpt.split(_MARK) for (excerpt,) in rows]


def suggest_forms(
    snapshot: Snapshot, scope: Scope, words: str, hits: Sequence[Hit]
) -> list[SuggestedForm]:
    """Suggest the categories that the words name, then forms that seek them where the hits are."""
    perspectives = perspectives_on(snapshot.catalog_snapshot, scope)
    forms = dict.fromkeys([*_named(perspectives, words), *_like(perspectives, words, hits)])
    leads = (
        SuggestedForm(under, form, snapshot.count(query_of(form, under), under))
        for under, form in list(forms)[:_LEADS]
    )
    return [lead for lead in leads if lead.things]


def _named(perspectives: list[Perspective], words: str) -> Iterator[tuple[Perspective, Pattern]]:
    squeezed = "".join(words.casefold().split())
    spellings = {squeezed, squeezed.removesuffix("s"), squeezed.removesuffix("es")}
    spellings.add(squeezed.removesuffix("ies") + "y")
    seen: set[Term] = set()
    for perspective in perspectives:
        statistics = statistics_of(perspective)
        for category in statistics.inhabited.intersection(statistics.categories) - seen:
            if category.name.casefold() in spellings:
                seen.add(category)
                yield perspective, Pattern(category)


def _like(
    perspectives: list[Perspective], words: str, hits: Sequence[Hit]
) -> Iterator[tuple[Perspective, Pattern]]:
    pairs = Counter((category.id, hit.claim.id) for hit in hits for category in hit.categories)
    sought = Pattern(text=words, by_words=True)
    for pair, _ in pairs.most_common():
        for perspective in perspectives:
            statistics = statistics_of(perspective)
            own = [[t for t in statistics.terms_of.get(p, ()) if not t.context] for p in pair]
            if all(own) and own[0][0] in statistics.parents:
                (category, *_), (relation, *_) = own
                condition = statistics.condition((Step(relation),), sought)
                yield perspective, Pattern(category).adding(condition)
                break


def _sought(words: str) -> str:
    return f"websearch_to_tsquery('english', {quoted(words)})"
