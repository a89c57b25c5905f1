"""Reaching real sites: behind a sign-in, through a proxy, built by a generator or by scripts."""

import json
import re
import shutil
import socket
import subprocess
import sys
from base64 import b64encode

import pytest

from expose.config import Site, read_config
from ontologies.common.problems import InputError
from tests.support.crawling import column, crawl, names, person
from tests.support.web import Answer, Server, html, nginx, redirect

SECRET = "s3cret-é"
BASIC = f"Basic {b64encode(f'ann:{SECRET}'.encode()).decode()}"
SIGNED_IN = {"auth": "ann:${PASSWORD}", "headers": (("X-Api-Key", "key ${TOKEN}"),)}

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")


@pytest.fixture
def secrets(monkeypatch):
    monkeypatch.setenv("PASSWORD", SECRET)
    monkeypatch.setenv("TOKEN", "t0ken")


def guarded(route):
    return lambda exchange: route if exchange.headers["Authorization"] == BASIC else Answer("", 401)


def test_secrets_go_to_their_own_site_alone(database, secrets):
    with Server({"/": person("Bob"), "/moved": person("Eve")}) as other, Server() as site:
        site.routes["/"] = guarded(person("Ann", ["/away"]))
        site.routes["/away"] = guarded(redirect(other.url("/moved"), 302))
        crawled = crawl(database, Site((site.url(),), **SIGNED_IN), other.url())
    assert names(database) == ["Ann", "Bob", "Eve"]
    assert {each.headers["X-Api-Key"] for each in site.log} == {"key t0ken"}
    assert {(r.headers["Authorization"], r.headers["X-Api-Key"]) for r in other.log} == {
        (None,) * 2
    }
    tables = column(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'shoehorn'")
    stored = [column(database, f"SELECT t::text FROM {table} t") for table in tables]
    assert not re.search(f"s3cret|t0ken|{BASIC[6:]}", f"{stored} {crawled}")


def test_extract_signs_in_too_and_a_missing_secret_is_named(run_cli, tmp_path, monkeypatch):
    with Server({"/": guarded(person("Ann"))}) as site:
        settings = f'[[site]]\nstart = "{site.url()}"\nauth = "ann:${{PASSWORD}}"'
        (tmp_path / "shoehorn.toml").write_text(settings)
        assert "PASSWORD, which is not set" in run_cli("extract", site.url()).err
        monkeypatch.setenv("PASSWORD", SECRET)
        assert "Ann" in run_cli("extract", site.url()).out


@pytest.mark.parametrize("command", ["extract", "crawl"])
def test_rendering_without_its_extra_says_what_to_install(run_cli, tmp_path, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "playwright.async_api", None)
    with Server({"/": person("Ann")}) as site:
        (tmp_path / "shoehorn.toml").write_text(f'[[site]]\nstart = "{site.url()}"\nrender = true')
        run = run_cli(command, site.url())
    assert run.code == 1
    assert "[render]" in run.err


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ('auth = "ann:hunter2"', "must come from the environment"),
        ('auth = { password = "hunter2" }', "must be text in quotes"),
        ('headers = { Authorization = "Bearer hunter2" }', "must come from the environment"),
        ('headers = { Host = "hunter2" }', "cannot be set"),
        ('headers = { "A b" = "hunter2" }', "a header's name"),
        ('[crawl]\nproxy = "http://ann:hunter2@localhost:1"', "must come from the environment"),
    ],
)
def test_a_secret_in_the_file_is_refused_and_not_repeated(tmp_path, line, fault):
    (path := tmp_path / "shoehorn.toml").write_text(
        f'[[site]]\nstart = "http://localhost/"\n{line}'
    )
    with pytest.raises(InputError, match=fault) as refusal:
        read_config(path)
    assert "hunter2" not in str(refusal.value)
    assert refusal.value.diagnostic.line >= 3


def test_a_url_typed_as_http_does_not_get_an_https_sites_secrets(tmp_path):
    (path := tmp_path / "shoehorn.toml").write_text(
        '[[site]]\nstart = "https://localhost/"\nauth = "${LOGIN}"'
    )
    access = read_config(path).overridden(["http://localhost/a"]).access
    assert (access.site_for("http://localhost/a"), access.site_for("https://localhost/a").auth) == (
        None,
        "${LOGIN}",
    )


def test_every_request_goes_through_the_proxy_and_the_guard_holds(database, secrets):
    with Server() as site, Server() as unnamed, Server() as proxy:
        context = {"@context": unnamed.url("/context.jsonld"), "name": "Eve"}
        block = f'<script type="application/ld+json">{json.dumps(context)}</script>'
        proxy.routes = {site.url(): person("Ann", ["/b"]), site.url("/b"): html(block)}
        through = proxy.url("").replace("//", "//me:${TOKEN}@")
        crawled = crawl(database, site.url(), proxy=through)
    assert names(database) == ["Ann"]
    assert site.log == unnamed.log == []
    assert all(each.path.startswith(site.url()) for each in proxy.log)
    assert {each.headers["Proxy-Authorization"] for each in proxy.log} == {"Basic bWU6dDBrZW4="}
    assert "is a private address" in str(crawled.problems)
    down = crawl(database, site.url(), proxy=through, retries=0)
    assert "cannot connect to the proxy" in str(down.problems)
    assert "t0ken" not in str(down.problems)


