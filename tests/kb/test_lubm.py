import csv

import pytest

import shoehorn
from benchmarks.engine.lubm_queries import QUERIES


@pytest.fixture(scope="module")
def lubm(lubm_url):
    with shoehorn.open(lubm_url) as kb:
        yield kb


@pytest.mark.parametrize("number", QUERIES)
def test_official_answers(lubm, shared, number):
    sparql = (shared / "data/lubm/queries" / f"q{number}.rq").read_text()
    with (shared / "data/lubm/answers" / f"answers_query{number}.csv").open() as file:
        expected = [tuple(row) for row in csv.reader(file) if row][1:]
    assert sorted(lubm.query(QUERIES[number]).rows) == sorted(expected)
    assert sorted(lubm.sparql(sparql).rows) == sorted(expected)
