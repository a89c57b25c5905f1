"""Everybody's accounts, for an administrator."""

from flask import abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from kb import accounts
from kb.accounts import Role
from ontologies.common.problems import ShoehornError
from search_ui.accounts import guard, profile
from search_ui.accounts.blueprint import blueprint
from search_ui.shell import engine, twin, wants_json


@twin(blueprint, "/accounts")
@guard.requires(Role.ADMINISTRATOR)
def everyone() -> ResponseReturnValue:
    return {"accounts": list(map(profile.as_json, _accounts()))} if wants_json() else _page()


@blueprint.post("/accounts")
@guard.requires(Role.ADMINISTRATOR)
def add() -> ResponseReturnValue:
    name, password = request.form.get("name", "").strip(), request.form.get("password", "")
    try:
        accounts.add_account(engine().database, name, password, _role())
    except ShoehornError as error:
        return _page(str(error)), 400
    return redirect(url_for("accounts.everyone"), 303)


@blueprint.post("/accounts/<name>")
@guard.requires(Role.ADMINISTRATOR)
def change(name: str) -> ResponseReturnValue:
    database = engine().database
    with database.reading() as connection:
        account = accounts.account_named(connection, name)
    if account == guard.account():  # so that an administrator remains
        return _page("another administrator must change or remove your account"), 400
    if "remove" in request.form:
        accounts.remove_account(database, account)
    else:
        accounts.set_role(database, account, _role())
    return redirect(url_for("accounts.everyone"), 303)


def _role() -> Role:
    try:
        return Role(request.form.get("role", ""))
    except ValueError:
        abort(400, f"a role is one of {', '.join(Role)}")


def _accounts() -> list[accounts.Account]:
    with engine().database.reading() as connection:
        return accounts.accounts(connection)


def _page(error: str = "") -> str:
    return render_template(
        "accounts/everyone.html",
        accounts=_accounts(),
        roles=list(Role),
        shortest=accounts.SHORTEST_PASSWORD,
        error=error,
    )
