"""The search box: ranked things, and the forms that continue the search."""

from flask import redirect, render_template, request
from flask.typing import ResponseReturnValue

from kb import finding
from kb.store.values import find_ids
from kb.things import completions
from kb.things.forms import suggest_forms
from ontologies.model import values
from search_ui.keywords.readings import found_json
from search_ui.search.request import form_link
from search_ui.shell import (
    blueprint_for,
    link,
    route_with_json,
    scope,
    snapshot,
    wants_json,
    whole_number,
)

blueprint = blueprint_for("keywords", __name__)

_PAGE_SIZE = 20
_LONGEST_TYPED = 500


@route_with_json(blueprint, "/find")
def find() -> ResponseReturnValue:
    words = values.storable(request.args.get("q", "")).strip()
    current, page = snapshot(), whole_number("page", 1)
    if not wants_json() and find_ids(current.connection, [key := values.key(words)]).get(key):
        return redirect(link("entity.show", key=words))
    offset, as_words = (page - 1) * _PAGE_SIZE, request.args.get("as") == "words"
    found = finding.find(current, scope(), words, _PAGE_SIZE, offset, as_words=as_words)
    answer = found_json(found, request.script_root)
    hits = () if answer["reading"] else found.hits
    leads = [form_link(*f) for f in suggest_forms(current, scope(), words, found.ranking, hits)]
    if wants_json():
        return answer | {"searches": [lead._asdict() for lead in leads]}
    return render_template(
        "keywords/find.html",
        words=words,
        found=found,
        reading=answer["reading"],
        alternatives=answer["alternatives"],
        leads=leads,
        names={hit.thing: hit.name for hit in found.hits if hit.name},
        page=page,
        size=_PAGE_SIZE,
    )


@blueprint.get("/api/find/completions")
def complete() -> ResponseReturnValue:
    typed = values.storable(request.args.get("q", ""))[:_LONGEST_TYPED]
    return {"completions": completions(snapshot(), scope(), typed)}
