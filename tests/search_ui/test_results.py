"""Cards, facets and parts, on made-up things whose values follow from their numbers."""

import json
import re

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from expose.loading import load_paths
from kb.database import Database
from search_ui import Server, create_app
from search_ui.keywords import narrowing
from tests.support.browser import assert_accessible

SHOP = "https://shop.example/"
CUISINES = ["Thai", "thai", "Greek", "THAI", "Danish", "Greek"]
COOKS = ["Ida Prenn", "Mo Marsh", "Jo Alder"]
DISHES = ["lentil", "barley", "carrot", "garlic"]


def recipe(n):
    cook = COOKS[n % 3]
    return {
        "@type": "Recipe",
        "name": f"{DISHES[n % 4].title()} pot {n}",
        "description": f"A warm bowl for cold evenings, with {DISHES[n % 4]} and little else.",
        "image": {"@type": "ImageObject", "url": f"https://pictures.example/{n}.png", "width": n},
        "totalTime": f"PT{5 * n}M",
        "recipeCuisine": CUISINES[n % 6],
        "author": cook if n % 2 else {"@type": "Person", "name": cook},
        "datePublished": f"{2010 + n // 2}-12-31T23:30:00-06:00",
        "nutrition": {"@type": "NutritionInformation", "proteinContent": f"{n} g"},
        "recipeInstructions": [
            {"@type": "HowToStep", "text": step} for step in ("Wash it.", "Boil it.", "Eat it.")
        ],
    }


def product(n):
    address = {"addressLocality": "Aarhus", "postalCode": "8000", "streetAddress": "4 Quay Lane"}
    return {
        "@type": "Product",
        "name": f"Garlic press {n}",
        "sku": f"P-{n}",
        "offers": {
            "@type": "Offer",
            "price": n * n,
            "priceCurrency": "EUR",
            "availability": f"https://schema.org/{'InStock' if n % 3 else 'SoldOut'}",
            "availableAtOrFrom": {"@type": "Place", "address": address},
        },
    }


def dataset(n):
    return {
        "@type": "Dataset",
        "name": f"Tides {n}",
        "temporalCoverage": f"{1990 + n}/{2000 + 2 * n}",
    }


