"""Accounts for tests of whatever writes."""

import re

import pytest

from kb import accounts
from kb.accounts import AccountRole

PASSWORD = "correct horse battery"


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    """For the tests of a module that imports it: real hashes, but quick ones."""
    real = accounts.generate_password_hash
    monkeypatch.setattr(
        accounts, "generate_password_hash", lambda p, method: real(p, "scrypt:128:8:1")
    )


def bearer(database, name="ada", role=AccountRole.ADMINISTRATOR):
    """Makes an account, and gives the headers with which a request acts as it."""
    account = accounts.add_account(database, name, PASSWORD, role)
    return {"Authorization": f"Bearer {accounts.issue_token(database, account, 'test')}"}


def csrf_of(response):
    return re.search(r'name="csrf" value="(\w+)"', response.text)[1]


def log_in(client, name="ada", password=PASSWORD, **options):
    """Logs Flask's test client in, as a browser would."""
    form = {"name": name, "password": password, "csrf": csrf_of(client.get("/login"))}
    return client.post("/login", data=form | options.pop("form", {}), **options)


def log_in_browser(page, url, name="ada"):
    page.goto(f"{url.rstrip('/')}/login")
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("**/account")
