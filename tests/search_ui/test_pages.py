"""Home, keywords, entities, the editor and proofs; and what holds for every page."""

import itertools
import random
import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from kb.store import save_pages
from ontologies.common.limits import Limits
from ontologies.model import Page
from ontologies.model.values import key
from search_ui import Example, create_app
from tests.support import library
from tests.support.library import COLLEGE, COOKBOOK, OLD, PRESS, SCRIPT

DOCS = Path(__file__).parents[2] / "docs"


def soup(response):
    return BeautifulSoup(response.text, "lxml")


def groups(response):
    return {(re.split("[#/]", g["term"])[-1], g["position"]): g for g in response.json["groups"]}


def test_every_api_route_is_documented(library_app):
    manual = "".join(path.read_text() for path in DOCS.rglob("*.md"))
    rules = {rule.rule for rule in library_app.url_map.iter_rules()}
    missing = []
    for rule in sorted(r for r in rules if r.startswith(("/api", "/sparql", "/health"))):
        # A variable part may be spelt as <name>, NAME or an example.
        pattern = r"[^\s/`]+".join(map(re.escape, re.split(r"<[^>]*>", rule)))
        if not re.search(pattern + r"(?![\w/.-]*\w)", manual):
            missing.append(rule)
    assert not missing


def test_an_empty_database_says_how_to_fill_it(client):
    assert "shoehorn crawl" in client.get("/").text
    for path in ("/search", "/query", "/find?q=x", "/api/", "/api/search"):
        assert client.get(path).status_code == 200, path


def test_messages_are_put_in_the_terms_of_the_page(get):
    notice = soup(get("/search", category="Recipe", perspective="schema.org")).select_one(".notice")
    assert notice.code.text == "shoehorn ontology add FILE|URL" and "`" not in notice.text
    error = soup(get("/query", q="Recipe(?x)", perspective="university-ont")).select_one(".error")
    assert "Read the web as" in error.text and "--perspective" not in error.text


def test_every_suggestion_on_the_home_page_has_the_results_it_promises(get):
    home = get("/api/").json
    assert home["totals"]["sites"] == 4
    assert home["questions"] and home["topics"]
    for question in home["questions"]:
        assert get("/api" + question["url"]).json["total"] == question["results"] > 0
    for category in (c for topic in home["topics"] for c in topic["categories"]):
        assert get("/api" + category["url"]).json["total"] > 0


def test_a_given_example_opens_in_the_editor_under_its_title(database):
    library.fill(database)
    example = Example("Who professes?", "Professor(?x)", "university-ont@1.1", versions="all")
    client = create_app(database, examples=[example]).test_client()
    page = soup(client.get(soup(client.get("/")).find("a", string=example.title)["href"]))
    assert (page.h1.text, page.select_one("#total").text.strip()) == (example.title, "3 rows")


def test_keywords_find_things_and_lead_into_the_form(get):
    answer = get("/api/find", q="leek").json
    [hit] = answer["hits"]
    assert (hit["thing"]["name"], hit["relation"]) == ("Leek soup", "https://schema.org/name")
    assert len(answer["searches"]) == 2
    assert all(get("/api" + lead["url"]).json["total"] == 1 for lead in answer["searches"])
    assert soup(get("/find", q="lasers -harp")).mark.text == "lasers"


def test_a_question_says_which_claims_were_left_out(get):
    include = soup(get("/find", q="professors")).find("a", string="Include them")
    assert "Gil Holly" in soup(get(include["href"])).select_one("#cards").text


def test_keywords_may_name_a_category_or_a_key(get):
    [lead] = get("/api/find", q="graduate students").json["searches"]
    assert (lead["title"], lead["results"]) == ("Every Graduate student", 2)
    assert get("/find", q=COLLEGE + "ada").location.startswith("/entity?")


