"""Seeded random SPARQL, nested in every way, against pyoxigraph."""

import os
import random
from collections import Counter

import pyoxigraph as ox
import pytest

import shoehorn
from kb.database import Database
from kb.sparql.sql import matching, operators, statements
from search_ui import create_app

SEEDS = int(os.environ.get("SHOEHORN_TEST_SEEDS", "300")) // 2
TERMS = "http://random.example/terms#"
PREFIXES = f"PREFIX : <{TERMS}> PREFIX i: <http://random.example/> "
KEYS = [f"i:n{n}" for n in range(6)]
VARIABLES = ["?a", "?b", "?c", "?d"]
COLUMNS = "?a ?b ?c ?d ?e ?g ?j ?k ?n ?m ?t ?u"
PAGES = [f"http://random.example/page{n}.ttl" for n in range(3)]
LITERALS = ['"Gift"', '"Gift"@en', '"Gift"@de', '"5"', "5", '"5"^^:metre', '"5"^^:foot', '"x"@en']
TESTS_OF_TEXT = [
    *("LANG(?t) = 'en'", "langMatches(LANG(?u), '*')", "DATATYPE(?t) = :metre", "?u > 4"),
    *("CONTAINS(?t, 'i')", "STR(?u) = '5'", "sameTerm(?t, ?u)", "REGEX(?t, '^g', 'i')", "?t < 'H'"),
]


class Writer(random.Random):
    """?a to ?d hold keys, ?t and ?u literals, ?e either, ?g graphs, and the rest numbers."""

    def data(self):
        links = [f"{self.key()} :{p} {self.key()} ." for p in "pqr" for _ in range(3)]
        numbers = [f"{self.key()} :v {self.randrange(4)} ." for _ in range(3)]
        members = [f"{self.key()} a :{category} ." for category in "AB"]
        texts = [f"{self.key()} :{p} {self.choice(LITERALS)} ." for p in "sw" for _ in range(4)]
        return PREFIXES + "\n".join(links + numbers + members + texts)

    def key(self):
        return self.choice(KEYS)

    def variable(self):
        return self.choice(VARIABLES)

    def node(self):
        return self.variable() if self.random() < 0.85 else self.key()

    def any_of(self, *writers):
        return self.choice(writers)()

    def triple(self):
        return self.any_of(
            lambda: f"{self.node()} :{self.choice('pqr')} {self.node()} .",
            lambda: f"{self.node()} {self.choice([':p', ':q', '^:r', ':p/:q'])} {self.node()} .",
            lambda: f"{self.node()} a :{self.choice('AB')} .",
            lambda: f"{self.node()} :v {self.choice(['?n', '?m'])} .",
            lambda: f"{self.node()} :{self.choice('sw')} {self.choice(['?t', '?u'])} .",
            lambda: f"{self.node()} :{self.choice('sw')} {self.choice(['?t', *LITERALS])} .",
        )

    def triples(self):
        return " ".join(self.triple() for _ in range(self.choice([1, 1, 2])))

    def test(self, depth=1):
        simple = (
            lambda: (
                f"{self.variable()} {self.choice(['=', '!='])} {self.choice([self.key(), '?a'])}"
            ),
            lambda: (
                f"?n {self.choice(['<', '>=', '=', '!='])} {self.choice(['1', '?m', '?m + 1'])}"
            ),
            lambda: f"?t {self.choice(['=', '!='])} {self.choice(['?u', *LITERALS])}",
            lambda: self.choice(TESTS_OF_TEXT),
            lambda: f"BOUND({self.variable()})",
            lambda: f"{self.variable()} IN ({self.key()}, {self.key()})",
            lambda: f"STRENDS(STR({self.variable()}), '1')",
        )
        compound = (
            lambda: f"!({self.test(depth - 1)})",
            lambda: (
                f"({self.test(depth - 1)}) {self.choice(['&&', '||'])} ({self.test(depth - 1)})"
            ),
            lambda: f"{self.choice(['', 'NOT'])} EXISTS {self.tested(depth - 1)}",
            lambda: f"{self.choice(['', 'NOT'])} EXISTS {self.tested(depth - 1)}",
        )
        return self.any_of(*simple, *(compound if depth else ()))

    def tested(self, depth):
        return self.any_of(
            lambda: f"{{ {self.triples()} }}",
            lambda: f"{{ {self.triples()} FILTER ({self.test(depth)}) }}",
            lambda: f"{{ {self.tested(0)} UNION {self.tested(0)} }}",
        )

    def subquery(self, depth):
        one, other = self.sample(VARIABLES, 2)
        body = self.group(depth) if self.random() < 0.6 else f"{{ {self.triples()} }}"
        distinct = self.choice(["", "DISTINCT"])
        function = self.any_of(
            lambda: f"COUNT({distinct} {self.choice(['*', other])})",
            lambda: f"{self.choice(['SUM', 'MIN', 'MAX'])}({distinct} COALESCE(?n, 7))",
        )
        result = "?j" if depth else "?k"
        page = f"ORDER BY DESC({one}) {other} LIMIT {self.randrange(5)} OFFSET {self.randrange(2)}"
        return self.any_of(
            lambda: f"SELECT {distinct} {one} {other} {body}",
            lambda: f"SELECT {distinct} {one} {other} {body} {page}",
            lambda: f"SELECT {one} ({function} AS {result}) {body} GROUP BY {one}",
            lambda: f"SELECT ?t ({function} AS {result}) {body} GROUP BY ?t",
            lambda: f"SELECT DISTINCT ?t {one} {body}",
            lambda: f"SELECT ({function} AS {result}) {body}",
        )

    def in_graph(self):
        return self.any_of(
            lambda: f"{{ {self.triples()} }}",
            lambda: f"{{ {self.triples()} OPTIONAL {{ {self.triples()} }} }}",
            lambda: f"{{ {self.triples()} {self.variable()} (:p|:q)+ {self.variable()} }}",
        )

    def group(self, depth):
        if not depth:
            return f"{{ {self.triples()} }}"
        inner = depth - 1
        parts = (
            self.triples,
            self.triples,
            lambda: self.group(inner),
            lambda: f"OPTIONAL {self.group(inner)}",
            lambda: f"MINUS {self.group(inner)}",
            lambda: f"{self.group(inner)} UNION {self.group(inner)}",
            lambda: f"VALUES {self.variable()} {{ {self.key()} {self.choice([*KEYS, 'UNDEF'])} }}",
            lambda: f"VALUES ?t {{ {self.choice(LITERALS)} {self.choice([*LITERALS, 'UNDEF'])} }}",
            lambda: f"GRAPH {self.choice(['?g', f'<{PAGES[0]}>'])} {self.in_graph()}",
            lambda: f"{self.node()} :p ?a . ?a (:q|^:r|:s){self.choice('*+?')} ?e .",
            lambda: f"{{ {self.subquery(inner)} }}",
            lambda: f"FILTER ({self.test(2)})",
            lambda: f"{{ {self.node()} :v ?n BIND (IF({self.test()}, ?n * 2, 0) AS ?m) }}",
        )
        return f"{{ {' '.join(self.any_of(*parts) for _ in range(self.choice([1, 2, 2, 3])))} }}"


