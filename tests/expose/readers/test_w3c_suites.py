"""The W3C's suites for Microdata, RDFa and JSON-LD in HTML."""

import json
import re

import pyoxigraph as ox
import pytest

from expose.readers import microdata, read_document
from expose.readers.document import json_ld_blocks
from expose.readers.graph import PageGraph, standard_quads
from expose.readers.html import Html
from expose.readers.json_ld import read_json_ld
from ontologies.common.limits import Limits
from ontologies.model import Source


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def read(path, url):
    return read_document(Source(url, path.read_bytes(), "text/html"))


def test_microdata(shared, monkeypatch):
    folder, base = shared / "data/w3c-microdata", "http://w3c.github.io/microdata-rdf/tests/"
    for vocabulary, entry in json.loads((folder / "test-registry.json").read_bytes()).items():
        if vocabulary != "@comment":
            implied = {name: next(iter(it.values())) for name, it in entry["properties"].items()}
            monkeypatch.setitem(microdata.REGISTRY, vocabulary, implied)
    names = re.findall(r"mf:action <(.+?)>", (folder / "manifest.ttl").read_text())
    failed = {}
    for name in names:
        document, result = read(folder / name, base + name), (folder / name).with_suffix(".ttl")
        if not result.exists():
            assert "itemref-cycle" in {each.code for each in document.page.diagnostics}
            continue
        expected = canonical(ox.parse(path=result, base_iri=base + name))
        if difference := canonical(document.standard_graph()) ^ expected:
            failed[name] = sorted(difference)
    assert len(names) == 84
    assert failed == {}


@pytest.mark.parametrize(("folder", "count"), [("html5", 170), ("html5-invalid", 28)])
def test_rdfa(shared, folder, count):
    suite = shared / "data/w3c-rdfa"
    manifest = json.loads((suite / "manifest-all.jsonld").read_bytes())["@graph"]
    expected = {test["num"]: test.get("expectedResults", True) for test in manifest}
    pages = sorted((suite / folder).glob("*.html"))
    failed = []
    for page in pages:
        url = f"http://rdfa.info/test-suite/test-cases/rdfa1.1/{folder}/{page.name}"
        store = ox.Store()
        store.extend(read(page, url).standard_graph())
        answer = store.query(page.with_suffix(".sparql").read_text(), base_iri=url)
        if bool(answer) != expected[page.stem]:
            failed.append(page.stem)
    assert len(pages) == count
    assert failed == []


def json_ld_cases(shared, kind):
    folder = shared / "data/w3c-jsonld-html"
    for case in json.loads((folder / "toRdf-manifest.jsonld").read_bytes())["sequence"]:
        if case["input"].startswith("html/") and kind in case["@type"]:
            url = case["option"].get(
                "base", "https://w3c.github.io/json-ld-api/tests/" + case["input"]
            )
            yield case, folder, folder / case["input"].partition("#")[0], url


def first_script_only(path, url):
    """We always read every script, as with extractAllScripts. One test turns that off."""
    graph = PageGraph(url, url, Limits())
    blocks = json_ld_blocks(Html(path.read_bytes(), url, Limits()), "", graph)
    read_json_ld(blocks[:1], graph, {})
    return standard_quads(graph)


def test_json_ld(shared):
    cases = list(json_ld_cases(shared, "jld:PositiveEvaluationTest"))
    for case, folder, path, url in cases:
        if case["option"].get("extractAllScripts") is False:
            quads = first_script_only(path, url)
        else:
            quads = read(path, url).standard_graph()
        assert canonical(quads) == canonical(ox.parse(path=folder / case["expect"])), case["name"]
    assert len(cases) == 13


def test_json_ld_that_the_standard_refuses_is_reported(shared):
    cases = list(json_ld_cases(shared, "jld:NegativeEvaluationTest"))
    for case, _, path, url in cases:
        assert "warning" in {each.severity for each in read(path, url).page.diagnostics}, case[
            "name"
        ]
    assert len(cases) == 7
