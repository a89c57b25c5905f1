"""Merged identity against clingo, which is given equality as plain axioms.

Programs are made over numbers, which clingo takes as they are. Those from `FIRST` on become keys.
"""

import os
import random
from dataclasses import replace

import pytest

from kb import store
from kb.identity import resolver
from kb.perspective import scope_of
from kb.proofs import explain
from kb.query import Query
from ontologies.model import (
    Atom,
    Claim,
    Comparison,
    Negation,
    Operator,
    Page,
    Value,
    Variable,
    term_for,
    values,
    variables_of,
)
from ontologies.model.formulas import AggregateFunction, aggregate
from tests.support.perspectives import Web
from tests.support.programs import (
    ARITIES,
    NAMESPACE,
    STORED,
    W,
    X,
    Y,
    Z,
    atom,
    clingo_answers,
    random_program,
    rule,
)

SEEDS = int(os.environ.get("SHOEHORN_TEST_SEEDS", "90"))
PROGRAMS_PER_DATASET = 20
FIRST = 100
KEYS = [values.number(FIRST + n) for n in range(14)]
SAME_AS = term_for("http://www.w3.org/2002/07/owl#sameAs")
IDENTIFIER = term_for("https://schema.org/identifier")
ONTOLOGY = f"""
    @prefix r: <{NAMESPACE}> .
    r:mailbox a owl:ObjectProperty, owl:InverseFunctionalProperty .
    r:a a owl:Class ; owl:hasKey (r:maker r:model) .
    r:maker a owl:ObjectProperty . r:model a owl:ObjectProperty .
    r:b a owl:Class . r:r a owl:Class .
    r:e a owl:ObjectProperty . r:f a owl:ObjectProperty . r:p a owl:ObjectProperty .
"""
EVIDENCE = {"sameAs": 2, "identifier": 3, "mailbox": 4, "maker": 6, "model": 6}


def equality():
    def eq(*args):
        return atom("eq", *args)

    yield from (rule(eq(key, key)) for key in [*KEYS, values.number(FIRST + len(KEYS))])
    yield rule(eq(Y, X), eq(X, Y))
    yield rule(eq(X, Z), eq(X, Y), eq(Y, Z))
    yield rule(eq(X, Y), atom("sameAs", X, Y))
    yield rule(eq(X, Y), atom("identifier", X, Z), atom("identifier", Y, Z))
    yield rule(eq(X, Y), atom("mailbox", X, Z), atom("mailbox", Y, Z))
    keyed = [[atom("a", k), atom("maker", k, Z), atom("model", k, W)] for k in (X, Y)]
    yield rule(eq(X, Y), *keyed[0], *keyed[1])
    for name, arity in (ARITIES | dict.fromkeys(("mailbox", "maker", "model"), 2)).items():
        args = [X, Y, Z][:arity]
        for n, arg in enumerate(args):
            yield rule(atom(name, *args[:n], W, *args[n + 1 :]), atom(name, *args), eq(arg, W))
    yield rule(atom("later", Y), eq(X, Y), Comparison(X, Operator.LESS, Y))


def with_equality(body, *, distinct=False):
    """The body for clingo. With `distinct`, it binds only the first key of each thing."""
    firsts = (v for v in variables_of(body) if distinct and not v.anonymous and v.name != "N")
    return (*map(_equating, body), *(Negation(atom("later", v)) for v in firsts))


def _equating(premise):
    if not isinstance(premise, Comparison):
        return premise
    equal = atom("eq", *premise.args)
    return equal if premise.operator is Operator.EQUAL else Negation(equal)


def changed(item, change):
    """A rule or a premise with its constants changed. Keys have no order, so `<` becomes `!=`."""
    match item:
        case Value():
            return change(item)
        case Variable():
            return item
        case Atom(term, args):
            return Atom(term, tuple(changed(arg, change) for arg in args))
        case Negation(negated):
            return Negation(changed(negated, change))
        case Comparison(left, sign, right):
            sign = sign if sign is Operator.EQUAL else Operator.NOT_EQUAL
            return Comparison(changed(left, change), sign, changed(right, change))
    return rule(changed(item.head, change), *(changed(each, change) for each in item.body))


