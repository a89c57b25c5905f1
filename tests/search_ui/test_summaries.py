"""Summaries of a form's results. The expected values were worked by hand."""

import json

import pytest

import shoehorn
from kb.database import Database
from search_ui import create_app
from tests.support.browser import assert_accessible

PRODUCTS = [
    ({"@type": "Brand", "name": "Acme"}, [(30, "USD"), (30, "USD")]),
    ({"@type": "Brand", "name": "Acme"}, [(10, "USD")]),
    ("Acme", [(2, "USD"), (18, "EUR")]),
    ("=Bolt<b>", [(9, "EUR")]),
    ("Cog", []),
]
AVERAGE = {"category": "Product", "function": "avg", "of": "offers/price", "by": "brand"}


@pytest.fixture(scope="module")
def shop(new_db_url, tmp_path_factory):
    folder, url = tmp_path_factory.mktemp("shop"), new_db_url()
    for n, (brand, prices) in enumerate(PRODUCTS):
        offers = [
            {"@type": "Offer", "sku": f"{n}-{m}", "price": price, "priceCurrency": currency}
            for m, (price, currency) in enumerate(prices)
        ]
        product = {"@type": "Product", "name": f"Item {n}", "brand": brand, "offers": offers}
        markup = json.dumps({"@context": "https://schema.org", **product})
        (folder / f"{n}.html").write_text(f'<script type="application/ld+json">{markup}</script>')
    with shoehorn.open(url) as kb:
        kb.load([folder])
    with Database(url) as database:
        yield database


@pytest.fixture(scope="module")
def ask(shop):
    client = create_app(shop).test_client()
    return lambda path, **parameters: client.get(path, query_string=parameters)


def groups(answer):
    return [
        (each["group"] and each["group"]["value"], each["result"]["value"], each["things"])
        for each in answer["groups"]
    ]


def test_a_brand_is_one_group_whether_it_is_text_or_a_nameless_thing(ask):
    answer = ask("/api/summary", **AVERAGE).json
    assert groups(answer) == [("Acme", 18, 3), ("=Bolt<b>", 9, 1)]
    assert "1 of 5 results lacks a value, and is left out" in answer["notes"]
    assert any(note.startswith("the prices are in EUR and USD") for note in answer["notes"])


def test_the_forms_conditions_apply_and_do_not_multiply_values(ask):
    dollars = {"c1": "offers", "c1.c1": "priceCurrency", "c1.c1.is": '"USD"'}
    answer = ask("/api/summary", category="Product", function="sum", of="offers/price", **dollars)
    assert groups(answer.json) == [(None, 72, 3)]


def test_each_price_is_grouped_by_the_currency_of_its_own_offer(ask):
    answer = ask("/api/summary", **AVERAGE | {"by": "offers/priceCurrency"}).json
    assert groups(answer) == [("USD", 18, 3), ("EUR", 13.5, 2)]


def test_results_are_counted_by_default_and_a_cut_is_told(ask):
    answer = ask("/api/summary", category="Product", by="brand", size=1).json
    assert (groups(answer), answer["total"]) == ([("Acme", 3, 3)], 3)


def test_csv_has_every_group_as_inert_text(ask):
    assert ask("/api/summary.csv", **AVERAGE).text.splitlines()[1:] == [
        "Acme,18,3",
        "'=Bolt<b>,9,1",
    ]


@pytest.mark.parametrize(
    "wrong", [{"of": ""}, {"function": "median"}, {"by": "nope"}, {"category": ""}]
)
def test_a_wrong_request_is_refused(ask, wrong):
    assert ask("/api/summary", **AVERAGE | wrong).status_code == 400


def test_from_the_form_to_a_chart_and_its_proof(shop, serving, page):
    page.goto(f"{serving(shop)}/search?category=Product")
    page.get_by_role("link", name="Summarise").click()
    for name in ("function", "of", "by"):
        page.select_option(f"[name={name}]", AVERAGE[name])
    page.get_by_role("button", name="Summarise").click()
    page.get_by_role("heading", name="Average price by brand").wait_for()
    assert [bar.get_attribute("width") for bar in page.locator(".bar rect").all()] == [
        "100.0%",
        "50.0%",
    ]
    assert_accessible(page)
    page.get_by_role("link", name="why?").first.click()
    assert 'the 5 members of the group ?group = "Acme"' in page.locator("#proof").inner_text()
