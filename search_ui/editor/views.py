"""The query editor: one page of the answer to a query in either language, or a download of it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from flask import Response, abort, render_template, request
from flask.typing import ResponseReturnValue

from kb.engine import PreparedQuery, Snapshot
from kb.perspective import Perspective, Scope
from kb.query import Query, Sorting, formats
from kb.search.overview import perspectives_on
from kb.search.statistics import statistics_of
from ontologies.common.problems import ShoehornError
from ontologies.model import Value, Variable
from search_ui.shell import (
    Example,
    blueprint_for,
    download,
    examples,
    names,
    perspective,
    route_with_json,
    scope,
    snapshot,
    wants_json,
    whole_number,
)
from search_ui.shell.answers import Remarks, remarks_on, why_url
from search_ui.shell.context import close_snapshot
from search_ui.shell.errors import status_of

Row = Sequence[Value | None]

# A keyword is followed by a bracket only in SELECT (… AS ?x). Otherwise it is a category's name.
_SPARQL = re.compile(
    r"(?:\s|#.*+)*+(?:(?:prefix|base|ask|construct|describe)(?![\w.:@-]|\s*\()"
    r"|select(?![\w.:@-]|\s*\([^(){}]*\)\s*(?:$|[,.:])))",
    re.IGNORECASE,
)
blueprint = blueprint_for("editor", __name__)

_PAGE_SIZE = 50
_LARGEST_PAGE = 10_000
_TERMS_LISTED = 400


@dataclass(frozen=True, slots=True)
class AnswerPage:
    perspective: Perspective
    notes: Sequence[str]
    columns: list[str]
    rows: Sequence[Row]
    total: int
    question: PreparedQuery | None
    """The query as the engine read it, or None for SPARQL."""


def is_sparql(text: str) -> bool:
    """
    >>> is_sparql("# who?\\nSELECT ?x { ?x ?p ?o }"), is_sparql("Select(?x), Base(?x)")
    (True, False)
    """
    return _SPARQL.match(text) is not None


def answer(
    snapshot: Snapshot, text: str, scope: Scope, sort: str, start: int, size: int
) -> AnswerPage:
    """`size` rows from `start` on, within any limit and offset of the query's own."""
    if is_sparql(text):
        from kb import sparql

        found = sparql.run(snapshot, text, scope)
        shown = found.rows[start : start + size]
        return AnswerPage(
            found.perspective, found.notes, found.columns, shown, len(found.rows), None
        )
    question = snapshot.read(text, scope)
    query, under = _sorted(question.query, sort), question.perspective
    total = max(snapshot.count(query, under) - query.offset, 0)
    total = total if query.limit is None else min(total, query.limit)
    limit = min(size, total - start)
    page = replace(query, limit=limit, offset=query.offset + start)
    rows = snapshot.fetch(page, under) if limit > 0 else []
    return AnswerPage(under, question.notes, _columns(query), rows, total, question)


def export(text: str, scope: Scope, sort: str, format: str, snapshot: Snapshot) -> Iterator[str]:
    """Every row, as `shoehorn query --format` prints it."""
    write = formats.as_csv if format == "csv" else formats.as_json
    if is_sparql(text):
        from kb import sparql

        found = sparql.run(snapshot, text, scope)
        return write(found.columns, found.rows)
    question = snapshot.read(text, scope)
    query = _sorted(question.query, sort)
    return write(_columns(query), snapshot.rows(query, question.perspective))


def can_sort(query: Query) -> bool:
    """Whether a user may sort the rows. Under a limit or an offset that would give other rows."""
    return query.limit is None and not query.offset


def _sorted(query: Query, sort: str) -> Query:
    if not sort:
        return query
    column = Variable(sort.removeprefix("-"))
    if column not in query.columns or not can_sort(query):
        raise ShoehornError(f"sort must name a column of a query without a limit, not {sort!r}")
    return replace(query, order=(Sorting(column, sort.startswith("-")),))


def _columns(query: Query) -> list[str]:
    return [column.name for column in query.columns]


@route_with_json(blueprint, "/query")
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
    return download(write, f"answer.{format}")


def _text() -> str:
    return request.values.get("q", "").strip() or abort(400, "send a query as the parameter q")


def _is_asked(example: Example) -> bool:
    """Whether the request asks this example. White space is ignored, as browsers change it."""
    same_text = example.query.split() == request.args.get("q", "").split()
    return same_text and (example.perspective,) == scope().ontologies


def _paging() -> tuple[int, int]:
    return whole_number("page", 1), whole_number("size", _PAGE_SIZE, most=_LARGEST_PAGE)


def _answered(text: str) -> tuple[AnswerPage, Remarks, str]:
    """One page of the answer, its remarks, and the plan if it was asked for."""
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


def _as_json(found: AnswerPage, remarks: Remarks, plan: str) -> dict[str, Any]:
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
    """The request's perspective, or a default if it is unknown, so the typed query is not lost."""
    try:
        return perspective()
    except ShoehornError:
        return perspectives_on(snapshot().catalog_snapshot, Scope())[0]


def _terms(under: Perspective) -> list[str]:
    """Atoms to start from, for the terms that have most data."""
    statistics, vocabulary = statistics_of(under), under.vocabulary
    arities = dict.fromkeys(statistics.categories, 1) | {
        r: statistics.arity(r) for r in statistics.relations
    }
    used = sorted(
        statistics.inhabited.intersection(arities), key=lambda t: (-statistics.stated(t), t)
    )
    variables = ["?x", "?y", "?z", *(f"?x{n + 1}" for n in range(3, max([0, *arities.values()])))]
    return [
        f"{vocabulary.name_of(term)}({', '.join(variables[: arities[term]])})"
        for term in sorted(used[:_TERMS_LISTED], key=lambda t: (arities[t] > 1, t.name))
    ]
