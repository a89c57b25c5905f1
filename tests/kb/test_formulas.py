"""Aggregates and arithmetic, through the Python API. The expected values were worked by hand."""

import datetime as dt

import pytest

import shoehorn
from kb.database import Database
from kb.engine import Engine
from kb.perspective import Scope
from kb.proofs import as_text, explain
from kb.sql.budget import OverBudget
from ontologies.common.limits import Limits

SHOP = """
@prefix : <http://shop.example/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
<urn:a> :brand "Acme" ; :price 30 ; :stock 4 ; :takes "PT1H"^^xsd:duration .
<urn:b> :brand "Acme" ; :price 30.0 ; :stock 0 ; :takes "PT30M"^^xsd:duration .
<urn:c> :brand "Acme" ; :price 15, "ask us" ; :sold "2020-03-04"^^xsd:date .
<urn:d> :brand "Bolt" ; :price 7.5 ; :sold "2020-03-01"^^xsd:date ; :count 1 ; :min -2 .
<urn:e> :brand "Cog" ; :price "free" .
<urn:a> :feeds <urn:b> . <urn:b> :feeds <urn:c> . <urn:c> :feeds <urn:a> .
"""
PER_BRAND = "per(?b, {}) :- brand(?x, ?b), price(?x, ?p). ?- per(?b, ?n) order by ?n desc, ?b"


@pytest.fixture(scope="module")
def db_url(new_db_url):
    return new_db_url()


@pytest.fixture(scope="module")
def kb(db_url, tmp_path_factory):
    file = tmp_path_factory.mktemp("shop") / "shop.ttl"
    file.write_text(SHOP)
    with shoehorn.open(db_url) as opened:
        opened.load([file])
        yield opened


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (PER_BRAND.format("count(?x)"), [("Acme", 3), ("Bolt", 1), ("Cog", 1)]),
        (PER_BRAND.format("COUNT(?p)"), [("Acme", 3), ("Bolt", 1), ("Cog", 1)]),
        (PER_BRAND.format("sum(?p)"), [("Acme", 75), ("Bolt", 7.5)]),
        (PER_BRAND.format("avg(?p)"), [("Acme", 25), ("Bolt", 7.5)]),
        (PER_BRAND.format("min(?p)"), [("Acme", 15), ("Bolt", 7.5)]),
        (PER_BRAND.format("max(?p)"), [("Acme", 30), ("Bolt", 7.5)]),
        ("t(sum(?p)) :- price(_, ?p). ?- t(?n)", [(82.5,)]),
        ("t(count(?x), sum(?p)) :- price(?x, ?p), ?p > 99. ?- t(?n, ?s)", [(0, 0)]),
        ("t(max(?p)) :- price(?x, ?p), ?p > 99. ?- t(?n)", []),
        (
            "t(max(?p)) :- price(_, ?p). ?- t(?_p), price(?x, ?_p) order by ?x",
            [("urn:a",), ("urn:b",)],
        ),
        (
            "t(sum(?t), avg(?t)) :- takes(_, ?t). ?- t(?s, ?a)",
            [(dt.timedelta(minutes=90), dt.timedelta(minutes=45))],
        ),
        (
            "t(min(?d), max(?d)) :- sold(_, ?d). ?- t(?a, ?_b), ?span = ?_b - ?a",
            [(dt.date(2020, 3, 1), dt.timedelta(days=3))],
        ),
        (
            "n(?b, count(?x)) :- brand(?x, ?b). m(avg(?n)) :- n(_, ?n). ?- m(?m)",
            [(5 / 3,)],
        ),
        ('n(?b, count(?x)) :- brand(?x, ?b). ?- n("Acme", 2)', []),
        ("n(?b, count(?x)) :- brand(?x, ?b). ?- n(?b, 3.0)", [("Acme",)]),
        ("price(<urn:d>, ?_p), ?_q = ?_p * 2, price(?x, ?_q)", [("urn:c",)]),
        ("price(?x, ?_p), stock(?x, ?_s), ?_p * ?_s > 100 + 1", [("urn:a",)]),
        ("price(<urn:d>, ?_p), ?n = -(?_p-1.5) * 2 - -1", [(-11,)]),
        ("price(<urn:d>, _), ?a = ?b + 1, ?b = 2 + 3 * 4 / 8", [(4.5, 3.5)]),
        ("price(<urn:d>, _), 1 / 3 * 3 = 1, 0.1 + 0.2 = 0.3", [()]),
        ("sold(?x, ?_d), ?_e = ?_d + P3D, sold(?y, ?_e)", [("urn:d", "urn:c")]),
        ('price(<urn:d>, ?_p), ?w = ?_p * "200 g" + "1 kg", ?n = ?w / "500 g"', [("2500 g", 5)]),
        ("takes(<urn:b>, ?_t), ?minutes = ?_t / PT1M", [(30,)]),
        (
            "far(<urn:a>, 0). far(?y, ?m) :- far(?x, ?n), feeds(?x, ?y), ?m = ?n + 1, ?m < 6."
            "near(?x, min(?n)) :- far(?x, ?n). ?- near(?x, ?n) order by ?n",
            [("urn:a", 0), ("urn:b", 1), ("urn:c", 2)],
        ),
        ("count(?x, 1), min(?x, -2), min(?x, ?_n), ?_n>-3, ?_n<-1", [("urn:d",)]),
    ],
)
def test_answers(kb, query, rows):
    assert list(kb.query(query).rows) == rows


