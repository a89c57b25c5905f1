"""Finding things by their words, from markup to hits."""

import csv
import json
import random
import sqlite3
from importlib.resources import files

import pytest

import shoehorn
from kb.database import Database
from kb.database.migrations import upgrade
from kb.engine import Engine
from kb.perspective import scope_of
from kb.store import forget_page
from kb.store.reindexing import build_index_if_missing
from kb.things import completions, describe, rank
from tests.support.schema_org_roles import derive

PIE = "https://bake.example/pie"
PIE_GRAPH = [
    {"@type": "WebSite", "@id": "/#site", "name": "Plum Kitchen", "publisher": {"@id": "/#firm"}},
    {"@type": "Organization", "@id": "/#firm", "name": "Plum Kitchen"},
    {
        "@type": "WebPage",
        "@id": PIE,
        "name": "Apple pie | Plum Kitchen",
        "isPartOf": {"@id": "/#site"},
        "breadcrumb": {
            "@type": "BreadcrumbList",
            "itemListElement": {"@type": "ListItem", "item": {"@id": "/tarts", "name": "Tarts"}},
        },
    },
    {"@type": "Article", "@id": "#article", "headline": "Apple pie", "description": "Memories"},
    {
        "@type": "Recipe",
        "@id": "#recipe",
        "name": "Apple pie",
        "author": {"@type": "Person", "name": "Ida Prenn"},
        "recipeIngredient": ["3 apples", "brown sugar", "olive oil"],
        "recipeInstructions": [
            {"@type": "HowToStep", "@id": "#s1", "name": "Peel", "text": "Peel and slice thinly."},
            {"@type": "HowToStep", "text": "Bake with <b>cinnamon</b> &amp; cloves."},
        ],
        "review": [
            {"@type": "Review", "reviewBody": "Soggy."},
            {"@type": "Review", "reviewBody": "Crisp."},
        ],
    },
]
PIE_AGAIN = """<meta property="og:title" content="Apple pie">
    <div itemscope itemtype="https://schema.org/Recipe"><b itemprop="name">Apple Pie</b>
    <i itemprop="recipeCuisine">Dutch</i></div>"""


def page(url, title, things, more="", language="en"):
    data = json.dumps({"@context": "https://schema.org", "@graph": things})
    return (
        f'<html lang="{language}"><meta charset="utf-8"><title>{title}</title>'
        f'<link rel="canonical" href="{url}">'
        f'<script type="application/ld+json">{data}</script>{more}'
    )


def recipe(slug, name, *ingredients, language="en"):
    thing = {"@type": "Recipe", "name": name, "recipeIngredient": ingredients}
    return page(f"https://cook.example/{slug}", name, [thing], language=language)


def product(name, **more):
    return {"@type": "Product", "name": name, "offers": {"@type": "Offer", "price": 5}, **more}


PAGES = [
    page(PIE, "Apple pie | Plum Kitchen", PIE_GRAPH, PIE_AGAIN),
    recipe("tart", "Plum tart", "plums", "sugar, brown or white", "1 olive", "sunflower oil"),
    recipe("creme", "Crème brûlée", "œufs", language="fr"),
    recipe("suppe", "Suppe", "Kartoffeln", language="de"),
    recipe("tofu", "四川の麻婆豆腐", "豚ひき肉", language="ja"),
    page(
        "https://shop.example/lamps",
        "Lighting",
        [
            {
                "@type": "ItemList",
                "itemListElement": [
                    {"@type": "ListItem", "item": product(name)}
                    for name in ("Desk lamp", "Floor lamp")
                ],
            }
        ],
    ),
    page("https://a.example/k", "Kettle", [product("Kettle", gtin13="4006381333931", color="red")]),
    page("https://b.example/k", "Kettle", [product("Kettle", gtin13="4006381333931", model="Zed")]),
    page(
        "https://hall.example/",
        "What is on",
        [{"@type": "Event", "name": "Yoga", "startDate": f"2027-01-0{n}"} for n in (1, 2)],
    ),
]


