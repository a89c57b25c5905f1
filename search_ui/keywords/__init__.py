"""The search box: ranked things, and the forms that continue the search."""

import re

from flask import redirect, render_template, request
from flask.typing import ResponseReturnValue

from kb import finding
from kb.questions import Interpretation, QuestionReading, interpret
from kb.search.query_builder import query_of
from kb.store.values import find_ids
from kb.things import completions
from kb.things.forms import suggest_forms
from ontologies.common.problems import ShoehornError
from ontologies.model import values
from search_ui.keywords.chips import chips_of, other_readings
from search_ui.keywords.direct import direct_answer
from search_ui.keywords.narrowing import read_narrowing
from search_ui.keywords.readings import found_json
from search_ui.search.cards import AskedFor, cards_of
from search_ui.search.request import form_link
from search_ui.search.sidebar import order_choices
from search_ui.shell import (
    blueprint_for,
    link,
    route_with_json,
    scope,
    snapshot,
    wants_json,
    whole_number,
)
from search_ui.shell.answers import Remarks

blueprint = blueprint_for("keywords", __name__)

_PAGE_SIZE = 20
_LONGEST_TYPED = 500


@route_with_json(blueprint, "/find")
def find() -> ResponseReturnValue:
    words = values.storable(request.args.get("q", "")).strip()
    current, page = snapshot(), whole_number("page", 1)
    if not wants_json() and find_ids(current.connection, [key := values.key(words)]).get(key):
        return redirect(link("entity.show", key=words))
    is_words = request.args.get("as") == "words"
    meant = Interpretation() if is_words else interpret(current, scope(), words[:_LONGEST_TYPED])
    narrowing = read_narrowing(words, meant)
    if narrowing.problems and wants_json():
        raise ShoehornError("; ".join(narrowing.problems))
    offset, meant = (page - 1) * _PAGE_SIZE, narrowing.interpretation
    found = finding.find(current, scope(), words, _PAGE_SIZE, offset, meant=meant)
    answer, reading = found_json(found, request.script_root), meant.reading
    hits = () if reading else found.hits
    leads = [form_link(*f) for f in suggest_forms(current, scope(), words, found.ranking, hits)]
    if wants_json():
        return answer | {"searches": [lead._asdict() for lead in leads]}
    panels = narrowing.panels() if found.ranking.with_all_words > 1 else []
    asked = AskedFor(reading.perspective, reading.form, reading.order) if reading else None
    usual_order = "best match" if reading and reading.words else "no order"
    return render_template(
        "keywords/find.html",
        words=words,
        found=found,
        reading=answer["reading"],
        alternatives=list(other_readings(meant, answer["alternatives"])),
        chips=list(chips_of(narrowing, answer["reading"])) if reading else [],
        direct=reading and direct_answer(reading, found.ranking.total),
        remarks=_left_out(reading),
        problems=narrowing.problems,
        respelt=_respelt(found),
        cards=cards_of(found.hits, asked),
        panels=panels,
        orders=reading and order_choices(panels, reading.perspective, reading.order, usual_order),
        leads=[] if reading else leads,
        page=page,
        size=_PAGE_SIZE,
    )


def _left_out(reading: QuestionReading | None) -> Remarks:
    """The claims that bear on a question and do not count under its perspective."""
    if not reading:
        return Remarks(())
    query = query_of(reading.form, reading.perspective)
    return Remarks((), snapshot().left_out(query, reading.perspective))


def _respelt(found: finding.FoundThings) -> str:
    """The whole text with the offered spelling, which is that of a question's left-over words."""
    text, reading = found.text, found.interpretation.reading
    if not reading:
        return found.ranking.spelling
    for typed, better in zip(reading.words.split(), found.ranking.spelling.split(), strict=False):
        text = re.sub(rf"(?i)(?<!\w){re.escape(typed)}(?!\w)", better.replace("\\", ""), text)
    return text


@blueprint.get("/api/find/completions")
def complete() -> ResponseReturnValue:
    typed = values.storable(request.args.get("q", ""))[:_LONGEST_TYPED]
    return {"completions": completions(snapshot(), scope(), typed)}
