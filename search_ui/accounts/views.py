"""The pages for logging in, for one's own account, and for administering all accounts."""

import re
from typing import Any

from flask import (
    Blueprint,
    Response,
    abort,
    jsonify,
    make_response,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from kb import accounts
from kb.accounts import Account, AccountRole
from ontologies.common.problems import ShoehornError
from search_ui.accounts import guard
from search_ui.shell import engine, route_with_json, wants_json

_OWN_PATH = re.compile(r"/(?!/)[^\\\x00-\x20\x7f]*")

blueprint = Blueprint("accounts", __name__, template_folder="templates")
blueprint.after_app_request(guard.finish)
blueprint.add_app_template_global(guard.visitor)
blueprint.add_app_template_global(guard.csrf_token)
blueprint.add_app_template_global(guard.is_read_only)


@blueprint.app_template_global()
def csrf_field() -> Markup:
    return Markup('<input type="hidden" name="csrf" value="{}">').format(guard.csrf_token())


@blueprint.app_template_global()
def may(role: str) -> bool:
    account = guard.visitor()
    return account is not None and account.may(AccountRole(role))


@blueprint.app_errorhandler(guard.Refused)
def refused(refusal: guard.Refused) -> Response:
    if wants_json():
        response = jsonify(error={"code": refusal.code, "message": str(refusal)})
    else:
        reading = request.method == "GET"
        page = render_template(
            "accounts/refused.html",
            refusal=refusal,
            next=request.script_root + request.full_path.rstrip("?") if reading else "",
        )
        response = make_response(page)
    response.status_code = refusal.status
    if refusal.status == 401:
        response.headers["WWW-Authenticate"] = 'Bearer realm="Shoehorn"'
    return response


# Logging in and out


@blueprint.get("/login")
def login_form() -> ResponseReturnValue:
    return redirect(_next()) if guard.visitor() else _login_page()


@blueprint.post("/login")
def login() -> ResponseReturnValue:
    guard.check_csrf()
    try:
        account = _verified(request.form.get("name", "").strip(), request.form.get("password", ""))
    except accounts.WrongPassword as error:
        return _login_page(str(error)), 403
    except accounts.Throttled as error:
        return _login_page(str(error)), 429, {"Retry-After": str(error.seconds)}
    _start_session(account)
    return redirect(_next(), 303)


@blueprint.post("/logout")
def logout() -> ResponseReturnValue:
    guard.check_csrf()
    accounts.close_session(engine().database, guard.secret())
    guard.replace_secret("")
    return redirect(url_for("accounts.login_form"), 303)


def _verified(name: str, password: str) -> accounts.Account:
    return accounts.authenticate(engine().database, name, password, request.remote_addr or "")


def _start_session(account: accounts.Account) -> None:
    """Log the browser in under a new secret, since somebody else may have planted the old one."""
    accounts.close_session(engine().database, guard.secret())
    guard.replace_secret(accounts.open_session(engine().database, account))


def _login_page(error: str = "") -> str:
    name = request.form.get("name", "")
    return render_template("accounts/login.html", error=error, name=name, next=_next())


def _next() -> str:
    """The page to show after logging in. It must be on this server."""
    wanted = request.values.get("next", "")
    return wanted if _OWN_PATH.fullmatch(wanted) else url_for("accounts.own")


# One's own account: its password and its tokens


@route_with_json(blueprint, "/account")
def own() -> ResponseReturnValue:
    if wants_json():
        return _as_json(guard.account())
    return _own_page() if guard.visitor() else redirect(url_for("accounts.login_form"))


@blueprint.post("/account/password")
@guard.requires(AccountRole.EDITOR)
def change_password() -> ResponseReturnValue:
    try:
        account = _verified(guard.account().name, request.form.get("current", ""))
        accounts.set_password(engine().database, account, request.form.get("password", ""))
    except accounts.WrongPassword:
        return _own_page(error="the current password is wrong"), 403
    except ShoehornError as error:
        return _own_page(error=str(error)), 400
    _start_session(account)
    return _own_page(done="Your password is changed, and every other browser is logged out.")


@blueprint.post("/account/tokens")
@guard.requires(AccountRole.EDITOR)
def change_tokens() -> ResponseReturnValue:
    if guard.by_token():  # or revoking a token that leaked would not be the end of it
        raise guard.Refused(403, "login-required", "a token cannot manage tokens: log in")
    database, account = engine().database, guard.account()
    try:
        if "revoke" in request.form:
            accounts.revoke_token(database, account, request.form["revoke"])
            return _own_page(done="The token is revoked.")
        token = accounts.issue_token(database, account, request.form.get("label", "").strip())
    except ShoehornError as error:
        return _own_page(error=str(error)), 400
    return _own_page(token=token), {"Cache-Control": "no-store"}


def _as_json(account: Account) -> dict[str, Any]:
    return {"name": account.name, "role": account.role, "created": account.created.isoformat()}


def _own_page(error: str = "", done: str = "", token: str = "") -> str:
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


# All accounts, for an administrator


@route_with_json(blueprint, "/accounts")
@guard.requires(AccountRole.ADMINISTRATOR)
def everyone() -> ResponseReturnValue:
    return {"accounts": list(map(_as_json, _accounts()))} if wants_json() else _accounts_page()


@blueprint.post("/accounts")
@guard.requires(AccountRole.ADMINISTRATOR)
def add() -> ResponseReturnValue:
    name, password = request.form.get("name", "").strip(), request.form.get("password", "")
    try:
        accounts.add_account(engine().database, name, password, _role())
    except ShoehornError as error:
        return _accounts_page(str(error)), 400
    return redirect(url_for("accounts.everyone"), 303)


@blueprint.post("/accounts/<name>")
@guard.requires(AccountRole.ADMINISTRATOR)
def change(name: str) -> ResponseReturnValue:
    database = engine().database
    with database.reading() as connection:
        account = accounts.account_named(connection, name)
    if account == guard.account():  # so that an administrator remains
        return _accounts_page("another administrator must change or remove your account"), 400
    if "remove" in request.form:
        accounts.remove_account(database, account)
    else:
        accounts.set_role(database, account, _role())
    return redirect(url_for("accounts.everyone"), 303)


def _role() -> AccountRole:
    try:
        return AccountRole(request.form.get("role", ""))
    except ValueError:
        abort(400, f"a role is one of {', '.join(AccountRole)}")


def _accounts() -> list[accounts.Account]:
    with engine().database.reading() as connection:
        return accounts.accounts(connection)


def _accounts_page(error: str = "") -> str:
    return render_template(
        "accounts/everyone.html",
        accounts=_accounts(),
        roles=list(AccountRole),
        shortest=accounts.SHORTEST_PASSWORD,
        error=error,
    )
