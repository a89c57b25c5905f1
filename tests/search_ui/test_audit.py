"""The audit's page, its JSON and CSV, and what it shows of the last crawl."""

import csv
import io

import pytest

from expose.loading import load_paths
from search_ui import create_app
from tests.support.browser import assert_accessible
from tests.support.crawling import crawl, person
from tests.support.web import Server

MARKUP = "<img src=x onerror=alert(1)>"


def people(**faults):
    routes = {f"/{n}": person(f"P{n}", email="a@b.example", **faults) for n in range(1, 4)}
    return routes | {"/": person("Home", routes, gtin="=1+1", birthDate=MARKUP.replace("<", "< "))}


@pytest.fixture
def host(database):
    """A site that mended one fault between two crawls, and gained another."""
    with Server(people(nmae="x")) as site:
        crawl(database, site.url())
        site.routes |= people(jobTitel="cook")
        crawl(database, site.url())
    return f"127.0.0.1:{site.server_port}"


def test_a_sites_page_shows_faults_changes_and_coverage(page, serving, database, host):
    page.goto(serving(database).rstrip("/") + "/report/sites")
    page.get_by_role("link", name=f"Audit {host}").click()
    fault = page.locator(".faults > li", has_text="jobTitel")
    fault.locator("summary").click()
    assert all(part in fault.inner_text() for part in ("new", "mean jobTitle?", "3 pages", "/2"))
    assert "new" not in page.locator(".faults > li", has_text="GTIN").inner_text()
    assert "nmae" in page.inner_text("#mended")
    assert page.locator(".coverage dt:text-is('email') + dd").inner_text().strip() == "75%"
    assert_accessible(page)
    fault.get_by_role("link", name="claims").first.click()
    assert "schema.org has no property jobTitel" in page.inner_text("main")


def test_json_and_csv_hold_the_same_findings(client, host):
    answer = client.get(f"/api/audit?host={host}").json
    rows = list(csv.DictReader(io.StringIO(client.get(f"/audit.csv?host={host}").text)))
    assert rows == answer["findings"]
    assert sorted(row["term"] for row in rows) == ["birthDate", "gtin", *["jobTitel"] * 3]
    assert client.get("/api/audit?size=2&page=2").json["findings"] == rows[2:4]
    assert client.get(f"/api/audit?url=http://{host}/").json["total"] == 2
    assert client.get("/audit?host=elsewhere.example").status_code == 404


def test_the_configured_shapes_count_too(database, host, tmp_path):
    (tmp_path / "shapes.ttl").write_text(
        "@prefix sh: <http://www.w3.org/ns/shacl#> . [] sh:targetClass <http://schema.org/Person> ;"
        'sh:property [ sh:path <http://schema.org/email> ; sh:minCount 1 ; sh:message "No mail" ] .'
    )
    client = create_app(database, shapes=[tmp_path / "shapes.ttl"]).test_client()
    assert "No mail</h3>" in client.get(f"/audit?host={host}").text


def test_loading_a_newer_archive_counts_as_a_crawl(client, database, run_cli, db_url, tmp_path):
    from benchmarks.real_pages import write_warc

    for name in ("nmae", "jobTitel"):
        markup = person("Ann", **{name: "x"}).encode()
        write_warc(tmp_path / "site.warc", [(f"https://s.example/{n}", markup) for n in "ab"])
        load_paths(database, [tmp_path / "site.warc"])
    shown = " ".join(client.get("/audit?host=s.example").text.split())
    assert '1 new fault, and <a href="#mended">1 mended' in shown
    run_cli("forget", "https://s.example/a", "--db", db_url)
    assert "nmae" not in client.get("/audit?host=s.example").text
