"""The facets beside a list of results, as links that narrow it."""

import calendar
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kb.perspective import Perspective
from kb.search.facets import Facet, FacetValue, facets_of
from kb.search.form import ANYTHING, Condition, Path, Pattern, any_of
from kb.search.histograms import Bin
from kb.search.results import SortOrder
from kb.search.statistics import statistics_of
from kb.search.telling import telling_paths
from kb.search.traversal import ResultSet
from ontologies.model import Kind, Term, Value
from ontologies.model.values import ORDERED, TIMES
from search_ui.search.cards import briefly, currency_path, short_heading
from search_ui.search.parameters import UrlNotation
from search_ui.shell import here, names, snapshot
from search_ui.shell.links import is_web_url
from search_ui.shell.wording import site, spoken

MOST_UNASKED = 5000
"""With more results, they are sorted and given facets only on request."""
_VALUES = 6


class FacetLink(NamedTuple):
    text: str
    url: str
    things: int | None
    aside: str = ""
    """What tells a thing from another of the same name."""
    is_value: bool = True


class HistogramBar(NamedTuple):
    text: str
    url: str
    things: int
    height: int
    """In percent of the highest."""
    edge: str
    """Where the next bar starts."""


class FacetPanel(NamedTuple):
    title: str
    links: Sequence[FacetLink] = ()
    bars: Sequence[HistogramBar] = ()
    path: Path = ()
    unit: str = ""


def usual_facets(under: Perspective, category: Term, results: ResultSet) -> list[Facet]:
    """The facets that are worth counting for a category, and that would narrow these results."""
    if len(results.ids) < 2:
        return []
    paths = [facet.path for facet in telling_paths(snapshot(), under, category).facets]
    return [
        facet
        for facet in facets_of(snapshot(), under, results, paths, by_name=True)
        if any(each.things < results.total for each in facet.values)
        and (facet.bins or facet.values[0].things > 1)
    ]


def kind_panel(counts: Iterable[tuple[str, int, str]]) -> list[FacetPanel]:
    """A panel of categories, each given in words with its count and URL, unless there are none."""
    links = [FacetLink(category, url, things) for category, things, url in counts]
    return [FacetPanel("kind", links)] * bool(links)


def order_choices(
    panels: Iterable[FacetPanel], under: Perspective, chosen: SortOrder | None, usual: str
) -> tuple[str, dict[str, str]]:
    """The order in force in words, and the URL of each order. A histogram's path gives two."""
    paths = [panel.path for panel in panels if panel.bars] + ([chosen.path] if chosen else [])
    orders = [SortOrder(path, down) for path in dict.fromkeys(paths) for down in (False, True)]
    urls = {
        order_in_words(order, under): here(
            sort="-" * order.descending + UrlNotation(under).spell_path(order.path), page=None
        )
        for order in orders
    }
    said = order_in_words(chosen, under) if chosen else usual
    return said, {usual: here(sort=None, page=None)} | urls


def order_in_words(order: SortOrder, under: Perspective) -> str:
    if not order.path:
        return "name, backward" if order.descending else "name"
    step = order.path[-1]
    [(kind, _)] = statistics_of(under).kinds(step.relation, step.end).most_common(1)
    ends = ("lowest", "highest") if kind not in TIMES else ("oldest", "newest")
    return f"{short_heading(order.path, under)}, {ends[order.descending]} first"


@dataclass(frozen=True, slots=True)
class Sidebar:
    """Makes the panels for the results of one form."""

    under: Perspective
    form: Pattern
    url: Callable[[Pattern], str]
    total: int

    def panels(self, facets: Sequence[Facet], *, in_full: bool = False) -> list[FacetPanel]:
        """With `in_full`, lists end in links for the results without a value, and for the rest."""
        called = names(each.value for facet in facets for each in facet.values)
        panels = [self._panel(facet, called, in_full) for facet in facets]
        mixed = {facet.path for facet in facets if facet.distinct > 1}
        return [
            each._replace(unit="in several currencies")
            if each.path and currency_path(each.path, self.under) in mixed
            else each
            for each in panels
        ]

    def _panel(self, facet: Facet, called: Mapping[Value, str], in_full: bool) -> FacetPanel:
        path, title = facet.path, short_heading(facet.path, self.under)
        if facet.bins:
            highest = max(each.things for each in facet.bins)
            bars = [self._bar(path, each, highest) for each in facet.bins]
            end = facet.bins[0].range.most
            unit = end.text.partition(" ")[2] if end else ""
            return FacetPanel(title, bars=bars, path=path, unit=unit)
        listed = facet.values if in_full else facet.values[:_VALUES]
        if all(each.value.kind in ORDERED for each in listed):
            listed = sorted(listed, key=lambda each: each.value.rank)
        texts = [briefly(each.value, called) for each in listed]
        links = [
            self._link(each, text, has_namesake=texts.count(text) > 1)
            for each, text in zip(listed, texts, strict=True)
        ]
        if in_full and (lacking := self.total - facet.having):
            url = self._with(self._condition(path, absent=True))
            links.append(FacetLink("none", url, lacking, is_value=False))
        if in_full and (more := facet.distinct - len(listed)):
            url = self._with(self._condition(path))
            links.append(FacetLink(f"{more:,} more to choose from", url, None, is_value=False))
        return FacetPanel(title, links, path=path)

    def _link(self, counted: FacetValue, text: str, *, has_namesake: bool) -> FacetLink:
        variants = (self._condition(path, Pattern(value=v)) for path, v in counted.variants)
        key = counted.value.text
        aside = site(key) if has_namesake and is_web_url(key) else ""
        return FacetLink(text, self._with(*any_of(variants)), counted.things, aside)

    def _bar(self, path: Path, counted: Bin, highest: int) -> HistogramBar:
        least, most, above, _ = counted.range.bounds
        bounds = (("from", least), ("over", above), ("up to", most))
        text = " ".join(f"{word} {briefly(bound, {})}" for word, bound in bounds if bound)
        url = self._with(self._condition(path, counted.range))
        height = max(round(100 * counted.things / highest), 4 * bool(counted.things))
        return HistogramBar(text, url, counted.things, height, _tick(most) if most else "")

    def _condition(self, path: Path, end: Pattern = ANYTHING, absent: bool = False) -> Condition:
        return statistics_of(self.under).condition(path, end, absent)

    def _with(self, *conditions: Condition) -> str:
        return self.url(replace(self.form, conditions=(*self.form.conditions, *conditions)))


def _tick(end: Value) -> str:
    """The few characters under the end of a bar.

    >>> [_tick(Value(Kind.DATE, day)) for day in ("2019-12-31", "2020-02-29", "2020-03-04")]
    ['2020', 'Mar', '5']
    >>> _tick(Value(Kind.DURATION, "PT30M")), _tick(Value(Kind.NUMBER, "5000"))
    ('30m', '5k')
    """
    if end.kind is Kind.DATE:
        year, month, day = map(int, end.text.split("-"))
        if day < calendar.monthrange(year, month)[1]:
            return str(day + 1)
        return str(year + 1) if month == 12 else calendar.month_abbr[month + 1]
    if end.kind is Kind.DURATION:
        return spoken(end).replace("min", "m").replace(" ", "")
    amount = end.text.partition(" ")[0]
    for zeros, letter in (("000000", "M"), ("000", "k")):
        if amount.endswith(zeros) and amount != "2000":  # which may be a year
            return amount.removesuffix(zeros) + letter
    return amount
