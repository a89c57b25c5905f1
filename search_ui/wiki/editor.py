"""Editing a page in a browser, as a script or a form. A failed save returns the text."""

from dataclasses import dataclass

from flask import abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from kb.wiki import editing, locks, pages
from ontologies.common.problems import ShoehornError
from ontologies.wiki.merging import line_diff
from ontologies.wiki.model import HEADER, TERM_SORTS, PageId, Sort, Visibility, parent_of
from ontologies.wiki.page_form import PageForm, form_of
from ontologies.wiki.review import Review
from ontologies.wiki.script import VERBS, ScriptLine, parse_page, tidied
from search_ui.accounts import Refused
from search_ui.shell import engine, whole_number
from search_ui.shell.errors import status_of
from search_ui.shell.responses import one_of
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import (
    NEWEST,
    blueprint,
    editor_of,
    existing_package,
    existing_revision,
    given,
    reading,
    url_of,
    writing,
)
from search_ui.wiki.rendering import render

_MOST_NAMES_OFFERED = 2000


@dataclass
class _PendingEdit:
    """An edit that is not saved yet, and what the editor is to be told about it."""

    id: PageId
    script: str
    base: int
    summary: str = ""
    as_form: bool = False
    deleting: bool = False
    review: Review | None = None
    stale: editing.Stale | None = None
    yours: str = ""
    """After a conflict, the script as it was sent."""
    error: str = ""


@blueprint.get("/wiki/-/new")
def new() -> ResponseReturnValue:
    """Redirect from a form that asks only for a name to the editor of that page."""
    id = PageId(given("package"), given("name") or HEADER)
    if not id.is_valid:
        hint = "a name starts with a letter, and has only letters, digits, _ and -"
        abort(400, f"{str(id)[:80]!r} cannot be a page: {hint}")
    return redirect(url_of(id, "edit", sort=given("sort") or None))


@blueprint.get("/wiki/<package>/<name>/edit")
def edit(package: str, name: str) -> ResponseReturnValue:
    id = PageId(package, name)
    editor_of(id)
    with reading() as connection:
        if container := parent_of(package) if name == HEADER else package:
            existing_package(connection, container)
        current = pages.find_revision(connection, id)
        script, base = (current.script, current.id) if current else ("", 0)
        draft = _PendingEdit(id, script or _blank(id), base)
        if restored := whole_number("restore", 0, 0, NEWEST):
            draft.script = existing_revision(connection, id, restored).script or draft.script
            draft.summary = f"Restored revision {restored}"
            draft.review = editing.preview(connection, {id: draft.script})
    draft.as_form = one_of("mode", ("script", "form")) == "form"
    return _page(draft)


@blueprint.post("/wiki/<package>/<name>/edit")
def submit(package: str, name: str) -> ResponseReturnValue:
    id = PageId(package, name)
    action, as_form = request.form.get("action", "preview"), "signature" in request.form
    script = _form(id).script() if as_form else tidied(request.form.get("script", ""))
    try:
        account = editor_of(id)
    except Refused as refusal:
        refusal.unsent = [script]
        raise
    draft = _PendingEdit(id, script, whole_number("base", 0, 0, NEWEST), given("summary"), as_form)
    if action == "cancel":
        with writing() as connection:
            locks.release_lock(connection, id, account)
        return redirect(url_of(id) if draft.base else _above(id), 303)
    if action in ("script", "form"):
        draft.as_form = action == "form"
        return _page(draft)
    draft.deleting = action.startswith("delete")
    try:
        return _act(draft, action)
    except editing.Rejected as rejected:
        draft.review = rejected.review
        return _page(draft), 422
    except editing.Stale as stale:
        draft.stale, draft.yours, draft.as_form = stale, script, False
        draft.script, draft.base = stale.merge.script, stale.current.id
        return _page(draft), 409
    except locks.Locked:
        return _page(draft), 423
    except ShoehornError as error:
        draft.error = str(error)
        return _page(draft), status_of(error)


def _act(draft: _PendingEdit, action: str) -> ResponseReturnValue:
    id, account = draft.id, editor_of(draft.id)
    if not (draft.script or draft.deleting):
        raise ShoehornError("the script is empty: to delete the page, choose Delete")
    if action == "preview":
        with reading() as connection:
            draft.review = editing.preview(connection, {id: draft.script})
        return _page(draft)
    edits = {id: editing.Edit("" if draft.deleting else draft.script, draft.base)}
    accept = action.endswith("anyway")
    saved = editing.save(engine().database, account, edits, draft.summary, accept=accept)
    found = saved.review
    if draft.deleting or not (found.breaks or found.outcomes or found.lost or found.timed_out):
        return redirect(_above(id) if draft.deleting else url_of(id), 303)
    return render_template("wiki/saved.html", id=id, review=shapes.review(found))


def _page(draft: _PendingEdit) -> str:
    id, form = draft.id, form_of(parse_page(draft.script)) if draft.as_form else None
    account = editor_of(id)
    with reading() as connection:
        wiki = pages.open_wiki(connection)
        held = [each for each in locks.live_locks(connection, [id]) if each.holder != account.name]
        previewed = draft.review and not draft.deleting
        rendered = render(wiki.edited({id: draft.script}).names, id) if previewed else None
        entries = pages.entries(connection, id.package, "", "", 0, _MOST_NAMES_OFFERED)[0]
    sort = Sort.PACKAGE if id.name == HEADER and not form else parse_page(draft.script).sort
    return render_template(
        "wiki/edit.html",
        id=id,
        draft=draft,
        form=form,
        sort=sort,
        verbs=list(VERBS[sort]),
        sorts=TERM_SORTS,
        visibilities=list(Visibility),
        names=[entry.name for entry in entries],
        lock=held[0] if held else None,
        rendered=rendered,
        review=draft.review and shapes.review(draft.review),
        theirs=draft.stale and list(line_diff(draft.stale.base, draft.stale.current.script)),
    )


def _form(id: PageId) -> PageForm:
    columns = [request.form.getlist(name) for name in ("tag", "verb", "rest")]
    rows = (
        ScriptLine(0, tag.strip(" []"), verb, tidied(rest).strip())
        for tag, verb, rest in zip(*columns, strict=False)
    )
    try:
        sort = Sort.PACKAGE if id.name == HEADER else Sort(given("sort"))
        visibility = Visibility(given("visibility") or Visibility.PUBLIC)
    except ValueError as error:
        abort(400, str(error))
    title = id.package if id.name == HEADER else id.name
    prose = (given("label"), given("description"))
    signature = given("signature") if sort is Sort.RELATION or given("signature")[:1] == "#" else ""
    return PageForm(title, sort, visibility, signature, *prose, tuple(rows))


def _blank(id: PageId) -> str:
    if id.name == HEADER:
        parent = parent_of(id.package)
        return f"package {id.package}\n" + f"  import {parent}\n" * bool(parent)
    sort = one_of("sort", list(Sort), Sort.CATEGORY)
    return f"{sort} {id.name}{'(Thing, Thing)' * (sort == Sort.RELATION)}\n"


def _above(id: PageId) -> str:
    return url_for("wiki.index") if id.name == HEADER else url_of(PageId(id.package))
