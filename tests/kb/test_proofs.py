"""Every proof is checked step by step, and its size against a plain bottom-up computation."""

import itertools
import operator
import random

import pytest

from kb import store
from kb.engine import Engine
from kb.perspective import Scope
from kb.proofs import as_json, as_text, explain
from kb.query import Query
from ontologies.common.limits import MIB, Limits
from ontologies.model import (
    Atom,
    Claim,
    Comparison,
    Negation,
    Page,
    Variable,
    values,
    variables_of,
)
from tests.support.programs import (
    NAMESPACE,
    X,
    Y,
    Z,
    atom,
    clingo_answers,
    random_facts,
    random_program,
    rule,
    store_facts,
)

SIGNS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt}
SIGNS |= {"<=": operator.le, ">": operator.gt, ">=": operator.ge}


def compares(comparison, bindings):
    left, right = (int(bindings.get(arg, arg).text) for arg in comparison.args)
    return SIGNS[comparison.operator](left, right)


def unify(pattern, ground, bindings):
    """Extends the bindings in place."""
    return all(
        (bindings.setdefault(a, b) if isinstance(a, Variable) else a) == b
        for a, b in zip(pattern.args, ground.args, strict=True)
    )


def checked_size(proof, facts, rules):
    conclusion = proof.conclusion
    if isinstance(conclusion, Comparison):
        assert compares(conclusion, {})
        return 0
    if isinstance(conclusion, Negation):
        assert not clingo_answers(facts, rules, [conclusion.atom], ())
        return 0
    assert not variables_of([conclusion])
    if proof.rule is None:
        assert conclusion in facts
        assert proof.evidence[0].page == "http://a.example/"
        return 1
    assert proof.rule in rules
    bindings = {}
    written = [proof.rule.head, *proof.rule.body]
    proved = [conclusion, *(premise.conclusion for premise in proof.premises)]
    for pattern, ground in zip(written, proved, strict=True):
        assert str(pattern).partition("(")[0] == str(ground).partition("(")[0] or (
            pattern.operator == ground.operator
        )
        assert unify(pattern, ground, bindings)
    return 1 + sum(checked_size(premise, facts, rules) for premise in proof.premises)


def least_sizes(facts, rules):
    """The size of each atom's smallest proof, by relaxing until nothing improves."""
    sizes = dict.fromkeys(facts, 1)

    def instances(atoms, bindings, size):
        if not atoms:
            yield bindings, size
            return
        for known, cost in by_term.get(atoms[0].term, ()):
            if unify(atoms[0], known, extended := dict(bindings)):
                yield from instances(atoms[1:], extended, size + cost)

    improved = True
    while improved:
        improved, by_term = False, {}
        for known, cost in sizes.items():
            by_term.setdefault(known.term, []).append((known, cost))
        for each in rules:
            for bindings, size in instances([p for p in each.body if isinstance(p, Atom)], {}, 1):
                head = Atom(each.head.term, tuple(bindings.get(a, a) for a in each.head.args))
                tests = (p for p in each.body if isinstance(p, Comparison))
                if size < sizes.get(head, size + 1) and all(compares(t, bindings) for t in tests):
                    sizes[head], improved = size, True
    return sizes


def explained(engine, goal, rules, limits=None):
    with engine.snapshot(limits) as snapshot:
        perspective = snapshot.catalog_snapshot.perspective(Scope((NAMESPACE,)))
        return explain(snapshot, Query(tuple(goal), tuple(rules)), perspective)


@pytest.fixture
def facts(database):
    found = random_facts(rng := random.Random(7))
    store_facts(database, found, rng)
    return found


def test_proofs_are_valid_and_shortest(database, facts):
    engine, largest = Engine(database), 0
    for seed in range(25):
        rules, _ = random_program(seed)
        sizes = least_sizes(facts, rules)
        hardest = sorted(sizes, key=lambda known: (-sizes[known], str(known)))
        for goal in hardest[:12:4]:
            [proof] = explained(engine, [goal], rules).proofs
            assert proof.conclusion == goal
            assert checked_size(proof, facts, rules) == sizes[goal], f"seed {seed}: {goal}"
            largest = max(largest, sizes[goal])
    assert largest > 8


def test_with_negation_each_goal_has_a_proof_or_lacks_a_premise(database, facts):
    engine, outcomes = Engine(database), set()
    for seed in range(60):
        rules, goal = random_program(seed, negation=True)
        explanation = explained(engine, goal, rules)
        assert explanation.holds == bool(clingo_answers(facts, rules, goal, ())), f"seed {seed}"
        assert len(explanation.proofs) == len(goal) * explanation.holds
        for proof in explanation.proofs:
            checked_size(proof, facts, rules)
        for miss in explanation.near_misses:
            assert clingo_answers(facts, rules, miss.holding, ())
        outcomes.add(explanation.holds)
    assert outcomes == {True, False}


def test_a_proof_deeper_than_pythons_stack(database):
    nodes = [values.number(n) for n in range(1200)]
    claims = [Claim(atom("e").term, pair) for pair in itertools.pairwise(nodes)]
    with database.writing() as connection:
        store.save_pages(connection, [Page("http://a.example/", claims=claims)])
    store.refresh_statistics(database)
    transitivity = rule(atom("e", X, Z), atom("e", X, Y), atom("e", Y, Z))
    explanation = explained(Engine(database), [atom("e", nodes[0], nodes[-1])], [transitivity])
    steps = as_json(explanation)["steps"]
    assert sum(bool(step["claims"]) for step in steps) == len(claims)
    assert sum("claimed on http://a.example/" in line for line in as_text(explanation)) == len(
        claims
    )


@pytest.mark.parametrize("goal", [atom("r", X), atom("w")])
def test_the_search_passes_over_a_crowd_that_the_proof_does_not_need(database, goal):
    """One of 5,000 heads a department. The budget has room for about a thousand steps."""
    crowd = [atom("a", values.number(n)) for n in range(5000)]
    heading = atom("e", values.number(4321), values.number(0))
    claims = [Claim(each.term, each.args) for each in (*crowd, heading)]
    with database.writing() as connection:
        store.save_pages(connection, [Page("http://a.example/", claims=claims)])
    rules = [rule(atom("r", X), atom("a", X), atom("e", X, Y)), rule(atom("w"), atom("r", X))]
    [proof] = explained(Engine(database), [goal], rules, Limits(query_memory_bytes=MIB)).proofs
    assert checked_size(proof, {*crowd, heading}, rules) == 3 + (goal == atom("w"))
