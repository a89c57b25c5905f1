"""Sixty saved recipe pages, through the store and the engine.

The independent reading is Beautiful Soup, `json` and regular expressions, and shares no code with
ours. Names and ingredients are also compared with what another project's scrapers read.
"""

import csv
import html
import json
import re
from collections import defaultdict

import pytest
from bs4 import BeautifulSoup

from expose.loading import load_paths
from kb.database import Database
from kb.engine import Engine
from kb.perspective import Scope


def recipes_in(data):
    if isinstance(data, dict) and "Recipe" in data.get("@type", ""):
        yield data
    for part in data.values() if isinstance(data, dict) else data if isinstance(data, list) else ():
        yield from recipes_in(part)


def item(element):
    found = defaultdict(list)
    for each in element.find_all(itemprop=True):
        if each.find_parent(itemscope=True) is element:
            text = each.get("content") or each.get("datetime") or each.get_text()
            for name in each["itemprop"].split():
                found[name].append(item(each) if each.has_attr("itemscope") else text)
    return found


def independent_reading(text):
    blocks = re.findall(r"(?s)<script[^>]*application/ld\+json[^>]*>(.*?)</script>", text)
    recipes = [
        r for block in blocks if block.strip() for r in recipes_in(json.loads(block, strict=False))
    ]
    if re.search(r"itemtype=[^>]*schema.org/Recipe", text):
        items = BeautifulSoup(text, "lxml").find_all(itemtype=re.compile("schema.org/Recipe$"))
        recipes += map(item, items)
    return recipes


def all_of(node, name):
    found = node.get(name, []) if isinstance(node, dict) else []
    return found if isinstance(found, list) else [found]


def letters(text):
    return "".join(filter(str.isalnum, html.unescape(text))).lower()


def is_good_and_quick(recipe):
    ratings = [r for each in all_of(recipe, "aggregateRating") for r in all_of(each, "ratingValue")]
    spans = [
        re.fullmatch(r"P(?:0\w)*T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?", str(t))
        for t in all_of(recipe, "totalTime")
    ]
    seconds = [
        sum(int(n) * unit for n, unit in zip(s.groups("0"), (3600, 60, 1), strict=True))
        for s in spans
        if s
    ]
    return any(float(str(r).replace(",", ".")) > 4.5 for r in ratings) and any(
        s <= 1800 for s in seconds
    )


@pytest.fixture(scope="module")
def pages(shared):
    folder = shared / "data/real-pages/recipes"
    rows = csv.DictReader((folder / "index.tsv").read_text().splitlines(), delimiter="\t")
    return [
        (
            independent_reading((folder / row["html"]).read_text()),
            json.loads((folder / row["expected"]).read_bytes()),
            row,
        )
        for row in rows
    ]


@pytest.fixture(scope="module")
def ask(shared, new_db_url):
    with Database(new_db_url()) as database:
        summary = load_paths(database, [shared / "data/real-pages/recipes"])
        assert (summary.pages, summary.failed) == (60, 0)
        load_paths(database, [shared / "data/schemaorg/30.0/schemaorg-current-https.ttl"])
        engine = Engine(database)

        def answer(text):
            with engine.snapshot() as snapshot:
                question = snapshot.read(text, Scope())
                return snapshot.fetch_python(question.query, question.perspective)

        yield answer


def test_every_recipe_has_its_name_and_ingredients(ask, pages):
    found = defaultdict(set)
    for name, ingredient in ask(
        "q(?n, ?i) :- Recipe(?r), name(?r, ?n), recipeIngredient(?r, ?i). ?- q(?n, ?i)"
    ):
        found[letters(name)].add(letters(ingredient))
    names = {letters(name) for _, name in ask("Recipe(?r), name(?r, ?n)")}
    same_as_scraped = 0
    for recipes, scraped, row in pages:
        assert bool(recipes) == ("1" in (row["jsonld_recipe"], row["microdata_recipe"])), row[
            "site"
        ]
        for recipe in recipes:
            written = all_of(recipe, "recipeIngredient") + all_of(recipe, "ingredients")
            for name in map(letters, all_of(recipe, "name")):
                assert name in names, row["site"]
                assert set(map(letters, written)) - {""} <= found[name], row["site"]
        same_as_scraped += (
            set(map(letters, scraped["ingredients"])) == found[letters(scraped["title"])]
        )
    assert (
        same_as_scraped > 40
    )  # scrapers also read the visible page, and tidy it in their own ways


def test_a_search_for_creative_works_finds_them(ask, pages):
    recipes = set(ask("Recipe(?r)"))
    assert len(recipes) >= sum(bool(found) for found, _, _ in pages) == 58
    assert recipes < set(ask("CreativeWork(?r)"))


def test_rated_above_4_5_and_ready_within_30_minutes(ask, pages):
    rows = ask(
        "Recipe(?r), name(?r, ?n), aggregateRating(?r, ?a), ratingValue(?a, ?v), ?v > 4.5,"
        " totalTime(?r, ?t), ?t <= PT30M"
    )
    quick = [recipe for recipes, _, _ in pages for recipe in recipes if is_good_and_quick(recipe)]
    expected = {letters(name) for recipe in quick for name in all_of(recipe, "name")}
    assert {letters(row[1]) for row in rows} == expected != set()
