"""One's own account: its password and its tokens."""

from typing import Any

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from kb import accounts
from kb.accounts import Account, Role
from ontologies.common.problems import ShoehornError
from search_ui.accounts import guard, sessions
from search_ui.accounts.blueprint import blueprint
from search_ui.shell import engine, twin, wants_json


@twin(blueprint, "/account")
def own() -> ResponseReturnValue:
    if wants_json():
        return as_json(guard.account())
    return _page() if guard.visitor() else redirect(url_for("accounts.login_form"))


@blueprint.post("/account/password")
@guard.requires(Role.EDITOR)
def change_password() -> ResponseReturnValue:
    try:
        account = sessions.verified(guard.account().name, request.form.get("current", ""))
        accounts.set_password(engine().database, account, request.form.get("password", ""))
    except accounts.WrongPassword:
        return _page(error="the current password is wrong"), 403
    except ShoehornError as error:
        return _page(error=str(error)), 400
    sessions.start_session(account)
    return _page(done="Your password is changed, and every other browser is logged out.")


@blueprint.post("/account/tokens")
@guard.requires(Role.EDITOR)
def change_tokens() -> ResponseReturnValue:
    if guard.by_token():  # or revoking a token that leaked would not be the end of it
        raise guard.Refused(403, "login-required", "a token cannot manage tokens: log in")
    database, account = engine().database, guard.account()
    try:
        if "revoke" in request.form:
            accounts.revoke_token(database, account, request.form["revoke"])
            return _page(done="The token is revoked.")
        token = accounts.issue_token(database, account, request.form.get("label", "").strip())
    except ShoehornError as error:
        return _page(error=str(error)), 400
    return _page(token=token), {"Cache-Control": "no-store"}


def as_json(account: Account) -> dict[str, Any]:
    return {"name": account.name, "role": account.role, "created": account.created.isoformat()}


def _page(error: str = "", done: str = "", token: str = "") -> str:
    account = guard.visitor()
    assert account is not None
    with engine().database.reading() as connection:
        tokens = accounts.tokens(connection, account)
    return render_template(
        "accounts/own.html",
        account=account,
        tokens=tokens,
        shortest=accounts.SHORTEST_PASSWORD,
        error=error,
        done=done,
        token=token,
    )
