"""The analyzer as a user meets it. `page` is the last fixture, so it closes before the server."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.crawling import crawl
from tests.support.perspectives import KEY
from tests.support.supply import chain, claims, ladder, tse_web
from tests.support.web import Server, html

STEPS = chain("cow p1 offal p2 feed p3 cow", "p1 beef p4 steak", "cow p5 milk")
NAMES = {
    **{name: name.capitalize() for name in ("cow", "offal", "feed", "beef", "steak", "milk")},
    "p1": "Slaughter",
    "p2": "Rendering",
    "p3": "Rearing",
    "p4": "Cutting",
    "p5": "Milking",
}
KINDS = [("cow", "Cattle"), ("steak", "Meat"), ("milk", "Dairy")]


@pytest.fixture
def web(database):
    return tse_web(database)


@pytest.fixture
def url(web, serving):
    web.publish(claims(STEPS, KINDS, NAMES.items()), url="http://farm.example/steps")
    return serving(web.database).rstrip("/")


def drawn(page, which=""):
    return page.locator(f".picture .node{which} text")


def test_choosing_from_the_taxonomies_highlighting_sharing_and_exporting(url, page):
    page.goto(url)
    page.get_by_text("Tools").click()
    page.get_by_role("link", name="Paths", exact=True).click()
    page.wait_for_load_state()  # a choice applies itself only once the script has come
    page.get_by_label("Source", exact=True).select_option("Ruminant")
    expect(page.locator("h1")).to_have_text("Where does Ruminant end up?")
    page.wait_for_load_state()
    page.get_by_label("End product", exact=True).select_option("HumanFood")
    expect(page.locator("#paths-heading")).to_have_text("2 paths")
    expect(drawn(page, ".lit")).to_have_text(["Cow", "Milking", "Milk"])
    expect(page.locator(".picture .step.loop")).to_have_count(6)

    page.locator("#paths summary", has_text="Steak").click()
    to_steak = ["Cow", "Slaughter", "Beef", "Cutting", "Steak"]
    expect(page).to_have_url(re.compile("path=2"))
    expect(drawn(page, ".lit")).to_have_text(to_steak)
    claimed = page.locator(".trace[open] li", has_text="Cutting yields Steak").get_by_role("link")
    expect(claimed).to_have_attribute("href", "http://farm.example/steps")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export SVG").click()
    assert len(re.findall(r'class="node[^"]* lit"', download.value.path().read_text("utf-8"))) == 5
    page.reload()
    expect(drawn(page, ".lit")).to_have_text(to_steak)

    page.locator("#loops summary").click()
    expect(page.locator(".picture .step.lit.loop")).to_have_count(6)
    page.get_by_role("link", name="Offal, material").click()
    expect(page.locator(".about:visible")).to_contain_text("Rendering uses Offal")
    assert_accessible(page)


def test_by_keyboard_from_a_name_to_what_went_into_it(url, page):
    page.goto(f"{url}/paths")
    page.get_by_label("Source: find one by name").press_sequentially("bee")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(["Beef"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Where does Beef end up?")

    page.wait_for_load_state()
    page.locator(".window").focus()
    for key in ("Tab", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".about:visible h3")).to_have_text("Steak")
    page.keyboard.press("Escape")
    expect(page.locator(".about:visible")).to_have_count(0)
    for key in ("Enter", "Tab", "Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("h1")).to_have_text("What went into Steak?")
    expect(drawn(page).filter(has_text="Milk")).to_have_count(0)


def test_zoom_and_pan(web, url, page):
    web.publish(claims(ladder(100)))
    page.goto(f"{url}/paths?{urlencode({'from': KEY + 'm0', 'to': KEY + 'm100', 'limit': 30})}")
    frame, picture = page.locator(".window"), page.locator(".picture")
    first = picture.bounding_box()["height"]
    page.get_by_role("button", name="Zoom in").click()
    frame.press("+")
    assert picture.bounding_box()["height"] == pytest.approx(first * 1.25**2, rel=0.01)

    frame.scroll_into_view_if_needed()
    box, before = frame.bounding_box(), picture.bounding_box()["y"]
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 300)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 100, steps=4)
    page.mouse.up()
    assert picture.bounding_box()["y"] == pytest.approx(before - 200, abs=2)
    expect(page.locator(".about:visible")).to_have_count(0)

    page.get_by_role("button", name="Fit").click()
    assert picture.bounding_box()["height"] <= box["height"]


def test_other_relations_and_why_an_inferred_step_holds(web, serving, page):
    web.rdf(
        "a",
        """<http://a.example/> a owl:Ontology .
        :used a owl:ObjectProperty . :madeBy a owl:ObjectProperty .
        :melted a owl:ObjectProperty ; rdfs:subPropertyOf :used .
        k:smelting :melted k:ore . k:iron :madeBy k:smelting .""",
    )
    page.goto(f"{serving(web.database).rstrip('/')}/paths?perspective=http://a.example/")
    assert_accessible(page)
    page.get_by_label("What a process uses").select_option("used")
    page.get_by_label("What a process yields").select_option("^madeBy")
    page.get_by_role("button", name="Trace").click()
    expect(page.locator(".picture .step.inferred")).to_have_count(1)
    page.locator("#paths summary").click()
    page.locator(".trace").get_by_role("link", name="inferred: why?").click()
    expect(page.locator("main")).to_contain_text("melted")


def test_it_works_without_javascript(browser, url):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{url}/paths")
        page.get_by_label("End product: find one by name").fill("steak")
        page.get_by_role("button", name="Trace").click()
        page.locator("#paths summary").nth(1).click()
        page.get_by_role("link", name="Highlight it").click()
        expect(drawn(page, ".lit")).to_have_text(["Cow", "Slaughter", "Beef", "Cutting", "Steak"])
        page.get_by_role("link", name="Offal, material").click()
        expect(page.locator(".about:visible")).to_contain_text("Slaughter yields Offal")


def test_the_picture_changes_when_one_site_changes_a_step_and_is_recrawled(web, serving, page):
    names = [*NAMES.items(), ("fuel", "Fuel")]
    farm_page = html(claims(chain("cow p1 offal", "feed p3 cow"), KINDS, names))
    with Server({"/": farm_page}) as farm, Server() as renderer:
        renderer.routes["/"] = html(claims(chain("offal p2 feed")))
        crawl(web.database, farm.url(), renderer.url())
        page.goto(f"{serving(web.database).rstrip('/')}/paths?from=Cattle")
        before = ["Cow", "Slaughter", "Offal", "Rendering", "Feed", "Rearing"]
        expect(drawn(page)).to_have_text(before)
        expect(page.locator("#loops-heading")).to_have_text("Feedback loop")

        renderer.routes["/"] = html(claims(chain("offal p2 fuel")))
        crawl(web.database, renderer.url())
    page.reload()
    expect(drawn(page)).to_have_text([*before[:4], "Fuel"])
    expect(page.locator(".loop")).to_have_count(0)
    last = page.locator(".picture .step title", has_text="Fuel")
    expect(last).to_have_text(f"Rendering yields Fuel: claimed by {renderer.url()}")