def load(kb, folder, *documents, suffix="html"):
    paths = [folder / f"{n}.{suffix}" for n in range(len(documents))]
    for path, document in zip(paths, documents, strict=True):
        path.write_text(document)
    kb.load(paths)


@pytest.fixture(scope="module")
def web_url(new_db_url, tmp_path_factory):
    with shoehorn.open(url := new_db_url()) as kb:
        load(kb, tmp_path_factory.mktemp("pages"), *PAGES)
    return url


@pytest.fixture(scope="module")
def web(web_url):
    with Database(web_url) as database:
        yield Engine(database)


@pytest.fixture
def kb(db_url):
    with shoehorn.open(db_url) as opened:
        yield opened


def search(engine, words, within="", **options):
    scope = scope_of(**{"identity": "merged"} | options)
    with engine.snapshot() as snapshot:
        asked = within and snapshot.read(within, scope)
        selected = (asked.query, asked.perspective) if asked else None
        ranking = rank(snapshot, scope, words, within=selected, need="all" if asked else "some")
        return ranking, describe(snapshot, scope, ranking.scores, ranking.words, ranking.partition)


def names(engine, words, within="", **options):
    return [hit.name for hit in search(engine, words, within, **options)[1]]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("apple", ["Apple pie"]),  # once, for five nodes in three syntaxes
        ("cinnamon", ["Apple pie"]),
        ("peeling", ["Apple pie"]),
        ("dutch", ["Apple pie"]),
        ("memories", ["Apple pie"]),
        ("prenn", ["Apple pie"]),
        ("tarts", ["Plum tart", "Apple pie"]),
        ("lamp", ["Desk lamp", "Floor lamp"]),
        ("yoga", ["Yoga", "Yoga"]),
        ("sugar cloves", ["Apple pie", "Plum tart"]),
        ('"brown sugars"', ["Apple pie"]),
        ('"sugar brown" apple', ["Plum tart"]),
        ('"oil apples"', []),
        ('sugar -"olive oil"', ["Plum tart"]),
        ("sugar -sunflower", ["Apple pie"]),
        ("-sugar", []),
        ("CREME brulee", ["Crème brûlée"]),
        ("oeuf", ["Crème brûlée"]),
        ("kartoffel", ["Suppe"]),
        ("豆腐", ["四川の麻婆豆腐"]),
        ("肉", ["四川の麻婆豆腐"]),
        ("cinna", ["Apple pie"]),
        ("amp", []),
        ("'; DROP TABLE entry; -- \\ $1 %s", ["Plum tart"]),  # for its "1"
        ("", []),
    ],
)
def test_words_find_things(web, words, expected):
    assert names(web, words) == expected


def test_what_a_site_repeats_ranks_below_what_a_page_is_about(web):
    assert names(web, "plum")[0] == "Plum tart"


def test_all_the_words_come_first_and_or_makes_two_words_one(web):
    for words, total, with_all in [("sugar cloves", 2, 1), ("sugar cloves or sunflower", 2, 2)]:
        ranking, _ = search(web, words)
        assert (ranking.total, ranking.with_all_words) == (total, with_all)


def test_a_hit_shows_where_its_words_are(web):
    [hit] = search(web, "pie cinnamon")[1]
    assert (hit.thing.text, hit.kind, hit.pages) == (PIE + "#recipe", "Recipe", (PIE,))
    assert hit.relation.name == "recipeInstructions"
    assert hit.excerpt == ("Bake with ", "cinnamon", " & cloves.")
    assert search(web, "婆豆腐")[1][0].excerpt == ("四川の麻", "婆豆腐", "")


def test_merged_keys_are_one_hit_with_the_words_and_pages_of_all(web):
    ranking, [hit] = search(web, "red zed")
    assert (ranking.total, ranking.with_all_words) == (1, 1)
    assert set(hit.pages) == {"https://a.example/k", "https://b.example/k"}
    assert names(web, "red zed", "Product(?p)") == ["Kettle"]
    assert names(web, "kettle", identity="keys") == ["Kettle", "Kettle"]


