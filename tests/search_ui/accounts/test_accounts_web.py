import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from psycopg.conninfo import conninfo_to_dict

from kb import accounts
from kb.accounts import AccountRole
from kb.database import Database
from search_ui import create_app
from tests.support.accounts import PASSWORD, bearer, cheap_hashes, csrf_of, log_in  # noqa: F401


@pytest.fixture
def ada(database):
    return accounts.add_account(database, "ada", PASSWORD, AccountRole.ADMINISTRATOR)


def age(database, table, column, span):
    with database.writing() as connection:
        connection.execute(f"UPDATE {table} SET {column} = {column} - interval '{span}'")


def test_without_an_account_the_server_says_how_to_make_one(client):
    assert "shoehorn user add NAME" in client.get("/login").text
    refused = client.post("/accounts", data={"name": "eve", "password": PASSWORD, "role": "editor"})
    assert refused.status_code == 403
    assert "shoehorn user add NAME" in refused.text
    assert client.get("/api/account").json["error"]["code"] == "read-only"


def test_logging_in_and_out(client, ada):
    assert client.get("/api/account").status_code == 401
    client.get("/login")
    before = client.get_cookie("shoehorn_session").value
    assert log_in(client, "ADA").status_code == 303
    cookie = client.get_cookie("shoehorn_session")
    assert cookie.value != before
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    assert client.get("/api/account").json["role"] == "administrator"
    client.post("/logout", data={"csrf": csrf_of(client.get("/account"))})
    client.set_cookie("shoehorn_session", cookie.value)
    assert client.get("/api/account").status_code == 401


def test_a_session_expires(client, database, ada):
    log_in(client)
    age(database, "account_session", "expires", "13 days")
    assert client.get("/api/account").status_code == 200
    age(database, "account_session", "expires", "1 day")
    assert client.get("/api/account").status_code == 401


def test_a_failed_log_in_tells_nothing(client, ada):
    for name in ("ada", "nobody", "nul\0"):
        response = log_in(client, name, "not-the-password")
        assert response.status_code == 403
        assert "the name or the password is wrong" in response.text
        assert "not-the-password" not in response.text


def test_after_logging_in_one_stays_on_this_site(client, ada):
    def reached(wanted):
        return log_in(client.application.test_client(), form={"next": wanted}).location

    assert reached("/wiki?page=2") == "/wiki?page=2"
    elsewhere = ("//example.org/", "/\\example.org", "/\t/example.org", "https://example.org/")
    assert set(map(reached, elsewhere)) == {"/account"}


def test_a_form_needs_this_session_s_csrf_token(client, ada):
    assert client.post("/login", data={"name": "ada", "password": PASSWORD}).status_code == 403
    earlier = csrf_of(client.get("/login"))
    log_in(client)
    for wrong in ("", "é", earlier):
        assert client.post("/account/tokens", data={"label": "x", "csrf": wrong}).status_code == 403
    headers = {"X-CSRF-Token": csrf_of(client.get("/account"))}
    assert client.post("/account/tokens", data={"label": "x"}, headers=headers).status_code == 200


def test_a_refused_form_gives_its_text_back(client, ada):
    response = client.post("/accounts", data={"script": "category <Dog>\n  is Pet"})
    assert response.status_code == 401
    assert "category &lt;Dog&gt;\n  is Pet" in response.text


def test_guessing_is_throttled_but_does_not_lock_the_owner_out(client, database, ada):
    elsewhere = {"environ_base": {"REMOTE_ADDR": "127.0.0.2"}}
    statuses = [log_in(client, password="guess", **elsewhere).status_code for _ in range(6)]
    assert statuses == [403] * 5 + [429]
    throttled = log_in(client, **elsewhere)
    assert throttled.status_code == 429
    assert 800 < int(throttled.headers["Retry-After"]) <= 900
    assert log_in(client.application.test_client()).status_code == 303
    age(database, "login_attempt", "made", "15 minutes")
    assert log_in(client, **elsewhere).status_code == 303


def test_guessing_in_parallel_gains_nothing(database, ada):
    def guess(_):
        with pytest.raises((accounts.WrongPassword, accounts.Throttled)) as raised:
            accounts.authenticate(database, "ada", "guess", "127.0.0.1")
        return raised.type

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(guess, range(16))).count(accounts.WrongPassword) == 5


def test_a_token_is_shown_once_and_can_be_revoked(client, ada):
    log_in(client)
    csrf = csrf_of(client.get("/account"))
    made = client.post("/account/tokens", data={"label": "bot", "csrf": csrf})
    token = re.search(r"shoehorn_[\w-]{40,}", made.text)[0]
    assert token not in client.get("/account").text
    agent, headers = client.application.test_client(), {"Authorization": f"Bearer {token}"}
    assert agent.get("/api/account", headers=headers).json["name"] == "ada"
    assert agent.post("/account/tokens", data={"label": "b"}, headers=headers).status_code == 403
    client.post("/account/tokens", data={"revoke": "bot", "csrf": csrf})
    assert agent.get("/api/account", headers=headers).json["error"]["code"] == "bad-token"


def test_a_new_password_logs_other_browsers_out(client, ada):
    other = client.application.test_client()
    log_in(client), log_in(other)
    form = {"password": "another password", "csrf": csrf_of(client.get("/account"))}
    assert client.post("/account/password", data=form | {"current": "wrong"}).status_code == 403
    assert client.post("/account/password", data=form | {"current": PASSWORD}).status_code == 200
    assert client.get("/api/account").status_code == 200
    assert other.get("/api/account").status_code == 401
    assert log_in(other, password="another password").status_code == 303


def test_only_an_administrator_manages_accounts(client, database):
    ada, max_ = bearer(database), bearer(database, "max", AccountRole.PACKAGE_MANAGER)
    eve = {"name": "eve", "password": PASSWORD, "role": "editor"}
    assert client.post("/accounts", data=eve, headers=max_).status_code == 403
    assert client.get("/api/accounts", headers=max_).json["error"]["code"] == "role-required"
    client.post("/accounts", data=eve, headers=ada)
    client.post("/accounts/eve", data={"role": "package-manager"}, headers=ada)
    client.post("/accounts/max", data={"remove": "1"}, headers=ada)
    assert client.post("/accounts/ada", data={"remove": "1"}, headers=ada).status_code == 400
    listed = client.get("/api/accounts", headers=ada).json["accounts"]
    assert [(a["name"], a["role"]) for a in listed] == [
        ("ada", "administrator"),
        ("eve", "package-manager"),
    ]
    assert client.get("/api/account", headers=max_).status_code == 401


def test_a_read_only_database_serves_readers_who_are_logged_in(client, database, db_url, ada):
    log_in(client)
    name = conninfo_to_dict(db_url)["dbname"]
    with database.session() as connection:
        connection.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    with Database(db_url) as replica:
        reader = create_app(replica).test_client()
        assert "read-only: use the primary" in log_in(reader).text
        reader.set_cookie("shoehorn_session", client.get_cookie("shoehorn_session").value)
        for path in ("/", "/account", "/wiki"):
            assert reader.get(path, follow_redirects=True).status_code == 200
