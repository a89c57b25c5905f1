"""The routes of the path analyzer."""

import re
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

from flask import Response, redirect, render_template, request
from flask.typing import ResponseReturnValue

from kb import formats
from kb.paths import (
    DEFAULT_LIMIT,
    Analysis,
    Graph,
    Inquiry,
    Step,
    Wording,
    analyze,
    choices,
    graph_of,
    nodes_along,
    read_inquiry,
    tables,
)
from kb.paths.inquiry import spelling_of
from ontologies.model import Value
from ontologies.problems import ShoehornError
from search_ui.paths import pickers
from search_ui.paths.labels import name_of, plain
from search_ui.paths.picture import picture_of
from search_ui.shell import (
    blueprint_for,
    here,
    link,
    names,
    perspective,
    scope,
    snapshot,
    twin,
    wants_json,
    whole_number,
)
from search_ui.shell.answers import Remarks
from search_ui.shell.twins import one_of
from search_ui.shell.values import value_json

blueprint = blueprint_for("paths", __name__)
blueprint.add_app_template_filter(plain, "xml_text")

_LISTED = 1000
_PAGE_SIZE = 20
_LISTING_SECONDS = 3
_ENDS_SHOWN = 16  # nodes at each end of a long path in the list


@twin(blueprint, "/paths")
def analyzer() -> ResponseReturnValue:
    holdings, asked = snapshot().holdings, scope()
    try:
        inquiry = read_inquiry(holdings, pickers.wording(), asked)
    except ShoehornError as error:
        if wants_json():
            raise
        return _without_inquiry(error)
    if wants_json():
        return _as_json(_analysis(inquiry))
    form = _form(inquiry)
    if meant := {picker.parameter: picker.meant for picker in form if picker.meant}:
        return redirect(here(**meant, **{name + pickers.TYPED: None for name in meant}))
    return _page(_analysis(inquiry), form)


@blueprint.get("/paths.svg")
def exported() -> Response:
    inquiry = _inquiry()
    analysis = _analysis(inquiry)
    number = _highlighted(analysis)
    graph = graph_of(snapshot(), analysis, max(number - 1, 0))
    picture = picture_of(graph, names(node.value for node in graph.nodes))
    svg = render_template(
        "paths/export.svg",
        title=pickers.title_of(_form(inquiry)),
        graph=graph,
        picture=picture,
        lit=picture.along(nodes_along(analysis.paths[number - 1])) if number else [],
        style=_standalone_style(),
        under=inquiry.perspective,
    )
    return _attachment(svg, "image/svg+xml", "paths.svg")


@blueprint.get("/api/paths.csv")
def listed() -> Response:
    analysis = _analysis(_inquiry(), DEFAULT_LIMIT)
    lines = formats.as_csv(*tables.as_rows(analysis.paths))
    name = "paths-truncated.csv" if analysis.truncated else "paths.csv"
    return _attachment("".join(lines), "text/csv", name)


@blueprint.get("/api/paths/complete")
def complete() -> ResponseReturnValue:
    roles = {parameter: role for role, parameter in pickers.PARAMETERS.items()}
    inquiry, typed = _inquiry(), request.args.get("q", "").strip()[:200]
    found = choices.individuals(snapshot(), inquiry, roles[one_of("for", roles, "from")], typed)
    spelt = partial(spelling_of, vocabulary=inquiry.perspective.vocabulary)
    return {"values": [value_json(v, {v: name}) | {"is": spelt(v)} for v, name in found]}


def _inquiry() -> Inquiry:
    return read_inquiry(snapshot().holdings, pickers.wording(), scope())


def _analysis(inquiry: Inquiry, listed: int = _LISTED) -> Analysis:
    limit = whole_number("limit", listed, least=0, most=DEFAULT_LIMIT)
    return analyze(snapshot(), inquiry, limit, _LISTING_SECONDS)


def _form(inquiry: Inquiry) -> list[pickers.Picker]:
    return pickers.pickers_for(inquiry, names(c for c in inquiry.choices if isinstance(c, Value)))


def _highlighted(analysis: Analysis) -> int:
    """The path's number, or 0. A link may be older than the crawl that took its path away."""
    first_listed = (whole_number("page", 1) - 1) * _PAGE_SIZE + 1
    number = whole_number("path", first_listed * any(analysis.inquiry.choices), least=0)
    return number if number <= len(analysis.paths) else 0


