import csv

import pytest
from SPARQLWrapper import CSV, GET, JSON, POST, POSTDIRECTLY, XML, SPARQLWrapper

import shoehorn
from kb.database import Database

PETS = """
@prefix : <http://pets.example/terms#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Cat rdfs:subClassOf :Animal . <http://pets.example/tom> a :Cat ; :name "Tôm" .
"""
NAMES = "PREFIX : <http://pets.example/terms#> SELECT ?n { ?x a :Animal ; :name ?n }"


@pytest.fixture
def pets(database, db_url, tmp_path):
    (tmp_path / "pets.ttl").write_text(PETS, encoding="utf-8")
    with shoehorn.open(db_url) as kb:
        kb.load(tmp_path / "pets.ttl")
    return database


def asked(url, query, result_format=JSON, method=GET):
    client = SPARQLWrapper(f"{url.rstrip('/')}/sparql", returnFormat=result_format)
    client.setQuery(query)
    client.setMethod(method)
    return client


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph")
def test_every_way_to_send_a_query_and_take_its_answer(pets, serving):
    url = serving(pets)
    direct = asked(url, NAMES, method=POST)
    direct.setRequestMethod(POSTDIRECTLY)
    for client in (asked(url, NAMES), asked(url, NAMES, method=POST), direct):
        bindings = client.queryAndConvert()["results"]["bindings"]
        assert bindings == [{"n": {"type": "literal", "value": "Tôm"}}]
    assert asked(url, NAMES, CSV).queryAndConvert() == "n\r\nTôm\r\n".encode()
    [literal] = asked(url, NAMES, XML).queryAndConvert().getElementsByTagName("literal")
    assert literal.firstChild.data == "Tôm"
    assert len(asked(url, "CONSTRUCT WHERE { ?x a ?c }", XML).queryAndConvert()) == 2


def test_parameters_choose_the_perspective(pets, client):
    response = client.get("/sparql", query_string={"query": NAMES, "inference": "none"})
    assert response.json["results"]["bindings"] == []
    assert "http://pets.example/terms" in response.headers["Shoehorn-Note"]


@pytest.mark.parametrize(
    ("request_", "status", "complaint"),
    [
        ({}, 400, "send one SPARQL query"),
        ({"data": {"query": "SELECT <script>"}}, 400, "query:1:"),
        ({"data": {"update": "DROP ALL"}}, 400, "updates are not accepted"),
        ({"data": {"query": NAMES}, "headers": {"Accept": "image/png"}}, 406, "text/csv"),
    ],
)
def test_refusals_are_plain_text(client, request_, status, complaint):
    response = client.post("/sparql", **request_)
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert complaint in response.text


@pytest.mark.filterwarnings("ignore:update operations")
def test_lubm_through_sparqlwrapper(shared, lubm_url, serving):
    folder = shared / "data" / "lubm"
    with Database(lubm_url) as database:
        url = serving(database)
        for number in range(1, 15):
            answer = asked(url, (folder / f"queries/q{number}.rq").read_text()).queryAndConvert()
            names, solutions = answer["head"]["vars"], answer["results"]["bindings"]
            rows = [[solution[name]["value"] for name in names] for solution in solutions]
            lines = (folder / f"answers/answers_query{number}.csv").read_text().splitlines()
            assert sorted(rows) == sorted(filter(None, csv.reader(lines[1:])))
