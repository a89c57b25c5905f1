"""Deciding identity for a query, and remembering the result until the store next changes."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from kb.identity.criteria import Criteria
from kb.identity.evidence import evidence_along, evidence_in_store, evidence_of
from kb.identity.merging import merge_keys
from kb.identity.partition import UNMERGED, Partition
from kb.identity.region import Itinerary
from kb.perspective import Perspective
from kb.sql.budget import Budget
from kb.store.predicates import StoredPredicate
from kb.store.state import Marks
from ontologies.common.cache import LruCache
from ontologies.common.gc import relaxed_gc
from ontologies.model import Term

Derive = Callable[[Term, int, Partition], set[tuple[int, ...]]]
"""A function that gives the rows of ids of a term with an arity, under a partition."""

_FEW_THINGS = 5000  # sending them all with a statement costs less than a walk


class _Remembered(NamedTuple):
    moment: str
    whole: LruCache[Partition]
    local: LruCache[Partition]


class Resolver:
    """The partitions of one generation. Threads can share it."""

    def __init__(self, stored: Sequence[StoredPredicate]) -> None:
        self._criteria = lru_cache(maxsize=64)(partial(Criteria, stored=stored))
        self._remembered = _Remembered("", LruCache(1), LruCache(1))

    def has_evidence(self, marks: Marks, perspective: Perspective) -> bool:
        """Whether any keys might be merged. It reads nothing."""
        criteria = self._criteria(perspective)
        return bool(marks.has_identifiers or criteria.links or criteria.derived)

    def partition(
        self,
        budget: Budget,
        marks: Marks,
        perspective: Perspective,
        itinerary: Itinerary | None,
        derive: Derive,
    ) -> Partition:
        """A partition that is complete for the keys along the itinerary, or with None for all."""
        if not self.has_evidence(marks, perspective):
            return UNMERGED
        criteria, remembered = self._criteria(perspective), self._remembered
        if remembered.moment != marks.moment:
            remembered = self._remembered = _Remembered(marks.moment, LruCache(4), LruCache(256))

        def whole() -> Partition:
            compute = partial(_whole, budget, criteria, derive)
            return remembered.whole.get_or_compute(perspective, compute)

        def local(itinerary: Itinerary) -> Partition:
            known = remembered.whole.get(perspective)
            if known and not known.left_apart:
                if not (itinerary.steps or itinerary.scans or itinerary.searches):
                    return known.around(itinerary.ids, (key for _, key in itinerary.constants))
                if len(known.things) <= _FEW_THINGS:
                    return known
            evidence = evidence_along(budget, criteria, itinerary)
            return whole() if evidence is None else merge_keys(criteria, evidence, {})

        if itinerary is None or criteria.derived:
            return whole()
        return remembered.local.get_or_compute((perspective, itinerary), partial(local, itinerary))


def _whole(budget: Budget, criteria: Criteria, derive: Derive) -> Partition:
    """The partition of the store. Where rules derive evidence, they and merging take turns."""
    with relaxed_gc:
        evidence = evidence_in_store(budget, criteria)
        derived = {term: set[tuple[int, ...]]() for term, _ in criteria.derived}
        partition = merge_keys(criteria, evidence, derived)
    while criteria.derived:
        merges = len(partition.merges)
        for term, arity in criteria.derived:
            derived[term] |= {row for row in derive(term, arity, partition) if min(row) > 0}
        met = {id for rows in derived.values() for row in rows for id in row}
        evidence |= evidence_of(budget, criteria, met - evidence.keys())
        partition = merge_keys(criteria, evidence, derived)
        if len(partition.merges) <= merges:
            break
    return partition