def _page(analysis: Analysis, form: list[pickers.Picker]) -> str:
    inquiry, number = analysis.inquiry, _highlighted(analysis)
    under = inquiry.perspective
    last_page = max(len(analysis.paths) - 1, 0) // _PAGE_SIZE + 1
    page = min(whole_number("page", max(number - 1, 0) // _PAGE_SIZE + 1), last_page)
    start = (page - 1) * _PAGE_SIZE
    listed = [nodes_along(path) for path in analysis.paths[start : start + _PAGE_SIZE]]
    graph = graph_of(snapshot(), analysis, max(number - 1, 0))
    ends = (
        n
        for nodes in (*listed, *graph.loops)
        for n in (*nodes[:_ENDS_SHOWN], *nodes[-_ENDS_SHOWN:])
    )
    known = names(node.value for node in (*graph.nodes, *ends))
    picture = picture_of(graph, known)
    vocabulary = under.vocabulary
    return render_template(
        "paths/analyzer.html",
        title=pickers.title_of(form),
        under=under,
        inquiry=inquiry,
        form=form,
        links=pickers.link_options(under, inquiry.input, inquiry.output),
        relations=[each.spelt(vocabulary) for each in (inquiry.input, inquiry.output)],
        analysis=analysis,
        remarks=Remarks(
            [n for n in analysis.notes if n != f"perspective: {under}"], analysis.left_out
        ),
        graph=graph,
        picture=picture,
        listed=list(enumerate(listed, start + 1)),
        number=number,
        lit=picture.along(nodes_along(analysis.paths[number - 1])) if number else [],
        page=page,
        size=_PAGE_SIZE,
        ends_shown=_ENDS_SHOWN,
        name_of=cache(partial(name_of, names=known)),
        spelt=partial(spelling_of, vocabulary=vocabulary),
        why=partial(_why_url, inquiry),
    )


def _without_inquiry(error: ShoehornError) -> ResponseReturnValue:
    """Coming from another page to a perspective that has no supply chain is not a mistake."""
    asked, under = pickers.wording(), perspective()
    is_mistake = asked != Wording()
    page = render_template(
        "paths/relations.html",
        error=error if is_mistake else None,
        under=under,
        links=pickers.link_options(under),
        relations=[asked.input, asked.output],
        knowing=pickers.ontologies_knowing(asked),
    )
    return page, 400 if is_mistake else 200


def _why_url(inquiry: Inquiry, step: Step) -> str:
    atom, under = step.atom(inquiry), inquiry.perspective
    text = f"{under.vocabulary.name_of(atom.term)}({', '.join(map(str, atom.args))})"
    return link("proofs.why", under, q=text)


def _as_json(analysis: Analysis) -> dict[str, Any]:
    graph = graph_of(snapshot(), analysis, max(_highlighted(analysis) - 1, 0))
    return {
        **tables.as_json(analysis),
        "perspective": str(analysis.inquiry.perspective),
        **Remarks([*analysis.notes, *filter(None, [analysis.cut])], analysis.left_out).as_json(),
        "graph": _graph_json(analysis.inquiry, graph, names(node.value for node in graph.nodes)),
    }


def _graph_json(inquiry: Inquiry, graph: Graph, known: Mapping[Value, str]) -> dict[str, Any]:
    return {
        "truncated": graph.is_cut,
        "total_steps": graph.total_steps,
        "nodes": [
            {
                **value_json(node.value, known),
                "is_process": node.is_process,
                "matches": [pickers.PARAMETERS[role] for role in facts.matches],
                "hidden_steps": facts.hidden_steps,
            }
            for node, facts in graph.nodes.items()
        ],
        "steps": [
            {
                "from": step.start.value.to_json(),
                "to": step.end.value.to_json(),
                "is_output": step.start.is_process,
                "pages": [witness.url for witness in facts.testimony.witnesses],
                "page_count": facts.testimony.pages,
                "why": _why_url(inquiry, step),
                "in_loop": facts.in_loop,
                "on_path": facts.on_path,
            }
            for step, facts in graph.steps.items()
        ],
        "loops": [[node.value.to_json() for node in loop] for loop in graph.loops],
    }


def _attachment(content: str, media_type: str, filename: str) -> Response:
    response = Response(content, mimetype=media_type)
    response.headers.set("Content-Disposition", "attachment", filename=filename)
    return response


@cache
def _standalone_style() -> str:
    """The picture's style sheet in the light colours. Few SVG editors know CSS variables."""
    folder = Path(__file__).parent
    declared = re.findall(
        r"(--[\w-]+): ([^;]+);", (folder.parent / "static/base.css").read_text("utf-8")
    )
    tokens = dict(reversed(declared))
    style = (folder / "static/picture.css").read_text("utf-8")
    return re.sub(r"var\((--[\w-]+)\)", lambda found: tokens[found[1]], style)
