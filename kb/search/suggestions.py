"""Questions that the data can answer, for someone who does not know what to ask."""

from functools import partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.asking import query_of
from kb.search.census import census_of
from kb.search.facets import default_facets, facet
from kb.search.form import Pattern
from kb.search.memory import Memory
from kb.search.properties import properties_of
from ontologies.model import Term

_CATEGORIES = 8
_QUESTIONS = 3
_HEAVIEST = 300_000  # claims to read: the home page is not worth a longer wait


class Suggestions(NamedTuple):
    categories: list[Term]
    questions: list[tuple[Pattern, int]]
    """Each with how many results it has."""


def suggest(snapshot: Snapshot, perspective: Perspective) -> Suggestions:
    find = partial(_suggest, snapshot, perspective)
    return Memory(snapshot, perspective).recall("suggestions", find)


def _suggest(snapshot: Snapshot, perspective: Perspective) -> Suggestions:
    census = census_of(perspective)
    stated = sorted(filter(census.stated, census.categories), key=census.stated, reverse=True)
    described = {c: properties_of(snapshot, perspective, c) for c in stated[: 3 * _CATEGORIES]}

    def interest(category: Term) -> float:
        """Pages have more list items than recipes, but say far more of each recipe."""
        return float(census.stated(category) * sum(p.usage.share for p in described[category]) ** 2)

    categories = sorted(described, key=interest, reverse=True)[:_CATEGORIES]
    questions: dict[Term, tuple[Pattern, int]] = {}
    for category in categories:
        query = query_of(Pattern(category), perspective)
        for path in default_facets(census, described[category]):
            relation = path[0].relation
            is_light = census.weight(category) + census.weight(relation) <= _HEAVIEST
            if len(questions) < _QUESTIONS and relation not in questions and is_light:
                found = facet(snapshot, perspective, query, path)
                if found.distinct > 1:
                    value, things = found.counts[0]
                    condition = census.condition(path, Pattern(value=value))
                    questions[relation] = Pattern(category).adding(condition), things
                    break
    return Suggestions(categories, list(questions.values()))
