"""Terms as written, vocabularies, ontologies' triples and named graphs, against pyoxigraph."""

import xml.etree.ElementTree as ET
from collections import Counter

import pyoxigraph as ox
import pytest

import shoehorn
from kb.database import Database
from kb.sparql import evaluation
from kb.sparql.sql import SqlSession
from ontologies.common.problems import ShoehornError
from search_ui import create_app
from search_ui.sparql.cors import allow_origins

SITE = "http://shop.test/"
PREFIXES = f"""
PREFIX : <{SITE}v#> PREFIX s: <https://schema.org/> PREFIX foaf: <http://xmlns.com/foaf/0.1/>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
PAGES = {
    "words.ttl": """
        :present :name "Gift"@en . :poison :name "Gift"@de, "Gift" ; :alias "Gift"@en .
        :book :author :ann . :ann :name "Anne"@fr, "Ann"@en ; a foaf:Person, :Baker; foaf:nick "A" .
        :ann :address [ :town "Ely" ; :at [ :lon -76.5 ] ] . :book :parts (:one "two"@en) .
    """,
    "values.ttl": f"""
        :a :size "5"^^:metre . :b :size "5"^^:foot . :c :size 5 ; :lon 10.5 ; :note "bell\\u0007" .
        :gig :start "2025-12-31T20:00:00-08:00"^^xsd:dateTime ; :name "C++ night" .
        :talk :start "2025-03-04T00:00:00Z"^^xsd:dateTime . :fair :start "2025-03-04"^^xsd:date .
        :a :born "1984"^^xsd:gYear . :b :born "-0043-03-15"^^xsd:date . :ann :name "Ann"@en .
        :a s:birthDate "1950" ; s:price "4.50" ; s:proteinContent "12 grams" . :b s:price 7 .
        :b s:proteinContent "68" . <{SITE}a/x> <{SITE}a/p> 1 ; <{SITE}a/#q> 2 .
    """,
    "terms.ttl": f"""
        <{SITE}seats> a owl:Ontology . <{SITE}seats#Seat> a owl:Class ; rdfs:label "Seat"@en .
        <{SITE}seats#Sofa> a owl:Class ; rdfs:subClassOf <{SITE}seats#Seat> ; rdfs:label "Sofa" .
        <{SITE}seats#legs> a owl:DatatypeProperty ; rdfs:domain <{SITE}seats#Seat> .
        :s1 a <{SITE}seats#Sofa> ; rdfs:label "my sofa" .
    """,
    "copy.ttl": f"<{SITE}seats#Seat> rdfs:label 'Seat'@en .",
    "dump.trig": ":g1 { :a :size 1 } :g2 { :a :size 1, 2 }",
}


@pytest.fixture(scope="module")
def shop(new_db_url, tmp_path_factory):
    folder, url = tmp_path_factory.mktemp("shop"), new_db_url()
    for name, text in PAGES.items():
        (folder / name).write_text(PREFIXES + text)
    with shoehorn.open(url) as kb:
        kb.load(folder, base=SITE)
    with Database(url) as database:
        yield database


@pytest.fixture(scope="module")
def send(shop):
    client = create_app(shop).test_client()

    def post(query, accept="*/*", **parameters):
        form = {"query": PREFIXES + query, "inference": "none", **parameters}
        return client.post("/sparql", data=form, headers={"Accept": accept})

    return post


@pytest.fixture(scope="module")
def oracle():
    store = ox.Store()
    for name, text in PAGES.items():
        for subject, verb, object, graph in ox.parse(PREFIXES + text, ox.RdfFormat.TRIG):
            named = graph if isinstance(graph, ox.NamedNode) else ox.NamedNode(SITE + name)
            store.extend(ox.Quad(subject, verb, object, each) for each in (named, None))
    return store


def shown(term):
    return "blank" if isinstance(term, ox.BlankNode) else str(term)


def tally(rows):
    if isinstance(rows, ox.QuerySolutions):
        names = sorted(rows.variables, key=str)
        rows = [[solution[name] for name in names] for solution in rows]
    return Counter(
        tuple(map(shown, list(row)[: None if isinstance(row, list) else 3])) for row in rows
    )


def solutions(response):
    assert response.status_code == 200, response.text
    return ox.parse_query_results(response.data, ox.QueryResultsFormat.JSON)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?s ?p ?o }",
        "SELECT ?o (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?o",
        "SELECT * { ?x :name 'Gift'@en }",
        "SELECT * { ?x ?p 'Gift' }",
        "SELECT * { ?x ?p '4.50' }",
        "SELECT * { ?x :name ?n . ?y :alias ?n }",
        "SELECT * { VALUES ?n { 'Gift'@de '12 grams' '1950' } ?x ?p ?n }",
        "SELECT * { :book :author/:name ?n FILTER (LANG(?n) = 'en') }",
        "SELECT * { :book (:author|:name)+ ?n }",
        "SELECT * { :book :parts/rdf:rest*/rdf:first ?part }",
        "SELECT * { ?x :size '5'^^:metre }",
        "SELECT * { ?x :lon +10.50 }",
        "SELECT * { ?x :lon ?l FILTER (?l<-70.5) }",
        "SELECT ?x (YEAR(?t) AS ?y) (HOURS(?t) AS ?h) (TZ(?t) AS ?z) { :gig :start ?t }",
        "SELECT * { ?x :start ?t FILTER (?t = '2025-03-04'^^xsd:date) }",
        "SELECT * { ?x :start ?t FILTER (?t != '2026-01-01T04:00:00Z'^^xsd:dateTime) }",
        "SELECT * { ?x :born ?v FILTER (?v < '1000-01-01'^^xsd:date) }",
        "SELECT * { ?x s:birthDate ?v FILTER (REGEX(?v, '^19') && ?v = '1950') }",
        "SELECT * { ?x :name ?n FILTER REGEX(?n, 'C++ n', 'q') }",
        "SELECT (xsd:integer(2.5) AS ?i) (xsd:boolean(2) AS ?b) (xsd:date('2025-01-02') AS ?d) {}",
        "SELECT * { ?x a foaf:Person ; ?p ?o }",
        "SELECT * { ?x foaf:nick 'A' ; a ?c }",
        f"SELECT * {{ ?x <{SITE}a/#q> ?q ; <{SITE}a/p> ?p }}",
        "SELECT * { ?c a owl:Class OPTIONAL { ?p rdfs:domain ?c } }",
        "SELECT * { :s1 a/rdfs:subClassOf*/rdfs:label ?label }",
        "SELECT * { ?x rdfs:label ?label }",
        "SELECT * { GRAPH ?g { ?s ?p ?o } }",
        "SELECT * { GRAPH ?g { ?x :name 'Ann'@en } }",
        "SELECT * { ?x a foaf:Person GRAPH ?g { ?x :name ?n } }",
        "SELECT * FROM :g1 FROM :g2 { ?x :size 2 }",
        f"SELECT * FROM <{SITE}terms.ttl> FROM NAMED :g1 {{ ?x a ?c GRAPH ?g {{ ?y ?p ?o }} }}",
        "SELECT * FROM <http://127.0.0.1:1/> { ?s ?p ?o }",
    ],
)
def test_terms_equal_pyoxigraphs(send, oracle, query):
    assert tally(solutions(send(query))) == tally(oracle.query(PREFIXES + query))


def test_describe_follows_blank_nodes(send, oracle):
    query = "DESCRIBE ?x :c { ?x a :Baker }"
    found = ox.parse(send(query).data, ox.RdfFormat.TURTLE)
    assert tally(found) == tally(oracle.query(PREFIXES + query))


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("SELECT ?v { ?x s:price ?v FILTER (?v < 5) }", ["4.50"]),
        ("SELECT ?v { ?x s:price 4.5, ?v }", ["4.50"]),
        ("SELECT ?v { ?x s:price ?v } ORDER BY DESC(?v)", ["7", "4.50"]),
        ("SELECT (SUM(?p) AS ?v) { ?x s:price ?p }", ["11.5"]),
        ("SELECT ?v { ?x s:proteinContent ?v FILTER (?v > 20) }", ["68"]),
    ],
)
def test_text_also_works_as_the_value_that_it_was_read_as(send, query, answer):
    assert [solution["v"].value for solution in solutions(send(query))] == answer


def test_the_protocols_dataset_replaces_the_querys(send):
    graphs = {"default-graph-uri": [f"{SITE}v#g1", "http://127.0.0.1:1/"]}
    response = send("SELECT ?v FROM :g2 { :a :size ?v }", **graphs)
    assert [solution["v"].value for solution in solutions(response)] == ["1"]
    assert "no stored page is at <http://127.0.0.1:1/>" in str(response.headers)


def test_a_perspective_says_what_a_variable_cannot_reach(send):
    response = send("SELECT ?o { :ann ?p ?o }", perspective="http://xmlns.com/foaf/0.1/")
    assert len(list(solutions(response))) == 2
    assert "claims outside the perspective" in str(response.headers)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p",
        "SELECT (COUNT(?v) AS ?n) { { ?x :name ?m } UNION { ?x :size ?m } OPTIONAL { ?x :born ?v } "
        "FILTER (isLiteral(?m) && NOT EXISTS { ?x :alias [] }) MINUS { ?x :lon [] } }",
    ],
)
def test_counting_fetches_only_the_groups(send, monkeypatch, query):
    def refuse(*_):
        raise AssertionError("solutions were fetched to be counted")

    monkeypatch.setattr(evaluation.Evaluator, "_tally", refuse)
    monkeypatch.setattr(SqlSession, "chunks", refuse)
    assert list(solutions(send(query)))


def test_xml_is_well_formed_or_refused(send):
    assert ET.fromstring(send("SELECT * { ?x :note ?n }", "application/xml").data) is not None
    response = send("CONSTRUCT WHERE { ?x :note ?n }", "application/rdf+xml")
    assert (response.status_code, "Turtle can" in response.text) == (400, True)


def test_the_service_description(shop):
    described = ox.Store()
    described.load(create_app(shop).test_client().get("/sparql").data, ox.RdfFormat.TURTLE)
    assert described.query(
        "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#> "
        "ASK { ?s a sd:Service ; sd:endpoint <http://localhost/sparql> }"
    )


def test_only_listed_origins_may_read_and_only_the_endpoint(shop):
    allow_origins(app := create_app(shop), ["https://Tools.example/"])

    def answer(method, path, origin):
        headers = {"Origin": origin, "Sec-Fetch-Site": "cross-site"}
        response = app.test_client().open(
            path, method=method, headers=headers, data={"query": "ASK {}"}
        )
        return response.status_code, response.headers.get("Access-Control-Allow-Origin")

    listed = "https://tools.example"
    assert (
        answer("OPTIONS", "/sparql", listed) == answer("POST", "/sparql", listed) == (200, listed)
    )
    assert answer("POST", "/sparql", "https://other.example") == (403, None)
    assert answer("POST", "/api/query.json", listed) == (403, None)
    with pytest.raises(ShoehornError, match="not an origin"):
        allow_origins(create_app(shop), ["tools.example"])
