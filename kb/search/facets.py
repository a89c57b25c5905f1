"""How a form's results divide up, and which columns and facets to show unless told otherwise."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.search.form import Path, Pattern, paths_in
from kb.search.properties import Property
from kb.search.query_builder import along
from kb.search.statistics import TermStatistics, census_of
from kb.store.lookups import value_with_id
from ontologies.model import Atom, Kind, Term, Value

_VALUES = 8
_SUBCATEGORIES = 12
_COLUMNS = 4
_FACETS = 4


class Facet(NamedTuple):
    path: Path
    counts: list[tuple[Value, int]]
    """The commonest values, each with how many results have it."""
    distinct: int
    having: int
    """How many results have any value."""


def facet(snapshot: Snapshot, perspective: Perspective, query: Query, path: Path) -> Facet:
    sql, params, table = snapshot.ids_and_values(along(query, path, perspective), perspective)
    rows = snapshot.budget.fetch(
        f"""
        WITH pairs AS MATERIALIZED ({sql})
        SELECT kind, text, things, choices, (SELECT count(DISTINCT c0) FROM pairs) FROM (
            SELECT c1, count(*) AS things, count(*) OVER () AS choices FROM pairs
            GROUP BY c1 ORDER BY things DESC, c1 LIMIT {_VALUES}
        ) commonest, LATERAL {value_with_id("c1", table)} v
        ORDER BY things DESC, c1
        """,
        params,
    )
    counts = [(Value(Kind(kind), text), things) for kind, text, things, *_ in rows]
    return Facet(path, counts, *(rows[0][3:] if rows else (0, 0)))


def subcategories(
    snapshot: Snapshot, perspective: Perspective, query: Query, category: Term
) -> list[tuple[Term, int]]:
    """How many results are in each of the largest categories just below."""
    statistics = census_of(perspective)
    children = [
        child for child in statistics.children.get(category, ()) if child in statistics.inhabited
    ]
    counts = []
    for child in sorted(children, key=statistics.weight, reverse=True)[:_SUBCATEGORIES]:
        narrowed = Query((*query.goal, Atom(child, query.columns)), query.rules, query.columns)
        if things := snapshot.count(narrowed, perspective):
            counts.append((child, things))
    return sorted(counts, key=lambda counted: -counted[1])


def default_columns(
    statistics: TermStatistics, form: Pattern, properties: Sequence[Property]
) -> list[Path]:
    """What the conditions speak of, then what most members have and what fits in a table."""
    fitting = [
        each
        for each in _plain(statistics, properties)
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


def default_facets(statistics: TermStatistics, properties: Sequence[Property]) -> list[Path]:
    """Properties whose values many members share."""
    shared = (
        each.steps
        for each in _plain(statistics, properties)
        if each.usage.variety <= 0.75
        and each.usage.legible >= 0.7
        and statistics.kinds(each.relation, each.steps[0].end).most_common(1)[0][0]
        in (Kind.KEY, Kind.TEXT, Kind.TRUTH)
    )
    return list(islice(shared, _FACETS))


def _plain(statistics: TermStatistics, properties: Sequence[Property]) -> Iterator[Property]:
    """The binary ones in common use, other than the name that every row starts with."""
    for each in properties:
        is_name = each.relation in statistics.naming
        if len(each.steps) == 1 and each.usage.share >= 0.2 and not is_name:
            yield each
