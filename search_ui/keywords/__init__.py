"""The keyword box: full-text search that leads into the form."""

from flask import redirect, render_template, request
from flask.typing import ResponseReturnValue

from kb.search.keywords import Hit, excerpts, find_hits, suggest_forms
from kb.store.values import find_ids
from ontologies.model import values
from search_ui.search.request import form_link
from search_ui.shell import (
    blueprint_for,
    link,
    names,
    route_with_json,
    scope,
    snapshot,
    wants_json,
    whole_number,
)
from search_ui.shell.values import value_json

blueprint = blueprint_for("keywords", __name__)

_PAGE_SIZE = 20
_LONGEST = 500


@route_with_json(blueprint, "/find")
def find() -> ResponseReturnValue:
    words = values.storable(request.args.get("q", "")).strip()[:_LONGEST]
    current, page = snapshot(), whole_number("page", 1)
    if not wants_json() and find_ids(current.connection, [key := values.key(words)]).get(key):
        return redirect(link("entity.show", key=words))
    hits, is_partial = find_hits(current, scope(), words)
    best = {hit.thing: hit for hit in reversed(hits)}
    things = list(dict.fromkeys(hit.thing for hit in hits))
    shown = [best[thing] for thing in things[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE]]
    found = list(zip(shown, excerpts(current, shown, words), strict=True))
    leads = [form_link(*lead) for lead in suggest_forms(current, scope(), words, hits)]
    named = names(hit.thing for hit in shown)
    if wants_json():
        return {
            "total": len(things),
            "truncated": is_partial,
            "hits": [{"thing": value_json(h.thing, named), **_place(h, e)} for h, e in found],
            "searches": [lead._asdict() for lead in leads],
        }
    return render_template(
        "keywords/find.html",
        words=words,
        found=found,
        leads=leads,
        names=named,
        total=len(things),
        is_partial=is_partial,
        page=page,
        size=_PAGE_SIZE,
    )


def _place(hit: Hit, excerpt: list[str]) -> dict[str, object]:
    return {
        "categories": sorted({category.term.iri for category in hit.categories}),
        "relation": hit.claim.term.iri,
        "excerpt": "".join(excerpt),
    }
