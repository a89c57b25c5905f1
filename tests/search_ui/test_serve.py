"""`shoehorn serve` as an operator runs it: crawling as it serves, under load, and behind nginx."""

import json
import re
import shutil
import signal
import socket
import ssl
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import pytest
from flask import Flask
from playwright.sync_api import expect

from search_ui import Server, admission
from tests.support import web
from tests.support.browser import assert_accessible
from tests.support.crawling import person, start_command, tree, wait_until

MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"


@contextmanager
def served(*args, **options):
    """Yields the server's URL, and a list that holds its log once it has stopped."""
    log = []
    with start_command("serve", "--port", "0", *args, **options) as process:
        try:
            yield re.search(r"http://[\d.:]+", process.stderr.readline())[0], log
        finally:
            process.send_signal(signal.SIGTERM)
            log += process.communicate(timeout=60)[1].splitlines()
    assert process.returncode == 0, log


def get(url, headers=(), **options):
    with urlopen(Request(url, headers=dict(headers)), timeout=60, **options) as response:
        return response.read().decode()


def names(url):
    query = urlencode({"q": "Person(?p), name(?p, ?name)"})
    try:
        return {row[1] for row in json.loads(get(f"{url}/api/query?{query}"))["rows"]}
    except HTTPError:  # no page has used these terms yet
        return set()


def test_a_site_is_served_while_it_is_crawled_and_again_on_schedule(db_url, tmp_path, page):
    (tmp_path / "shoehorn.toml").write_text("[crawl]\nrecrawl_hours = 0.0001")
    released, routes = threading.Event(), tree(5)
    start = routes["/0"]
    routes["/0"] = lambda exchange: released.wait(60) and start
    with (
        web.Server(routes) as site,
        served("--crawl", site.url("/0"), "--db", db_url, cwd=tmp_path) as (url, log),
    ):
        page.goto(url)
        expect(page.locator("main")).to_contain_text("Crawling: 0 pages read")
        assert_accessible(page)
        released.set()
        expect(page.locator("main [role=search]")).to_be_visible(timeout=60_000)
        wait_until(lambda: names(url) == set("01234"))
        site.routes["/4"] = person("Ann")
        wait_until(lambda: names(url) == {*"0123", "Ann"})
        page.close()
    assert any(re.match(r"\d{4}-.* INFO crawled 5 pages, 10 claims", line) for line in log), log
    assert not any("Traceback" in line for line in log)


def test_a_crawl_that_fails_is_shown_and_logged(db_url):
    with web.Server() as site, served("--crawl", site.url(), "--db", db_url) as (url, log):
        wait_until(lambda: not json.loads(get(f"{url}/api/progress"))["crawl"]["running"])
        assert "but no page could be read" in get(url)
    assert any("ERROR no page could be read" in line for line in log)


def test_urls_need_the_flag_and_the_flag_needs_urls(run_cli):
    assert "add --crawl" in run_cli("serve", "http://127.0.0.1:1/").err
    assert "give a URL" in run_cli("serve", "--crawl").err
    assert "IP address" in run_cli("serve", "--trusted-proxy", "nginx").err


def test_health_answers_while_every_other_request_waits():
    app, released = Flask(__name__), threading.Event()
    app.config["MAX_CONTENT_LENGTH"] = 1000
    app.add_url_rule("/slow", "slow", lambda: str(released.wait(60)))
    app.add_url_rule("/health", "health", lambda: "ok")
    admitted = admission.WORKING + admission.WAITING
    with Server(app) as server, ThreadPoolExecutor(admitted + 3) as clients:
        asked = [clients.submit(get, f"{server.url}/slow") for _ in range(admitted + 3)]
        wait_until(lambda: sum(each.done() for each in asked) == 3)
        assert [each.exception().code for each in asked if each.done()] == [503] * 3
        assert get(f"{server.url}/health") == "ok"
        released.set()
        assert sum(each.exception() is None for each in asked) == admitted
        assert get(f"{server.url}/slow") == "True"


def test_only_a_named_proxy_is_believed(db_url):
    with served("--db", db_url, "--trusted-proxy", "127.0.0.2") as (url, _):
        assert "https://" not in get(f"{url}/wiki/-/changes.atom", {"X-Forwarded-Proto": "https"})


@pytest.mark.skipif(not shutil.which("nginx"), reason="needs nginx")
def test_the_manuals_nginx_set_up_gives_https_links(db_url, tmp_path):
    certificate, key = tmp_path / "search.example.org.pem", tmp_path / "search.example.org.key"
    new = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *new.split(), "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    manual = MANUAL.read_text()
    options = re.search(r"shoehorn serve --crawl (--allow-host.*)", manual)[1].split()

    def feed():
        try:
            trust = ssl.create_default_context(cafile=certificate)
            host = {"Host": "search.example.org"}
            return get(f"https://{address}/wiki/-/changes.atom", host, context=trust)
        except URLError:
            return ""

    with served("--db", db_url, *options) as (url, _):
        site = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
        site = site.replace("443", address).replace("http://127.0.0.1:8000", url)
        with web.nginx(site.replace("/etc/ssl", str(tmp_path)), tmp_path):
            wait_until(feed)
            assert "https://search.example.org/wiki" in feed()
            assert "http://search.example.org" not in feed()


def test_a_crawl_that_finds_no_markup_logs_what_would_help(db_url):
    plain = {"/": web.html("Nothing is marked up here.")}
    with web.Server(plain) as site, served("--crawl", site.url(), "--db", db_url) as (url, log):
        wait_until(lambda: not json.loads(get(f"{url}/api/progress"))["crawl"]["running"])
    assert any("WARNING No page has JSON-LD" in line for line in log), log
