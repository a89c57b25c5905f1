import codecs

import pytest
from playwright.sync_api import expect

from ontologies.model import Source
from tests.support.authoring import ANN, URL, add_university, claims_in, download, pick, upload
from tests.support.browser import assert_accessible
from tests.support.shoe import library_catalog


@pytest.fixture
def annotator(database, serving):
    add_university(database)
    return f"{serving(database).rstrip('/')}/annotator"


def test_a_page_is_annotated_from_lists(page, annotator):
    original = codecs.BOM_UTF16_LE + ANN.replace("\n", "\r\n").encode("utf-16-le")
    page.goto(annotator)
    expect(page.get_by_text("shoehorn user add")).to_be_visible()
    assert_accessible(page)
    upload(page, annotator, original)
    assert download(page) == ("ann.html", original)

    page.get_by_role("tab", name="Page").click()
    pick(page, "Add an ontology", "university")
    page.get_by_role("button", name="Add an instance").click()
    pick(page, "Add a category", "professor")
    pick(page, "Add a relation", "name")
    preview = page.frame_locator("#preview")
    preview.get_by_role("heading").click(click_count=3, position={"x": 5, "y": 5})
    expect(page.get_by_label("name 2")).not_to_have_value("")
    page.get_by_label("name 2").fill("Ann Lee")
    pick(page, "Add a relation", "teaches")
    preview.get_by_text("Logic").click()

    page.get_by_role("button", name="Add an instance").click()
    page.get_by_label("Key", exact=True).fill("#bob")
    pick(page, "Add a relation", "hasGPA")
    page.keyboard.type("high")
    expect(page.get_by_text("'high' is not a NUMBER").first).to_be_visible()
    expect(page.get_by_label("has GPA 2")).to_have_attribute("aria-invalid", "true")
    page.get_by_role("button", name="Download").click()
    expect(page.locator("#failure")).to_contain_text("cannot be written")
    assert_accessible(page)
    page.get_by_label("has GPA 2").fill("3.8")
    pick(page, "Add a relation", "advises")
    page.get_by_label("advises 2").fill("me")
    page.get_by_label("advises 1").fill("ann l")
    page.get_by_role("option", name="Ann Lee").click()

    page.get_by_role("tab", name="In plain words").click()
    expect(page.locator("#words")).to_contain_text("Ann Lee advises #bob.")
    _, content = download(page)
    assert claims_in(Source(URL, content), library_catalog()) == [
        f"Professor(<{URL}>)",
        f"advises(<{URL}>, <{URL}#bob>)",
        f"hasGPA(<{URL}#bob>, 3.8)",
        f'name(<{URL}>, "Ann Lee")',
        f"teaches(<{URL}>, <http://example.edu/courses/logic.html>)",
    ]
    head, body_end, tail = original.partition("</body>".encode("utf-16-le"))
    assert content.startswith(head) and content.endswith(body_end + tail)
    expect(page.locator("#changes")).to_contain_text('<CATEGORY NAME="university.Professor">')


MARKED = """<html><title>Staff</title><body>
<INSTANCE KEY="#ann"><USE-ONTOLOGY ID="university-ont" VERSION="1.1" PREFIX="u">
<CATEGORY NAME="u.Faculty"><RELATION NAME="u.name" TO="Ann"></RELATION></INSTANCE>
<INSTANCE KEY="#bob"><USE-ONTOLOGY ID="university-ont" VERSION="1.1" PREFIX="u">
<RELATION NAME="u.advises" FROM="#ann"></RELATION></INSTANCE></body>"""


def test_neither_a_reload_nor_a_slip_loses_work(page, annotator):
    upload(page, annotator, MARKED)
    page.get_by_label("Key", exact=True).fill("#lee")
    pick(page, "Faculty", "chair")
    page.get_by_role("button", name="Remove the instance").click()
    expect(page.get_by_label("name 2")).to_have_count(0)
    page.reload()
    page.get_by_role("button", name="Undo").click()
    page.get_by_label("name 2").fill("Ann Lee")

    page.goto(annotator)
    page.get_by_role("link", name="Staff").click()
    expect(page.get_by_label("name 2")).to_have_value("Ann Lee")
    page.get_by_label("Write as").select_option("JSON-LD")
    _, content = download(page)
    assert b"INSTANCE" not in content
    assert claims_in(Source(URL, content), library_catalog()) == [
        f"Chair(<{URL}#lee>)",
        f"advises(<{URL}#lee>, <{URL}#bob>)",
        f'name(<{URL}#lee>, "Ann Lee")',
    ]

    page.goto(annotator)
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Discard Staff").click()
    expect(page.get_by_role("link", name="Staff")).to_have_count(0)


ACTIVE = """<html><meta http-equiv="refresh" content="0;url=/trap">
<link rel=stylesheet href="/trap">
<title>&lt;img src=/trap></title><body onload="top.ran = true" background="/trap">
<script>top.ran = true</script><img src="/trap" onerror="top.ran = true">
<iframe src="/trap"></iframe>
<p style="background: url(/trap)"><a href="/trap" onclick="top.ran = true">Still here</a>
<INSTANCE KEY="<img src=/trap>"><CATEGORY NAME=".<img src=/trap>"></INSTANCE>"""


def test_the_preview_runs_and_loads_nothing(page, annotator):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    upload(page, annotator, ACTIVE, address=annotator)
    page.frame_locator("#preview").get_by_text("Still here").click()
    download(page)
    assert page.evaluate("window.ran") is None
    assert not [url for url in requested if "trap" in url]

    # Were the server to let something through, the frame itself would still stop it.
    expect(page.locator("#preview")).to_have_attribute("sandbox", "allow-same-origin")
    policy = page.frame_locator("#preview").locator("meta").get_attribute("content")
    assert policy.startswith("default-src 'none'; style-src http://127.0.0.1")
