"""The ways to join and compare that only a store of thousands of claims brings into play."""

import pytest

from kb import store
from kb.database import Database
from kb.engine import Engine
from kb.perspective import Scope
from ontologies.model import Claim, Page, Term, values

WORDS = ("Crème", "CRÈME brûlée", "cream", "50% off, 3 \N{KELVIN SIGN}elvin")
TEXTS = {(f"urn:{n}", f"{WORDS[n % 4]} {n % 300}") for n in range(900)}


def claim(name, *args):
    return Claim(Term("http://terms.example/", name), args)


@pytest.fixture(scope="module")
def engine(new_db_url):
    claims = [claim("says", values.key(key), values.text(text)) for key, text in TEXTS]
    claims += (claim("says", values.key(f"urn:{n}"), values.number(n)) for n in range(60))
    claims += (claim("counts", values.key("urn:0"), values.number(n)) for n in range(5000))
    with Database(new_db_url()) as database:
        with database.writing() as connection:
            pages = [Page(f"http://{site}.example/", claims=claims) for site in "ab"]
            store.save_pages(connection, pages)
        store.refresh_statistics(database)
        yield Engine(database)


@pytest.mark.parametrize("sought", ["crème", "CREAM", "0%", "3 kel", "1", "", "absent"])
def test_contains_tests_each_text_before_it_finds_the_claims(engine, sought):
    with engine.snapshot() as snapshot:
        question = snapshot.read(f'says(?x, ?t), ?t contains "{sought}"', Scope())
        asked = question.query, question.perspective
        assert "id = ANY (ARRAY(" in snapshot.plan(*asked)
        assert "MATERIALIZED" not in snapshot.plan(*asked)
        assert sorted(snapshot.fetch_python(*asked)) == sorted(
            (key, text) for key, text in TEXTS if sought.lower() in text.lower()
        )
