"""The search box: from what a person typed to the things that they mean.

`shoehorn search`, `KnowledgeBase.search` and /find all come here.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.questions import Interpretation, QuestionReading, interpret
from kb.search.query_builder import among, query_of
from kb.search.results import things
from kb.semantic.nearest import MeaningSearch
from kb.things import Hit, Ranking, describe, rank
from kb.things.fusion import Nearness
from ontologies.common.problems import ShoehornError
from ontologies.model import values

_LONGEST = 500
_MOST_RESULTS = 10**12


@dataclass(frozen=True, slots=True)
class FoundThings:
    text: str
    scope: Scope
    interpretation: Interpretation
    hits: list[Hit]
    ranking: Ranking
    notes: tuple[str, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "total": self.ranking.total,
            "with_all_words": self.ranking.with_all_words,
            "truncated": self.ranking.truncated,
            "hits": list(map(_hit_as_json, self.hits)),
            "spelling": self.ranking.spelling or None,
            "notes": list(self.notes),
        }


def find(
    snapshot: Snapshot,
    scope: Scope,
    text: str,
    limit: int = 20,
    offset: int = 0,
    *,
    as_words: bool = False,
    meant: Interpretation | None = None,
) -> FoundThings:
    """The best things for this text: `limit` of them, after the first `offset`.

    The text is read as a question if it is one, unless `as_words`, or `meant` gives its reading.
    """
    if limit < 0:
        raise ShoehornError(f"limit is a number of results, not {limit}")
    limit, offset = min(limit, _MOST_RESULTS), min(offset, _MOST_RESULTS)
    text = values.storable(text).strip()
    cut = (f"only the first {_LONGEST} characters count",) * (len(text) > _LONGEST)
    text = text[:_LONGEST]
    meant = meant or (Interpretation() if as_words else interpret(snapshot, scope, text))
    meaning = MeaningSearch(snapshot, meant.reading.words if meant.reading else text)
    nearness = meaning.similarities if meaning.is_on else None
    if meant.reading:
        ranking = _answer(snapshot, scope, meant.reading, limit, offset, nearness)
    else:
        ranking = rank(
            snapshot, scope, meant.words or text, limit=limit, offset=offset, nearness=nearness
        )
    hits = describe(
        snapshot, scope, ranking.scores, ranking.words, ranking.partition, ranking.by_meaning
    )
    notes = (*cut, *meant.notes, *ranking.notes, *meaning.notes)
    return FoundThings(text, scope, meant, hits, ranking, notes)


def _answer(
    snapshot: Snapshot,
    scope: Scope,
    reading: QuestionReading,
    limit: int,
    offset: int,
    nearness: Nearness | None,
) -> Ranking:
    """The form's results that have the words left over, in the order that was asked for."""
    under, query = reading.perspective, query_of(reading.form, reading.perspective)
    ranked = partial(rank, snapshot, scope, reading.words, within=(query, under), need="all")
    if not reading.order:
        # What is only similar is no part of a count, nor of "the cheapest".
        nearness = None if reading.counts or reading.summary else nearness
        ranking = ranked(limit=limit, offset=offset, nearness=nearness)
        if ranking.total or reading.counts or len(ranking.words) < 2:
            return ranking
        near = ranked(limit=limit, offset=offset, need="some")
        note = "nothing that meets the conditions has all the words; these have some"
        return replace(near, notes=(*near.notes, note)) if near.total else ranking
    ranking = ranked(limit=None if reading.words else 0)
    total = min(ranking.total, reading.limit or ranking.total)
    limit = max(0, min(limit, total - offset))
    query = among(ranking.scores) if reading.words else query
    shown = things(snapshot, under, query, reading.order, limit, offset) if limit else []
    return replace(ranking, scores=dict.fromkeys(shown, 0.0), total=total, with_all_words=total)


def _hit_as_json(hit: Hit) -> dict[str, Any]:
    named = {"name": hit.name} if hit.name else {}
    return {
        "thing": {"kind": hit.thing.kind.value, "value": hit.thing.text, **named},
        "categories": sorted(category.iri for category in hit.categories),
        "relation": hit.relation.iri if hit.relation else "",
        "excerpt": "".join(hit.excerpt),
        "pages": list(hit.pages),
        "by_meaning": hit.by_meaning,
    }
