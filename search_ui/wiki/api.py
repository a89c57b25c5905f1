"""Editing over HTTP, for agents. What they read is the JSON twins of the pages."""

from typing import Any

from flask import abort, redirect, render_template
from flask.typing import ResponseReturnValue

from kb.accounts import AccountRole
from kb.wiki import editing, locks
from ontologies.common.problems import ShoehornError
from ontologies.wiki.model import PageId
from ontologies.wiki.script import tidied
from search_ui.shell import engine, wants_json
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import (
    blueprint,
    editor_of,
    existing_revision,
    reading,
    sent,
    url_of,
    writing,
)

_SAVING = {"base": int, "summary": str, "accept": bool}


@blueprint.put("/api/wiki/<package>/<name>")
def put(package: str, name: str) -> ResponseReturnValue:
    editor_of(id := PageId(package, name))
    body = sent(script=str, **_SAVING)
    return _save(id, _script(body), body)


@blueprint.delete("/api/wiki/<package>/<name>")
def delete(package: str, name: str) -> ResponseReturnValue:
    editor_of(id := PageId(package, name))
    return _save(id, "", sent(**_SAVING))


@blueprint.post("/api/wiki/<package>/<name>/restore")
def restore(package: str, name: str) -> ResponseReturnValue:
    editor_of(id := PageId(package, name))
    body = sent(revision=int, **_SAVING)
    if "revision" not in body:
        abort(400, "say which revision to restore")
    with reading() as connection:
        old = existing_revision(connection, id, body["revision"])
    return _save(id, old.script, {"summary": f"Restored revision {old.id}"} | body)


@blueprint.post("/api/wiki/<package>/<name>/preview")
def preview(package: str, name: str) -> ResponseReturnValue:
    editor_of(id := PageId(package, name))
    script = _script(sent(script=str))
    with reading() as connection:
        return {"review": shapes.review(editing.preview(connection, {id: script}))}


@blueprint.post("/api/wiki/<package>/<name>/lock")
def lock(package: str, name: str) -> ResponseReturnValue:
    account = editor_of(id := PageId(package, name))
    with writing() as connection:
        return shapes.lock(locks.take_lock(connection, id, account))


@blueprint.delete("/api/wiki/<package>/<name>/lock")
@blueprint.post("/wiki/<package>/<name>/unlock")
def unlock(package: str, name: str) -> ResponseReturnValue:
    account = editor_of(id := PageId(package, name))
    with writing() as connection:
        if not account.may(AccountRole.PACKAGE_MANAGER):
            locks.check_unlocked(connection, [id], account)
        locks.release_lock(
            connection, id, None if account.may(AccountRole.PACKAGE_MANAGER) else account
        )
    return ("", 204) if wants_json() else redirect(url_of(id), 303)


@blueprint.errorhandler(locks.Locked)
def locked(error: locks.Locked) -> ResponseReturnValue:
    return _refusal(423, "locked", error, lock=shapes.lock(error.lock))


@blueprint.errorhandler(editing.Stale)
def stale(error: editing.Stale) -> ResponseReturnValue:
    current = shapes.revision(error.current) | {"script": error.current.script}
    return _refusal(409, "conflict", error, current=current, merge=error.merge._asdict())


@blueprint.errorhandler(editing.Rejected)
def rejected(error: editing.Rejected) -> ResponseReturnValue:
    code = "invalid" if error.review.errors else "would-break"
    return _refusal(422, code, error, review=shapes.review(error.review))


def _refusal(status: int, code: str, error: ShoehornError, **more: Any) -> ResponseReturnValue:
    if wants_json():
        return {"error": {"code": code, "message": str(error)}, **more}, status
    page = render_template("wiki/refused.html", message=str(error), review=more.get("review"))
    return page, status


def _script(body: dict[str, Any]) -> str:
    if not (script := tidied(body.get("script", ""))):
        abort(400, "send the page's script: to remove a page, use DELETE")
    return script


def _save(id: PageId, script: str, body: dict[str, Any]) -> ResponseReturnValue:
    edits = {id: editing.Edit(script, body.get("base", 0))}
    summary, accept = body.get("summary", ""), body.get("accept", False)
    saved = editing.save(engine().database, editor_of(id), edits, summary, accept=accept)
    with reading() as connection:
        revision = saved.revision or existing_revision(connection, id, None).id
    return {"revision": revision, "review": shapes.review(saved.review)}
