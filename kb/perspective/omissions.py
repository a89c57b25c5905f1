"""The claims that bear on a query but that its perspective leaves out, and their way in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kb.perspective.admission import Admission, Refusal, Ruling
from kb.perspective.catalog_snapshot import CatalogSnapshot
from kb.perspective.perspective import Perspective
from kb.perspective.scope import Inference, Scope, Versions
from kb.store.predicates import StoredPredicate
from ontologies.model import Ontology, Term

_NAMED = 3


class Omission(NamedTuple):
    predicates: frozenset[int]
    reason: str
    """A clause that starts with "they"."""
    option: str
    """The command's flags that would bring them in."""
    scope: Scope
    """The same, as a scope."""


class _Alternative(NamedTuple):
    scope: Scope
    option: str
    reason: str
    """With {} for the names of the claims' terms."""


def omissions(
    catalog_snapshot: CatalogSnapshot, perspective: Perspective, terms: frozenset[Term]
) -> list[Omission]:
    """Each claim is counted once, under the smallest change that would bring it in."""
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
    """Another perspective is costly to build, so only those that know a refused term are tried."""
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
