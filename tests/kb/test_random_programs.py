"""The engine against clingo. SHOEHORN_TEST_SEEDS=5000 makes it a long run."""

import os
import random
from functools import partial

import pytest

from kb.compiler import PASSES, magic
from kb.engine import Engine
from kb.perspective import Scope
from kb.proofs import explain
from kb.query import Query
from tests.support.programs import (
    NAMESPACE,
    clingo_answers,
    random_computing_program,
    random_facts,
    random_program,
    store_facts,
)

SEEDS = int(os.environ.get("SHOEHORN_TEST_SEEDS", "300"))
PROGRAMS_PER_DATASET = 50
NO_MAGIC = tuple(p for p in PASSES if p is not magic)
with_negation = partial(random_program, negation=True)


@pytest.mark.parametrize(
    ("program", "passes", "seeds"),
    [
        pytest.param(random_program, PASSES, SEEDS, id="positive"),
        pytest.param(with_negation, PASSES, SEEDS, id="negation"),
        pytest.param(with_negation, NO_MAGIC, SEEDS // 4, id="no magic"),
        pytest.param(random_computing_program, PASSES, SEEDS // 2, id="formulas"),
    ],
)
def test_answers_equal_clingos(database, program, passes, seeds):
    engine = Engine(database, passes=passes)
    with_answers = 0
    for seed in range(seeds):
        if seed % PROGRAMS_PER_DATASET == 0:
            facts = random_facts(rng := random.Random(seed))
            store_facts(database, facts, rng)
        rules, goal = program(seed)
        query = Query(goal, rules)
        expected = clingo_answers(facts, rules, goal, query.columns)
        with engine.snapshot() as snapshot:
            perspective = snapshot.catalog_snapshot.perspective(Scope((NAMESPACE,)))
            rows = snapshot.fetch(query, perspective)
            assert sorted(rows) == sorted(expected), "\n".join(
                [f"seed {seed}", *map(str, (*rules, *goal)), snapshot.plan(query, perspective)]
            )
        with_answers += bool(rows)
    assert with_answers > seeds / 4


def test_answers_with_formulas_have_proofs(database):
    facts = random_facts(rng := random.Random(0))
    store_facts(database, facts, rng)
    engine, proved = Engine(database), 0
    for seed in range(SEEDS // 15):
        rules, goal = random_computing_program(seed)
        query = Query(goal, rules)
        expected = clingo_answers(facts, rules, goal, query.columns)
        with engine.snapshot() as snapshot:
            perspective = snapshot.catalog_snapshot.perspective(Scope((NAMESPACE,)))
            for row in sorted(expected)[:1]:
                bindings = dict(zip(query.columns, row, strict=True))
                assert explain(snapshot, query, perspective, bindings).holds, f"seed {seed}"
                proved += 1
    assert proved
