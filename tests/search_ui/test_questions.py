"""Plain questions, on made-up pages whose answers can be worked out by eye."""

import json
import re
from importlib import import_module
from urllib.parse import urlsplit

import pytest
from bs4 import BeautifulSoup

import shoehorn
from kb.database import Database
from kb.engine import Engine
from kb.perspective import scope_of
from kb.questions import Interpretation, interpret
from search_ui import create_app

# A vocabulary that the reader has never seen, with no name in common with schema.org's.
GARDEN = """
@prefix : <https://garden.example/terms#> .
@prefix g: <https://garden.example/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
TERMS = """
<https://garden.example/terms> a owl:Ontology .
:Plant a owl:Class . :Nursery a owl:Class .
:Shrub a owl:Class ; rdfs:subClassOf :Plant .
:X0001 a owl:Class ; rdfs:label "fruit tree" ; rdfs:subClassOf :Plant .
:grownBy a owl:ObjectProperty ; rdfs:domain :Plant ; rdfs:range :Nursery .
:matureHeight a owl:DatatypeProperty . :flowerColour a owl:DatatypeProperty .
:evergreen a owl:DatatypeProperty . :introducedOn a owl:DatatypeProperty .
:county a owl:DatatypeProperty . :Peat a owl:Class .
:hasInput a owl:ObjectProperty . :bagsOutput a owl:ObjectProperty .
"""
PLANTS = """
g:fen rdfs:label "Fen End" ; :county "Norfolk" ; :hasInput g:moss .
g:tor rdfs:label "High Tor" ; :county "Devon" ; :bagsOutput g:moss .
g:moss a :Peat .
g:box a :Shrub ; rdfs:label "Box" ; :matureHeight 2 ; :evergreen true ; :grownBy g:fen .
g:rose a :Shrub ; rdfs:label "Rose" ; :matureHeight 1 ; :evergreen false ; :grownBy g:tor ;
  :flowerColour "red" ; :introducedOn "1998-05-01"^^xsd:date .
g:pear a :X0001 ; rdfs:label "Pear" ; :matureHeight 9 ; :grownBy g:fen, g:tor ;
  :flowerColour "white" ; :introducedOn "2004-03-01"^^xsd:date .