def test_a_query_may_select_things_twins_or_parts(web):
    assert names(web, "sugar cloves", "Recipe(?r)", identity="keys") == ["Apple pie"]
    assert names(web, "sugar", "Product(?p)") == []
    assert [hit.kind for hit in search(web, "cloves", "Article(?a)")[1]] == ["Article"]
    assert [hit.excerpt for hit in search(web, "soggy", "Review(?r)")[1]] == [("", "Soggy", ".")]
    assert names(web, "-desk -kettle", "Product(?p)") == ["Floor lamp"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("cinamon pie", "cinnamon pie"),
        ("aplpes", "apples"),
        ("sunflouwar", "sunflower"),
        ("qzx", ""),
    ],
)
def test_a_spelling_is_offered_for_an_unknown_word(web, typed, meant):
    assert search(web, typed)[0].spelling == meant


def test_completions_are_words_of_trusted_pages(web):
    with web.snapshot() as snapshot:
        assert completions(snapshot, scope_of(), "Hot kartof") == ["Hot kartoffeln"]
        assert completions(snapshot, scope_of(), "memorie") == ["memories"]
        assert completions(snapshot, scope_of(exclude_sites="cook.example"), "kartof") == []
    assert names(web, "sugar", sites="cook.example") == ["Plum tart"]
    assert search(web, "cinamon pie", sites="cook.example")[0].spelling == ""


def test_the_command_and_the_api(run_cli, web_url):
    assert "Plum tart" in run_cli("search", "sunflower", "--db", web_url).out
    out = run_cli("search", "sugar", "--limit", 1, "--format", "json", "--db", web_url).out
    assert (json.loads(out)["total"], len(json.loads(out)["hits"])) == (2, 1)
    out = run_cli("search", "cloves", "--format", "csv", "--db", web_url).out
    assert [(r["name"], r["pages"]) for r in csv.DictReader(out.splitlines())] == [
        ("Apple pie", PIE)
    ]
    with shoehorn.open(web_url) as kb:
        assert [hit.pages for hit in kb.search("cloves").hits] == [[PIE]]


def test_a_question_whose_words_nothing_has_together_gives_the_nearest(web_url):
    with shoehorn.open(web_url) as kb:
        found = kb.search("recipes cloves sunflower")
    assert {hit.name for hit in found.hits} == {"Apple pie", "Plum tart"}
    assert found.data["with_all_words"] == 0


def index_rows(connection):
    rows = "SELECT page, entry.thing, stem, weight FROM posting LEFT JOIN entry ON id = entry"
    [totals] = connection.execute("SELECT entries, (SELECT count(*) FROM entry) FROM index_state")
    assert totals[0] == totals[1]
    return sorted(connection.execute(rows))


def test_the_index_follows_its_pages_and_can_be_rebuilt(kb, database, tmp_path):
    load(kb, tmp_path, *PAGES[:3])
    load(kb, tmp_path, PAGES[0], recipe("tart", "Pear tart", "pears"))
    assert [kb.search(word).total for word in ("sunflower", "pears", "oeufs")] == [0, 1, 1]
    with database.writing() as connection:
        forget_page(connection, "https://cook.example/creme")
        kept = index_rows(connection)
        connection.execute("DELETE FROM index_state")
        build_index_if_missing(connection, lambda *_: None)
        assert index_rows(connection) == kept
    assert [kb.search(word).total for word in ("pears", "oeufs")] == [1, 0]


def test_migrating_indexes_the_stored_claims(kb, database, db_url, tmp_path):
    load(kb, tmp_path, PAGES[0])
    with database.writing() as connection:
        connection.execute("TRUNCATE entry, posting, index_state CASCADE")
    upgrade(db_url)
    assert kb.search("cloves").total == 1
    with database.reading() as connection:
        vacuumed = "SELECT relallvisible > 0 FROM pg_class WHERE oid = 'posting'::regclass"
        assert connection.execute(vacuumed).fetchone() == (True,)


