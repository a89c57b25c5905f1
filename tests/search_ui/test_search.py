"""The form, through its JSON twin. Expected answers are read off tests/support/library.py."""

import csv
import io
from urllib.parse import parse_qsl, urlencode

import pytest
from bs4 import BeautifulSoup

from kb.search import categories, completion
from kb.store import save_pages
from ontologies.model import Page
from ontologies.model.values import key, text
from tests.support import library
from tests.support.library import COLLEGE, OLD, PRESS

ADA, BEA, CY, GIL = "Ada Ash", "Bea Birch", "cy Cedar", "Gil Holly"
DEE, ELI, FAY = "Dee Elm", "Eli Fir", "Fay Gum"
WAVES, LASERS, HARP, NOTES = (
    "Waves in strings",
    "Quiet lasers",
    "Tuning the harp",
    "Anonymous notes",
)
SOUP, STEW = "Leek soup", "=1+1 stew"
RECIPE = {"perspective": "schema.org", "category": "Recipe"}
RECIPES = urlencode(RECIPE)


def found(response):
    assert response.status_code == 200, response.text
    return [row["thing"]["name"] for row in response.json["rows"]]


def flat(tree):
    return {b["name"]: b for branch in tree for b in (branch, *flat(branch["children"]).values())}


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("category=Faculty", [ADA, BEA, CY]),
        ("category=urn:shoe:university-ont%23Chair", [ADA]),
        ("category=Faculty&text=BIR", [BEA]),
        ("category=Faculty&c1=tenured&c1.is=false", [CY]),
        ("category=Student&c1=hasGPA&c1.min=2.5&c1.max=3", [FAY]),
        ("category=Student&c1=hasGPA&c1.above=2.5", [DEE]),
        ("category=Student&c1=hasGPA&c1.below=3.9", [FAY]),
        ("category=Paper&c1=published&c1.above=2020-03-04", [HARP]),
        ("category=Faculty&c1=Chair&c1.not=1", [BEA, CY]),
        ("category=Paper&c1=author&c1.count.above=1", [WAVES]),
        ("category=Paper&c1=author&c1.category=Professor&c1.count.max=1", [LASERS, WAVES]),
        ("category=Paper&c1=author&c1.count.min=2&c1.not=1", [NOTES, LASERS, HARP]),
        ("category=Person&c1=Instructor&c2=hasGPA&c2.max=3&c2.or=1", [CY, FAY]),
        ("category=Faculty&c1=Chair&c2=advises&c2.not=1&c2.or=1", [ADA, BEA]),
        ("category=Faculty&c1=Chair&c1.not=1&c2=tenured&c2.not=1&c2.or=1&c3=advises", [CY]),
        ("category=Student&c1=^advises&c1.not=1", [FAY]),
        ("category=Student&c1=^advises&c1.category=Chair&c1.not=1", [ELI, FAY]),
        ("category=Paper&c1=author&c1.c1=memberOf&c1.c1.text=phys", [LASERS, WAVES]),
        (f"category=Paper&c1=author&c1.is={COLLEGE}cy", [HARP, WAVES]),
        ("category=Paper&c1=published&c1.max=2020-03-04", [LASERS, WAVES]),
        ("category=Person&c1=degree&c1.3.text=phd&c1.4.max=2000", [ADA]),
        ("category=University&c1=^degree&c1.1.category=Chair", ["Larch College"]),
        (f"{RECIPES}&c1=totalTime&c1.max=1 h", [SOUP]),
        (f"{RECIPES}&c1=totalTime&c1.min=26", [STEW]),
        (f"{RECIPES}&c1=author&c1.text=marsh", [STEW, SOUP]),
        (f"{RECIPES}&c1=recipeIngredient&c1.text=chop leek&c1.match=words", [SOUP]),
        ("category=Faculty&versions=all", [ADA, BEA, CY, GIL]),
        ("category=Faculty&inference=none", []),
        ("category=Paper&exclude_site=press.example", []),
        (f"category=Faculty&versions=all&site={OLD} {PRESS}", [GIL]),
        ("category=Student&sort=hasGPA", [FAY, DEE, ELI]),
        ("category=Student&sort=-hasGPA", [DEE, FAY, ELI]),
        ("category=Student&sort=-^advises/memberOf", [DEE, ELI, FAY]),
        ("category=Student&sort=-.&size=2&page=2", [DEE]),
    ],
)
def test_results(get, asked, expected):
    response = get(f"/api/search?{asked}")
    assert found(response) == expected
    assert get(f"/search?{asked}").status_code == 200
    scope = {k: v for k, v in parse_qsl(asked) if k in ("versions", "inference") or "site" in k}
    again = get(
        "/api/query", q=response.json["query"], perspective=response.json["perspective"], **scope
    )
    assert again.json["total"] == response.json["total"]