def test_an_entity_has_its_stated_claims_by_source_and_its_inferred_ones(get):
    ada = groups(get("/api/entity", key=COLLEGE + "ada"))

    def sources(name, position):
        return [[s["page"] for s in claim["sources"]] for claim in ada[name, position]["claims"]]

    categories = {name for name, _ in ada if name[0].isupper()}
    assert categories == {"Professor", "Faculty", "Chair", "Person"}
    assert (sources("Professor", 1), sources("Chair", 1)) == ([[COLLEGE]], [[]])
    assert (sources("author", 2), sources("degree", 1)) == ([[PRESS]], [[COLLEGE]])
    member_of = {c["args"][1]["name"]: c["inferred"] for c in ada["memberOf", 1]["claims"]}
    assert member_of == {"Physics": True, "Larch College": True}


def test_sources_disagree_only_where_each_gives_one_value(get):
    college = groups(get("/api/entity", key=COLLEGE))
    assert [name for name, group in college.items() if group["disputed"]] == [("founded", 1)]
    sides = soup(get("/entity", key=COLLEGE)).select(".sides > li")
    assert [side.text.split() for side in sides] == [
        ["1901", "says", "college.example"],
        ["1910", "says", "press.example"],
    ]
    assert not any(
        g["disputed"] for g in groups(get("/api/entity", key=COOKBOOK + "soup")).values()
    )


def test_an_entity_page_tells_what_its_perspective_does_not_see(get):
    assert get("/api/entity", key=COOKBOOK + "soup").json["perspective"] == "schema.org"
    assert get("/api/entity", key=OLD + "gil", perspective="university-ont").json["unseen"] == 1
    assert get("/entity", key=COLLEGE + "nobody").status_code == 404


def test_a_hub_is_cut_short_and_says_so(client, database):
    hub = key("https://t.example/hub")
    claims = [library.schema("knows", key(f"https://t.example/{n}"), hub) for n in range(150)]
    with database.writing() as connection:
        save_pages(connection, [Page("https://t.example/", claims=claims)])
    everything = soup(client.get(f"/entity?key={hub.text}")).find(
        "a", string=re.compile("them all")
    )
    assert client.get("/api" + everything["href"]).json["total"] == 150


@pytest.mark.parametrize(
    ("parameters", "rows", "total"),
    [
        ({"q": "hasGPA(_, ?g) order by ?g"}, [[2.5], [3.9]], 2),
        ({"q": "hasGPA(_, ?g)", "sort": "-g", "size": 1}, [[3.9]], 2),
        (
            {"q": "degree(_, _, ?t, ?y) order by ?y, ?t limit 2", "size": 1, "page": 2},
            [["PhD", 1990]],
            2,
        ),
        ({"q": "degree(_, _, ?t, ?y) order by ?y, ?t limit 2", "size": 1, "page": 3}, [], 2),
        ({"q": f"Chair(<{COLLEGE}ada>)"}, [[]], 1),
        (
            {
                "q": "PREFIX s: <https://schema.org/> SELECT ?t { ?r a s:Recipe "
                "OPTIONAL { ?r s:totalTime ?t } } ORDER BY ?r"
            },
            [["PT25M"], ["PT2H"], [None]],
            3,
        ),
    ],
)
def test_the_editor_answers(get, parameters, rows, total):
    parameters = {
        "perspective": "" if "PREFIX" in parameters["q"] else "university-ont"
    } | parameters
    answer = get("/api/query", **parameters).json
    assert (answer["rows"], answer["total"]) == (rows, total)
    assert get("/query", **parameters).status_code == 200
    assert len(get("/api/query.json", **parameters).json["rows"]) == total


def test_a_mistake_keeps_the_query_in_the_editor_and_points_at_its_place(get):
    text = "Faculty(?x),\n  nme(?x, ?n)"
    error = get("/api/query", q=text).json["error"]
    assert (error["code"], error["line"], error["column"]) == ("unknown-name", 2, 3)
    response = get("/query", q=text)
    assert (response.status_code, soup(response).textarea.text) == (400, text)
    assert get("/api/query.csv", q=text).status_code == 400
    assert soup(get("/query", q=text, perspective="nowhere")).textarea.text == text


