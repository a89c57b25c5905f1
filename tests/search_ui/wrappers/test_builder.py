import base64
import tomllib

import pytest
from playwright.sync_api import expect

from expose.config import read_config
from expose.crawler import crawl
from expose.wrappers import parse_wrapper
from tests.support.accounts import bearer, cheap_hashes, log_in_browser  # noqa: F401
from tests.support.authoring import (
    FACULTY,
    add_university,
    download,
    file_of,
    page_json,
    pick,
    upload,
)
from tests.support.browser import assert_accessible
from tests.support.crawling import claims
from tests.support.web import Server

DELIMITED = """name = "Staff"

[use]
u = { id = "university-ont", version = "1.1" }

[[record]]
start = "<tr><td>"
key = "#{name:slug}"
categories = ["u.{rank}"]
relations = [
  { name = "u.name", to = "{name}" },
]

[record.fields]
name = { end = "</td>" }
rank = { start = "<td>", end = "</td>", map = { "Prof." = "Professor" } }
"""


@pytest.fixture
def builder(database, serving, page):
    add_university(database)
    bearer(database)
    url = serving(database).rstrip("/")
    log_in_browser(page, url)
    return f"{url}/wrappers"


def test_a_wrapper_built_by_clicking_feeds_a_crawl(page, builder, database, tmp_path):
    with Server({"/people/": FACULTY}) as site:
        upload(page, builder, FACULTY, site.url("/people/"))
        expect(page.get_by_role("button", name="A table of 3")).to_be_visible()
        preview = page.frame_locator("#preview")
        preview.get_by_text("Bob Ray").click()
        expect(page.get_by_text("2 records on this page")).to_be_visible()
        expect(preview.locator("tr.record")).to_have_count(2)

        page.get_by_role("button", name="Remove field 4").click()
        preview.get_by_text("CS101").click()
        courses = page.get_by_role("listitem", name="Field 4")
        courses.get_by_text("Refine").click()
        courses.get_by_label("Split at").fill(",")
        expect(page.locator("#rows").get_by_text("CS201", exact=True)).to_be_visible()

        pick(page, "Add an ontology", "university")
        pick(page, "Add a category", "faculty")
        pick(page, "Add a relation", "name")
        pick(page, "Add a relation", "teaches")
        expect(page.get_by_text("left out until it has all").last).to_be_visible()
        page.keyboard.type("/courses/{courses}")
        courses.get_by_label("Field", exact=True).fill("course")
        page.reload()
        expect(page.get_by_label("university.teaches 2")).to_have_value("/courses/{course}")
        page.get_by_role("tab", name="Claims").click()
        expect(page.locator("#claims")).to_contain_text("Bob Ray is a faculty.")
        assert_accessible(page)

        name, toml = download(page)
        (tmp_path / name).write_bytes(toml)
        (tmp_path / "shoehorn.toml").write_text(page.locator("#file pre").first.text_content())
        crawl(database, read_config(tmp_path / "shoehorn.toml"))

    ann, bob = site.url("/people/ann.html"), site.url("/people/#bob-ray")
    assert {row[1:] for row in claims(database)} == {
        *(("Faculty", ann, ""), ("name", ann, "Ann Lee")),
        *(("teaches", ann, site.url(f"/courses/{code}")) for code in ("CS101", "CS201")),
        *(("Faculty", bob, ""), ("name", bob, "Bob Ray")),
    }


def test_a_wrapper_with_delimiters_is_opened_and_comes_back_the_same(page, builder):
    upload(page, builder, FACULTY)
    page.get_by_label("Open a wrapper").set_input_files(
        file_of("bad.toml", "[[record]]\nselct = 1")
    )
    expect(page.locator("#failure")).to_contain_text("bad.toml:2: record 1 has no setting 'selct'")
    page.get_by_label("Open a wrapper").set_input_files(file_of("staff.toml", DELIMITED))
    expect(page.get_by_label("Record starts with")).to_have_value("<tr><td>")
    expect(page.locator("#rows")).to_contain_text("Professor")
    page.get_by_role("tab", name="Source").click()
    expect(page.locator("#source")).to_contain_text('<table id="faculty">')
    assert download(page) == ("staff.toml", DELIMITED.encode())

    page.get_by_label("Record starts with").fill("<dt>")
    expect(page.get_by_text("0 records on this page")).to_be_visible()


def test_running_a_wrapper_needs_an_account(database, client):
    assert "shoehorn user add" in client.get("/wrappers").text
    bearer(database)
    for route in ("open", "suggest", "run"):
        assert (
            client.post(f"/api/wrappers/{route}", json={"page": page_json(FACULTY)}).status_code
            == 401
        )


def test_the_api_reads_runs_and_writes_a_wrapper(database, client):
    add_university(database)
    editor = bearer(database)

    def post(route, **body):
        return client.post(
            f"/api/wrappers/{route}", json={"page": page_json(FACULTY), **body}, headers=editor
        ).json

    wrapper = post("read", content=base64.b64encode(DELIMITED.encode("utf-16")).decode())["wrapper"]
    del wrapper["record"][0]["fields"]["rank"]["map"]
    trial = post("run", wrapper=wrapper)
    assert [claim["sentence"] for claim in trial["claims"]] == [
        "Ann Lee has name “Ann Lee”.",
        "Bob Ray is an instructor.",
        "Bob Ray has name “Bob Ray”.",
    ]
    assert [problem["code"] for problem in trial["problems"]] == ["unknown-prefix"]
    assert parse_wrapper(trial["file"]["toml"]).name == "Staff"
    assert tomllib.loads(trial["file"]["site"])["site"][0]["wrappers"] == ["staff.toml"]

    assert "is not a CSS selector" in post("run", wrapper={"record": [{"select": "tr >"}]})["error"]
    assert "has no element" in post("suggest", element=999)["error"]["message"]
    assert (
        "none of the records"
        in post("suggest", element=3, record={"select": "tr"})["error"]["message"]
    )