def test_the_tree_counts_inferred_members_and_puts_data_first(get):
    tree = get("/api/search").json["categories"]
    counts = {name: branch["count"] for name, branch in flat(tree).items()}
    assert [branch["name"] for branch in tree[:3]] == ["Person", "Document", "Organization"]
    assert (counts["Person"], counts["Chair"], counts["HonorsStudent"]) == (6, 1, 1)
    assert counts["Course"] == 0


def test_counts_that_would_take_too_long_are_marked_as_estimates(get, monkeypatch):
    monkeypatch.setattr(categories, "_LIGHT", 0)
    monkeypatch.setattr(categories, "_HEAVIEST", 0)
    faculty = flat(get("/api/search", exclude_site="nowhere.example").json["categories"])["Faculty"]
    assert (faculty["count"], faculty["exact"]) == (3, False)


def test_a_recrawled_page_shows_in_counts_and_results(client, database):
    library.fill(database)
    assert flat(client.get("/api/search").json["categories"])["Paper"]["count"] == 4
    page = library.press()
    page.claims += library.thing("JournalArticle", key(PRESS + "new"), "Zebras")
    with database.writing() as connection:
        save_pages(connection, [page])
    assert found(client.get("/api/search?category=Paper"))[-1] == "Zebras"
    assert flat(client.get("/api/search").json["categories"])["Paper"]["count"] == 5


def test_properties_are_inherited_incoming_and_n_ary(get):
    offered = {
        p["condition"]: p for p in get("/api/properties", category="Professor").json["properties"]
    }
    assert {"advises", "memberOf", "name", "^author", "degree"} <= offered.keys()
    assert "hasGPA" not in offered and "published" not in offered
    assert offered["degree"]["paths"] == ["degree[2]", "degree[3]", "degree[4]"]
    assert (offered["tenured"]["takes"], offered["teaches"]["has_data"]) == ("yes or no", False)
    nested = get("/api/properties", category="Paper", path="author").json["properties"]
    assert "author/advises" in {path for each in nested for path in each["paths"]}


@pytest.mark.parametrize("most_scanned", [0, 10_000])
def test_completion_offers_only_what_gives_results(get, monkeypatch, most_scanned):
    monkeypatch.setattr(completion, "_MOST_SCANNED", most_scanned)

    def names(**parameters):
        return [value["name"] for value in get("/api/complete", **parameters).json["values"]]

    assert names(category="Paper", path="author", q="bea bi") == [BEA]
    assert names(category="Paper", path="author", q="dee") == []
    assert names(category="Paper", q="tunin") == [HARP]
    assert names(**RECIPE, path="author", q="marsh") == ["Jo Marsh", "Mo Marsh"]
    assert names(category="Paper", q="'); \0 & !(") == []


def test_the_index_of_words_completes_every_start_of_a_name(database, client, monkeypatch):
    monkeypatch.setattr(completion, "_MOST_SCANNED", 0)
    names = ["Lot r17-3-0", "ada@example.org", "Mix 3.5/b", "Quill's x-ray"]
    claims = [
        claim
        for n, name in enumerate(names)
        for claim in (
            library.schema("Product", key(f"{PRESS}{n}")),
            library.schema("name", key(f"{PRESS}{n}"), text(name)),
        )
    ]
    with database.writing() as connection:
        save_pages(connection, [Page(PRESS, claims=claims)])
    cases = [(name[:end], name) for name in names for end in range(3, len(name) + 1)]
    for typed, name in [*cases, ("r17-3", names[0])]:
        found = client.get("/api/complete", query_string={"category": "Product", "q": typed})
        assert [value["name"] for value in found.json["values"]] == [name], typed


def test_a_constant_that_no_page_mentions_is_a_result(get):
    rows = get("/api/search", category="Semester", sort="-.").json["rows"]
    assert [row["thing"]["value"].partition("#")[2] for row in rows] == ["Spring", "Fall"]


def test_a_row_has_its_cells_and_sources(get):
    answer = get("/api/search", category="Paper", column=["author", "published"]).json
    notes, *_, waves = answer["rows"]
    assert [cell["total"] for cell in notes["cells"]] == [0, 0]
    assert [value["name"] for value in waves["cells"][0]["values"]] == [ADA, CY]
    assert waves["cells"][1]["values"] == [{"kind": "date", "value": "2019-05-01"}]
    assert waves["sources"] == [PRESS]


def test_a_cell_shows_the_values_that_matched(get):
    [row] = get("/api/search", **RECIPE, c1="recipeIngredient", c1_text="leek").json["rows"]
    assert row["cells"][0] == {"values": [{"kind": "text", "value": "2 chopped leeks"}], "total": 3}


