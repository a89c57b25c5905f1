"""The routes of the editor."""

from functools import partial
from typing import Any

from flask import Response, abort, render_template, request
from flask.typing import ResponseReturnValue

from kb.perspective import Perspective, Scope
from kb.search.overview import perspectives_on
from kb.search.statistics import census_of
from ontologies.common.problems import ShoehornError
from search_ui.editor.answering import Answer, answer, can_sort, export
from search_ui.shell import (
    Example,
    blueprint_for,
    download,
    examples,
    names,
    perspective,
    scope,
    snapshot,
    twin,
    wants_json,
    whole_number,
)
from search_ui.shell.answers import Remarks, remarks_on, why_url
from search_ui.shell.context import close_snapshot
from search_ui.shell.downloads import MEDIA_TYPES
from search_ui.shell.errors import status_of

blueprint = blueprint_for("editor", __name__)

_PAGE_SIZE = 50
_LARGEST_PAGE = 10_000
_TERMS_LISTED = 400


@twin(blueprint, "/query")
def ask() -> ResponseReturnValue:
    text = request.args.get("q", "").strip()
    if wants_json():
        return _as_json(*_answered(text)) if text else {"terms": _terms(perspective())}
    page: dict[str, Any] = {"text": text, "answer": None, "error": None}
    page["example"] = next(filter(_is_asked, examples()), None)
    status = 200
    try:
        page |= _shown(text) if text else {}
    except ShoehornError as error:
        close_snapshot()  # a cancelled statement leaves its transaction unusable
        page["error"], status = error, status_of(error)
    under = page["answer"].perspective if page["answer"] else _likeliest_perspective()
    return render_template("editor/editor.html", under=under, terms=_terms(under), **page), status


@blueprint.route("/api/query.<any(csv, json):format>", methods=["GET", "POST"])
def everything(format: str) -> Response:
    write = partial(export, _text(), scope(), request.values.get("sort", ""), format)
    return download(write, MEDIA_TYPES[format], f"answer.{format}")


def _text() -> str:
    return request.values.get("q", "").strip() or abort(400, "send a query as the parameter q")


def _is_asked(example: Example) -> bool:
    """A browser sends the lines of a text area with carriage returns."""
    same_text = example.query.split() == request.args.get("q", "").split()
    return same_text and (example.perspective,) == scope().ontologies


def _paging() -> tuple[int, int]:
    return whole_number("page", 1), whole_number("size", _PAGE_SIZE, most=_LARGEST_PAGE)


def _answered(text: str) -> tuple[Answer, Remarks, str]:
    """With the plan, if it was asked for."""
    page, size = _paging()
    found = answer(snapshot(), text, scope(), request.args.get("sort", ""), (page - 1) * size, size)
    notes = [note for note in found.notes if not note.startswith("perspective: ")]
    if found.question is None:
        return found, Remarks(notes), ""
    remarks = remarks_on(found.question, text)
    asked = found.question.query, found.perspective
    plan = snapshot().plan(*asked) if request.args.get("plan") else ""
    return found, Remarks(notes, remarks.left_out, remarks.change), plan


def _shown(text: str) -> dict[str, Any]:
    found, remarks, plan = _answered(text)
    query = found.question and found.question.query
    page, size = _paging()
    return {
        "answer": found,
        "remarks": remarks,
        "plan": plan,
        "page": page,
        "size": size,
        "names": names([*(value for row in found.rows for value in row), *remarks.values()]),
        "why": query and partial(why_url, text, query),
        "is_sortable": query and can_sort(query),
    }


def _as_json(found: Answer, remarks: Remarks, plan: str) -> dict[str, Any]:
    named = names(value for row in found.rows for value in row)
    return {
        "perspective": str(found.perspective),
        "columns": found.columns,
        "rows": [[value and value.to_json() for value in row] for row in found.rows],
        "total": found.total,
        "names": {key.text: name for key, name in named.items()},
        **remarks.as_json(),
        **({"plan": plan} if plan else {}),
    }


def _likeliest_perspective() -> Perspective:
    """A wrong name for one must not cost the query that was typed."""
    try:
        return perspective()
    except ShoehornError:
        return perspectives_on(snapshot().catalog_snapshot, Scope())[0]


def _terms(under: Perspective) -> list[str]:
    """Atoms to start from, for the terms that have most data."""
    statistics, vocabulary = census_of(under), under.vocabulary
    arities = dict.fromkeys(statistics.categories, 1) | {
        r: statistics.arity(r) for r in statistics.relations
    }
    used = sorted(
        statistics.inhabited.intersection(arities), key=lambda t: (-statistics.stated(t), t)
    )
    variables = (
        "?x",
        "?y",
        "?z",
        *(f"?x{n}" for n in range(4, max(arities.values(), default=0) + 1)),
    )
    return [
        f"{vocabulary.name_of(term)}({', '.join(variables[: arities[term]])})"
        for term in sorted(used[:_TERMS_LISTED], key=lambda t: (arities[t] > 1, t.name))
    ]
