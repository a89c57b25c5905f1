"""Counting the claims that bear on a query but that its scope left out, with the reason."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

from kb.database import Connection, scalar
from kb.perspective import CatalogSnapshot, Inference, Perspective, Scope, Trust, Versions
from kb.perspective.admission import Admission, Refusal, Ruling
from kb.query import Query
from kb.sql.claims import trust_condition
from kb.store.predicates import StoredPredicate
from ontologies.model import Ontology, Term

_NAMED = 3


class Omission(NamedTuple):
    predicates: frozenset[int]
    reason: str
    """Why the claims are left out, as a clause that starts with "they"."""
    option: str
    """The command's flags that would bring them in."""
    scope: Scope
    """The scope under which the claims would count."""


class _Alternative(NamedTuple):
    scope: Scope
    option: str
    reason: str
    """Why the claims are left out, with {} for the names of their terms."""


def omissions(
    catalog_snapshot: CatalogSnapshot, perspective: Perspective, terms: frozenset[Term]
) -> list[Omission]:
    """The predicates left out, each under the smallest change of scope that would bring it in."""
    if not perspective.refused and perspective.scope.inference is Inference.FULL:
        return []
    reached = perspective.reached_from(terms)
    counted = set(_ids(perspective.claims_behind(terms)))
    scope = replace(perspective.scope, ontologies=tuple(map(str, perspective.vocabulary.chosen)))
    found = list(_by_version(perspective, scope, reached, counted))
    for alternative in _alternatives(catalog_snapshot, perspective, scope):
        seen = catalog_snapshot.perspective(alternative.scope).claims_behind(terms)
        if alternative.scope.inference is scope.inference:  # further rules alone omit nothing
            refused = {p.id for p, verdict in perspective.refused if not verdict.term.context}
            seen = [predicate for predicate in seen if predicate.id in refused]
        if new := [predicate for predicate in seen if predicate.id not in counted]:
            counted.update(predicate.id for predicate in new)
            reason = alternative.reason.replace("{}", _listed({p.term.name for p in new}))
            found.append(Omission(_ids(new), reason, alternative.option, alternative.scope))
    return found


def _by_version(
    perspective: Perspective, scope: Scope, reached: set[Term], counted: set[int]
) -> Iterator[Omission]:
    groups: dict[tuple[str, str, Versions], list[StoredPredicate]] = defaultdict(list)
    compatible = {
        context.name: Admission(context.vocabulary, scope.versions).compatible
        for context in perspective.contexts
    }
    for predicate, (term, _, version) in perspective.refused:
        if version and term in reached and predicate.id not in counted:
            counted.add(predicate.id)
            enough = Versions.COMPATIBLE if version in compatible[term.context] else Versions.ALL
            groups[*version, enough].append(predicate)
    for (id, number, enough), predicates in sorted(groups.items()):
        why = (
            "which is compatible but not the exact version"
            if enough is Versions.COMPATIBLE
            else "with which no version in the perspective declares itself compatible"
        )
        reason = f"they commit to {id}@{number}, {why}"
        yield Omission(
            _ids(predicates), reason, f"--versions {enough}", replace(scope, versions=enough)
        )


def _alternatives(
    catalog_snapshot: CatalogSnapshot, perspective: Perspective, scope: Scope
) -> Iterator[_Alternative]:
    """The wider scopes to try. Each is costly to build, so it must know a refused term."""
    levels = list(Inference)
    for level in levels[levels.index(scope.inference) + 1 :]:
        reason = "they use {}, and bear on the query only through inference"
        yield _Alternative(replace(scope, inference=level), f"--inference {level}", reason)

    vocabulary = perspective.vocabulary
    foreign = {p.term for p, verdict in perspective.refused if _is_ill_formed(verdict)}

    def knows_any(ontology: Ontology) -> bool:
        return any(
            not foreign.isdisjoint(terms)
            for extended in catalog_snapshot.catalog.extended(ontology)
            if extended not in vocabulary.ontologies
            for terms in (extended.categories, extended.relations, extended.renames)
        )

    if any(map(knows_any, catalog_snapshot.extensions(vocabulary.chosen))):
        reason = "they use {}, which only an extension of the perspective relates to the query"
        yield _Alternative(replace(scope, with_extensions=True), "--with-extensions", reason)

    for ontology in vocabulary.ontologies:
        for other in reversed(catalog_snapshot.catalog.versions(ontology.id)):
            if knows_any(other):
                names = (*(str(o) for o in vocabulary.chosen if o.id != other.id), str(other))
                option = " ".join(f"--perspective {name}" for name in names)
                reason = f"they use {{}}, and count for the query under {other} but not {ontology}"
                yield _Alternative(replace(scope, ontologies=names), option, reason)


def _is_ill_formed(verdict: Ruling) -> bool:
    return verdict.refusal in (Refusal.TERM, Refusal.SHAPE) and not verdict.term.context


def _ids(predicates: list[StoredPredicate]) -> frozenset[int]:
    return frozenset(predicate.id for predicate in predicates)


def _listed(names: set[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(sorted(names)[:_NAMED]) + more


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
        terms = query.terms
        found = [
            LeftOut(_count(connection, predicates), reason, option, scope)
            for predicates, reason, option, scope in self._omissions(under, terms)
        ]
        found += _waiting(connection, self._awaited, under, terms)
        found += _distrusted(connection, under, terms)
        return [each for each in found if each.claims]


def _count(connection: Connection, predicates: Iterable[int]) -> int:
    """The exact number of claims. The catalog snapshot's counts may be off by a factor of two."""
    sql = "SELECT coalesce(sum(claims), 0) FROM predicate WHERE id = ANY(%s)"
    return int(scalar(connection, sql, [list(predicates)]))


def _waiting(
    connection: Connection,
    awaited: Iterable[tuple[str, str]],
    perspective: Perspective,
    terms: frozenset[Term],
) -> Iterator[LeftOut]:
    """The waiting claims that use a relevant name, for each version that is not known."""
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