def as_key(number):
    return values.key(f"http://k.example/{number.text}") if int(number.text) >= FIRST else number


def stored_facts(web, rng):
    counts = {name: 6 * ARITIES[name] for name in STORED if name != "t"} | EVIDENCE
    facts = {
        atom(name, *rng.choices(KEYS, k=ARITIES.get(name, 2)))
        for name, count in counts.items()
        for _ in range(rng.randint(count // 2, count))
    }
    claims = []
    for fact in sorted(facts, key=str):
        term, args = fact.term, tuple(map(as_key, fact.args))
        if term.name == "identifier":
            term, args = IDENTIFIER, (args[0], values.text(f"doi:10.5555/{fact.args[1].text}"))
        claims.append(Claim(SAME_AS if term.name == "sameAs" else term, args))
    with web.database.writing() as connection:
        store.save_pages(
            connection, [Page(f"http://{n}.example/", claims=claims[n::3]) for n in range(3)]
        )
    return facts


@pytest.mark.parametrize("walking", [True, False], ids=["by a walk", "in the whole store"])
def test_answers_equal_clingos(database, monkeypatch, walking):
    monkeypatch.setattr(resolver, "_FEW_THINGS", -1)
    if not walking:
        monkeypatch.setattr(resolver, "evidence_along", lambda *_: None)
    web = Web(database)
    web.rdf("random", ONTOLOGY)
    # Plain axioms cannot say that categories must be compatible. That has tests of its own.
    monkeypatch.setattr(
        "kb.identity.criteria.Criteria._specific_categories", lambda *_: frozenset()
    )
    changed_by_merging = 0
    for seed in range(SEEDS if walking else SEEDS // 3):
        rng = random.Random(seed)
        if seed % PROGRAMS_PER_DATASET == 0:
            facts = stored_facts(web, rng)
        pick = dict(enumerate(rng.sample([*KEYS, values.number(FIRST + len(KEYS))], 9), -1))
        rules, goal = (
            [changed(each, lambda number, pick=pick: pick[int(number.text)]) for each in some]
            for some in random_program(seed, negation=True)
        )
        axioms = [replace(each, body=with_equality(each.body)) for each in rules]
        if (named := Query(tuple(goal)).columns) and rng.random() < 0.3:
            head = atom("counted", named[0], aggregate(AggregateFunction.COUNT, named[-1]))
            rules.append(rule(head, *goal))
            axioms.append(rule(head, *with_equality(goal, distinct=True)))
            goal = [atom("counted", X, Variable("N"))]
        query = Query(*(tuple(changed(each, as_key) for each in some) for some in (goal, rules)))
        model = [*axioms, *equality()]
        expected = clingo_answers(facts, model, with_equality(goal, distinct=True), query.columns)
        with web.engine.snapshot() as snapshot:
            apart, merged = (
                snapshot.catalog_snapshot.perspective(
                    scope_of(NAMESPACE.rstrip("#"), identity=identity)
                )
                for identity in ("keys", "merged")
            )
            rows = sorted(snapshot.fetch(query, merged))
            assert rows == sorted(tuple(map(as_key, row)) for row in expected), "\n".join(
                [f"seed {seed}", *map(str, (*rules, *goal)), snapshot.plan(query, merged)]
            )
            if rows and seed % 3 == 0:
                proof = explain(
                    snapshot, query, merged, dict(zip(query.columns, rows[-1], strict=True))
                )
                leaves = (
                    step for each in proof.proofs for _, step, _ in each.walk() if step.evidence
                )
                assert proof.holds
                assert {s.conclusion for s in leaves if s.conclusion.term.name in STORED} <= {
                    changed(fact, as_key) for fact in facts
                }
            changed_by_merging += seed % 2 == 0 and rows != sorted(snapshot.fetch(query, apart))
    assert changed_by_merging >= 2