def test_a_query_past_its_budget_is_refused_clearly(database):
    library.fill(database)
    client = create_app(database, Limits(query_seconds=1)).test_client()
    endless = ", ".join(f"name(?x{n}, ?n{n})" for n in range(9))
    response = client.get("/query", query_string={"q": endless, "perspective": "general-ont"})
    assert response.status_code == 422 and "budget" in soup(response).select_one(".error").text


def test_why_and_why_not(get):
    asked = {"q": "Chair(?x)", "perspective": "university-ont@1.1"}
    proof = get("/api/why", **asked, var_x=f"<{COLLEGE}ada>").json
    stated = {step["conclusion"].partition("(")[0] for step in proof["steps"] if step["claims"]}
    assert proof["holds"] and stated == {"headOf", "Department"}
    page = soup(get("/why", **asked, var_x=f"<{COLLEGE}bea>"))
    assert page.h1.text == "Why this does not hold"
    assert "lacking Bea Birch is head of" in " ".join(page.text.split())
    assert get("/api/why", **asked, var_y="1").status_code == 400


def test_a_very_deep_proof_is_still_a_page(client, database):
    library.fill(database)
    parts = [library.at(f"part{n}") for n in range(60)]
    chain = [library.shoe("partOf", a, b) for a, b in itertools.pairwise(parts)]
    with database.writing() as connection:
        save_pages(connection, [Page(COLLEGE + "parts", claims=chain)])
    text = f"in(?x) :- partOf({parts[0]}, ?x), ?x = {parts[1]}. in(?y) :- in(?x), partOf(?x, ?y)."
    asked = {"q": f"{text} ?- in({parts[-1]})", "perspective": "general-ont", "inference": "none"}
    assert len(soup(client.get("/why", query_string=asked)).select(".claimed")) == 59


@pytest.mark.parametrize(
    "url",
    [
        "/search?perspective=schema.org&category=Recipe&column=url&facet=name&facet=url",
        "/entity?key=javascript:alert(1)",
        "/find?q=alert",
        "/query?q=url(?x,?u),name(?x,?n)&perspective=schema.org",
        "/why?q=url(?x,?u),name(?x,?n)&perspective=schema.org",
        f"/search?category=Paper&text={SCRIPT}&c1={SCRIPT}&site={SCRIPT}",
    ],
)
def test_what_pages_and_users_say_stays_text(get, url):
    page = soup(get(url))
    assert "alert" in str(page)
    assert all(script.get("src", "").startswith("/static/") for script in page("script"))
    assert all(re.match(r"/(?!/)|#|https://", a["href"]) for a in page("a"))


def test_no_parameter_breaks_a_page(library_app):
    usual = {
        "/search": {"category": "Person", "c1": "degree", "c2": "^author", "sort": "hasGPA"},
        "/api/search.csv": {"category": "Person", "c1": "memberOf"},
        "/api/complete": {"category": "Paper", "path": "author", "q": "a"},
        "/api/properties": {"category": "Paper", "path": "author"},
        "/query": {"q": "Chair(?x)"},
        "/why": {"q": "Chair(?x)"},
        "/entity": {"key": COLLEGE},
        "/find": {"q": "ada"},
        "/": {},
    }
    names = "category text is min c1.is c1.4.min c1.3.text c2.c1 c2.not page size column facet sort"
    names += " compare perspective versions site claimant path q key var.x"
    odd = ["\0", "'", "\\", "%", "$1", '"\\ud800"', "<>", ".", "-", "^", "9" * 400, "é" * 3000, "0"]
    odd += ["9999-12-31", "P9999999999999D", "name", "degree", "Entity", "base-ontology", "{x}"]
    choice, client = random.Random(3), library_app.test_client()
    for _ in range(150):
        path, given = choice.choice(list(usual.items()))
        given = given | {choice.choice([*given, *names.split()]): choice.choice(odd) for _ in "ab"}
        response = client.get(path, query_string=given)
        assert response.status_code in (200, 400, 404), (path, given)
        assert "failed:" not in response.text, (path, given)
