"""An overview of the store: totals, the ontologies in use, main categories and sample questions."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from kb.database import Connection
from kb.engine import Snapshot
from kb.perspective import CatalogSnapshot, Perspective, Scope
from kb.search.facets import Property, default_facets, facet, properties_of
from kb.search.form import Pattern, Step
from kb.search.query_builder import query_of
from kb.search.statistics import StatisticsCache, TermStatistics, statistics_of
from ontologies.model import BASE_ONTOLOGY, Kind, Ontology, Term
from ontologies.model.values import QUANTITIES
from ontologies.rdf import home_namespace

_MOST_PERSPECTIVES = 12
_CATEGORIES = 8
_QUESTIONS = 6
_AMOUNTS = (Kind.NUMBER, Kind.DURATION, *QUANTITIES)
_HEAVIEST = 150_000  # claims to read: the home page is not worth a longer wait


class StoreTotals(NamedTuple):
    claims: int
    pages: int
    sites: int


class OntologyUsage(NamedTuple):
    """An ontology to search under, and how much the stored claims use it."""

    versions: list[Ontology]
    """The ontology's versions, newest first."""
    claims: int
    """Roughly how many stored claims use its own terms."""


def totals(connection: Connection) -> StoreTotals:
    [row] = connection.execute(
        """
        SELECT coalesce(sum(claims), 0)::bigint, count(*), count(DISTINCT site)
        FROM page WHERE claims > 0
        """
    )
    return StoreTotals(*row)


@lru_cache(maxsize=2)
def offers(catalog_snapshot: CatalogSnapshot) -> list[OntologyUsage]:
    """Every ontology, those with the most claims first. The built-in one comes last."""
    used: Counter[Term] = Counter()
    for predicate in catalog_snapshot.predicates:
        used[predicate.term] += predicate.claims
    found = []
    for id in dict.fromkeys(ontology.id for ontology in catalog_snapshot.catalog):
        versions = catalog_snapshot.catalog.versions(id)[::-1]
        terms = {term for o in versions for term in (*o.categories, *o.relations, *o.renames)}
        found.append(OntologyUsage(versions, sum(used[term] for term in terms)))
    return sorted(found, key=lambda offer: (offer.versions[0].id == BASE_ONTOLOGY, -offer.claims))


def perspectives_on(catalog_snapshot: CatalogSnapshot, scope: Scope) -> list[Perspective]:
    """The scope's perspective or, if it names no ontology, those of the most used ontologies."""
    if scope.ontologies:
        return [catalog_snapshot.perspective(scope)]
    first, *others = offers(catalog_snapshot)[:_MOST_PERSPECTIVES]
    used = [first, *(o for o in others if o.claims and o.versions[0].id != BASE_ONTOLOGY)]
    return [
        catalog_snapshot.perspective(replace(scope, ontologies=(str(o.versions[0]),))) for o in used
    ]


def main_categories(snapshot: Snapshot, perspective: Perspective) -> list[Term]:
    """The categories of the chosen ontologies that pages say most about."""
    find = partial(_main_categories, snapshot, perspective)
    return StatisticsCache(snapshot, perspective).recall("main categories", find)


def questions(snapshot: Snapshot, perspective: Perspective) -> list[tuple[Pattern, int]]:
    """Sample forms that the data can answer, each with its number of results."""
    find = partial(_questions, snapshot, perspective)
    return StatisticsCache(snapshot, perspective).recall("questions", find)


def _main_categories(snapshot: Snapshot, perspective: Perspective) -> list[Term]:
    statistics = statistics_of(perspective)
    homes = set(map(home_namespace, perspective.vocabulary.chosen))
    own = (c for c in statistics.categories if c.ontology in homes and statistics.stated(c))
    largest = sorted(own, key=statistics.stated, reverse=True)[: 3 * _CATEGORIES]

    def interest(category: Term) -> float:
        """Rank by how much is said of each member too, or list items would outrank recipes."""
        said = sum(each.usage.share for each in properties_of(snapshot, perspective, category))
        return statistics.stated(category) * said * said

    return sorted(largest, key=interest, reverse=True)[:_CATEGORIES]


def _questions(snapshot: Snapshot, perspective: Perspective) -> list[tuple[Pattern, int]]:
    statistics = statistics_of(perspective)
    found: dict[Term, tuple[Pattern, int]] = {}
    for category in main_categories(snapshot, perspective):
        for step in _worth_asking(statistics, properties_of(snapshot, perspective, category)):
            is_light = statistics.weight(category) + statistics.weight(step.relation) <= _HEAVIEST
            is_wanted = len(found) < _QUESTIONS and step.relation not in found
            if is_light and is_wanted and (asked := _ask(snapshot, perspective, category, step)):
                found[step.relation] = asked
    return list(found.values())


def _worth_asking(statistics: TermStatistics, properties: list[Property]) -> list[Step]:
    """One property whose values are shared, and one that makes a range."""
    own = [each for each in properties if each.position == 0 and len(each.steps) == 1]
    shared = (step for (step,) in default_facets(statistics, own))
    measured = (
        each.steps[0]
        for each in own
        if each.usage.share >= 0.5
        and statistics.kinds(each.relation, 1).most_common(1)[0][0] in _AMOUNTS
    )
    return [*islice(shared, 1), *islice(measured, 1)]


def _ask(
    snapshot: Snapshot, perspective: Perspective, category: Term, step: Step
) -> tuple[Pattern, int] | None:
    """A form that some members of the category match, but not all, with their number."""
    found = facet(snapshot, perspective, query_of(Pattern(category), perspective), (step,))
    if found.distinct < 2 or found.counts[0][0].kind is Kind.TRUTH:
        return None
    if (value := found.counts[0][0]).kind in _AMOUNTS:
        alike = (other for other, _ in found.counts if other.kind is value.kind)
        common = sorted(alike, key=lambda other: other.magnitude or 0)
        end = Pattern(most=common[(len(common) - 1) // 2])
    else:
        end = Pattern(value=value)
    form = Pattern(category).adding(statistics_of(perspective).condition((step,), end))
    things = snapshot.count(query_of(form, perspective), perspective)
    return (form, things) if things > 1 else None
