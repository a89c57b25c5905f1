"""The routes of structured search."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from flask import Response, abort, render_template, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from kb.perspective import Perspective
from kb.search.categories import Branch, Count, category_tree, count_categories
from kb.search.completion import complete as completions
from kb.search.form import Path, Pattern, paths_in, without
from kb.search.overview import main_categories
from kb.search.query_builder import text_of
from kb.things import describe
from ontologies.model import Term
from search_ui.search.cards import AskedFor, Card, cards_of
from search_ui.search.controls import ConditionRow, Controls, Inputs
from search_ui.search.parameters import ITSELF, UrlNotation
from search_ui.search.request import SearchRequest, layout, read_search
from search_ui.search.results import Results, export, results_json, results_of
from search_ui.search.sentences import clause, heading, noun, sentence
from search_ui.search.sidebar import Sidebar, kind_panel, order_choices
from search_ui.shell import (
    blueprint_for,
    download,
    link,
    perspective,
    route_with_json,
    snapshot,
    wants_json,
    whole_number,
)
from search_ui.shell.answers import why_url
from search_ui.shell.values import spelling, value_json

blueprint = blueprint_for("search", __name__)

_PAGE_SIZE = 25
_LARGEST_PAGE = 200


@route_with_json(blueprint, "/search")
def form() -> ResponseReturnValue:
    search = read_search().strictly() if wants_json() else read_search()
    if search.form.category is None:
        return _categories(search)
    page, size = whole_number("page", 1), whole_number("size", _PAGE_SIZE, most=_LARGEST_PAGE)
    as_table = request.args.get("view", "table" if "column" in request.args else "") == "table"
    results = results_of(search, page, size, with_rows=as_table or wants_json())
    under, query = search.perspective, search.query
    inputs = Controls(snapshot(), under, search.notation).inputs(search.form)
    blamed = _blamed(inputs, results)
    if wants_json():
        emptied = results.culprit and {
            "condition": blamed.address if blamed else None,
            "matched_before": results.culprit.before,
        }
        return results_json(search, results, page, size) | {"emptied_by": emptied}
    why = partial(why_url, text_of(query, under, projected=False), query)
    sidebar = Sidebar(under, search.form, search.url, results.total)
    kinds = (
        (noun(c, under), n, search.with_category(search.notation.name(c)))
        for c, n in results.subcategories
    )
    usual_order = "best match" if search.words else "name" if results.order else "no order"
    panels = sidebar.panels(results.facets, in_full=True)
    return render_template(
        "search/form.html",
        cards=None if as_table else _cards(search, results),
        panels=[*kind_panel(kinds), *panels],
        orders=order_choices(panels, under, search.order, usual_order),
        search=search,
        results=results,
        inputs=inputs,
        blamed=blamed,
        page=page,
        size=size,
        layout=layout(),
        choices=_choices(search, inputs),
        sentence=sentence(search.form, under, results.names),
        clause=partial(clause, under=under, names=results.names),
        heading=partial(heading, under=under),
        why=why,
        without=partial(without, search.form),
        Pattern=Pattern,
    )


@blueprint.get("/api/search.<any(csv, json):format>")
def everything(format: str) -> Response:
    search = read_search().strictly()
    if search.form.category is None:
        abort(400, "name a category")
    name = re.sub(r"[^A-Za-z0-9]+", "-", search.form.category.name).strip("-") or "results"
    return download(partial(export, search, format), f"{name}.{format}")


@blueprint.get("/api/properties")
def properties() -> ResponseReturnValue:
    under = perspective()
    notation = UrlNotation(under)
    category, path = _reached(notation)
    start = Pattern() if path else category
    offers = Controls(snapshot(), under, notation).inputs(start, path=path).offers
    return {
        "properties": [
            {
                "condition": offer.link,
                "label": offer.label,
                "paths": [notation.spell_path((*path, step)) for step in offer.property.steps],
                "takes": offer.hint,
                "share": round(offer.property.usage.share, 2),
                "has_data": offer.property.has_data,
            }
            for offer in offers
        ]
    }


@blueprint.get("/api/complete")
def complete() -> ResponseReturnValue:
    under = perspective()
    start, path = _reached(UrlNotation(under))
    assert start.category
    typed = request.args.get("q", "").strip()[:200]
    found = completions(snapshot(), under, start.category, path, typed)
    return {"values": [value_json(v, {v: name}) | {"is": spelling(v)} for v, name in found]}


def _cards(search: SearchRequest, results: Results) -> list[Card]:
    under = search.perspective
    hits = describe(snapshot(), under.scope, results.shown, search.sought)
    return cards_of(hits, AskedFor(under, search.form, search.order))


def _reached(notation: UrlNotation) -> tuple[Pattern, Path]:
    if not (name := request.args.get("category")):
        abort(400, "name a category")
    return Pattern(notation.category(name)), notation.path(request.args.get("path") or ITSELF)


def _categories(search: SearchRequest) -> ResponseReturnValue:
    statistics, under = search.notation.statistics, search.perspective
    counts = count_categories(snapshot(), under)
    if wants_json():
        whole = category_tree(statistics, counts, whole=True)
        return {"perspective": str(under), "categories": _tree_json(whole, search.notation)}
    start = link("search.form", under) + "&category="
    tree = partial(_tree_html, under, tuple(counts.items()), start)
    return render_template(
        "search/categories.html",
        search=search,
        start=start,
        filled=tree(whole=False),
        whole=tree(whole=True),
        suggested=main_categories(snapshot(), under),
    )


@lru_cache(maxsize=16)  # schema.org has a thousand categories
def _tree_html(
    under: Perspective, counts: tuple[tuple[Term, Count], ...], start: str, *, whole: bool
) -> Markup:
    notation = UrlNotation(under)
    if not (branches := category_tree(notation.statistics, dict(counts), whole=whole)):
        return Markup()
    html = render_template(
        "search/tree.html",
        branches=branches,
        under=under,
        described=not whole,
        definitions=under.vocabulary.categories,
        start=start,
        name=notation.name,
    )
    return Markup(html)


def _tree_json(branches: Iterable[Branch], notation: UrlNotation) -> list[dict[str, Any]]:
    return [
        {
            "name": notation.name(branch.category),
            "iri": branch.category.iri,
            "count": branch.count.things,
            "exact": branch.count.is_exact,
            "children": _tree_json(branch.branches, notation),
        }
        for branch in branches
    ]


def _blamed(inputs: Inputs, results: Results) -> ConditionRow | None:
    place = results.culprit and results.culprit.place
    return next((row for row in _rows(inputs) if row.place == place), None)


def _rows(inputs: Inputs) -> Iterator[ConditionRow]:
    for row in inputs.rows:
        yield row
        for arg in row.args:
            yield from _rows(arg)


def _choices(search: SearchRequest, inputs: Inputs) -> list[Path]:
    """The paths that can be a column or a facet."""
    offered = (offer.property for offer in inputs.offers if offer.property.has_data)
    own = ((step,) for each in offered for step in each.steps)
    return list(
        dict.fromkeys([*search.columns, *(search.facets or ()), *paths_in(search.form), *own])
    )
