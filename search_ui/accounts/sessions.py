"""Logging in and out."""

import re

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from kb import accounts
from search_ui.accounts import guard
from search_ui.accounts.blueprint import blueprint
from search_ui.shell import engine

_OWN_PATH = re.compile(r"/(?!/)[^\\\x00-\x20\x7f]*")


@blueprint.get("/login")
def login_form() -> ResponseReturnValue:
    return redirect(_next()) if guard.visitor() else _form()


@blueprint.post("/login")
def login() -> ResponseReturnValue:
    guard.check_csrf()
    try:
        account = verified(request.form.get("name", "").strip(), request.form.get("password", ""))
    except accounts.WrongPassword as error:
        return _form(str(error)), 403
    except accounts.Throttled as error:
        return _form(str(error)), 429, {"Retry-After": str(error.seconds)}
    start_session(account)
    return redirect(_next(), 303)


@blueprint.post("/logout")
def logout() -> ResponseReturnValue:
    guard.check_csrf()
    accounts.close_session(engine().database, guard.secret())
    guard.replace_secret("")
    return redirect(url_for("accounts.login_form"), 303)


def verified(name: str, password: str) -> accounts.Account:
    return accounts.authenticate(engine().database, name, password, request.remote_addr or "")


def start_session(account: accounts.Account) -> None:
    """Always under a new secret: somebody else may have planted the old one."""
    accounts.close_session(engine().database, guard.secret())
    guard.replace_secret(accounts.open_session(engine().database, account))


def _form(error: str = "") -> str:
    name = request.form.get("name", "")
    return render_template("accounts/login.html", error=error, name=name, next=_next())


def _next() -> str:
    """Where to go afterwards, which must be a page of ours."""
    wanted = request.values.get("next", "")
    return wanted if _OWN_PATH.fullmatch(wanted) else url_for("accounts.own")
