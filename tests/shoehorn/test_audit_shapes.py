"""`shoehorn audit --shapes`, against the W3C's tests and against pySHACL."""

import json
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import rdflib
from rdflib import Graph, Namespace

from tests.support import shacl
from tests.support.markup import script
from tests.support.web import Server

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SHT = Namespace("http://www.w3.org/ns/shacl-test#")
PREFIXES = "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix s: <{}> ."
NEEDS_GTIN = "[] sh:targetClass s:Product ; sh:property [ sh:path s:gtin ; sh:minCount 1 ] ."


def violations(run):
    assert run.code == 0, run.err
    return [each for each in json.loads(run.out)["findings"] if each["check"] == "shacl"]


@pytest.fixture
def check(cli, tmp_path):
    """Loads a page for each thing, and audits them against the shapes."""

    def run(shapes, *things, namespace="https://schema.org/", context="https://schema.org"):
        for number, thing in enumerate(things):
            Path("page.html").write_text(script({"@context": context} | thing))
            cli("load", "page.html", "--base", f"https://s.example/{number}")
        Path("shapes.ttl").write_text(PREFIXES.format(namespace) + shapes)
        return cli("audit", "--shapes", "shapes.ttl", "--format", "json")

    return run


@pytest.mark.parametrize("namespace", ["http://schema.org/", "https://www.schema.org/"])
@pytest.mark.parametrize("context", ["https://schema.org", {"@vocab": "https://schema.org/"}])
def test_spellings_are_folded_and_each_finding_names_its_page(check, namespace, context):
    things = {"@type": "Product", "gtin": "4006381333931"}, {"@type": "Product", "@id": "/b"}
    assert violations(check(NEEDS_GTIN, *things, namespace=namespace, context=context)) == [
        {
            "check": "shacl",
            "severity": "error",
            "page": "https://s.example/1",
            "thing": "https://s.example/b",
            "term": "gtin",
            "message": "gtin fails sh:minCount",
            "suggestion": "give it at least 1 value",
        }
    ]


def test_values_are_as_the_page_wrote_them(check):
    shapes = """[] sh:targetSubjectsOf s:price ; sh:property [ sh:path s:price ;
        sh:pattern "^[0-9]+[.][0-9]{2}$" ;
        sh:datatype <http://www.w3.org/2001/XMLSchema#string> ] ."""
    [found] = violations(check(shapes, {"price": "4.50"}, {"@type": "Offer", "price": "4,50"}))
    assert found["thing"].endswith("-Offer1")
    assert (found["page"], '"4,50"' in found["message"]) == ("https://s.example/1", True)


def test_closed_shapes_and_queries_see_every_property(check):
    closed = "[] sh:targetSubjectsOf s:name ; sh:closed true ; sh:property [ sh:path s:name ] ."
    [found] = violations(check(closed, {"name": "x", "color": "red"}))
    assert (found["term"], found["suggestion"]) == ("color", "leave the property out")
    query = "SELECT $this ?value WHERE { $this <http://schema.org/color> ?value }"
    shapes = f'[] sh:targetSubjectsOf s:name ; sh:sparql [ sh:select "{query}" ] .'
    assert ['"red"' in each["message"] for each in violations(check(shapes))] == [True]


def test_a_query_reaches_no_other_server(check):
    with Server() as server:
        query = f"SELECT $this WHERE {{ SERVICE <{server.url('/sparql')}> {{ ?s ?p ?o }} }}"
        shapes = f'[] sh:targetSubjectsOf s:name ; sh:sparql [ sh:select "{query}" ] .'
        run = check(shapes, {"name": "x"})
        assert (run.code, server.paths) == (1, [])
    assert "SERVICE" in run.err


def test_a_named_node_is_checked_where_it_is_described(check):
    shapes = """[] sh:targetNode <https://s.example/a>, <https://s.example/absent> ;
        sh:property [ sh:path s:name ; sh:minCount 1 ] ."""
    found = violations(check(shapes, {"name": "x"}, {"@id": "/a", "name": "A"}, {"name": "y"}))
    assert [each["thing"] for each in found] == ["https://s.example/absent"]


def test_shapes_come_from_the_settings_too(check, cli, tmp_path):
    check(NEEDS_GTIN, {"@type": "Product"})
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/s.toml").write_text('[audit]\nshapes = ["../shapes.ttl"]')
    assert len(violations(cli("audit", "--config", "etc/s.toml", "--format", "json"))) == 1
    assert "gtin fails" in cli("extract", "page.html", "--config", "etc/s.toml").err


def test_an_import_is_reported_and_not_fetched(check):
    with Server() as server:
        imports = f"<urn:x> <http://www.w3.org/2002/07/owl#imports> <{server.url('/more')}> ."
        run = check(NEEDS_GTIN + imports, {"@type": "Product"})
        assert (len(violations(run)), server.paths) == (1, [])
    assert "which is not fetched" in run.err


@pytest.mark.parametrize(
    ("shapes", "cause"), [("s:a s:b", "shapes.ttl"), ("s:a s:b s:c .", "no SHACL shape")]
)
def test_unusable_shapes_are_an_error(check, shapes, cause):
    code, out, err = check(shapes, {"@type": "Product"})
    assert (code, out, cause in err) == (1, "", True)


def test_without_the_extra_it_says_what_to_install(check, monkeypatch):
    monkeypatch.setitem(sys.modules, "shacl", None)
    assert "shoehorn-search[audit]" in check(NEEDS_GTIN, {"@type": "Product"}).err


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph is deprecated")
def test_findings_on_real_records_equal_pyshacls(cli, shared, tmp_path):
    paths = shacl.write_records(shared, tmp_path, count=40, step=45)
    cli("load", *paths)
    run = cli("audit", "--shapes", shared / shacl.SHAPES, "--format", "json")
    expected = shacl.oracle(shared, paths)
    assert len(expected) > 20
    assert shacl.ours(violations(run)) == expected


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
def test_the_w3c_core_tests(cli, database, shared, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    failures, count = {}, 0
    for path in sorted((shared / "data/shacl/w3c-core").rglob("*.ttl")):
        manifest = Graph().parse(path)
        for action in manifest.objects(None, MF.action):
            data, shapes = (
                unquote(urlsplit(manifest.value(action, each)).path)
                for each in (SHT.dataGraph, SHT.shapesGraph)
            )
            cli("load", data)
            run = cli("audit", "--shapes", shapes, "--format", "json")
            with database.writing() as connection:  # two tests define one ontology differently
                connection.execute("DELETE FROM claim; DELETE FROM page; DELETE FROM ontology")
            expected = Counter(map(comparable, shacl.results_in(manifest)))
            found = Counter(map(comparable, shacl.ours(violations(run)).elements()))
            count += 1
            if found != expected:
                failures[f"{path.parent.name}/{path.stem}"] = (found - expected, expected - found)
    assert (count, failures) == (98, {}), "\n".join(map(str, failures.items()))


def comparable(result):
    _, severity, thing, term = result
    return severity, thing, term if term.replace("_", "").replace("-", "").isalnum() else bool(term)
