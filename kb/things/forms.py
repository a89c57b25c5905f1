"""The forms that continue a search by words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope
from kb.search.form import Pattern, Step
from kb.search.overview import perspectives_on
from kb.search.query_builder import query_of
from kb.search.statistics import statistics_of
from kb.things.hits import Hit
from kb.things.ranking import Ranking
from ontologies.model import Term

_MOST_FORMS = 3
_FEW_THINGS = 20  # for more, counting the results of a form would take longer than the search


class SuggestedForm(NamedTuple):
    """A form that is suggested for some keywords, with its number of results."""

    perspective: Perspective
    form: Pattern
    things: int


def suggest_forms(
    snapshot: Snapshot, scope: Scope, words: str, ranking: Ranking, hits: Sequence[Hit]
) -> list[SuggestedForm]:
    """Suggest the categories that the words name, then forms that seek them where the hits are."""
    hits = hits if ranking.with_all_words <= _FEW_THINGS else ()
    perspectives = perspectives_on(snapshot.catalog_snapshot, scope)
    forms = dict.fromkeys([*_named(perspectives, words), *_like(perspectives, words, hits)])
    leads = (
        SuggestedForm(under, form, snapshot.count(query_of(form, under), under))
        for under, form in list(forms)[:_MOST_FORMS]
    )
    return [lead for lead in leads if lead.things]


def _named(perspectives: list[Perspective], words: str) -> Iterator[tuple[Perspective, Pattern]]:
    squeezed = "".join(words.casefold().split())
    spellings = {squeezed, squeezed.removesuffix("s"), squeezed.removesuffix("es")}
    spellings.add(squeezed.removesuffix("ies") + "y")
    seen: set[Term] = set()
    for perspective in perspectives:
        for name, category in _inhabited(perspective):
            if name in spellings and category not in seen:
                seen.add(category)
                yield perspective, Pattern(category)


@lru_cache(maxsize=32)
def _inhabited(perspective: Perspective) -> list[tuple[str, Term]]:
    """The categories that may have members, each after its name in lower case."""
    statistics = statistics_of(perspective)
    return [(c.name.casefold(), c) for c in statistics.categories if c in statistics.inhabited]


def _like(
    perspectives: list[Perspective], words: str, hits: Sequence[Hit]
) -> Iterator[tuple[Perspective, Pattern]]:
    pairs = Counter((c, r) for hit in hits for c in hit.categories for r in hit.relations)
    sought = Pattern(text=words, by_words=True)
    for pair, _ in pairs.most_common():
        for perspective in perspectives:
            statistics = statistics_of(perspective)
            category, relation = map(perspective.vocabulary.canonical, pair)
            if category in statistics.parents and perspective.claims_of(relation):
                condition = statistics.condition((Step(relation),), sought)
                yield perspective, Pattern(category).adding(condition)
                break