@pytest.mark.parametrize(
    ("query", "notes"),
    [
        (
            PER_BRAND.format("avg(?p)"),
            [
                "avg(?p) left out 1 group with no value that it can use",
                "avg(?p) left out 2 values of kind text",
            ],
        ),
        # Only the wanted group is computed, so the texts in the others go unseen.
        ('per(?b, avg(?p)) :- brand(?x, ?b), price(?x, ?p). ?- per("Bolt", ?n)', []),
        ("stock(?x, ?s), ?r = 1 / ?s", ["1 / ?s left out 1 row with a division by zero"]),
        ("stock(?x, ?s), ?r = 1 / ?s, ?s != 0", []),
        (
            "price(?x, ?p), ?r = ?p + 1",
            ["?p + 1 left out 2 rows with a value that is not a number, or of the wrong kind"],
        ),
        (
            "stock(<urn:a>, ?s), ?r = 1e300 * 1e300",
            [f"{10**300} * {10**300} left out 1 row whose result is out of range"],
        ),
    ],
)
def test_what_is_left_out_is_noted(kb, query, notes):
    assert sorted(note for note in kb.query(query).notes if " left out " in note) == notes


@pytest.mark.parametrize(
    ("query", "compared"),
    [
        ("takes(?x, ?t), ?t * 2 < 20", "?t * 2"),
        ("takes(?x, ?t), ?y = ?t * 2, ?y < 20", "?y"),
        ("takes(?x, ?t), stock(?x, ?s), ?s * ?t = ?z, ?y = ?z - PT1M, ?y < 20", "?y"),
        ("sold(_, ?a), sold(_, ?b), ?y = ?a - ?b, ?y < 20", "?y"),
        ("half(?h) :- takes(_, ?t), ?h = ?t / 2. ?- half(?y), ?y < 20", "?y"),
    ],
)
def test_comparing_a_computed_duration_with_a_number_is_noted(kb, query, compared):
    note = f"20 is of kind number, but the other side of `{compared} < 20` is of kind duration"
    assert note in kb.query(query).notes


