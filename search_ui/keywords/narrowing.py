"""Narrowing the search box's results by kind and by facet, without leaving the box.

The URL keeps the text as it was typed. The form's parameters beside it add to the text's reading.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from flask import request

from kb.indexing.roles import NodeRole, role_of
from kb.perspective import Perspective
from kb.questions import Constraint, Interpretation, QuestionReading
from kb.search.facets import stated_categories, subcategories
from kb.search.form import ANYTHING, Pattern, groups_of
from kb.search.overview import perspectives_on
from kb.search.query_builder import among, query_of
from kb.search.results import SortOrder
from kb.search.statistics import statistics_of
from kb.search.traversal import ResultSet, result_set
from kb.things import rank
from ontologies.common.problems import ShoehornError
from ontologies.model import Term
from search_ui.search.parameters import FormReader, UrlNotation
from search_ui.search.sentences import noun
from search_ui.search.sidebar import (
    MOST_UNASKED,
    FacetLink,
    FacetPanel,
    Sidebar,
    kind_panel,
    usual_facets,
)
from search_ui.shell import here, link, scope, snapshot

_KINDS = 5
_MOST_ASKED = 10**9  # only the budget limits facets that are asked for
_RANKED_FOR_KINDS = 300


@dataclass(frozen=True, slots=True)
class Narrowing:
    text: str
    meant: Interpretation
    """What the text alone was taken to mean."""
    under: Perspective | None = None
    added: Pattern = ANYTHING
    order: SortOrder | None = None
    problems: list[str] = field(default_factory=list)

    @property
    def words(self) -> str:
        """The words to seek, where the text is no question."""
        return self.meant.words or self.text

    @property
    def interpretation(self) -> Interpretation:
        """What the text and the parameters mean together."""
        reading, category = self.meant.reading, self.added.category
        if self.under and category:
            reading = replace(
                reading or QuestionReading(self.under, category, words=self.words),
                category=category,
            )
        if not reading:
            return self.meant
        groups = groups_of(self.added.conditions)
        chosen = (Constraint("", (tuple(group),), self.text) for group in groups)
        constraints, order = (*reading.constraints, *chosen), self.order or reading.order
        others = self.meant.alternatives if self.added == ANYTHING else ()
        return self.meant._replace(
            reading=replace(reading, constraints=constraints, order=order), alternatives=others
        )

    def url(self, added: Pattern, text: str | None = None) -> str:
        """The URL of this search with another narrowing, and perhaps another text."""
        parameters = UrlNotation(self.under).parameters(added) if self.under else {}
        if added.category and not self.meant.reading and self.under is not _perspectives()[0]:
            parameters["category"] = added.category.iri  # an earlier one may know the name too
        has_category = self.meant.reading or added.category
        kept = {name: request.args.get(name) for name in ("as", "sort")[: 1 + bool(has_category)]}
        return link("keywords.find", None, q=text or self.text, **parameters, **kept)

    def panels(self) -> list[FacetPanel]:
        if not (reading := self.interpretation.reading):
            return self._panels_for_words()
        if reading.limit:  # "the three cheapest" would be three others after each click
            return []
        under, results = reading.perspective, _results_of(reading)
        below = subcategories(snapshot(), under, results, reading.category) if results.ids else []
        kinds = ((noun(c, under), n, self.url(replace(self.added, category=c))) for c, n in below)
        return [*kind_panel(kinds), *self._facet_panels(reading, results)]

    def _panels_for_words(self) -> list[FacetPanel]:
        """The kinds of the things that have all the words, and the facets of the commonest."""
        best = rank(snapshot(), scope(), self.words, need="all", limit=_RANKED_FOR_KINDS)
        found = []
        categories = stated_categories(snapshot(), scope().trust, best.ids)
        for stated in [c for c in categories if role_of(c) is not NodeRole.PAGE][:_KINDS]:
            if known := _knowing(stated):
                reading = QuestionReading(*known, words=self.words)
                narrowed = replace(self, under=known[0], added=Pattern(known[1]))
                found.append((narrowed, reading, _results_of(reading)))
        found.sort(key=lambda each: -each[2].total)
        while len(found) > 1 and _is_above(found[0][1], found[1][1]):
            del found[0]  # it says less than the next, as Thing does beside Recipe
        counts = {
            r.category: (noun(r.category, r.perspective), s.total, n.url(n.added))
            for n, r, s in found
            if s.total
        }
        panels = kind_panel(counts.values())
        for narrowed, reading, results in found[:1]:
            if 2 * results.total >= best.total:
                panels += narrowed._facet_panels(reading, results)
        return panels

    def _facet_panels(self, reading: QuestionReading, results: ResultSet) -> list[FacetPanel]:
        if results.total > _most_counted():
            ask = FacetLink("So many results: count them anyway", here(facets=1), None, "", False)
            return [FacetPanel("facets", [ask])]
        facets = usual_facets(reading.perspective, reading.category, results)
        return Sidebar(reading.perspective, self.added, self.url, results.total).panels(facets)


def read_narrowing(text: str, meant: Interpretation) -> Narrowing:
    under = meant.reading.perspective if meant.reading else None
    if not under and (spelt := request.args.get("category")):
        under = next((p for p in _perspectives() if _has_category(p, spelt)), _perspectives()[0])
    if not under:
        return Narrowing(text, meant)
    notation = UrlNotation(under)
    reader, order = FormReader(notation, request.args), None
    form = reader.form()
    if sort := request.args.get("sort"):
        try:
            order = SortOrder(notation.path(sort.removeprefix("-")), sort.startswith("-"))
        except ShoehornError as error:
            reader.problems.append(str(error))
    added = Pattern(form.category, conditions=form.conditions)
    return Narrowing(text, meant, under, added, order, reader.problems)


def _perspectives() -> list[Perspective]:
    return perspectives_on(snapshot().catalog_snapshot, scope())


def _has_category(under: Perspective, spelt: str) -> bool:
    with suppress(ShoehornError):
        return UrlNotation(under).category(spelt) in statistics_of(under).parents
    return False


def _knowing(stated: Term) -> tuple[Perspective, Term] | None:
    """The first perspective that offers a stated category, and what it calls the category."""
    known = ((under, under.vocabulary.canonical(stated)) for under in _perspectives())
    return next(
        ((u, category) for u, category in known if category in statistics_of(u).parents), None
    )


def _is_above(general: QuestionReading, specific: QuestionReading) -> bool:
    return general.category in statistics_of(specific.perspective).above([specific.category])


def _most_counted() -> int:
    return _MOST_ASKED if request.args.get("facets") else MOST_UNASKED


def _results_of(reading: QuestionReading) -> ResultSet:
    under, most = reading.perspective, _most_counted()
    query = query_of(reading.form, under)
    if not reading.words:
        return result_set(snapshot(), under, query, most)
    ranking = rank(
        snapshot(), scope(), reading.words, within=(query, under), need="all", limit=most
    )
    ids, things = (ranking.ids, ranking.scores) if ranking.total <= most else ((), {})
    return ResultSet(ranking.total, ids, partial(among, things))
