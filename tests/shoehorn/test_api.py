"""The parts of the Python API that the query tests do not reach."""

import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

import shoehorn
from tests.support.web import Server

CHAIN = """
@prefix : <http://terms.example/> .
<urn:milling> :hasInput <urn:wheat> ; :hasOutput <urn:flour> .
<urn:baking> :hasInput <urn:flour> ; :hasOutput <urn:bread> .
"""
PAGE = """<script type="application/ld+json">
{"@context": "https://schema.org", "@type": "Recipe", "name": "Bread"}</script>"""


def test_load_paths_and_explain(db_url, tmp_path):
    (tmp_path / "chain.ttl").write_text(CHAIN)
    (tmp_path / "broken.ttl").write_text("<urn:a> <urn:b")
    with shoehorn.open(db_url) as kb:
        harvest = kb.load([tmp_path])
        assert (harvest.pages, harvest.claims) == (1, 4)
        assert [problem.url.rpartition("/")[2] for problem in harvest.problems] == ["broken.ttl"]
        found = kb.paths("<urn:wheat>", product="<urn:bread>")
        assert found.paths == [["urn:wheat", "urn:milling", "urn:flour", "urn:baking", "urn:bread"]]
        assert "chain.ttl" in str(kb.explain("hasInput(<urn:baking>, <urn:flour>)"))
        assert not kb.explain("hasInput(<urn:baking>, <urn:wheat>)").holds
        with pytest.raises(shoehorn.ShoehornError, match="exact, compatible, all"):
            kb.query("hasInput(?p, ?m)", versions="newest")


def test_a_number_on_a_path_is_a_number(db_url, tmp_path):
    (tmp_path / "lots.ttl").write_text(CHAIN.replace("<urn:wheat>", "17"))
    with shoehorn.open(db_url) as kb:
        kb.load(tmp_path)
        assert kb.paths(product="<urn:flour>").paths == [[17, "urn:milling", "urn:flour"]]


def test_crawl(db_url, monkeypatch):
    monkeypatch.setenv("SHOEHORN_DB", db_url)
    with Server({"/": PAGE}) as site, shoehorn.open() as kb:
        assert kb.crawl(site.url()).claims == 2
        assert kb.query("Recipe(?_r), name(?_r, ?name)").rows == [("Bread",)]


def test_audit(db_url, tmp_path):
    (tmp_path / "terms.ttl").write_text(
        "@prefix owl: <http://www.w3.org/2002/07/owl#> . <http://terms.example/> a owl:Ontology ."
        "<http://terms.example/colour> a owl:DatatypeProperty ."
    )
    (tmp_path / "pear.ttl").write_text('<urn:pear> <http://terms.example/coluor> "green" .')
    with shoehorn.open(db_url) as kb:
        kb.load(tmp_path, base="https://fruit.example/")
        audit = kb.audit(sites="fruit.example")
        [finding] = audit.findings
        assert (finding.page, finding.thing) == ("https://fruit.example/pear.ttl", "urn:pear")
        assert "colour" in finding.suggestion
        assert finding.message in cells(audit)[0]


def cells(answer):
    page = BeautifulSoup(answer._repr_html_(), "lxml")
    return [[cell.text for cell in row("td")] for row in page.tbody("tr")]


def test_answers_are_tables_in_a_notebook(db_url, tmp_path):
    markup = "<img src=x> & </td>"
    notes = "".join(f'<urn:n{n:02}> :name "{markup}"; :text "{"la " * 200}" .' for n in range(60))
    (tmp_path / "all.ttl").write_text(CHAIN + notes)
    with shoehorn.open(db_url) as kb:
        kb.load(tmp_path)
        answer = kb.query("name(?x, ?name), text(?x, ?text) order by ?x", limit=55)
        assert cells(answer)[49:] == [["urn:n49", markup, "la " * 100 + "… (600 characters)"]]
        assert "The first 50 of 55 rows</p><p>`limit` left out" in answer._repr_html_()
        assert "<p>No</p>" in kb.query("name(<urn:wheat>, _)")._repr_html_()
        assert cells(kb.paths(product="<urn:flour>")) == [["urn:wheat", "urn:milling", "urn:flour"]]
        found = kb.search("la", limit=2)
        assert (len(cells(found)), found.reading) == (2, None)
        assert "Things found: 60" in found._repr_html_()


def test_help_imports_neither_scrapy_nor_the_database():
    command = [sys.executable, "-X", "importtime", "-m", "shoehorn", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"scrapy", "psycopg", "sqlalchemy", "alembic", "flask", "rdflib", "kb"}
