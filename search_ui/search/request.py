"""Reading a request to the search page, and making links to that page."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from flask import request, url_for

from kb.perspective import Perspective
from kb.query import Query
from kb.search.form import Path, Pattern
from kb.search.properties import default_columns, properties_of
from kb.search.query_builder import among, query_of
from kb.search.results import SortOrder
from kb.things import rank
from ontologies.common.problems import ShoehornError
from ontologies.model import Value, values
from search_ui.search.parameters import FormReader, UrlNotation
from search_ui.search.sentences import sentence, values_in
from search_ui.shell import link, names, perspective, snapshot
from search_ui.shell.links import parameters_of

LAYOUT = ("q", "column", "facet", "sort", "size", "compare", "view")
"""The parameters that stay while the form's conditions change."""

_MOST_PATHS = 24
_LONGEST_WORDS = 500


@dataclass(frozen=True, slots=True)
class SearchRequest:
    perspective: Perspective
    notation: UrlNotation
    form: Pattern
    problems: list[str]
    """What could not be read, and so is ignored."""
    columns: list[Path]
    facets: list[Path] | None
    """The facets that were asked for, or None for the default ones."""
    order: SortOrder | None
    words: str = ""
    ranked: tuple[Value, ...] = ()
    """With `words`, the form's results that have them all, best first."""
    sought: tuple[str, ...] = ()
    """The words as the index knows them, to be marked in excerpts."""

    @property
    def query(self) -> Query:
        """The form's query. It knows nothing of the words."""
        return query_of(self.form, self.perspective)

    @property
    def results(self) -> Query:
        return among(self.ranked) if self.words else self.query

    def url(self, form: Pattern, **changes: Any) -> str:
        """The URL of another form, with this request's layout."""
        parameters = {**self.notation.parameters(form), **layout(), **changes}
        return link("search.form", self.perspective, **parameters)

    def with_category(self, name: str) -> str:
        return self.url(self.form, category=name)

    def strictly(self) -> "SearchRequest":
        """This request, or an error if part was ignored. A program would not see the notice."""
        if self.problems:
            raise ShoehornError("; ".join(self.problems))
        return self


def layout() -> dict[str, list[str]]:
    return {name: request.args.getlist(name) for name in LAYOUT}


def read_search() -> SearchRequest:
    under = perspective()
    notation = UrlNotation(under)
    reader = FormReader(notation, request.args)
    form = reader.form()
    search = SearchRequest(under, notation, form, reader.problems, [], None, None)
    if form.category is None:
        return search

    def paths(spellings: list[str]) -> list[Path]:
        if len(spellings) > _MOST_PATHS:
            raise ShoehornError(f"choose at most {_MOST_PATHS} columns and as many facets")
        found = []
        for spelt in dict.fromkeys(filter(None, spellings)):
            try:
                found.append(notation.path(spelt))
            except ShoehornError as error:
                search.problems.append(str(error))
        return found

    given, sort = layout(), request.args.get("sort", "")
    columns = list(filter(None, paths(given["column"])))
    if not given["column"]:
        properties = properties_of(snapshot(), under, form.category)
        columns = default_columns(notation.statistics, form, properties)
    facets = list(filter(None, paths(given["facet"]))) if given["facet"] else None
    orders = (SortOrder(path, sort.startswith("-")) for path in paths([sort.removeprefix("-")]))
    search = replace(search, columns=columns, facets=facets, order=next(orders, None))
    if not (words := values.storable(request.args.get("q", "")).strip()[:_LONGEST_WORDS]):
        return search
    within = search.query, under
    ranking = rank(snapshot(), under.scope, words, within=within, need="all", limit=None)
    return replace(search, words=words, ranked=tuple(ranking.scores), sought=ranking.words)


class FormLink(NamedTuple):
    title: str
    url: str
    perspective: str
    results: int


def form_url(under: Perspective, form: Pattern) -> str:
    parameters = parameters_of(under.scope)
    parameters.update(UrlNotation(under).parameters(form))
    return url_for("search.form", **parameters)


def form_link(under: Perspective, form: Pattern, results: int) -> FormLink:
    title = sentence(form, under, names(values_in(form)))
    return FormLink(title, form_url(under, form), str(under), results)
