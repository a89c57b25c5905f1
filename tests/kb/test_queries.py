"""The query language, through the Python API."""

import datetime as dt
import random
import re

import pytest

import shoehorn

SHOP = """
<ONTOLOGY ID="shop-ont" VERSION="1.0">
  <DEF-CATEGORY NAME="Item"> <DEF-CATEGORY NAME="Cake" ISA="Item"> <DEF-CATEGORY NAME="Diet">
  <DEF-CONSTANT NAME="Vegan" CATEGORY="Diet"> <DEF-CONSTANT NAME="Halal" CATEGORY="Diet">
  <DEF-RELATION NAME="suits"><DEF-ARG POS=1 TYPE="Item"><DEF-ARG POS=2 TYPE="Diet"></DEF-RELATION>
  <DEF-RELATION NAME="sold">
    <DEF-ARG POS=1 TYPE="Item"> <DEF-ARG POS=2 TYPE=".DATE">
    <DEF-ARG POS=3 TYPE=".NUMBER"> <DEF-ARG POS=4 TYPE=".TRUTH">
  </DEF-RELATION>
</ONTOLOGY>
<INSTANCE KEY="urn:pie"> <USE-ONTOLOGY ID="shop-ont" VERSION="1.0" PREFIX="s">
  <CATEGORY NAME="s.Cake">
  <RELATION NAME=".name"><ARG POS=TO VALUE="Baked Apples in Crème"></RELATION>
  <RELATION NAME="s.suits"><ARG POS=TO VALUE="!s.Vegan"></RELATION>
  <RELATION NAME="s.sold"><ARG POS=1 VALUE="me"><ARG POS=2 VALUE="Sun, 06 Nov 1994 08:49:37 GMT">
    <ARG POS=3 VALUE="10.0"><ARG POS=4 VALUE="YES"></RELATION>
  <RELATION NAME="s.sold"><ARG POS=1 VALUE="urn:bun"><ARG POS=2 VALUE="2001-02-03">
    <ARG POS=3 VALUE="9.5"><ARG POS=4 VALUE="no"></RELATION>
</INSTANCE>
"""
MIXED = """
@prefix : <http://mixed.example/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:number :has 0, 0.0 . :truth :has false . :text :has "0" . :key :has <urn:0> .
:time :has "PT90M"^^xsd:duration .
"""
PIE, BUN = "urn:pie", "urn:bun"


@pytest.fixture(scope="module")
def kb(new_db_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    (folder / "shop.html").write_text(SHOP, encoding="utf-8")
    (folder / "mixed.ttl").write_text(MIXED)
    with shoehorn.open(new_db_url()) as opened:
        opened.load([folder])
        yield opened


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("Item(?x) order by ?x", [(BUN,), (PIE,)]),
        ("Item(?x), not Cake(?x)", [(BUN,)]),
        ("Item(?x), NOT suits(?x, _).", [(BUN,)]),
        ("Cake(<urn:pie>)", [()]),
        ("Cake(<urn:bun>)", []),
        ("sold(?x, _, 10, _)", [(PIE,)]),
        ("sold(?x, _, _, false)", [(BUN,)]),
        ("sold(<urn:bun>, ?on, ?for, ?paid)", [(dt.date(2001, 2, 3), 9.5, False)]),
        (
            "sold(_, ?on, _, _), ?on < 2000-01-01",
            [(dt.datetime(1994, 11, 6, 8, 49, 37, 0, dt.UTC),)],
        ),
        ('sold(?x, ?_on, _, _), "2001-02-03T01:00+01:00" = ?_on', [(BUN,)]),
        ("sold(_, _, ?n, _) order by ?n", [(9.5,), (10,)]),
        ("sold(_, _, ?n, _) ORDER BY ?n DESC LIMIT 1 OFFSET 1", [(9.5,)]),
        ("sold(?x, _, ?_a, _), sold(?y, _, ?_b, _), ?_a < ?_b", [(BUN, PIE)]),
        ("suits(?x, !Vegan)", [(PIE,)]),
        ("Diet(?d), not suits(_, ?d)", [("urn:shoe:shop-ont#Halal",)]),
        ('Item(?x), name(?x, ?_n), ?_n contains "CRÈM"', [(PIE,)]),
        ('Item(?x), .name(?x, ?_n), ?_n matches "apple baking"', [(PIE,)]),
        ('Item(?x), name(?x, ?_n), ?_n matches "apple -crème"', []),
        ("shop-ont.Cake(?x), <urn:shoe:shop-ont#Item>(?x)  % a comment", [(PIE,)]),
        ('tag(?x, "dear") :- sold(?x, _, ?n, _), ?n >= 9.75. ?- tag(?x, ?t)', [(PIE, "dear")]),
        ("Cake(<urn:bun>). ?- Cake(?x) order by ?x", [(BUN,), (PIE,)]),
        ("n(1). n(2.50). ?- n(?x), ?y = ?x, ?y > 2", [(2.5, 2.5)]),
        ("has(?x, 0.00)", [("http://mixed.example/number",)]),
        ("has(?x, false)", [("http://mixed.example/truth",)]),
        ("has(?x, '0')", [("http://mixed.example/text",)]),
        ("has(_, ?v), ?v <= 0", [(0,)]),
        ("has(_, ?v), ?v > PT1H", [(dt.timedelta(minutes=90),)]),
    ],
)
def test_answers(kb, query, rows):
    found = kb.query(query).rows
    assert found == rows
    assert [list(map(type, row)) for row in found] == [list(map(type, row)) for row in rows]


