"""The engine against clingo. SHOEHORN_TEST_SEEDS=5000 makes it a long run."""

import os
import random

import pytest

from kb import store
from kb.compiler import PASSES, magic
from kb.engine import Engine
from kb.perspective import Scope
from kb.query import Query
from ontologies.model import Claim, Page
from tests.support.programs import NAMESPACE, clingo_answers, random_facts, random_program

SEEDS = int(os.environ.get("SHOEHORN_TEST_SEEDS", "300"))
PROGRAMS_PER_DATASET = 50


def store_facts(database, facts, rng):
    """Over two pages, with some claims on both."""
    claims = [Claim(fact.term, fact.args) for fact in sorted(facts, key=str)]
    pages = [
        Page("http://a.example/", claims=claims),
        Page("http://b.example/", claims=claims[::3]),
    ]
    with database.writing() as connection:
        store.save_pages(connection, pages)
        # Any statistics must give the same answers, and these lead to all sorts of plans.
        for (p,) in connection.execute("SELECT id FROM predicate ORDER BY id").fetchall():
            connection.execute(
                "UPDATE predicate SET claims = claims + %s, per_a = %s, per_b = %s WHERE id = %s",
                [10 ** rng.randint(0, 6), 10 ** rng.randint(0, 2), 10 ** rng.randint(0, 2), p],
            )
        connection.execute("UPDATE state SET generation = DEFAULT")


@pytest.mark.parametrize(
    ("negation", "passes", "seeds"),
    [
        pytest.param(False, PASSES, SEEDS, id="positive"),
        pytest.param(True, PASSES, SEEDS, id="negation"),
        pytest.param(True, tuple(p for p in PASSES if p is not magic), SEEDS // 4, id="no magic"),
    ],
)
def test_answers_equal_clingos(database, negation, passes, seeds):
    engine = Engine(database, passes=passes)
    with_answers = 0
    for seed in range(seeds):
        if seed % PROGRAMS_PER_DATASET == 0:
            facts = random_facts(rng := random.Random(seed))
            store_facts(database, facts, rng)
        rules, goal = random_program(seed, negation)
        query = Query(goal, rules)
        expected = clingo_answers(facts, rules, goal, query.columns)
        with engine.snapshot() as snapshot:
            perspective = snapshot.holdings.perspective(Scope((NAMESPACE,)))
            rows = snapshot.fetch(query, perspective)
            assert sorted(rows) == sorted(expected), "\n".join(
                [f"seed {seed}", *map(str, (*rules, *goal)), snapshot.plan(query, perspective)]
            )
        with_answers += bool(rows)
    assert with_answers > seeds / 4
