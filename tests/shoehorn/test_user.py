import getpass
import io
import json
import sys

import pytest

from kb import accounts
from shoehorn.cli.user import RoleName


@pytest.fixture
def add(cli, monkeypatch):
    def run(password, *args):
        monkeypatch.setattr(sys, "stdin", io.StringIO(password))
        return cli("user", "add", *args)

    return run


def test_the_first_account_is_an_administrator_and_later_ones_are_editors(cli, add):
    assert "shoehorn user add" in cli("user", "list").err
    add("a long password\n", "ada")
    add("a long password\n", "eve")
    add("a long password\n", "max", "--role", "package-manager")
    assert cli("user", "remove", "EVE").err == "Removed eve.\n"
    listed = json.loads(cli("user", "list", "--format", "json").out)["accounts"]
    assert [(a["name"], a["role"]) for a in listed] == [
        ("ada", "administrator"),
        ("max", "package-manager"),
    ]
    assert "as editor" in add("a long password\n", "eve").err
    assert set(RoleName) == set(accounts.AccountRole)


def test_no_secret_is_stored_as_it_is(cli, add, database):
    add("\ufeff cafe\u0301 au lait \r\nignored\n", "ada")
    token = cli("user", "token", "ada").out.strip()
    account = accounts.authenticate(database, "ada", " café au lait ", "")
    session = accounts.open_session(database, account)
    with database.reading() as connection:
        assert accounts.token_holder(connection, token) == account
        tables = ("account", "account_token", "account_session")
        stored = repr([connection.execute(f"TABLE {table}").fetchall() for table in tables])
    assert "scrypt:" in stored
    assert not any(secret in stored for secret in ("au lait", token, session))
    cli("user", "token", "ada", "--revoke")
    with database.reading() as connection:
        assert accounts.token_holder(connection, token) is None


def test_a_lost_password_is_reset(add, database):
    add("the first one", "ada")
    assert "--reset" in add("the second one", "Ada").err
    assert add("the second one", "ada", "--reset").code == 0
    assert accounts.authenticate(database, "ada", "the second one", "").role == "administrator"


def test_at_a_terminal_the_password_is_typed_twice(cli, monkeypatch):
    typed = iter(["one password", "another one"])
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr(getpass, "getpass", lambda prompt: next(typed))
    assert cli("user", "add", "ada") == (1, "", "error: the two passwords differ\n")


def test_mistakes_are_explained(cli, add):
    assert "at least 8 characters" in add("short\n", "ada").err
    assert "at least 8 characters" in add("", "ada").err
    assert "cannot be an account's name" in add("a long password", "ada lovelace").err
    assert add("", "ada", "--password", "a long password").code == 2
    assert cli("user", "token", "nobody") == (1, "", "error: there is no account called 'nobody'\n")
