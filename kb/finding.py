"""The search box: from what a person typed to the things that they mean.

`shoehorn search`, `KnowledgeBase.search` and /find all come here.
"""

from dataclasses import dataclass
from typing import Any

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.things import Hit, Ranking, describe, rank
from ontologies.common.problems import ShoehornError
from ontologies.model import values

_LONGEST = 500
_MOST_RESULTS = 10**12


@dataclass(frozen=True, slots=True)
class FoundThings:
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
    snapshot: Snapshot, scope: Scope, text: str, limit: int = 20, offset: int = 0
) -> FoundThings:
    """The best things for this text: `limit` of them, after the first `offset`."""
    if limit < 0:
        raise ShoehornError(f"limit is a number of results, not {limit}")
    limit, offset = min(limit, _MOST_RESULTS), min(offset, _MOST_RESULTS)
    text = values.storable(text).strip()
    cut = (f"only the first {_LONGEST} characters count",) * (len(text) > _LONGEST)
    ranking = rank(snapshot, scope, text[:_LONGEST], limit=limit, offset=offset)
    hits = describe(snapshot, scope, ranking.scores, ranking.words)
    return FoundThings(hits, ranking, (*cut, *ranking.notes))


def _hit_as_json(hit: Hit) -> dict[str, Any]:
    named = {"name": hit.name} if hit.name else {}
    return {
        "thing": {"kind": hit.thing.kind.value, "value": hit.thing.text, **named},
        "categories": sorted(category.iri for category in hit.categories),
        "relation": hit.relation.iri if hit.relation else "",
        "excerpt": "".join(hit.excerpt),
        "pages": list(hit.pages),
    }