def test_each_facet_link_gives_as_many_results_as_it_says(get):
    page = BeautifulSoup(
        get("/search", category="Faculty", facet=["memberOf", "tenured"]).text, "lxml"
    )
    links = {
        a.span.text: (a["href"], int(a.select_one(".count").text)) for a in page.select(".facets a")
    }
    assert {name: count for name, (_, count) in links.items()} == {
        "Professor": 2,
        "Instructor": 1,
        "Chair": 1,
        "Larch College": 3,
        "Physics": 2,
        "Music": 1,
        "yes": 1,
        "no": 1,
        "none": 1,
    }
    assert all(get("/api" + url).json["total"] == count for url, count in links.values())


@pytest.mark.parametrize(
    ("asked", "condition", "before"),
    [
        ("category=Course", None, 0),
        ("category=Paper&c1=about&c2=author&c2.or=1&c3=about", "c3", 3),
        ("category=Paper&text=zz&c1=author", None, 4),
        (
            "category=Paper&c1=author&c2=published&c2.min=2030-01-01&c3=about",
            "c2",
            3,
        ),
        ("category=Paper&c1=author&c1.category=Chair&c1.c1=teaches", "c1.c1", 1),
        ("category=Paper&c1=author&c1.category=Student&c1.c1=hasGPA", "c1", 4),
    ],
)
def test_an_empty_result_names_the_condition(get, asked, condition, before):
    emptied = get(f"/api/search?{asked}").json["emptied_by"]
    assert emptied == {"condition": condition, "matched_before": before}
    assert 'id="emptiness"' in get(f"/search?{asked}").text


def test_downloads_have_every_row_and_no_formula(get):
    asked = dict(RECIPE, size=1, column=["recipeIngredient", "aggregateRating/ratingValue"])
    rows = list(csv.reader(io.StringIO(get("/api/search.csv", **asked, sort="totalTime").text)))
    assert rows == [
        ["name", "key", "recipe ingredient", "aggregate rating › rating value"],
        [SOUP, library.COOKBOOK + "soup", "salt; 2 chopped leeks; water", "4.5"],
        ["'" + STEW, library.COOKBOOK + "stew", "beans", ""],
        [library.SCRIPT, "javascript:alert(1)", "", ""],
    ]
    assert len(get("/api/search.json", **asked).json["rows"]) == 3


def test_many_results_are_paged_without_overlap(client, database):
    claims = [library.schema("Thing", key(f"https://t.example/{n}")) for n in range(5001)]
    with database.writing() as connection:
        save_pages(connection, [Page("https://t.example/", claims=claims)])
    pages = [client.get(f"/api/search?category=Thing&size=200&page={n}").json for n in (1, 2, 26)]
    keys = {row["thing"]["value"] for page in pages for row in page["rows"]}
    assert (pages[0]["total"], len(keys)) == (5001, 401)
    assert len(client.get("/api/search.csv?category=Thing").text.splitlines()) == 5002


def test_left_out_claims_come_with_the_way_to_count_them(get):
    [left_out] = get("/api/search", category="Professor").json["left_out"]
    assert left_out["claims"] == 1 and "university-ont@0.9" in left_out["reason"]
    assert GIL in found(get("/api/search", category="Professor", **left_out["parameters"]))


def test_comparing_versions(get):
    asked = {"category": "Person", "c1": "memberOf", "c1_is": COLLEGE + "physics"}
    change = get("/api/search", **asked, compare="university-ont@1.0").json["compared"]
    assert (change["gained"], change["lost"], change["kept"]) == ([], [[COLLEGE + "dee"]], 2)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ("category=Papr", "did you mean Paper?"),
        ("category=author", "is a relation"),
        ("category=Paper&c1=autor&c1.text=x", "did you mean author?"),
        ("category=Paper&c1=5^author", "no argument 5"),
        ("category=Paper&c1=published&c1.min=soon", "'soon' is not a date"),
        ("category=Paper&c2.text=x", "belongs to no condition"),
        ("category=Paper&column=author[1]", "no other argument"),
        ("category=Paper&sort=a b", "is not a relation"),
    ],
)
def test_the_api_refuses_what_the_page_ignores_with_a_notice(get, asked, message):
    refusal = get(f"/api/search?{asked}")
    assert refusal.status_code == 400 and message in refusal.json["error"]["message"]
    page = get(f"/search?{asked}")
    assert page.status_code == 200 and message in BeautifulSoup(page.text, "lxml").text


def test_names_come_only_from_believed_sites(client, database):
    soup = key(library.COOKBOOK + "soup")
    slur = Page("https://troll.example/", claims=[library.schema("name", soup, text("Muck"))] * 2)
    with database.writing() as connection:
        save_pages(connection, [slur, library.cookbook()])
    assert SOUP in found(client.get("/api/search?category=Recipe&exclude_site=troll.example"))
