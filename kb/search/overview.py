"""What the store holds, at a glance."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from kb.database import Connection
from kb.perspective import CatalogSnapshot, Perspective, Scope
from ontologies.model import BASE_ONTOLOGY, Ontology, Term

_MOST_PERSPECTIVES = 12


class Totals(NamedTuple):
    claims: int
    pages: int
    sites: int


class Offer(NamedTuple):
    """An ontology to search under."""

    versions: list[Ontology]
    """Newest first."""
    claims: int
    """Roughly how many stored claims use its own terms."""


def totals(connection: Connection) -> Totals:
    [row] = connection.execute(
        """
        SELECT coalesce(sum(claims), 0)::bigint, count(*), count(DISTINCT site)
        FROM page WHERE claims > 0
        """
    )
    return Totals(*row)


@lru_cache(maxsize=2)
def offers(catalog_snapshot: CatalogSnapshot) -> list[Offer]:
    """Every ontology, those with the most claims first. The built-in one comes last."""
    used: Counter[Term] = Counter()
    for predicate in catalog_snapshot.predicates:
        used[predicate.term] += predicate.claims
    found = []
    for id in dict.fromkeys(ontology.id for ontology in catalog_snapshot.catalog):
        versions = catalog_snapshot.catalog.versions(id)[::-1]
        terms = {term for o in versions for term in (*o.categories, *o.relations, *o.renames)}
        found.append(Offer(versions, sum(used[term] for term in terms)))
    return sorted(found, key=lambda offer: (offer.versions[0].id == BASE_ONTOLOGY, -offer.claims))


def perspectives_on(catalog_snapshot: CatalogSnapshot, scope: Scope) -> list[Perspective]:
    """The scope's own or, if it names no ontology, those of the ontologies with most claims."""
    if scope.ontologies:
        return [catalog_snapshot.perspective(scope)]
    first, *others = offers(catalog_snapshot)[:_MOST_PERSPECTIVES]
    used = [first, *(o for o in others if o.claims and o.versions[0].id != BASE_ONTOLOGY)]
    return [
        catalog_snapshot.perspective(replace(scope, ontologies=(str(o.versions[0]),))) for o in used
    ]
