"""Counting the claims that bear on a query but that its scope left out, with the reason."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from kb.database import Connection, scalar
from kb.perspective import CatalogSnapshot, Perspective, Scope, Trust
from kb.perspective.omissions import omissions
from kb.query import Query
from kb.sql.claims import trust_condition
from ontologies.model import Atom, Negation, Term


@dataclass(frozen=True, slots=True)
class LeftOut:
    claims: int
    reason: str
    remedy: str
    """What to do on the command line, such as "--versions all"."""
    scope: Scope | None
    """The scope under which they count, if a change of scope is all that it takes."""

    def __str__(self) -> str:
        claims = (
            "1 relevant claim was" if self.claims == 1 else f"{self.claims:,} relevant claims were"
        )
        return f"{claims} left out: {self.reason}. To count them: {self.remedy}"


class LeftOutCounter:
    """Counts left-out claims in one generation. It reads the store only if some are left out."""

    def __init__(self, catalog_snapshot: CatalogSnapshot) -> None:
        self._awaited = catalog_snapshot.awaited
        self._omissions = lru_cache(maxsize=1024)(partial(omissions, catalog_snapshot))

    def count(self, connection: Connection, query: Query, under: Perspective) -> list[LeftOut]:
        terms = _terms_of(query)
        found = [
            LeftOut(_count(connection, predicates), reason, option, scope)
            for predicates, reason, option, scope in self._omissions(under, terms)
        ]
        found += _waiting(connection, self._awaited, under, terms)
        found += _distrusted(connection, under, terms)
        return [each for each in found if each.claims]


def _terms_of(query: Query) -> frozenset[Term]:
    premises = (*query.goal, *(premise for rule in query.rules for premise in rule.body))
    atoms = (premise.atom if isinstance(premise, Negation) else premise for premise in premises)
    return frozenset(atom.term for atom in atoms if isinstance(atom, Atom))


def _count(connection: Connection, predicates: Iterable[int]) -> int:
    """The counts that the catalog_snapshot remember are only right to within a factor of two."""
    sql = "SELECT coalesce(sum(claims), 0) FROM predicate WHERE id = ANY(%s)"
    return int(scalar(connection, sql, [list(predicates)]))


def _waiting(
    connection: Connection,
    awaited: Iterable[tuple[str, str]],
    perspective: Perspective,
    terms: frozenset[Term],
) -> Iterator[LeftOut]:
    """Drafts under a version that is not known are relevant if they have a relevant name."""
    ids = {ontology.id for ontology in perspective.vocabulary.ontologies}
    for id, version in awaited:
        if id in ids:
            count = scalar(
                connection,
                """
                SELECT count(*)
                FROM page JOIN draft ON draft.page = id, jsonb_array_elements(drafts) written
                WHERE waiting > 0 AND written ->> 0 = %s AND written ->> 1 = %s
                  AND split_part(written ->> 2, '.', -1) = ANY(%s)
                """,
                [id, version, [term.name for term in perspective.reached_from(terms)]],
            )
            reason = f"they wait for {id}@{version}, which is not known"
            yield LeftOut(count, reason, "`shoehorn ontology add FILE|URL`", None)


def _distrusted(
    connection: Connection, perspective: Perspective, terms: frozenset[Term]
) -> Iterator[LeftOut]:
    scope = perspective.scope
    if trusted := trust_condition(scope.trust):
        among = ",".join(str(predicate.id) for predicate in perspective.claims_behind(terms))
        count = scalar(
            connection, f"SELECT count(*) FROM claim WHERE p = ANY('{{{among}}}') AND NOT {trusted}"
        )
        trust = scope.trust
        given = {
            "--site": trust.sites,
            "--exclude-site": trust.excluded_sites,
            "--claimant": trust.claimants,
            "--exclude-claimant": trust.excluded_claimants,
        }
        remedy = "leave out " + " and ".join(flag for flag, names in given.items() if names)
        reason = "they come from sites or claimants that the query does not believe"
        yield LeftOut(count, reason, remedy, replace(scope, trust=Trust()))