@pytest.mark.parametrize(
    "query",
    [
        "takes(?x, ?t), ?y = ?t * 2, ?y < PT90M",
        "takes(?x, ?t), ?y = ?t / PT1M, ?y < 40",
        "n(count(?x)) :- takes(?x, _). n(?y) :- takes(_, ?t), ?y = ?t * 2. ?- n(?n), ?n < 20",
        "n(?s) :- stock(_, ?s). n(?m) :- n(?s), ?m = ?s - 1, ?m > 0. ?- n(?n), ?n < 20",
    ],
)
def test_comparing_a_result_with_its_own_kind_is_not_noted(kb, query):
    answer = kb.query(query)
    assert answer.rows
    assert not [note for note in answer.notes if "of kind" in note]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("n(?x, count(?y)) :- feeds(?x, ?y), n(?y, _). ?- n(?x, ?n)", r"1:7: n depends on itself"),
        ("n(count(?y)) :- feeds(?y, _), not n(3). ?- n(?n)", "depends on itself"),
        ("n(count(?z)) :- feeds(?x, ?y). ?- n(?n)", r"\?z is in no category"),
        ("price(?x, ?p), ?p = ?q + 1", r"\?q is in no category"),
        ("price(?x, count(?p))", "stands in a rule's head"),
        ("price(?x, ?p), ?n = count(?p)", "stands in a rule's head"),
        ("n(median(?p)) :- price(_, ?p). ?- n(?n)", "the aggregates are count, sum"),
        ("n(sum(?p * 2)) :- price(_, ?p). ?- n(?n)", "takes one variable"),
        ("n(?p + 1) :- price(_, ?p). ?- n(?n)", "a condition of its own"),
        ("sold(?x, ?d), ?d > 2020-3-4", "2020-3-4 is not an ISO 8601 date"),
        ("price(?x, ?p), ?p > 1" + " + 1" * 3000, "more than 100 operations"),
    ],
    ids=lambda text: text[:40],
)
def test_mistakes_are_explained(kb, query, message):
    with pytest.raises(shoehorn.ShoehornError, match=message):
        kb.query(query)


@pytest.mark.usefixtures("kb")
def test_endless_arithmetic_stops_at_the_budget(db_url):
    endless = "n(?s) :- stock(_, ?s). n(?m) :- n(?n), ?m = ?n + 1. ?- n(?n)"
    limits = Limits(query_memory_bytes=20_000)
    with Database(db_url) as database, Engine(database, limits).snapshot() as snapshot:
        question = snapshot.read(endless, Scope())
        with pytest.raises(OverBudget, match="memory budget"):
            snapshot.fetch(question.query, question.perspective)


@pytest.fixture
def explained(kb, db_url):
    def lines(text):
        with Database(db_url) as database, Engine(database).snapshot() as snapshot:
            question = snapshot.read(text, Scope())
            report = explain(snapshot, question.query, question.perspective)
            return [line.strip() for line in as_text(report)]

    return lines


def test_a_proof_shows_the_group_its_values_and_their_pages(explained):
    lines = explained('per(?b, avg(?p)) :- brand(?x, ?b), price(?x, ?p). ?- per("Acme", ?n)')
    assert lines[0] == 'per("Acme", 25)'
    assert 'avg(?p) over the 4 members of the group ?b = "Acme"' in lines
    members = [line for line in lines if line.startswith("member(")]
    assert members == ["member(15)", "member(30)", "member(30)", 'member("ask us")']
    assert lines[lines.index(members[-1]) + 1] == "left out of avg(?p), being of another kind"
    assert "shop.ttl" in lines[lines.index("price(<urn:b>, 30)") + 1]


def test_a_large_group_is_cut_short_but_shows_its_maximum(explained):
    facts = " ".join(f"n({n})." for n in range(12))
    lines = explained(f"{facts} top(max(?n)) :- n(?n), price(<urn:d>, _). ?- top(?n)")
    assert "max(?n) over the 12 members of the group; only 10 are shown" in lines
    assert "member(11)" in lines


def test_a_proof_shows_arithmetic_with_its_values(explained):
    lines = explained(
        "w(?x, ?w) :- price(?x, ?p), stock(?x, ?s), ?w = ?p * ?s. ?- w(?x, ?w), ?w > 0"
    )
    assert "120 = 30 * 4" in lines


def test_a_wrong_count_is_set_beside_the_right_one(explained):
    lines = explained('n(?b, count(?x)) :- brand(?x, ?b). ?- n("Acme", 2)')
    assert lines[-2:] == ['has    n("Acme", 3)', "lacks  count(?x) = 2"]
