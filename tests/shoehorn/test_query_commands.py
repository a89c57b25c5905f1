import json

import pytest

TERMS = "PREFIX : <http://pets.example/terms#> "
PETS = """
@prefix : <http://pets.example/terms#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Cat rdfs:subClassOf :Animal . <urn:tom> a :Cat ; :name "Tom" .
<urn:kit> a :Cat . <urn:rex> a :Dog .
"""
NAMES = TERMS + "SELECT * { ?x a :Animal OPTIONAL { ?x :name ?n } } ORDER BY ?x"


@pytest.fixture(autouse=True)
def pets(cli, tmp_path):
    (tmp_path / "pets.ttl").write_text(PETS)
    assert cli("load", "pets.ttl").code == 0


def test_sparql_comes_from_a_flag_or_from_a_file_named_so(cli, tmp_path):
    (tmp_path / "names.RQ").write_text(f"# Pets\r{NAMES}", encoding="utf-8-sig")
    expected = {"columns": ["x", "n"], "rows": [["urn:kit", None], ["urn:tom", "Tom"]]}
    for source in (("--sparql", NAMES), ("--file", "names.RQ")):
        assert json.loads(cli("query", *source, "--format", "json").out) == expected


@pytest.mark.parametrize("query", [("Animal(?x) order by ?x",), ("--sparql", NAMES)])
def test_a_limit_says_when_it_leaves_rows_out(cli, query):
    cut, whole = (cli("query", *query, "--limit", n, "--format", "json") for n in "12")
    assert [row[0] for row in json.loads(cut.out)["rows"]] == ["urn:kit"]
    assert json.loads(cut.out)["truncated"] and "cut short by --limit 1" in cut.err
    assert "truncated" not in json.loads(whole.out) and "cut short" not in whole.err


def test_the_plan_has_the_program_and_the_sql_of_each_pattern(cli):
    own, sparql = cli("query", "Animal(?x)", "--plan"), cli("query", "--sparql", NAMES, "--plan")
    assert "answer(?x) :- stored_Animal(?x)." in own.out
    assert (own.out.count("-- The SQL"), sparql.out.count("-- The SQL")) == (1, 2)


@pytest.mark.parametrize(("pet", "verdict"), [("tom", "true"), ("rex", "false")])
def test_csv_answers_a_question_without_columns(cli, pet, verdict):
    assert cli("query", f"Animal(<urn:{pet}>)", "--format", "csv").out.split() == ["ask", verdict]


def test_explain_gives_the_proof_or_what_is_lacking(cli):
    proof, lack = (cli("explain", f"Animal(<urn:{pet}>)") for pet in ("tom", "rex"))
    assert (proof.code, lack.code) == (0, 0)
    assert "Cat(<urn:tom>)" in proof.out and "pets.ttl" in proof.out
    assert "does not hold" in lack.out and "lacks  Cat(<urn:rex>)" in lack.out