def ontology(version, *relations):
    defined = "".join(
        f'<DEF-RELATION NAME="{name}"><DEF-ARG POS="1" TYPE="Pet"><DEF-ARG POS="2" TYPE=".STRING">'
        "</DEF-RELATION>"
        for name in relations
    )
    return f"""<html><ONTOLOGY ID="pets" VERSION="{version}">
        <USE-ONTOLOGY ID="base-ontology" VERSION="1.0" PREFIX="b">
        <DEF-CATEGORY NAME="Pet">{defined}</ONTOLOGY>"""


def instance(key, relation, text):
    return f"""<INSTANCE KEY="{key}"><USE-ONTOLOGY ID="pets" VERSION="2.0" PREFIX="p">
        <RELATION NAME="p.{relation}"><ARG POS="1" VALUE="https://pets.example/rex">
        <ARG POS="2" VALUE="{text}"></RELATION></INSTANCE>"""


def test_waiting_claims_perspectives_and_claimants(kb, tmp_path):
    owner, vet = "https://pets.example/owner", "https://pets.example/vet"
    said = [(owner, "petName", "Rex"), (owner, "habit", "Rex digs"), (vet, "habit", "bites")]
    claims = "<html>" + "".join(instance(*each) for each in said)
    load(kb, tmp_path, claims)
    assert kb.search("digs").total == 0
    load(kb, tmp_path, claims, ontology("1.0", "petName"), ontology("2.0", "petName", "habit"))

    def found(**scope):
        return [word for word in ("rex", "digs", "bites") if kb.search(word, **scope).total]

    assert kb.search("digs bites").data["with_all_words"] == 1
    assert found(perspective="pets@2.0") == ["rex", "digs", "bites"]
    assert found(perspective="pets@1.0", versions="all") == ["rex"]
    assert found(perspective="pets@1.0") == []
    assert found(exclude_claimants=vet) == ["rex", "digs"]


def test_the_graph_tells_parts_in_an_unknown_vocabulary(kb, database, tmp_path):
    turtle = """@prefix : <https://school.example/> .
        :knots a :Course ; :title "Knots" ; :tutor :ann ; :lesson [ :title "Bowline" ] .
        :sails a :Course ; :title "Sails" ; :tutor :ann .
        :ann a :Tutor ; :fullName "Ann Marlow" .
        _:a :next _:b ; :note "circular" . _:b :next _:a ."""
    load(kb, tmp_path, turtle, suffix="ttl")
    engine = Engine(database)
    assert names(engine, "bowline") == ["Knots"]
    assert [hit.kind for hit in search(engine, "marlow")[1]] == ["Tutor"]
    assert search(engine, "circular")[0].total == 1


def test_one_word_ranks_as_in_sqlite_where_lengths_are_equal(kb, database, tmp_path):
    choice, vocabulary = random.Random(3), [f"word{n}" for n in range(12)]
    texts = {f"urn:n:{n}": " ".join(choice.choices(vocabulary, k=9)) for n in range(40)}
    triples = "".join(f'<{key}> <urn:says> "{text}" .\n' for key, text in texts.items())
    load(kb, tmp_path, triples, suffix="nt")
    oracle = sqlite3.connect(":memory:")
    oracle.execute("CREATE VIRTUAL TABLE t USING fts5(key UNINDEXED, text)")
    oracle.executemany("INSERT INTO t VALUES (?, ?)", texts.items())
    with Engine(database).snapshot() as snapshot:
        for word in vocabulary:
            rows = oracle.execute("SELECT key FROM t WHERE t MATCH ? ORDER BY rank, rowid", [word])
            pages = (rank(snapshot, scope_of(), word, limit=15, offset=n) for n in (0, 15, 30))
            assert [key.text for p in pages for key in p.scores] == [key for (key,) in rows]


def test_lubm_people_are_things_though_others_link_to_them(lubm_url):
    with Database(lubm_url) as database:
        _, hits = search(Engine(database), "FullProfessor7@Department0.University0.edu")
    assert hits[0].thing.text == "http://www.Department0.University0.edu/FullProfessor7"


def test_the_roles_are_those_of_the_release(shared):
    listed = files("kb.indexing").joinpath("schema_org.toml").read_text()
    assert listed == derive(shared / "data/schemaorg/30.0")
