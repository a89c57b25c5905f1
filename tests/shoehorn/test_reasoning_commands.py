import json
from types import SimpleNamespace

import pytest

from ontologies import library
from ontologies.mappings import read_mappings
from tests.support.contexts import classes, cowl, document, iri, saved
from tests.support.owl_suites import source_at

T = iri("t") + "#"


@pytest.fixture
def files(tmp_path):
    sources = {
        "s": document("s", "A < B . Odd < B ."),
        "t": document("t", classes("G H") + "K # H ."),
        "u": document("u", classes("Wide")),
        "st": cowl("s", "t", "A onto G; B into H; Odd onto K"),
        "ut": cowl("u", "t", "Wide onto H"),
    }
    return SimpleNamespace(**{name: saved(tmp_path, source) for name, source in sources.items()})


@pytest.fixture
def stored(cli, files):
    for path in (files.s, files.t, files.u):
        assert cli("ontology", "add", path).code == 0
    assert cli("mapping", "add", files.st, files.ut).code == 0
    return cli


def verdict(run):
    assert run.code == 0, run.err
    found = json.loads(run.out)
    return found["subsumptions"], found["unsatisfiable"], found["complete"]


def test_classify_on_files_opens_no_database(run_cli, files, tmp_path):
    args = "ontology", "classify", files.t, "--source", files.s, "--mapping", files.st
    assert verdict(run_cli(*args, "--format", "json")) == ([[T + "G", T + "H"]], [T + "K"], True)
    table = run_cli(*args)
    assert ["G", "H"] in [line.split() for line in table.out.splitlines()]
    assert "Unsatisfiable: K" in table.out
    assert not (tmp_path / ".shoehorn").exists()


def test_classify_by_id_uses_the_stored_mappings(stored):
    run = stored("ontology", "classify", iri("t"), "--format", "json")
    assert verdict(run) == ([[T + "G", T + "H"]], [T + "K"], True)


def test_a_mapping_the_other_way_changes_nothing_and_that_is_said(run_cli, files):
    args = "ontology", "classify", files.s, "--format", "json"
    run = run_cli(*args, "--source", files.t, "--mapping", files.st)
    assert verdict(run) == verdict(run_cli(*args))
    assert "changes nothing" in run.err


def test_a_missing_source_is_named(run_cli, files):
    run = run_cli("ontology", "classify", files.t, "--mapping", files.st, "--format", "json")
    assert verdict(run) == ([], [], False)
    assert f"incomplete: the source ontology {iri('s')} is not known" in run.err


def test_imports_come_from_given_files_or_the_shipped_ontologies(run_cli, files, tmp_path):
    statements = f"<{iri('i')}> owl:imports <{iri('s')}> . :X rdfs:subClassOf <{iri('s')}#A> ."
    args = "ontology", "classify", saved(tmp_path, document("i", statements)), "--format", "json"
    assert verdict(run_cli(*args))[2] is False
    pairs, _, complete = verdict(run_cli(*args, "--import", files.s))
    assert complete
    assert [iri("i#X"), iri("s#B")] in pairs
    shoe = run_cli("ontology", "classify", library.path_of("university-ont", "1.0"), *args[3:])
    assert ["urn:shoe:university-ont#Chair", "urn:shoe:general-ont#Person"] in verdict(shoe)[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "bad.owl: cannot be read: No such file"),
        (b"", "bad.owl"),
        (b"<html><p>Hello", "no SHOE, RDFS or OWL ontology"),
        (b"@prefix : <x:> . :a :b", "not valid Turtle"),
    ],
)
def test_a_bad_file_is_named(run_cli, tmp_path, content, message):
    if content is not None:
        (tmp_path / "bad.owl").write_bytes(content)
    run = run_cli("ontology", "classify", "bad.owl")
    assert (run.code, run.out) == (1, "")
    assert message in run.err


def test_check_names_the_culprits_on_files_and_in_the_store(stored, files):
    on_files = "mapping", "check", files.st, "--source", files.s, "--target", files.t
    for args in (on_files, ("mapping", "check"), ("mapping", "check", files.st)):
        [finding] = json.loads(stored(*args, "--format", "json").out)["findings"]
        assert (finding["check"], finding["terms"]) == ("unsatisfiable", [T + "K"])
        assert [rule["target"] for rule in finding["rules"]] == [[T + "H"], [T + "K"]]
    run = stored(*on_files, "--fail-on", "error")
    assert run.code == 1
    assert "K becomes unsatisfiable\n    B into H" in run.out


def test_derived_rules_can_be_written_as_a_mapping(run_cli, files, tmp_path):
    args = "mapping", "derive", files.st, "--source", files.s, "--target", files.t
    (tmp_path / "new.cowl").write_text(run_cli(*args, "--format", "cowl").out)
    [mapping] = read_mappings(source_at(tmp_path / "new.cowl"))
    assert set(map(str, mapping.rules)) == {"A into H", "Odd into H", "B onto G"}
    assert (mapping.source, mapping.target) == (iri("s"), iri("t"))
    assert "unsatisfiable, so left out: K" in run_cli(*args).err


def test_merge_on_files_and_in_the_store(stored, files):
    on_files = files.st, files.ut, "--source", files.s, "--target", files.u, "--via", files.t
    for args in (on_files, ("--source", iri("s"), "--target", iri("u"))):
        [found] = json.loads(stored("mapping", "merge", *args, "--format", "json").out)["mappings"]
        assert found["rules"] == [
            {"source": [iri(f"s#{name}")], "type": "into", "target": [iri("u#Wide")]}
            for name in ("A", "B", "Odd")
        ]


def test_asking_for_mappings_that_are_not_there_fails(stored):
    run = stored("mapping", "derive", "--target", iri("s"))
    assert run.code == 1
    assert "no mapping that is stored leads into" in run.err
