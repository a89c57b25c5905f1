import http.client
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import psycopg
import pytest
from flask import request
from psycopg.conninfo import conninfo_to_dict

from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError
from search_ui import Server, create_app
from search_ui.shell import download, snapshot


def fetch(url, path, method="GET", headers=None):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=20)
    connection.request(method, path, headers=headers or {})
    with connection.getresponse() as response:
        answer = response.status, response.read().decode()
    connection.close()
    return answer


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8000", 200),
        ("127.0.0.1", 200),
        ("[::1]:8000", 200),
        ("Search.Example.org:443", 200),
        ("rebound.example", 400),
        ("localhost.rebound.example", 400),
        ("127.0.0.1.rebound.example", 400),
        ("[", 400),
    ],
)
def test_only_known_host_names_are_answered(database, host, status):
    client = create_app(database, hosts=["search.example.org"]).test_client()
    assert client.get("/health", headers={"Host": host}).status_code == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://localhost"}, 405),
        ({}, 405),
    ],
)
def test_another_site_cannot_post(client, headers, status):
    assert client.post("/health", headers=headers).status_code == status


def test_errors_are_pages_or_json_and_carry_the_policy(client):
    page, data = client.get("/nowhere"), client.get("/api/nowhere")
    assert (page.status_code, page.mimetype) == (404, "text/html")
    assert (data.status_code, data.json["error"]["code"]) == (404, "not-found")
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_a_large_request_is_refused_before_it_is_read(database, serving):
    url = serving(database, Limits(request_bytes=1000))
    assert fetch(url, "/health", "POST", {"Content-Length": "1001"})[0] == 413


def test_a_download_that_fails_midway_never_looks_complete(database):
    def failing(snapshot):
        yield "x" * int(request.args["size"])
        raise ShoehornError("out of time")

    app = create_app(database)
    app.add_url_rule("/file", "file", lambda: download(failing, "rows.csv"))
    with Server(app) as server:
        assert fetch(server.url, "/file?size=10")[0] == 400
        with pytest.raises(http.client.IncompleteRead):
            fetch(server.url, "/file?size=100000")


@pytest.mark.parametrize(
    ("sql", "status", "code"),
    [
        ("SELECT pg_terminate_backend(pg_backend_pid())", 503, "database-unavailable"),
        ("SELECT secret_mistake", 500, "internal-server-error"),
    ],
)
def test_a_lost_connection_is_told_from_a_fault(database, sql, status, code):
    app = create_app(database)
    app.add_url_rule("/api/trial", "trial", lambda: snapshot().budget.fetch(sql))
    response = app.test_client().get("/api/trial")
    assert (response.status_code, response.json["error"]["code"]) == (status, code)
    assert "secret_mistake" not in response.text
    assert app.test_client().get("/api/search").status_code == 200


def test_health_tells_when_the_database_is_gone(client, server, db_url):
    assert client.get("/health").json == {"status": "ok"}
    with psycopg.connect(server, autocommit=True) as admin:
        name = conninfo_to_dict(db_url)["dbname"]
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    assert client.get("/health").status_code == 503


def test_serve_listens_on_loopback_and_stops_cleanly(db_url, cli):
    command = [sys.executable, "-m", "shoehorn", "serve", "--port", "0", "--db", db_url]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = process.stderr.readline().split()[3]
            assert urlsplit(url).hostname == "127.0.0.1"
            assert fetch(url, "/health")[0] == 200
            before = signal.getsignal(signal.SIGTERM)
            taken = cli("serve", "--port", urlsplit(url).port)
            signal.signal(signal.SIGTERM, before)
            assert taken.code == 1 and "already in use" in taken.err
        finally:
            process.terminate()
        assert process.wait(20) == 0