@pytest.fixture(scope="module")
def store(new_db_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    for make, count in ((recipe, 24), (product, 9), (dataset, 8)):
        for n in range(1, count + 1):
            name = f"{make.__name__}{n}.html"
            thing = {"@context": "https://schema.org", "@id": SHOP + name} | make(n)
            script = f'<script type="application/ld+json">{json.dumps(thing)}</script>'
            head = f'<title>{thing["name"]}</title><link rel="canonical" href="{SHOP}{name}">'
            (folder / name).write_text(head + script)
    with Database(new_db_url()) as database:
        load_paths(database, [folder])
        yield database


@pytest.fixture(scope="module")
def shop(store):
    app = create_app(store)
    app.testing = True
    return app.test_client()


def page_at(client, url):
    response = client.get(url)
    assert response.status_code == 200
    return BeautifulSoup(response.text, "lxml")


def said(element):
    return " ".join(element.text.split())


def facts(card):
    return {said(fact.dt): said(fact.dd) for fact in card.select(".facts > div")}


def panel(page, title):
    [found] = [s for s in page.select(".facets section") if said(s.h2).startswith(title)]
    return found


def test_a_card_has_telling_values_with_those_asked_about_first(shop):
    [card] = page_at(shop, "/find?q=products under 2 euros").select(".result")
    assert facts(card) == {"price": "1 EUR", "availability": "In stock"}
    assert card.select_one(".external")["href"] == SHOP + "product1.html"
    assert "Garlic press 1" in said(page_at(shop, card.select_one(".why")["href"]).main)

    [card] = page_at(shop, "/search?category=Recipe&c1=recipeCuisine&c1.is=Danish&size=1").select(
        ".result"
    )
    assert next(iter(facts(card).items()))[1] == "Danish"
    assert (said(card.h3), facts(card)["total time"]) == ("Carrot pot 10", "50 min")
    assert facts(card)["author"] == "Mo Marsh"


def test_words_are_marked_in_the_name_and_in_another_text(shop):
    card = page_at(shop, "/find?q=lentils evening").select_one(".result")
    assert [mark.text for mark in card.h3.select("mark")] == ["Lentil"]
    assert [mark.text for mark in card.select(".excerpt mark")] == ["evenings", "lentil"]


def test_values_that_differ_in_case_or_only_have_a_name_count_as_one(shop):
    page = page_at(shop, "/find?q=recipes")
    assert list(map(said, panel(page, "cuisine").select("a")))[1:] == ["Greek 8", "Danish 4"]
    assert said(panel(page, "cuisine").a).lower() == "thai 12"
    assert set(map(said, panel(page, "author").select("a"))) == {f"{cook} 8" for cook in COOKS}


@pytest.mark.parametrize(
    ("url", "histograms"),
    [
        ("/find?q=recipes", 3),
        ("/find?q=garlic", 1),
        ("/find?q=recipes under an hour with lentil", 0),
        ("/search?category=Dataset", 1),
        ("/search?category=Recipe&facet=nutrition/proteinContent", 1),
    ],
)
def test_every_facet_gives_as_many_results_as_it_says(shop, url, histograms):
    page = page_at(shop, url)
    assert len(page.select(".histogram")) == histograms
    for link in page.select(".facets a:has(.count, text)"):
        count = int(link.select_one(".count, text").text)
        assert shop.get("/api" + link["href"]).json["total"] == count, link["href"]


def test_facets_of_many_results_are_counted_on_request(shop, monkeypatch):
    monkeypatch.setattr(narrowing, "MOST_UNASKED", 10)
    [ask] = page_at(shop, "/find?q=recipes").select(".facets a")
    assert len(page_at(shop, ask["href"]).select(".histogram")) == 3


def test_a_histogram_has_round_ends(shop):
    [facet] = shop.get("/api/search?category=Product&facet=offers/price").json["facets"]
    ranges = [(each.get("max"), each["count"]) for each in facet["ranges"]]
    assert ranges == [(1, 1), (2, 0), (5, 1), (10, 1), (20, 1), (50, 3), (None, 2)]


def test_how_many_and_summaries_are_answered_directly(shop):
    def answer(question):
        return page_at(shop, f"/find?q={question}").select_one("#answer")

    assert answer("how many recipes under 31 minutes").b.text == "6"
    assert answer("average price of products").b.text == "31.67"  # 285 / 9
    assert list(map(said, answer("recipes per author").select("td.numeric"))) == ["8"] * 3


def test_a_narrowing_that_cannot_be_read_is_reported(shop):
    url = "/find?q=recipes&c1=totalTime&c1.max=soon"
    assert "'soon' is not a duration" in said(page_at(shop, url).select_one(".error"))
    assert shop.get("/api" + url).status_code == 400


def test_the_home_page_asks_what_people_would(shop):
    questions = shop.get("/api/").json["questions"]
    assert "cheapest products" in [each["title"] for each in questions]
    for each in questions:
        answer = shop.get("/api" + each["url"]).json
        assert answer["total"] == each["results"] and not answer["reading"]["unread"]
        assert "image" not in each["title"]


def test_an_entity_page_shows_its_parts_in_place(shop):
    steps = page_at(shop, f"/entity?key={SHOP}recipe3.html").select("ol.steps > li > span")
    assert list(map(said, steps)) == ["Wash it.", "Boil it.", "Eat it."]
    leads = page_at(shop, f"/entity?key={SHOP}product3.html").select(".claims b")
    assert list(map(said, leads)) == ["9 EUR", "4 Quay Lane, Aarhus, 8000"]


@pytest.mark.parametrize("url", ["/find?q=barley pot 5", f"/entity?key={SHOP}recipe5.html"])
@pytest.mark.parametrize("allowed", [False, True])
def test_images_show_only_if_the_operator_allows_them(store, url, allowed):
    response = create_app(store, show_images=allowed).test_client().get(url)
    images = [image["src"] for image in BeautifulSoup(response.text, "lxml").select("main img")]
    assert images[:1] == ["https://pictures.example/5.png"] * allowed
    assert ("https:" in response.headers["Content-Security-Policy"]) == allowed


def test_from_a_question_to_a_thing_in_the_browser(store, page):
    with Server(create_app(store)) as server:
        page.goto(server.url)
        page.keyboard.type("recipes under an hour with bar")
        page.get_by_role("option", name="with barley").click()
        expect(page.locator("#total")).to_have_text("3 results")
        page.get_by_role("link", name=re.compile("^Remove: .*barley")).click()
        expect(page.locator("#total")).to_have_text("11 results")
        page.wait_for_load_state()
        assert_accessible(page)
        page.locator(".facets").get_by_role("link", name="Greek").click()
        page.get_by_role("link", name="Remove: total time").click()
        expect(page.locator("#total")).to_have_text("8 results")
        page.get_by_text("Sort", exact=True).click()
        page.get_by_role("link", name="total time, highest first").click()
        expect(page.locator("#cards h3").first).to_have_text("Garlic pot 23")
        page.get_by_role("link", name="Table").click()
        page.get_by_role("link", name="Garlic pot 23").click()
        expect(page.locator(".steps > li")).to_have_count(3)
        page.wait_for_load_state()
        assert_accessible(page)


def test_the_box_works_without_javascript(store, browser):
    with Server(create_app(store)) as server, browser.new_context(java_script_enabled=False) as own:
        page = own.new_page()
        page.goto(server.url)
        page.get_by_role("searchbox").fill("recipes with garlik")
        page.get_by_role("button", name="Find").click()
        expect(page.locator("main")).to_contain_text("“garlik” was read as “garlic”")
        expect(page.locator("#total")).to_have_text("6 results")
