"""Facets: how many results have each value of a path, or a value in each range."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from heapq import nlargest
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective, Trust
from kb.query.called import NAMING
from kb.search.form import Path, Step
from kb.search.histograms import Bin, histogram
from kb.search.statistics import statistics_of
from kb.search.traversal import Ends, ResultSet, members_among, values_along
from kb.sql.claims import trust_condition
from kb.store.values import id_array
from ontologies.model import Kind, Term, Value
from ontologies.model.values import QUANTITIES

_VALUES = 8
_SUBCATEGORIES = 12
_MOST_SPELLINGS = 4  # each is a condition of the form, which has room for only so many


class FacetValue(NamedTuple):
    """A value with its variants: texts in another case, things of that name, equal amounts."""

    variants: tuple[tuple[Path, Value], ...]
    """Each with the path that leads to it, the commonest first."""
    things: int

    @property
    def value(self) -> Value:
        return self.variants[0][1]


class Facet(NamedTuple):
    path: Path
    values: list[FacetValue]
    """The commonest values."""
    bins: list[Bin]
    """A histogram, if the values lie on a scale."""
    distinct: int
    having: int
    """How many results have any value."""
    uses: int
    """How many values the results have in all."""


def facets_of(
    snapshot: Snapshot,
    perspective: Perspective,
    results: ResultSet,
    paths: Sequence[Path],
    *,
    by_name: bool = False,
) -> list[Facet]:
    """A facet for each path.

    Pages often give an author or a brand a name and no key, so that no two results share one.
    With `by_name`, the things at the end of such a path are counted by their names.
    """
    ends = values_along(snapshot, perspective, results, paths)
    statistics = statistics_of(perspective)
    preference = {r: (NAMING.index(r.name), -statistics.stated(r)) for r in statistics.naming}
    naming = min(preference, key=preference.__getitem__, default=None)
    named = {
        path: (*path, Step(naming))
        for path in paths
        if by_name and naming and any(map(_is_blank, ends[path]))
    }
    ends |= values_along(snapshot, perspective, results, named.values())
    facets = []
    for path in paths:
        having = len(set().union(*ends[path].values()))
        counted = {path: ends[path]}
        if path in named:
            plain = {v: things for v, things in ends[path].items() if v.kind is not Kind.KEY}
            counted = {path: plain, named[path]: ends[named[path]]}
        merged = _merged(counted)
        commonest = nlargest(_VALUES, merged, key=lambda value: value.things)
        uses = sum(value.things for value in merged)
        facets.append(Facet(path, commonest, histogram(ends[path]), len(merged), having, uses))
    return facets


def _is_blank(value: Value) -> bool:
    return value.kind is Kind.KEY and value.text.startswith("_:")


def _merged(ends: Mapping[Path, Ends]) -> list[FacetValue]:
    alike: dict[object, list[tuple[Path, Value, set[int]]]] = defaultdict(list)
    for path, reached in ends.items():
        for value, things in reached.items():
            if value.text.strip():
                alike[value.kind, _essence(value)].append((path, value, things))
    found = []
    for group in alike.values():
        group.sort(key=lambda variant: -len(variant[2]))
        for first in range(0, len(group), _MOST_SPELLINGS):
            paths, spellings, having = zip(*group[first : first + _MOST_SPELLINGS], strict=True)
            variants = tuple(zip(paths, spellings, strict=True))
            found.append(FacetValue(variants, len(set().union(*having))))
    return found


def _essence(value: Value) -> object:
    """What a value shares with its variants."""
    if value.kind in QUANTITIES:
        return value.magnitude
    return value.text.casefold().strip() if value.kind is Kind.TEXT else value.text


def subcategories(
    snapshot: Snapshot, perspective: Perspective, results: ResultSet, category: Term
) -> list[tuple[Term, int]]:
    """How many results are in each of the largest categories just below."""
    statistics = statistics_of(perspective)
    children = statistics.inhabited.intersection(statistics.children.get(category, ()))
    largest = sorted(sorted(children), key=statistics.weight, reverse=True)[:_SUBCATEGORIES]
    counts = members_among(snapshot, perspective, results, largest)
    return [(child, things) for child, things in Counter(counts).most_common() if things]


def stated_categories(snapshot: Snapshot, trust: Trust, ids: Collection[int]) -> list[Term]:
    """The categories that pages give the keys with these ids, the commonest first."""
    rows = snapshot.budget.fetch(
        f"""
        SELECT p FROM unnest($1::bigint[]) wanted, LATERAL (
            SELECT DISTINCT p FROM claim WHERE a = wanted AND b = 0
            AND {trust_condition(trust) or "true"}
        ) claims GROUP BY p ORDER BY count(*) DESC, p
        """,
        [id_array(ids)],
    )
    stated = (snapshot.catalog_snapshot.predicates_by_id[p] for (p,) in rows)
    return list(dict.fromkeys(each.term for each in stated if len(each.kinds) == 1))
