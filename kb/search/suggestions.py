"""Questions that the data can answer, for someone who does not know what to ask."""

from functools import partial
from itertools import islice

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.cache import StatisticsCache
from kb.search.facets import default_facets, facet
from kb.search.form import Pattern, Step
from kb.search.properties import Property, properties_of
from kb.search.query_builder import query_of
from kb.search.statistics import TermStatistics, census_of
from ontologies.model import Kind, Term
from ontologies.rdf import home_namespace

_CATEGORIES = 8
_QUESTIONS = 6
_AMOUNTS = (Kind.NUMBER, Kind.DURATION)
_HEAVIEST = 150_000  # claims to read: the home page is not worth a longer wait


def main_categories(snapshot: Snapshot, perspective: Perspective) -> list[Term]:
    """Those of the chosen ontologies that pages have most to say about."""
    find = partial(_main_categories, snapshot, perspective)
    return StatisticsCache(snapshot, perspective).recall("main categories", find)


def questions(snapshot: Snapshot, perspective: Perspective) -> list[tuple[Pattern, int]]:
    """Each with how many results it has."""
    find = partial(_questions, snapshot, perspective)
    return StatisticsCache(snapshot, perspective).recall("questions", find)


def _main_categories(snapshot: Snapshot, perspective: Perspective) -> list[Term]:
    statistics = census_of(perspective)
    homes = set(map(home_namespace, perspective.vocabulary.chosen))
    own = (c for c in statistics.categories if c.ontology in homes and statistics.stated(c))
    largest = sorted(own, key=statistics.stated, reverse=True)[: 3 * _CATEGORIES]

    def interest(category: Term) -> float:
        """Pages have more list items than recipes, but say far more of each recipe."""
        said = sum(each.usage.share for each in properties_of(snapshot, perspective, category))
        return statistics.stated(category) * said * said

    return sorted(largest, key=interest, reverse=True)[:_CATEGORIES]


def _questions(snapshot: Snapshot, perspective: Perspective) -> list[tuple[Pattern, int]]:
    statistics = census_of(perspective)
    found: dict[Term, tuple[Pattern, int]] = {}
    for category in main_categories(snapshot, perspective):
        for step in _worth_asking(statistics, properties_of(snapshot, perspective, category)):
            is_light = statistics.weight(category) + statistics.weight(step.relation) <= _HEAVIEST
            is_wanted = len(found) < _QUESTIONS and step.relation not in found
            if is_light and is_wanted and (asked := _ask(snapshot, perspective, category, step)):
                found[step.relation] = asked
    return list(found.values())


def _worth_asking(statistics: TermStatistics, properties: list[Property]) -> list[Step]:
    """One property whose values are shared, and one that makes a range."""
    own = [each for each in properties if each.position == 0 and len(each.steps) == 1]
    shared = (step for (step,) in default_facets(statistics, own))
    measured = (
        each.steps[0]
        for each in own
        if each.usage.share >= 0.5
        and statistics.kinds(each.relation, 1).most_common(1)[0][0] in _AMOUNTS
    )
    return [*islice(shared, 1), *islice(measured, 1)]


def _ask(
    snapshot: Snapshot, perspective: Perspective, category: Term, step: Step
) -> tuple[Pattern, int] | None:
    """A question that some members answer, but not all."""
    found = facet(snapshot, perspective, query_of(Pattern(category), perspective), (step,))
    if found.distinct < 2 or found.counts[0][0].kind is Kind.TRUTH:
        return None
    if (value := found.counts[0][0]).kind in _AMOUNTS:
        alike = (other for other, _ in found.counts if other.kind is value.kind)
        common = sorted(alike, key=lambda other: other.magnitude or 0)
        end = Pattern(most=common[(len(common) - 1) // 2])
    else:
        end = Pattern(value=value)
    form = Pattern(category).adding(census_of(perspective).condition((step,), end))
    things = snapshot.count(query_of(form, perspective), perspective)
    return (form, things) if things > 1 else None
