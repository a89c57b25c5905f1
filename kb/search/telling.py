"""Choosing the values that tell a category's members apart, such as a price or an author.

A sample of the members decides: a path tells much if most have one short value there, and not all
the same. Only the English words in relations' names are known beforehand, so any ontology will do.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.facets import Facet, facets_of
from kb.search.form import Path, Step
from kb.search.names import names_of
from kb.search.properties import Property, plain_properties, properties_of, sample_of
from kb.search.statistics import StatisticsCache, TermStatistics, statistics_of
from kb.search.traversal import result_set_of
from kb.store.values import find_values
from ontologies.model import Kind, Term, Value, term_for
from ontologies.model.values import ORDERED, TIMES
from ontologies.model.wording import words

_SAMPLE, _DRAWN_FROM = 120, 3000
_LEAST_SHARE = 0.15
_LONGEST_TEXT = 48
_SHARED = 0.8  # distinct values divided by uses, below which values are worth counting
_FOR_A_CARD, _HISTOGRAMS, _LISTS = 8, 3, 4
_SOUGHT = {"price", "total", "rating", "published", "start", "author", "creator", "brand"}
_CLERICAL = {"count", "modified", "updated", "created", "best", "worst", "until", "currency"}
_ABOUT_THE_PAGE = {
    *("image", "logo", "thumbnail", "photo", "depiction", "video", "breadcrumb", "speakable"),
    *("page", "url", "id", "identifier", "action", "review", "comment", "position", "encoding"),
}


class TellingPaths(NamedTuple):
    on_cards: list[Path]
    """The most telling first. A card shows the first few at which its thing has a value."""
    facets: list[Facet]
    """The paths that are worth counting, as facets of the sample."""


def telling_paths(snapshot: Snapshot, perspective: Perspective, category: Term) -> TellingPaths:
    find = partial(_telling_paths, snapshot, perspective, category)
    return StatisticsCache(snapshot, perspective).recall(("telling", category), find)


def words_of(relation: Term) -> set[str]:
    return set(words(relation).lower().split())


def is_about_the_page(relation: Term) -> bool:
    """Whether a relation leads to what surrounds a thing, such as its image or its comments."""
    return not words_of(relation).isdisjoint(_ABOUT_THE_PAGE)


def _telling_paths(snapshot: Snapshot, perspective: Perspective, category: Term) -> TellingPaths:
    drawn = sample_of(snapshot, perspective, category, _DRAWN_FROM)
    keys = find_values(snapshot.connection, sorted(drawn)[:: len(drawn) // _SAMPLE + 1]).values()
    sample = result_set_of(snapshot, keys)
    paths = list(_candidates(snapshot, perspective, category))
    found = facets_of(snapshot, perspective, sample, paths, by_name=True)
    met = (each.value for facet in found for each in facet.values)
    names = names_of(snapshot, met, perspective.scope.trust)
    scored = [(_score(facet, sample.total, names), facet) for facet in found if facet.values]
    scored.sort(key=lambda pair: -pair[0])
    ranked = _varied([facet for score, facet in scored if score])
    scales = [facet for facet in ranked if _kind(facet) in ORDERED]
    lists = [f for f in ranked if f not in scales and _is_shared(f)]
    on_cards = [facet.path for facet in ranked if "currency" not in words_of(facet.path[-1][0])]
    chosen = [*scales[:_HISTOGRAMS], *lists[:_LISTS]]
    return TellingPaths(on_cards[:_FOR_A_CARD], [facet for facet in ranked if facet in chosen])


def _candidates(snapshot: Snapshot, perspective: Perspective, category: Term) -> Iterator[Path]:
    """The paths to the members' short values, and to those of their nameless parts."""
    statistics = statistics_of(perspective)

    def steps_from(start: Term | Step) -> Iterator[tuple[Step, Property]]:
        for each in plain_properties(statistics, properties_of(snapshot, perspective, start)):
            is_prose = _usual_kind(statistics, each) is Kind.TEXT and each.usage.legible < 0.5
            if not is_prose and not is_about_the_page(each.relation):
                yield each.steps[0], each

    for step, each in steps_from(category):
        if each.usage.values_each > 8:
            continue
        yield (step,)
        if (
            _usual_kind(statistics, each) is Kind.KEY
            and each.usage.legible < 0.6
            and not step.start
        ):
            yield from ((step, further) for further, _ in steps_from(step) if not further.start)


def _is_shared(facet: Facet) -> bool:
    """Whether enough things share values. What points to a thing is seldom worth counting."""
    return facet.distinct <= (_SHARED / 2 if facet.path[0].start else _SHARED) * facet.uses


def _usual_kind(statistics: TermStatistics, found: Property) -> Kind:
    return statistics.kinds(found.relation, found.steps[0].end).most_common(1)[0][0]


def _kind(facet: Facet) -> Kind:
    kinds: Counter[Kind] = Counter()
    for each in facet.values:
        kinds[each.value.kind] += each.things
    return kinds.most_common(1)[0][0]


def _score(facet: Facet, sampled: int, names: Mapping[Value, str]) -> float:
    """How much a path tells of a thing. It is 0 for one that is rare, constant or hard to read."""
    step, kind = facet.path[-1], _kind(facet)
    legible = sum(each.things for each in facet.values if _is_legible(each.value, step, names))
    share, said = facet.having / sampled, words_of(step.relation)
    is_constant = facet.values[0].things > max(0.9 * facet.having, 5)
    is_code = kind is Kind.TEXT and facet.distinct > _SHARED * facet.uses and not said & _SOUGHT
    is_code &= all(len(path) == len(facet.path) for path, _ in facet.values[0].variants)
    if share < _LEAST_SHARE or legible < 0.7 * sum(each.things for each in facet.values):
        return 0
    factors = [
        (is_constant, 0 if kind in ORDERED or kind is Kind.TRUTH else 0.2),
        (is_code, 0.1),
        (kind is Kind.TEXT and facet.values[0].value.text[:1].isdigit(), 0.2),
        (kind is Kind.TRUTH, 0.4),
        (kind in TIMES, 0.6),
        (facet.path[0].start > 0, 0.5),
        (bool(said & _CLERICAL), 0.2),
        (bool(said & _SOUGHT), 2),
    ]
    score: float = share * (facet.having / facet.uses) ** 0.5
    for holds, factor in factors:
        score *= factor if holds else 1
    return score if score >= 0.11 else 0


def _is_legible(value: Value, step: Step, names: Mapping[Value, str]) -> bool:
    if value.kind is Kind.KEY:
        is_constant = term_for(value.text).ontology == step.relation.ontology
        return is_constant or value in names
    return len(value.text) <= _LONGEST_TEXT and not value.text.startswith("http")


def _varied(ranked: list[Facet]) -> list[Facet]:
    """Keep the best of paths that say much the same: one date, and one amount of each part."""
    firsts: dict[object, Facet] = {}
    for facet in ranked:
        kind = _kind(facet)
        is_measure = kind is Kind.DURATION or (kind in ORDERED and len(facet.path) > 1)
        group = Kind.DATE if kind is Kind.DATE else facet.path[:-1] if is_measure else facet.path
        firsts.setdefault((is_measure, group), facet)
    return list(firsts.values())
