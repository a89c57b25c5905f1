"""The routes of the path analyzer."""

import re
from functools import cache, partial
from pathlib import Path
from typing import Any

from flask import Response, redirect, render_template, request
from flask.typing import ResponseReturnValue

from kb.paths import (
    DEFAULT_LIMIT,
    Analysis,
    PathGraph,
    PathQuery,
    PathQueryText,
    PathStep,
    analyze,
    choices,
    graph_of,
    nodes_along,
    read_path_query,
)
from kb.paths.analysis import paths_as_json, paths_as_rows
from kb.paths.query import spelling_of
from kb.query import formats
from ontologies.common.problems import ShoehornError
from ontologies.model import Value
from search_ui.paths import pickers
from search_ui.paths.pickers import PARAMETERS
from search_ui.paths.picture import Arrow, Picture, name_of, picture_of, plain
from search_ui.shell import (
    blueprint_for,
    here,
    link,
    names,
    perspective,
    route_with_json,
    scope,
    snapshot,
    wants_json,
    whole_number,
)
from search_ui.shell.answers import Remarks
from search_ui.shell.responses import attachment, one_of
from search_ui.shell.values import value_json

blueprint = blueprint_for("paths", __name__)
blueprint.add_app_template_filter(plain, "xml_text")

_LISTED = 1000
_PAGE_SIZE = 20
_LISTING_SECONDS = 3
_LOOPS_SHOWN = 5
_ENDS_SHOWN = 16  # nodes at each end of a long path in the list


@route_with_json(blueprint, "/paths")
def analyzer() -> ResponseReturnValue:
    catalog_snapshot, asked = snapshot().catalog_snapshot, scope()
    try:
        query = read_path_query(catalog_snapshot, pickers.wording(), asked)
    except ShoehornError as error:
        if wants_json():
            raise
        return _without_path_query(error)
    if wants_json():
        analysis = _analysis(query)
        return _as_json(analysis, _graph(analysis))
    form = _form(query)
    if meant := {picker.parameter: picker.meant for picker in form if picker.meant}:
        return redirect(here(**meant, **{name + pickers.TYPED: None for name in meant}))
    return _page(_analysis(query), form)


@blueprint.get("/paths.svg")
def exported() -> Response:
    query = _path_query()
    analysis = _analysis(query)
    graph = _graph(analysis)
    picture = picture_of(graph, names(node.value for node in graph.nodes))
    svg = render_template(
        "paths/export.svg",
        title=pickers.title_of(_form(query)),
        graph=graph,
        picture=picture,
        lit=_lit(analysis, picture),
        style=_standalone_style(),
        under=query.perspective,
    )
    return attachment(svg, "paths.svg")


@blueprint.get("/api/paths.csv")
def listed() -> Response:
    analysis = _analysis(_path_query(), DEFAULT_LIMIT)
    lines = formats.as_csv(*paths_as_rows(analysis.paths))
    name = "paths-truncated.csv" if analysis.truncated else "paths.csv"
    return attachment("".join(lines), name)


@blueprint.get("/api/paths/complete")
def complete() -> ResponseReturnValue:
    roles = {parameter: role for role, parameter in pickers.PARAMETERS.items()}
    query, typed = _path_query(), request.args.get("q", "").strip()[:200]
    found = choices.individuals(snapshot(), query, roles[one_of("for", roles, "from")], typed)
    spelt = partial(spelling_of, vocabulary=query.perspective.vocabulary)
    return {"values": [value_json(v, {v: name}) | {"is": spelt(v)} for v, name in found]}


def _path_query() -> PathQuery:
    return read_path_query(snapshot().catalog_snapshot, pickers.wording(), scope())


def _analysis(query: PathQuery, listed: int = _LISTED) -> Analysis:
    limit = whole_number("limit", listed, least=0, most=DEFAULT_LIMIT)
    return analyze(snapshot(), query, limit, _LISTING_SECONDS)


def _form(query: PathQuery) -> list[pickers.Picker]:
    return pickers.pickers_for(query, names(c for c in query.choices if isinstance(c, Value)))


