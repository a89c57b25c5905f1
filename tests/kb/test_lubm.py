import csv

import pytest

import shoehorn
from benchmarks.engine.lubm_queries import QUERIES


@pytest.fixture(scope="module")
def lubm(shared, new_db_url):
    with shoehorn.open(new_db_url()) as kb:
        folder = shared / "data" / "lubm"
        kb.load([folder / "data", folder / "univ-bench.owl"])
        yield kb


@pytest.mark.parametrize("number", QUERIES)
def test_official_answers(lubm, shared, number):
    with (shared / "data/lubm/answers" / f"answers_query{number}.csv").open() as file:
        expected = [tuple(row) for row in csv.reader(file) if row][1:]
    assert sorted(lubm.query(QUERIES[number]).rows) == sorted(expected)
