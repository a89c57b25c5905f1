"""The properties that a form offers: those that the ontology declares, and those in real use."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.search.cache import StatisticsCache
from kb.search.form import Step
from kb.search.names import name_sql
from kb.search.statistics import TermStatistics, census_of
from kb.sql.trust import trust_condition
from ontologies.model import Atom, Kind, Term, Variable

_SAMPLE = 100
_CLAIMS_EACH = 200
_LONGEST_CELL = 90


class Usage(NamedTuple):
    """How a sample of things uses a property, in stated claims."""

    share: float = 0
    """Of the things, those that have it."""
    values_each: float = 0
    variety: float = 0
    """Distinct values for each use: near 0 where many things share a few."""
    legible: float = 0
    """Of the values, those that read well in a table: named, or short and not a URL."""


@dataclass(frozen=True, slots=True)
class Property:
    """A relation, seen from one of its arguments."""

    relation: Term
    position: int
    steps: tuple[Step, ...]
    """To each other argument."""
    usage: Usage
    has_data: bool
    """Whether anything at all may have it."""


class _Use(NamedTuple):
    thing: int
    value: int
    is_legible: bool


def properties_of(snapshot: Snapshot, perspective: Perspective, of: Term | Step) -> list[Property]:
    """Of a category's members, or of what a step leads to. The most used come first."""
    find = partial(_properties, snapshot, perspective, of)
    return StatisticsCache(snapshot, perspective).recall(("properties", of), find)


def _properties(snapshot: Snapshot, perspective: Perspective, of: Term | Step) -> list[Property]:
    statistics = census_of(perspective)
    categories = statistics.expected(of.relation, of.end) if isinstance(of, Step) else {of}
    inherited = set(statistics.above(categories))
    sample = _sample(snapshot, perspective, of)
    uses = _uses(snapshot, perspective, sample)
    found = []
    for relation in statistics.relations:
        positions = range(statistics.arity(relation))
        for position in positions:
            usage = _usage(uses.get((relation, position), ()), len(sample))
            if usage.share or _is_declared(statistics, relation, position, inherited):
                steps = tuple(Step(relation, position, end) for end in positions if end != position)
                has_data = relation in statistics.inhabited
                found.append(Property(relation, position, steps, usage, has_data))
    return sorted(
        found,
        key=lambda p: (-p.usage.share, not p.has_data, p.position, p.relation.name.casefold()),
    )


def _is_declared(
    statistics: TermStatistics, relation: Term, position: int, categories: set[Term]
) -> bool:
    """An argument for which nothing is declared may be anything."""
    if expected := statistics.expected(relation, position):
        return not expected.isdisjoint(categories)
    is_used = relation in statistics.inhabited
    return (position == 0 or is_used) and Kind.KEY in statistics.kinds(relation, position)


def _usage(uses: Sequence[_Use], sampled: int) -> Usage:
    if not uses:
        return Usage()
    things = len({use.thing for use in uses})
    variety = len({use.value for use in uses}) / len(uses)
    legible = sum(use.is_legible for use in uses) / len(uses)
    return Usage(things / sampled, len(uses) / things, variety, legible)


def _sample(snapshot: Snapshot, perspective: Perspective, of: Term | Step) -> list[int]:
    """Some ids. Stated claims give them at a cost that does not grow with the store."""
    statistics = census_of(perspective)
    if isinstance(of, Step):
        term, position, arity = of.relation, of.end, statistics.arity(of.relation)
    else:
        term, position, arity = of, 0, 1
    if term not in statistics.inhabited:
        return []
    terms = [term] if isinstance(of, Step) else statistics.below([term])
    stored = [
        predicate
        for each in terms
        for predicate in perspective.claims_of(each)
        if len(predicate.kinds) == arity and predicate.kinds[position] is Kind.KEY
    ]
    if not stored or position > 1:
        args = tuple(Variable(f"x{n}") for n in range(arity))
        sql, params = snapshot.ids(Query((Atom(term, args),), (), (args[position],)), perspective)
        rows = snapshot.budget.fetch(f"SELECT c0 FROM ({sql}) things LIMIT {_SAMPLE}", params)
    else:
        total = sum(predicate.claims for predicate in stored)
        rows = snapshot.budget.fetch(
            f"""
            SELECT DISTINCT thing FROM unnest($1::integer[], $2::integer[]) shares (id, share),
            LATERAL (
                SELECT DISTINCT ON (b{", a" * (position == 0)}) {"ab"[position]} AS thing FROM claim
                WHERE p = shares.id AND {trust_condition(perspective.scope.trust) or "true"}
                ORDER BY b, a LIMIT share
            ) things
            """,
            [[p.id for p in stored], [1 + _SAMPLE * p.claims // total for p in stored]],
        )
    return [thing for (thing,) in rows]


def _uses(
    snapshot: Snapshot, perspective: Perspective, sample: list[int]
) -> dict[tuple[Term, int], list[_Use]]:
    statistics, trust = census_of(perspective), perspective.scope.trust
    trusted = trust_condition(trust) or "true"
    seen = [
        p
        for p in snapshot.catalog_snapshot.predicates
        if p.id in statistics.terms_of and p.kinds[1:]
    ]
    rows: Iterable[tuple[int, int, int, int, bool]] = snapshot.budget.fetch(
        f"""
        SELECT p, position, thing, other, CASE
            WHEN kind = '{Kind.KEY}'
                THEN {name_sql(snapshot.catalog_snapshot, trust, "v")} IS NOT NULL
            ELSE octet_length(text) <= {_LONGEST_CELL} AND text NOT LIKE 'http%' END
        FROM unnest($1::bigint[]) thing, LATERAL ((
            SELECT DISTINCT p, 0 AS position, b AS other FROM (
                SELECT p, b FROM claim WHERE a = thing AND p + 0 = ANY ($2::integer[]) AND {trusted}
                LIMIT {_CLAIMS_EACH}
            ) claims
        ) UNION ALL (
            SELECT DISTINCT p, 1, a FROM unnest($3::integer[]) pointing, LATERAL (
                SELECT p, a FROM claim WHERE p = pointing AND b = thing AND {trusted} LIMIT 5
            ) claims
        )) uses, LATERAL (SELECT * FROM value WHERE id = other OFFSET 0) v
        """,
        [sample, [p.id for p in seen], [p.id for p in seen if p.kinds[1] is Kind.KEY]],
    )
    found: dict[tuple[Term, int], list[_Use]] = defaultdict(list)
    for predicate, position, *use in rows:
        for term in statistics.terms_of[predicate]:
            found[term, position].append(_Use._make(use))
    return found
