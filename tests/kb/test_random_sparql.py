"""Seeded random SPARQL, nested in every way, against pyoxigraph."""

import os
import random
from collections import Counter

import pyoxigraph as ox
import pytest

import shoehorn
from kb.sparql import matching

SEEDS = int(os.environ.get("SHOEHORN_TEST_SEEDS", "300")) // 2
TERMS = "http://random.example/terms#"
PREFIXES = f"PREFIX : <{TERMS}> PREFIX i: <http://random.example/> "
KEYS = [f"i:n{n}" for n in range(6)]
VARIABLES = ["?a", "?b", "?c", "?d"]
COLUMNS = "?a ?b ?c ?d ?j ?k ?n ?m"


class Writer(random.Random):
    """?a to ?d hold keys, and the other variables numbers."""

    def data(self):
        links = [f"{self.key()} :{p} {self.key()} ." for p in "pqr" for _ in range(7)]
        numbers = [f"{self.key()} :v {self.randrange(4)} ." for _ in range(7)]
        members = [f"{self.key()} a :{category} ." for category in "AB" for _ in range(3)]
        return PREFIXES + "\n".join(links + numbers + members)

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
            lambda: f"SELECT ({function} AS {result}) {body}",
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
            lambda: f"{{ {self.subquery(inner)} }}",
            lambda: f"FILTER ({self.test(2)})",
            lambda: f"{{ {self.node()} :v ?n BIND (IF({self.test()}, ?n * 2, 0) AS ?m) }}",
        )
        return f"{{ {' '.join(self.any_of(*parts) for _ in range(self.choice([1, 2, 2, 3])))} }}"


@pytest.fixture(scope="module")
def stores(new_db_url, tmp_path_factory):
    path = tmp_path_factory.mktemp("random") / "data.ttl"
    path.write_text(Writer(0).data())
    oracle = ox.Store()
    oracle.load(path=path)
    with shoehorn.open(new_db_url()) as kb:
        kb.load(path)
        yield kb, oracle


def ours(kb, query):
    rows = kb.sparql(PREFIXES + query, perspective=TERMS).rows
    return Counter(tuple(None if cell is None else str(cell) for cell in row) for row in rows)


def cases(oracle, seeds):
    for seed in seeds:
        query = f"SELECT {COLUMNS} {Writer(seed).group(2)}"
        solutions = oracle.query(PREFIXES + query)
        yield query, Counter(tuple(node and node.value for node in each) for each in solutions)


def test_answers_equal_pyoxigraphs(stores):
    kb, oracle = stores
    with_answers = 0
    for query, expected in cases(oracle, range(SEEDS)):
        assert ours(kb, query) == expected, query
        with_answers += bool(expected)
    assert with_answers > SEEDS // 3


def test_unordered_pages_make_up_the_answer(stores, monkeypatch):
    """This little data is fetched in pieces, as a large store's would be."""
    kb, oracle = stores
    for name in ("_FEW_HINTS", "_ROWS_PER_HINT", "_FIRST_PAGE"):
        monkeypatch.setattr(matching, name, 2)
    for query, expected in cases(oracle, range(SEEDS, SEEDS + SEEDS // 3)):
        first, rest = ours(kb, f"{query} LIMIT 3"), ours(kb, f"{query} OFFSET 3")
        assert (first.total(), first + rest) == (min(expected.total(), 3), expected), query
