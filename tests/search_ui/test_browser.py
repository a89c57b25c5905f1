"""The pages as a person uses them, in headless Chromium."""

import re

import pytest
from playwright.sync_api import expect

from search_ui import Server
from tests.support.browser import assert_accessible
from tests.support.library import COLLEGE, PRESS

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def site(library_app):
    with Server(library_app) as server:
        yield server.url


def expect_rows(page, *names):
    expect(page.locator("#cards h3, #results tbody th")).to_have_text(list(names))
    page.wait_for_load_state()


def add(page, opener, condition):
    page.get_by_text(opener).last.click()
    with page.expect_navigation():
        page.locator(".adder[open]").get_by_role(
            "button", name=re.compile(f"^{condition} ")
        ).click()


def test_a_first_answer_takes_two_clicks(page, site):
    page.goto(site)
    assert_accessible(page)
    page.get_by_role("link", name="Build a search").click()
    page.wait_for_load_state()
    page.get_by_label("Filter the categories").fill("chair")
    expect(page.locator(".tree").get_by_role("link", name="Student", exact=True)).to_have_count(0)
    assert_accessible(page)
    page.get_by_role("link", name="Chair").first.click()
    expect_rows(page, "Ada Ash")
    expect(page.locator(".origin .external").first).to_have_attribute("href", COLLEGE)


def test_nested_conditions_completion_and_absence(page, site):
    page.goto(site + "/search?category=Paper")
    add(page, "Add a condition", "has author")
    add(page, "that…", "is member of")
    expect(page.get_by_label("is member of: name")).to_be_focused()
    page.keyboard.type("phy")
    expect(page.get_by_role("option", name="Physics")).to_be_visible()
    assert_accessible(page)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect_rows(page, "Quiet lasers", "Waves in strings")
    expect(page.locator(".query pre")).to_contain_text(f"memberOf(?person, <{COLLEGE}physics>)")

    page.get_by_label("has author, or not").select_option(label="has no author")
    expect_rows(page, "Anonymous notes", "Tuning the harp")
    page.goto(page.url)
    expect_rows(page, "Anonymous notes", "Tuning the harp")

    add(page, "Add a condition", "is published")
    page.get_by_label("is published from").fill("2030-01-01")
    page.keyboard.press("Enter")
    expect(page.locator("#emptiness")).to_contain_text("is published from 2030-01-01")
    page.get_by_role("link", name="Remove it").click()
    expect_rows(page, "Anonymous notes", "Tuning the harp")


def test_the_form_works_by_keyboard_alone(page, site):
    page.goto(site + "/search?category=Student")
    page.get_by_label("What to find: name").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Filter the properties")).to_be_focused()
    page.keyboard.type("gpa\n")
    expect(page.get_by_label("has GPA from")).to_be_focused()
    page.keyboard.type("3\n")
    expect_rows(page, "Dee Elm")


def test_the_form_works_without_javascript(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(site + "/search?category=Student")
        add(page, "Add a condition", "has GPA")
        page.get_by_label("has GPA up to").fill("3")
        page.get_by_role("button", name="Search").click()
        expect_rows(page, "Fay Gum")


def test_columns_sorting_and_download(page, site):
    page.goto(site + "/search?category=Student")
    page.get_by_role("link", name="Table", exact=True).click()
    page.get_by_text("Columns", exact=True).click()
    chooser = page.locator("#choose-column")
    chooser.get_by_label("member of").check()
    chooser.get_by_role("button").click()
    page.locator("thead").get_by_role("link", name="member of").click()
    expect(page.locator("[aria-sort=ascending]")).to_have_text("member of")
    page.locator("thead").get_by_role("link", name="GPA").click()
    expect_rows(page, "Fay Gum", "Dee Elm", "Eli Fir")
    page.get_by_text("Download").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="All rows as CSV").click()
    header, first, *_ = download.value.path().read_text().splitlines()
    assert "member of" in header and first.startswith("Fay Gum,")


def test_a_proof_is_a_tree_down_to_the_pages(page, site):
    page.goto(site + "/search?category=Paper&c1=author&c1.category=Chair")
    page.get_by_role("link", name="why?").click()
    chair = page.locator("#proof > li", has_text="Ada Ash is a Chair")
    expect(chair.locator("> .reason")).to_contain_text("The head of a department is a chair.")
    expect(chair.locator("> ol > li > .conclusion")).to_have_text(
        ["Ada Ash is head of Physics", "Physics is a Department"]
    )
    cited = page.locator(".reason a.external").evaluate_all("links => links.map(a => a.href)")
    assert set(cited) == {COLLEGE, PRESS}
    page.wait_for_load_state()
    assert_accessible(page)
    page.goto(f"{site}/entity?key={COLLEGE}")
    assert_accessible(page)


def test_switching_and_comparing_versions(page, site):
    page.goto(f"{site}/search?category=Person&c1=memberOf&c1.is={COLLEGE}physics")
    expect_rows(page, "Ada Ash", "Bea Birch", "Dee Elm")
    page.get_by_label("Read the web as").select_option("university-ont@1.0")
    expect_rows(page, "Ada Ash", "Bea Birch")

    page.get_by_text("Compare", exact=True).click()
    page.get_by_role("link", name="with university-ont 1.1").click()
    expect(page.locator("#gained .entity")).to_have_text(["Dee Elm"])
    page.get_by_role("link", name="why not?").click()
    expect(page.locator(".checklist").first).to_contain_text("lacking Dee Elm is member of Physics")

    page.goto(site + "/search?category=Professor")
    page.get_by_role("link", name="Include them").click()
    expect_rows(page, "Ada Ash", "Bea Birch", "Gil Holly")
    page.get_by_text("Options").click()
    page.get_by_label("Ignore these sites").fill("college.example")
    page.keyboard.press("Enter")
    expect_rows(page, "Gil Holly")


def test_keywords_lead_to_the_form_and_the_form_to_the_editor(page, site):
    page.goto(site + "/query")
    page.get_by_role("heading", name="Query").click()
    page.keyboard.type("/leeks\n")
    expect(page.locator("mark")).to_have_text("Leek")
    assert_accessible(page)
    page.get_by_role("link", name="recipe ingredient").click()
    expect_rows(page, "Leek soup")
    page.get_by_role("link", name="Open in the editor").click()
    expect(page.locator("#total")).to_have_text("1 row")
    page.wait_for_load_state()
    page.get_by_label("A query, or SPARQL").fill(
        "SELECT * { ?r <https://schema.org/totalTime> ?t }"
    )
    page.keyboard.press("Control+Enter")
    expect(page.locator("#total")).to_have_text("2 rows")
    assert_accessible(page)
