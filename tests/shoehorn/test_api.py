"""The parts of the Python API that the query tests do not reach."""

import subprocess
import sys

import pytest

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


def test_help_imports_neither_scrapy_nor_the_database():
    command = [sys.executable, "-X", "importtime", "-m", "shoehorn", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"scrapy", "psycopg", "sqlalchemy", "alembic", "flask", "rdflib", "kb"}
