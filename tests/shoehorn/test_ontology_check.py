import json
from pathlib import Path

import clingo
import pytest
import rdflib

from ontologies import library
from ontologies.checks import CHECKS
from tests.support.checks import shoe_text

PRINTER = Path(__file__).parents[1] / "ontologies/checks/printer.ttl"
NAMESPACE = "http://example.org/printer#"


def test_a_file_needs_no_database(run_cli, tmp_path):
    code, out, _ = run_cli("ontology", "check", PRINTER, "--format", "json")
    first = json.loads(out)["findings"][0]
    assert (code, first["check"], first["severity"]) == (0, "cycle", "error")
    assert first["terms"] == [NAMESPACE + "personalPrinter", NAMESPACE + "printer"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("level", "code"),
    [("error", 0), ("warning", 1), ("cycle", 0), ("redundant-isa", 1), ("eror", 2)],
)
def test_fail_on(run_cli, tmp_path, level, code):
    definitions = '<DEF-CATEGORY NAME="A" ISA=".SHOEEntity .Entity">'
    (tmp_path / "zoo.html").write_text(shoe_text(definitions))
    assert run_cli("ontology", "check", "zoo.html", "--fail-on", level).code == code


def test_a_users_check_can_fail_the_command(run_cli, tmp_path):
    rule = 'finding("no-ibm", note, "{0}\x1b[2J", C) :- name(C, "ibmLaserPrinter").'
    (tmp_path / "own.lp").write_text(rule)
    code, out, _ = run_cli("ontology", "check", PRINTER, "--rules", "own.lp", "--fail-on", "no-ibm")
    assert (code, "note: ibmLaserPrinter\\x1b[2J [no-ibm]" in out) == (1, True)


@pytest.mark.parametrize(
    "args", [["typo.owl"], ["some/folder/typo"], [PRINTER, "--rules", "typo.lp"]]
)
def test_a_missing_file_is_told_as_one(run_cli, tmp_path, args):
    code, _, err = run_cli("ontology", "check", *args)
    assert (code, "typo" in err, "No such file" in err) == (1, True, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("syntax", "name"), [("xml", "a.owl"), ("json-ld", "a.jsonld")])
def test_the_table_shows_the_closed_world(run_cli, tmp_path, syntax, name):
    rdflib.Graph().parse(PRINTER).serialize(tmp_path / name, syntax)
    out = run_cli("ontology", "check", name, "--closed", "component").out
    assert "office: hpPrinter*, hpProduct*, personalPrinter, printer, product" in out


def test_the_printed_program_runs_in_clingo(run_cli):
    control = clingo.Control(["--enum-mode=cautious", "0"])
    control.add(run_cli("ontology", "check", PRINTER, "--closed", "component", "--program").out)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        *_, last = (set(map(str, model.symbols(shown=True))) for model in models)
    assert f'member("{NAMESPACE}office","{NAMESPACE}hpPrinter")' in last


def test_what_a_file_extends_is_shipped_or_imported(run_cli, tmp_path):
    uses = "".join(
        f'<USE-ONTOLOGY ID="{id}" VERSION="1.0" PREFIX="{id[0]}">'
        for id in ("university-ont", "zoo")
    )
    definition = '<DEF-CATEGORY NAME="A" ISA="u.Chair u.Person z.Keeper">'
    (tmp_path / "own.html").write_text(shoe_text(uses + definition, "own"))
    (tmp_path / "zoo.html").write_text(shoe_text('<DEF-CATEGORY NAME="Kiper">', version="1.0"))

    def checks(*options):
        out = run_cli("ontology", "check", "own.html", "--format", "json", *options).out
        return [finding["check"] for finding in json.loads(out)["findings"]]

    assert checks() == ["missing-import", "redundant-isa", "missing-label"]
    assert checks("--import", "zoo.html") == ["undefined-term", "redundant-isa", "missing-label"]


def test_a_stored_ontology_has_terms_that_no_page_uses(cli, tmp_path):
    (tmp_path / "ann.html").write_text(
        """<INSTANCE KEY="http://a.test/"><USE-ONTOLOGY ID="general-ont" VERSION="1.0" PREFIX="g">
        <CATEGORY NAME="g.Company"></INSTANCE>"""
    )
    cli("load", "ann.html", library.path_of("general-ont", "1.0"))
    findings = json.loads(cli("ontology", "check", "general-ont", "--format", "json").out)[
        "findings"
    ]
    unused = {f["terms"][0].partition("#")[2] for f in findings if f["check"] == "unused-term"}
    assert {"Person", "Town", "headOf"} <= unused
    assert unused.isdisjoint({"Company", "Organization"})


def test_the_manual_has_every_check():
    manual = (Path(__file__).parents[2] / "docs/checks.md").read_text()
    assert [name for name in CHECKS if f"| `{name}` |" not in manual] == []
