"""One order for the things that have a request's words and those that are near it in meaning.

Things with all the words keep their places. The others are ranked by similarity times
prominence, plus a share of their BM25 score. Prominence and score are relative to the best. Adding
ranks instead would let a poor match of one common word tie with the best match in meaning.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from kb.identity.partition import Partition
from kb.things.matching import WordMatch, WordMatches, WordSearch

POOL = 100
"""How many of the best are taken from each side. Further word matches follow in their own order."""

NEAR = 0.4
"""The least similarity at which a thing is found without the words."""

_WEIGHT_OF_WORDS = 0.1


class Similarity(NamedTuple):
    degree: float
    """0 if unrelated, and 1 if the same."""
    prominence: float = 1.0


Nearness = Callable[[WordSearch, Collection[str], Collection[int]], Mapping[int, Similarity]]
"""Given a search, its unknown words and some keys: how similar those keys and the nearest are."""


def fuse(
    search: WordSearch, matches: WordMatches, nearness: Nearness, unknown: Collection[str]
) -> tuple[WordMatches, Partition | None]:
    """The matches with the near things among them, and which keys name one of these things."""
    pool = {match.member: match for match in matches.best[:POOL]}
    similarities = nearness(search, unknown, pool)
    if not similarities:
        return matches, None
    keys = [*(match.member for match in matches.best), *similarities]
    partition = search.partition if search.selected else search.index.same_things(keys)
    similar: dict[int, Similarity] = {}
    for key, similarity in sorted(similarities.items(), key=lambda pair: pair[1]):
        similar[partition.representative(key)] = similarity
    pool = {partition.representative(key): match for key, match in pool.items()}
    near = [key for key, (degree, _) in similar.items() if degree >= NEAR and key not in pool]
    pool |= {match.member: match for match in _scored(replace(search, partition=partition), near)}
    most = max((match.score for match in pool.values()), default=0) or 1
    foremost = max((prominence for degree, prominence in similar.values() if degree), default=1)

    def place(key: int) -> tuple[bool, float]:
        match = pool[key]
        if match.has_all:
            return False, -match.score
        degree, prominence = similar[key]
        return True, -degree * prominence / foremost - _WEIGHT_OF_WORDS * match.score / most

    best = [pool[key] for key in sorted(pool, key=place)]
    best += [m for m in matches.best[POOL:] if partition.representative(m.member) not in pool]
    total = matches.total + sum(match.by_meaning for match in best)
    return matches._replace(best=best, total=total), partition


def _scored(search: WordSearch, keys: list[int]) -> list[WordMatch]:
    """A match for each of these keys that has nothing which the request excludes."""
    if not keys:
        return []
    listed = "SELECT unnest($1::bigint[]) AS c0"
    found = replace(search, selected=listed, params=[keys], need="none").best(None).best
    return [m._replace(by_meaning=search.need == "all" or not m.score) for m in found]