def test_columns_are_in_order_of_first_appearance(kb):
    assert kb.query("?n > 1, sold(?x, _, ?n, ?_paid), Item(?x)").columns == ["n", "x"]


def test_a_limit_says_when_it_cut(kb):
    assert [kb.query("Item(?x)", limit=n).truncated for n in (0, 1, 2)] == [True, True, False]
    assert sorted(kb.stream("Item(?x)")) == [(BUN,), (PIE,)]


@pytest.mark.parametrize(("inference", "count"), [("none", 0), ("taxonomy", 1), ("full", 2)])
def test_inference_levels(kb, inference, count):
    assert len(kb.query("Item(?x)", inference=inference).rows) == count


def test_a_value_of_the_wrong_kind_gets_a_note(kb):
    assert any("is of kind key" in note for note in kb.query('Cake(?x), suits("urn:pie", _)').notes)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("Item(?x), Cakes(?x)", "query:1:11: no known ontology has Cakes (did you mean Cake?)"),
        ("Item(?x),\n  suits(?x)", "query:2:3: suits takes 2 arguments, not 1"),
        ("Item(?x) Cake(?x)", "query:1:10: expected a comma"),
        ("Item(?x) and Cake(?x)", "join conditions with a comma"),
        ("Item(?x", "query:1:8: expected a comma or ), but found the end of the query"),
        ("", "query:1:1: expected a category or relation"),
        ("Item(x)", "write a variable as ?x"),
        ("Item(http://a.example/)", "write a key in angle brackets"),
        ("SELECT ?x WHERE { ?x a ?c }", "--sparql"),
        ("Item(?x) ordr by ?x", "found 'ordr' (did you mean order?)"),
        ("sold(_, _, ?price, _), ?prize > 3", "query:1:24: ?prize is in no category or relation"),
        ("Item(?x) ordr by ?x", "found 'ordr' (did you mean order?)"),
        ("sold(_, _, ?price, _), ?prize > 3", "did you mean ?price?"),
        ("Item(?x), not suits(?x, ?d)", "or write _ for any value"),
        ("p(?x, ?y) :- Item(?x). ?- p(?x, ?y)", "query:1:7: ?y is in no category"),
        ("good(?x) :- Item(?x). ?- god(?x)", "did you mean good?"),
        ("p(?x) :- Item(?x).", "ask after ?-"),
        (
            "q(?x) :- p(?x).\np(?x) :- Item(?x), not q(?x). ?- p(?x)",
            "query:2:24: p depends on itself",
        ),
        ("sold(_, 2001-13-01, _, _)", "query:1:9: '2001-13-01' is not an ISO 8601 date"),
        ("Item(?x) order by ?y", "?y is not a column"),
    ],
)
def test_mistakes_are_placed_and_explained(kb, query, message):
    with pytest.raises(shoehorn.ShoehornError, match=re.escape(message)):
        kb.query(query)


def test_mangled_queries_are_answered_or_refused_clearly(kb):
    seeds = [
        'p(?x, "a\\u00e9") :- Item(?x), not suits(?x, _). ?- p(?x, ?y) order by ?y desc limit 3',
        "sold(<urn:pie>, ?d, ?n, true), ?d < 2000-01-01T10:00Z, ?n != -1.5e3, suits(_, !Vegan)",
        "has(?x, ?v), ?v matches 'a', ?x contains ?v, PT1H30M >= ?v offset 1",
    ]
    pieces = [piece for seed in seeds for piece in re.findall(r"\??\w+|\S", seed)]
    pieces += ["\0", "\ud800", "9" * 400, "1e999", "%", "$1", "\\", "\n", "٣", "P99999999999Y"]
    rng, answered = random.Random(1), 0
    for _ in range(800):
        text = re.findall(r"\??\w+|.", rng.choice(seeds))
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 1)] = rng.choices(pieces, k=rng.randint(0, 1))
        try:
            kb.query("".join(text))
            answered += 1
        except shoehorn.ShoehornError as error:
            assert "the database" not in str(error), "".join(text)
    assert answered > 50