"""
DAL, SATAY, STEW, TART = "Red dal", "Tofu satay", "Chicken with 40 cloves", "Leek tart"
LAMP, RUG, VASE = "Desk lamp", "Wool rug", "Glass vase"
TIDES, FROST = "Ten recipes under 5 minutes", "Early frost"


def recipe(name, minutes, cuisine, ingredients, protein, **more):
    nutrition = {"@type": "NutritionInformation", "proteinContent": f"{protein} g"}
    return {
        "@type": "Recipe",
        "name": name,
        "totalTime": f"PT{minutes}M",
        "nutrition": nutrition,
        "recipeCuisine": cuisine,
        "recipeIngredient": ingredients.split(", "),
        **more,
    }


def product(name, *offers):
    listed = [
        {"@type": "Offer", "price": price, "priceCurrency": currency}
        | {"availability": {"@id": f"https://schema.org/{availability}"}}
        for price, currency, availability in offers
    ]
    return {"@type": "Product", "name": name, "offers": listed}


def article(name, author, day):
    return {"@type": "Article", "headline": name, "author": author, "datePublished": day}


VEGAN = {"suitableForDiet": {"@id": "https://schema.org/VeganDiet"}}
TOP_RATED = {"aggregateRating": {"@type": "AggregateRating", "ratingValue": 5}}
THINGS = [
    recipe(DAL, 25, "Indian", "red lentils, 2 cloves garlic", 18, **VEGAN, **TOP_RATED),
    recipe(SATAY, 20, "Thai", "tofu, 50 g peanuts, lime", 22, **VEGAN),
    recipe(STEW, 90, "French", "1 chicken, 40 cloves garlic", 45),
    recipe(
        TART, 30, "French", "leeks, 3 eggs", 9, description="No peanuts, and not Thai. Soy-free."
    ),
    product(LAMP, (40, "EUR", "InStock")) | {"brand": "Lumo"},
    product(RUG, (50, "EUR", "OutOfStock"), (80, "EUR", "InStock")),
    product(VASE, (20, "USD", "InStock")),
    article(TIDES, {"@type": "Person", "name": "Ida Prenn"}, "2021-03-01"),
    article(FROST, "Ida Prenn", "2021-02-28"),
    {"@type": "Dataset", "name": "Turtle nests", "temporalCoverage": "2001/2006"},
    {"@type": "Dataset", "name": "Turtle tracks", "temporalCoverage": "2010/2012"},
    {"@type": "Dataset", "name": "Seal counts", "temporalCoverage": "2005/2005"},
]


@pytest.fixture(scope="module")
def store(new_db_url, tmp_path_factory):
    folder, url = tmp_path_factory.mktemp("pages"), new_db_url()
    (folder / "terms.ttl").write_text(GARDEN + TERMS)
    (folder / "plants.ttl").write_text(GARDEN + PLANTS)
    for number, thing in enumerate(THINGS):
        block = json.dumps({"@context": "https://schema.org", **thing})
        script = f'<html lang="en"><script type="application/ld+json">{block}</script>'
        (folder / f"{number}.html").write_text(script)
    with shoehorn.open(url) as kb:
        kb.load(folder, base="https://pages.example/")
    return url


@pytest.fixture(scope="module")
def visitor(store):
    with Database(store) as database:
        yield create_app(database).test_client()


def ask(visitor, question):
    return visitor.get("/api/find", query_string={"q": question}).json


def names(answer):
    return [each["thing"]["name"] for each in answer.get("hits", answer.get("rows"))]


def follow(visitor, url):
    assert visitor.get(url).status_code == 200
    parts = urlsplit(url)
    return visitor.get(f"/api{parts.path}?{parts.query}").json


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("vegan recipes under 30 minutes without peanuts", [DAL]),
        ("recipes under 30 minutes", [DAL, SATAY]),
        ("recipes that take half an hour or less", [DAL, SATAY, TART]),
        ("recipes between 25 and 30 min", [DAL, TART]),
        ("Thai or Indian recipes", [DAL, SATAY]),
        ("recipes with garlic, but no chicken", [DAL]),
        ("recipes with tofu, eggs or chicken", [SATAY, STEW, TART]),
        ("recipes without garlic or eggs", [SATAY]),
        ("peanut-free French recipes", [STEW, TART]),
        ("recipes with at least 22g of protein", [SATAY, STEW]),
        ("recipes with more than 2 ingredients", [SATAY]),
        ("tart without peanuts", [TART]),
        ("peanut-free tart", [TART]),
        ("5 star dal", [DAL]),
        ("25 minute dal", [DAL]),
        ("Do you have anything made by Lumo?", [LAMP]),
        ("data sets with data from before 2005", ["Turtle nests"]),
        ("data sets with data from after 2005", ["Turtle nests", "Turtle tracks"]),
        ("which nurseries use peat?", ["Fen End"]),
        ("products in stock for less than 60 euros", [LAMP]),
        ("products that are sold out", [RUG]),
        ("articles by Ida Prenn since March 2021", [TIDES]),
        ("articles written before March 2021", [FROST]),
        ("articles by Nadia Unknown", []),
        ("data sets about turtles covering 2005", ["Turtle nests"]),
        ("how many plants are there?", ["Box", "Pear", "Rose"]),
        ("fruit trees", ["Pear"]),
        ("evergreen shrubs", ["Box"]),
        ("plants that are not shrubs", ["Pear"]),
        ("plants taller than 1", ["Box", "Pear"]),
        ("plants with red flowers", ["Rose"]),
        ("shrubs grown by Fen End", ["Box"]),
        ("plants introduced in the 1990s", ["Rose"]),
        ("shrubs from nurseries in Devon", ["Rose"]),
        ("nurseries that grow evergreen plants", ["Fen End"]),
        ("Hello! Could you dig out some French recipes? We don't eat eggs, thanks", [STEW]),
        ("I'm allergic to peanuts, show me vegan recipes", [DAL]),
        ("I do not want recipes with garlic", [SATAY, TART]),
        ("recipes that won't take more then 25 minutes", [DAL, SATAY]),
        ("shurbs from nurseries in Devon", ["Rose"]),
        ("recipes withot lentills", [SATAY, STEW, TART]),
        ("in Devon, which nurseries grow shrubs?", ["High Tor"]),
        ("tart or Thai recipes", [SATAY, TART]),
        ("plants that have white as their colour", ["Pear"]),
        ("what does High Tor grow?", ["Pear", "Rose"]),
        ("which plant is grown by the most nurseries?", ["Pear"]),
        ("recipes with the most ingredients", [SATAY]),
        ("products that are in stock and cost under 45 euros", [LAMP]),
        ("data sets about unicorns covering 2005", []),
        ("tart recipes under 25 minutes", []),
        ("recipes where totalTime > 60 minutes", [STEW]),
        ("recipes with a protein count above twenty-one grams", [SATAY, STEW]),
        ("recipes in which garlic is an ingredient", [DAL, STEW]),
        ("recipes with tofu in the name", [SATAY]),
        ("recipes of Thai or Indian cuisine", [DAL, SATAY]),
        ("recipes with garlic but not red lentils", [STEW]),
        ("eggless French recipes", [STEW]),
        ("articles that Ida Prenn has written", [TIDES, FROST]),
        ("articles published between January and February 2021", [FROST]),
        ("plants introduced in the 20th century", ["Rose"]),
        ("plants introduced over 5 years ago", ["Pear", "Rose"]),
        ("plants other than fruit trees", ["Box", "Rose"]),
        ("anything in stock for under 45 euros", [LAMP]),
    ],
)
def test_a_question_and_its_form_give_the_answer(visitor, question, expected):
    answer = ask(visitor, question)
    assert (sorted(names(answer)), answer["total"]) == (sorted(expected), len(expected))
    assert answer["reading"]["unread"] == []
    assert follow(visitor, answer["reading"]["url"])["total"] == len(expected)


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("quickest recipes", [SATAY, DAL, TART, STEW]),
        ("the 2 recipes with the most protein", [STEW, SATAY]),
        ("which plant is the tallest?", ["Pear", "Box", "Rose"]),
        ("newest articles", [TIDES, FROST]),
    ],
)
def test_a_superlative_orders_the_answer(visitor, question, expected):
    answer = ask(visitor, question)
    assert (names(answer), answer["total"]) == (expected, len(expected))
    assert names(follow(visitor, answer["reading"]["url"])) == expected


@pytest.mark.parametrize(
    ("text", "first"), [("chicken garlic", STEW), (STEW, STEW), (TIDES, TIDES), ('"red dal"', DAL)]
)
def test_keywords_and_titles_are_not_questions(visitor, text, first):
    answer = ask(visitor, text)
    assert answer["reading"] is None and names(answer)[0] == first


@pytest.mark.parametrize(
    "text", ["chicken garlic lemon", "seal survey data", "wool item care", "sugar-free"]
)
def test_keywords_cost_the_reader_no_query(store, monkeypatch, text):
    with Database(store) as database, Engine(database).snapshot() as snapshot:
        monkeypatch.delattr(type(snapshot.budget), "fetch")
        assert interpret(snapshot, scope_of(), text) == Interpretation()


@pytest.mark.parametrize(
    ("compound", "noun", "first"), [("soy-free", "tart", TART), ("5 star", "rug", RUG)]
)
def test_a_compound_that_is_taken_as_words_is_reported(visitor, compound, noun, first):
    answer = ask(visitor, f"{compound} {noun}")
    assert answer["reading"] is None and first in names(answer)
    assert f"“{compound}” was taken only as words" in answer["notes"][0]


def test_a_wish_in_a_sentence_is_ranked_by_its_words(visitor):
    answer = ask(visitor, "I want a recipe for a cold day that warms with lentils")
    assert names(answer)[0] == DAL


def test_an_opaque_term_is_shown_by_its_label(visitor):
    reading = ask(visitor, "fruit trees taller than 3")["reading"]
    assert reading["text"] == "Every fruit tree that has mature height over 3"


def test_a_proof_shows_an_opaque_term_by_its_label(visitor):
    asked = {"q": "X0001(?x)", "var_x": "<https://garden.example/pear>"}
    page = visitor.get("/why", query_string=asked | {"perspective": "https://garden.example/terms"})
    assert ">fruit tree</b>" in page.text


@pytest.mark.parametrize(
    ("page", "asked"),
    [
        ("/search", {}),
        ("/search", {"category": "X0001"}),
        ("/entity", {"key": "https://garden.example/pear"}),
    ],
)
def test_no_search_page_shows_an_opaque_name(visitor, page, asked):
    asked = asked | {"perspective": "https://garden.example/terms"}
    shown = BeautifulSoup(visitor.get(page, query_string=asked).text, "lxml")
    for code in shown.select("pre, code, textarea"):
        code.decompose()
    assert "fruit tree" in shown.get_text().lower()
    assert not re.findall(r"\b[A-Za-z] ?000\d", shown.get_text())


def test_what_is_not_understood_is_reported(visitor):
    answer = ask(visitor, "Thai recipes with zinc over 5 mg")
    assert answer["reading"]["unread"] == ["with zinc over 5 mg"]
    assert "“with zinc over 5 mg” was not understood" in answer["notes"][0]
    assert names(answer) == [SATAY]


@pytest.mark.parametrize(
    ("question", "unread"),
    [
        ("scrumptious Thai recipes", "scrumptious"),
        ("Thai recipes that I can freeze", "freeze"),
        ("Thai recipes for my aunt", "for my aunt"),
        ("recipes that rely on tofu", "rely"),
    ],
)
def test_padding_is_reported_and_does_not_empty_the_answer(visitor, question, unread):
    answer = ask(visitor, question)
    assert (names(answer), answer["reading"]["unread"]) == ([SATAY], [unread])


def test_a_mended_spelling_is_reported(visitor):
    assert ask(visitor, "Thai recipies")["notes"] == ["“recipies” was read as “recipes”"]


def test_each_condition_can_be_removed(visitor):
    french, quick = ask(visitor, "French recipes under an hour")["reading"]["conditions"]
    assert (french["said"], quick["question"]) == ("French", "French recipes")
    assert sorted(names(follow(visitor, french["remove"]))) == [TART, DAL, SATAY]
    assert sorted(names(follow(visitor, quick["remove"]))) == [STEW, TART]


def test_the_words_alone_are_offered_too(visitor):
    words = ask(visitor, "Thai recipes")["reading"]["alternatives"][-1]
    assert {SATAY, TART} <= set(names(follow(visitor, words["url"])))


def test_an_average_leads_to_its_summary(visitor):
    reading = ask(visitor, "average height of shrubs")["reading"]
    assert reading["text"].endswith("summarised as the avg of mature height")
    assert "1.5" in visitor.get(reading["summary"]["url"]).text


def test_a_browser_does_not_wait_for_slow_suggestions(visitor, monkeypatch):
    monkeypatch.setattr(import_module("search_ui.home.suggestions"), "_FEW_CLAIMS", 0)
    as_browser = {"headers": {"Accept": "text/html"}}
    assert "home.js" in visitor.get("/", **as_browser).text
    [first, *_] = visitor.get("/api/").json["questions"]
    assert first["title"] in visitor.get("/", **as_browser).text


def test_the_command_says_how_it_read_the_question(run_cli, store):
    run = run_cli("search", "recipes over an hour", "--db", store)
    assert "read as: Every Recipe that has total time over 1 h" in run.err
    assert STEW in run.out and DAL not in run.out


@pytest.mark.parametrize(
    "text",
    [
        *("how many", "recipes or", "not recipes not", "recipes between 5", "who", "what", ","),
        *('recipes with "', "recipes since 0000", "recipes under 99999999999999999999 years"),
        *("or recipes or with or", "recipes -garlic", "recipes " + "with garlic and " * 12, "of"),
    ],
)
def test_broken_questions_get_an_answer(visitor, text):
    assert "hits" in ask(visitor, text)