def _highlighted(analysis: Analysis) -> int:
    """The number of the path to highlight, or 0 if there is none, as after a recrawl."""
    first_listed = (whole_number("page", 1) - 1) * _PAGE_SIZE + 1
    number = whole_number("path", first_listed * any(analysis.query.choices), least=0)
    return number if number <= len(analysis.paths) else 0


def _graph(analysis: Analysis) -> PathGraph:
    return graph_of(snapshot(), analysis, first=max(_highlighted(analysis) - 1, 0))


def _lit(analysis: Analysis, picture: Picture) -> list[Arrow]:
    number = _highlighted(analysis)
    return picture.along(nodes_along(analysis.paths[number - 1])) if number else []


def _page(analysis: Analysis, form: list[pickers.Picker]) -> str:
    query, number = analysis.query, _highlighted(analysis)
    under = query.perspective
    last_page = max(len(analysis.paths) - 1, 0) // _PAGE_SIZE + 1
    page = min(whole_number("page", max(number - 1, 0) // _PAGE_SIZE + 1), last_page)
    start = (page - 1) * _PAGE_SIZE
    listed = [nodes_along(path) for path in analysis.paths[start : start + _PAGE_SIZE]]
    graph = _graph(analysis)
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
        form=form,
        links=pickers.link_options(under, query.input, query.output),
        relations=[each.spelt(vocabulary) for each in (query.input, query.output)],
        analysis=analysis,
        remarks=Remarks(
            [n for n in analysis.notes if n != f"perspective: {under}"], analysis.left_out
        ),
        graph=graph,
        picture=picture,
        listed=list(enumerate(listed, start + 1)),
        number=number,
        lit=_lit(analysis, picture),
        page=page,
        size=_PAGE_SIZE,
        loops_shown=_LOOPS_SHOWN,
        ends_shown=_ENDS_SHOWN,
        name_of=cache(partial(name_of, names=known)),
        spelt=partial(spelling_of, vocabulary=vocabulary),
        why=partial(why_url, query),
    )


def _without_path_query(error: ShoehornError) -> ResponseReturnValue:
    """The page for a query that cannot be read. It is an error only if the user chose something."""
    asked, under = pickers.wording(), perspective()
    is_mistake = asked != PathQueryText()
    page = render_template(
        "paths/relations.html",
        error=error if is_mistake else None,
        under=under,
        links=pickers.link_options(under),
        relations=[asked.input, asked.output],
        knowing=pickers.ontologies_knowing(asked),
    )
    return page, 400 if is_mistake else 200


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


def why_url(query: PathQuery, step: PathStep) -> str:
    atom, under = step.atom(query), query.perspective
    text = f"{under.vocabulary.name_of(atom.term)}({', '.join(map(str, atom.args))})"
    return link("proofs.why", under, q=text)


def _as_json(analysis: Analysis, graph: PathGraph) -> dict[str, Any]:
    notes = [*analysis.notes, f"cut short: {analysis.cut}"] if analysis.cut else analysis.notes
    return {
        **paths_as_json(analysis),
        "perspective": str(analysis.query.perspective),
        **Remarks(notes, analysis.left_out).as_json(),
        "graph": _graph_json(analysis.query, graph),
    }


def _graph_json(query: PathQuery, graph: PathGraph) -> dict[str, Any]:
    known = names(node.value for node in graph.nodes)
    return {
        "truncated": graph.is_cut,
        "total_steps": graph.total_steps,
        "nodes": [
            {
                **value_json(node.value, known),
                "is_process": node.is_process,
                "matches": [PARAMETERS[role] for role in facts.matches],
                "hidden_steps": facts.hidden_steps,
            }
            for node, facts in graph.nodes.items()
        ],
        "steps": [
            {
                "from": step.start.value.to_json(),
                "to": step.end.value.to_json(),
                "is_output": step.start.is_process,
                "pages": [source.url for source in facts.evidence.sources],
                "page_count": facts.evidence.pages,
                "why": why_url(query, step),
                "in_loop": facts.in_loop,
                "on_path": facts.on_path,
            }
            for step, facts in graph.steps.items()
        ],
        "loops": [[node.value.to_json() for node in loop] for loop in graph.loops],
    }
