"""An overview of the store: totals, the ontologies in use and their main categories."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from kb.database import Connection
from kb.engine import Snapshot
from kb.indexing.roles import NodeRole, role_of
from kb.perspective import CatalogSnapshot, Perspective, Scope
from kb.search.properties import properties_of
from kb.search.statistics import StatisticsCache, statistics_of
from ontologies.model import BASE_ONTOLOGY, Ontology, Term
from ontologies.rdf import home_namespace

_MOST_PERSPECTIVES = 12
_CATEGORIES = 8
_APPEAL = {NodeRole.SITE: 0.001, NodeRole.PAGE: 0.001, NodeRole.DETAIL: 0.001, NodeRole.AGENT: 0.5}
"""People seldom look for a page's frame or for a thing's parts, however many there are."""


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


@lru_cache(maxsize=8)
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


def _main_categories(snapshot: Snapshot, perspective: Perspective) -> list[Term]:
    statistics = statistics_of(perspective)
    homes = set(map(home_namespace, perspective.vocabulary.chosen))
    own = (c for c in statistics.categories if c.ontology in homes and statistics.stated(c))
    sizes = {c: statistics.stated(c) * _APPEAL.get(role_of(c), 1) for c in own}
    largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[: 3 * _CATEGORIES // 2]

    def interest(category: Term) -> float:
        """Rank by how much is said of each member too, or list items would outrank recipes."""
        said = sum(each.usage.share for each in properties_of(snapshot, perspective, category))
        return sizes[category] * said * said

    return sorted(largest, key=interest, reverse=True)[:_CATEGORIES]
