"""`classify --why` and `--fail-on`, and the imports of `check` and `diff`."""

import json

import pytest

from tests.support.contexts import document, saved

LABELS = ':X_01 rdfs:label "colour" . :X_02 rdfs:label "red" .'


@pytest.mark.parametrize(
    ("statements", "codes"),
    [
        ("A < B .", [0, 0, 0]),
        ("A < B . <http://example.org/o> owl:imports <urn:other> .", [0, 0, 1]),
        ("A < B . A # B .", [0, 1, 1]),
        ("A # B . :x a :A, :B .", [1, 1, 1]),
    ],
)
def test_each_level_of_fail_on_includes_those_before_it(cli, tmp_path, statements, codes):
    file = saved(tmp_path, document("o", statements))
    levels = ("inconsistent", "unsatisfiable", "incomplete")
    assert [cli("ontology", "classify", file, "--fail-on", each).code for each in levels] == codes


def test_why_takes_labels_and_fails_if_the_subsumption_does_not_follow(cli, tmp_path):
    file = saved(tmp_path, document("o", "X_02 < X_01 ." + LABELS))
    found = cli("ontology", "classify", file, "--why", "red", "colour")
    assert found.out.splitlines() == [
        "X_02 (red) is below X_01 (colour), because:",
        "    'red' SubClassOf 'colour'",
    ]
    converse = cli("ontology", "classify", file, "--why", "colour", "red", "--format", "json")
    assert (converse.code, json.loads(converse.out)["follows"]) == (1, False)
    assert "did you mean colour" in cli("ontology", "classify", file, "--why", "red", "color").err


def test_each_version_is_read_with_the_imports_beside_it(cli, tmp_path):
    files = []
    for name, core in (("old", "B < C ."), ("new", "C < D .")):
        (folder := tmp_path / name).mkdir()
        saved(folder, document("core", core))
        (folder / "catalog-v001.xml").write_text(
            '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
            '<uri name="http://example.org/core" uri="core.ttl"/></catalog>'
        )
        imports = "<http://example.org/o> owl:imports <http://example.org/core> . :A a owl:Class ."
        files.append(saved(folder, document("o", imports)))
    assert "  - B SubClassOf C" in cli("ontology", "diff", *files).out.splitlines()
    assert "missing-import" not in cli("ontology", "check", files[0]).out
