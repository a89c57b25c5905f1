"""The home page: what is here, and questions to start with."""

from typing import Any

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from kb.perspective import Perspective, scope_of
from kb.search.form import ANYTHING, Pattern
from kb.search.overview import main_categories, offers, perspectives_on, totals
from kb.search.statistics import StatisticsCache
from search_ui.home.suggestions import are_ready, suggestions
from search_ui.search.request import form_url
from search_ui.search.sentences import noun
from search_ui.shell import (
    Example,
    blueprint_for,
    examples,
    route_with_json,
    scope,
    snapshot,
    wants_json,
)
from search_ui.shell.links import parameters_of

blueprint = blueprint_for("home", __name__)

_PERSPECTIVES = 6


@route_with_json(blueprint, "/")
def show() -> ResponseReturnValue:
    current = snapshot()
    perspectives = perspectives_on(current.catalog_snapshot, scope())[:_PERSPECTIVES]
    counted = StatisticsCache(current, perspectives[0]).recall(
        "totals", lambda: totals(current.connection)
    )
    # A browser does not wait for slow suggestions: its script asks for them.
    is_later = "text/html" in request.accept_mimetypes.values() and not (
        wants_json() or are_ready(perspectives)
    )
    page = {
        "totals": counted._asdict(),
        "perspectives": [
            str(o) for offer in offers(current.catalog_snapshot) for o in offer.versions
        ],
        "examples": list(map(_example, examples())),
        "questions": [] if is_later else [lead._asdict() for lead in suggestions(perspectives)],
        "topics": [topic for topic in map(_topic, perspectives) if topic["categories"]],
    }
    return page if wants_json() else render_template("home/home.html", is_later=is_later, **page)


def _example(example: Example) -> dict[str, str]:
    chosen = parameters_of(
        scope_of(example.perspective, example.versions, identity=example.identity), "editor.ask"
    )
    return {
        "title": example.title,
        "url": url_for("editor.ask", q=example.query, **chosen),
        "perspective": example.perspective,
        "remark": example.remark,
    }


def _topic(under: Perspective) -> dict[str, Any]:
    ontology = under.vocabulary.chosen[0]
    return {
        "perspective": str(under),
        "description": ontology.label or ontology.description,
        "url": form_url(under, ANYTHING),
        "categories": [
            {
                "name": category.name,
                "label": noun(category, under),
                "url": form_url(under, Pattern(category)),
            }
            for category in main_categories(snapshot(), under)
        ],
    }