@pytest.fixture(scope="module")
def stores(new_db_url, tmp_path_factory):
    """Our endpoint, and an oracle whose default graph is the union of the pages."""
    folder, oracle, url = tmp_path_factory.mktemp("random"), ox.Store(), new_db_url()
    for seed, page in enumerate(PAGES):
        (folder / page.rpartition("/")[2]).write_text(data := Writer(seed).data())
        for graph in (ox.DefaultGraph(), ox.NamedNode(page)):
            oracle.load(data, ox.RdfFormat.TURTLE, to_graph=graph)
    with shoehorn.open(url) as kb:
        kb.load(folder, base="http://random.example/")
    with Database(url) as database:
        yield create_app(database).test_client(), oracle


def tally(solutions):
    return Counter(tuple(map(str, each)) for each in solutions)


def ours(client, query):
    response = client.post("/sparql", data={"query": PREFIXES + query})
    assert response.status_code == 200, (query, response.text)
    return tally(ox.parse_query_results(response.data, ox.QueryResultsFormat.JSON))


def cases(oracle, seeds):
    for seed in seeds:
        query = f"SELECT {COLUMNS} {Writer(seed).group(2)}"
        yield query, tally(oracle.query(PREFIXES + query))


def test_answers_equal_pyoxigraphs(stores):
    client, oracle = stores
    with_answers = 0
    for query, expected in cases(oracle, range(SEEDS)):
        assert ours(client, query) == expected, query
        with_answers += bool(expected)
    assert with_answers > SEEDS // 3


def test_unordered_pages_make_up_the_answer(stores, monkeypatch):
    """This little data is fetched in pieces, as a large store's would be."""
    client, oracle = stores
    monkeypatch.setattr(statements, "_FIRST_CHUNK", 2)
    for module, name in (
        (matching, "_FEW_HINTS"),
        (matching, "MOST_HINTS"),
        (operators, "MOST_HINTS"),
    ):
        monkeypatch.setattr(module, name, 3)
    for query, expected in cases(oracle, range(SEEDS, SEEDS + SEEDS // 3)):
        first, rest = ours(client, f"{query} LIMIT 3"), ours(client, f"{query} OFFSET 3")
        assert (first.total(), first + rest) == (min(expected.total(), 3), expected), query