APP = """
const reply = await fetch("/data" + location.pathname + ".json");
const { name, friends } = await reply.json();
await new Promise((resume) => setTimeout(resume, 200));
const block = Object.assign(document.createElement("script"), { type: "application/ld+json" });
block.text = JSON.stringify({ "@context": "https://schema.org", "@type": "Person", name });
document.head.append(block);
document.body.innerHTML = friends.map((each) => `<a href="/${each}">${each}</a>`).join("");
"""
SHELL = html('<div id="app"></div><script type="module" src="/app.js"></script>')


def single_page_app(people):
    data = {
        f"/data/{key}.json": json.dumps({"name": name, "friends": list(people)})
        for key, name in people.items()
    }
    script = Answer(APP, headers={"Content-Type": "text/javascript"})
    return {"/app.js": script, **data, **{f"/{key}": SHELL for key in people}}


@needs_chromium
def test_a_single_page_app_is_read_in_full_and_survives_its_api_failing(database):
    with Server(single_page_app({"a": "Ann", "b": "Bob", "c": "Zoë"})) as site:
        assert "render = true" in str(crawl(database, site.url("/a")).problems)
        assert crawl(database, site.url("/a"), site={"render": True}).problems == []
        assert names(database) == ["Ann", "Bob", "Zoë"]
        assert all("Shoehorn" in each.headers["User-Agent"] for each in site.log)

        site.routes |= single_page_app({"a": "Ann", "b": "Bert", "c": "Zoë"})
        site.routes["/data/c.json"] = Answer("", 500)
        crawled = crawl(database, site.url("/a"), site={"render": True}, retries=0)
    assert (names(database), crawled.codes) == (["Ann", "Bert", "Zoë"], ["render-failed"])


@needs_chromium
def test_the_browser_reaches_only_what_the_crawler_may(database):
    with Server() as unnamed, Server() as site:
        there = unnamed.url("")
        script = f"""<img src="{there}/img"><iframe src="{there}/frame"></iframe>
            <link rel="preconnect" href="{there}"><link rel="prefetch" href="{there}/next"><script>
            fetch("{there}/fetch"); fetch("/away"); navigator.sendBeacon("{there}/beacon");
            new WebSocket("{there.replace("http", "ws")}/socket"); open("{there}/window");
            new Worker(URL.createObjectURL(new Blob(['fetch("{there}/worker")'])));
            setTimeout(() => location = "{there}/page", 100)</script>"""
        site.routes["/"] = person("Ann", head=script)
        site.routes["/away"] = redirect(unnamed.url("/redirected"))
        crawled = crawl(database, site.url(), site={"render": True})
    assert (unnamed.log, names(database)) == ([], ["Ann"])
    assert set(crawled.codes) == {"render-incomplete"}


@needs_chromium
def test_a_script_that_never_ends_costs_only_its_page(database):
    routes = {"/": person("Ann", ["/stuck"]), "/stuck": html("<script>for (;;);</script>")}
    with Server(routes) as site:
        crawled = crawl(database, site.url(), site={"render": True}, limits={"response_seconds": 8})
    assert (names(database), crawled.codes) == (["Ann"], ["too-slow"])


HUGO_PAGE = """<!doctype html><html lang="en"><link rel="canonical" href="{{ .Permalink }}">
<script type="application/ld+json">{"@context": "https://schema.org", "@graph": [%s]}</script>%s"""
HUGO_ITEM = '{"@type": "Article", "@id": {{ .Permalink }}, "%s": {{ .Title }}}'
HUGO_LIST = HUGO_PAGE % (
    "{{ range $n, $_ := .Paginator.Pages }}{{ if $n }},{{ end }}"
    + HUGO_ITEM % "name"
    + "{{ end }}",
    '{{ with .Paginator.Next }}<a href="{{ .URL }}">Older</a>{{ end }}',
)


@pytest.mark.skipif(not (shutil.which("hugo") and shutil.which("nginx")), reason="needs both")
def test_a_hugo_site_behind_nginx_is_read_in_full(database, tmp_path, secrets):
    """Each page of a Hugo listing names the first as canonical, and only the sitemap has all."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    titles = [f"Café & post {n:02}" for n in range(25)]
    files = {
        "config.toml": f'baseURL = "http://127.0.0.1:{port}/"\ndisableKinds = ["taxonomy", "term"]',
        "layouts/_default/single.html": HUGO_PAGE % (HUGO_ITEM % "headline", ""),
        "layouts/_default/list.html": HUGO_LIST,
        "passwords": f"ann:{{PLAIN}}{SECRET}",
        **{f"content/posts/{n}.md": f'---\ntitle: "{t}"\n---\n' for n, t in enumerate(titles)},
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    subprocess.run(["hugo", "--quiet"], cwd=tmp_path, check=True)
    server = f"""server {{ listen 127.0.0.1:{port}; root {tmp_path}/public; gzip on;
        types {{ text/html html; application/xml xml; }} charset utf-8;
        auth_basic site; auth_basic_user_file {tmp_path}/passwords; }}"""
    headlines = """SELECT text FROM claim JOIN value ON value.id = b
        JOIN predicate ON predicate.id = p WHERE name = 'headline' ORDER BY text"""
    with nginx(server, tmp_path):
        for _ in range(2):
            crawled = crawl(database, f"http://127.0.0.1:{port}/", site=SIGNED_IN)
            assert (column(database, headlines), crawled.summary.failure) == (titles, "")
            assert set(names(database)) >= set(titles)
    assert crawled.summary.counts["read"] == 0
