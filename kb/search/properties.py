"""The properties that a form offers, and the default choice of a table's columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.search.form import Path, Pattern, Step, paths_in
from kb.search.names import name_sql
from kb.search.statistics import StatisticsCache, TermStatistics, statistics_of
from kb.sql.claims import trust_condition
from ontologies.model import Atom, Kind, Term, Variable

_SAMPLE = 100
_CLAIMS_EACH = 200
_LONGEST_CELL = 90
_COLUMNS = 4


class Usage(NamedTuple):
    """How a sample of things uses a property, in stated claims."""

    share: float = 0
    """The share of the things that have the property."""
    values_each: float = 0
    variety: float = 0
    """Distinct values divided by uses. It is near 0 where many things share a few values."""
    legible: float = 0
    """The share of the values that read well in a table: named, or short and not a URL."""


@dataclass(frozen=True, slots=True)
class Property:
    """A relation, seen from one of its arguments."""

    relation: Term
    position: int
    steps: tuple[Step, ...]
    """A step to each other argument."""
    usage: Usage
    has_data: bool
    """Whether any thing at all may have the property."""


class _Use(NamedTuple):
    thing: int
    value: int
    is_legible: bool


def properties_of(snapshot: Snapshot, perspective: Perspective, of: Term | Step) -> list[Property]:
    """The properties of a category's members, or of what a step leads to, most used first."""
    find = partial(_properties, snapshot, perspective, of)
    return StatisticsCache(snapshot, perspective).recall(("properties", of), find)


def _properties(snapshot: Snapshot, perspective: Perspective, of: Term | Step) -> list[Property]:
    statistics = statistics_of(perspective)
    categories = statistics.expected(of.relation, of.end) if isinstance(of, Step) else {of}
    inherited = set(statistics.above(categories))
    sample = sample_of(snapshot, perspective, of)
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
    """Whether the ontology allows these categories here. An undeclared argument allows any."""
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


def sample_of(
    snapshot: Snapshot, perspective: Perspective, of: Term | Step, size: int = _SAMPLE
) -> list[int]:
    """The ids of a sample of things. Stated claims give them at a cost that is constant."""
    statistics = statistics_of(perspective)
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
        rows = snapshot.budget.fetch(f"SELECT c0 FROM ({sql}) things LIMIT {size}", params)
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
            [[p.id for p in stored], [1 + size * p.claims // total for p in stored]],
        )
    return [thing for (thing,) in rows]


def _uses(
    snapshot: Snapshot, perspective: Perspective, sample: list[int]
) -> dict[tuple[Term, int], list[_Use]]:
    statistics, trust = statistics_of(perspective), perspective.scope.trust
    trusted = trust_condition(trust) or "true"
    stored = snapshot.catalog_snapshot.predicates
    seen = [p for p in stored if p.id in statistics.terms_of and p.kinds[1:]]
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


def default_columns(
    statistics: TermStatistics, form: Pattern, properties: Sequence[Property]
) -> list[Path]:
    """The default columns: the form's own paths, then common properties that fit in a table."""
    fitting = [
        each
        for each in plain_properties(statistics, properties)
        if each.usage.legible >= 0.7 and each.usage.values_each <= 4
    ]
    fitting.sort(key=lambda p: -p.usage.share / p.usage.values_each**0.5 / (1 + p.position / 2))
    illegible = {p.steps for p in properties if p.usage.share and p.usage.legible < 0.2}
    asked = list(dict.fromkeys(paths_in(form)))
    on_the_way = {path[:-1] for path in asked}
    asked = [
        path
        for path in asked
        if not (path in on_the_way and path in illegible)
        and path[-1].relation not in statistics.naming
    ]
    columns = dict.fromkeys([*asked, *(each.steps for each in fitting)])
    return list(columns)[: max(_COLUMNS, min(len(asked), 2 * _COLUMNS))]


def plain_properties(
    statistics: TermStatistics, properties: Sequence[Property]
) -> Iterator[Property]:
    """The binary properties in common use, other than the name that starts every row."""
    for each in properties:
        is_name = each.relation in statistics.naming
        if len(each.steps) == 1 and each.usage.share >= 0.2 and not is_name:
            yield each
