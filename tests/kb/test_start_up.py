"""Importing libraries takes longer than most queries, so commands import only what they use."""

import subprocess
import sys

import pytest

NOT_FOR_A_QUERY = {
    *("aiohttp", "babel", "flask", "msgspec", "numpy", "pydantic", "rich.console", "scrapy"),
    *("selectolax", "xml.sax", "kb.indexing", "kb.sparql", "kb.store.saving"),
    *("ontologies.owl", "ontologies.rdf.claims", "ontologies.rdf.parsing"),
}


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "shoehorn", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.fixture
def page(tmp_path):
    path = tmp_path / "page.nt"
    path.write_text('<http://a.example/> <http://terms.example/says> "hello" .\n')
    return str(path)


def test_load_query_and_status_do_not_import_sqlalchemy(database, page):
    for command in (["load", page], ["query", "<http://terms.example/says>(?x, ?y)"], ["status"]):
        imported = imported_by(*command, "--db", database.url)
        assert "psycopg" in imported
        assert not imported & {"sqlalchemy", "alembic"}, command


def test_a_query_imports_neither_readers_nor_heavy_libraries(database, page):
    imported_by("load", page, "--db", database.url)
    query = '<http://terms.example/says>(?x, ?y), ?y contains "hell"'
    imported = imported_by("query", query, "--format", "json", "--db", database.url)
    assert "kb.engine" in imported
    assert not imported & NOT_FOR_A_QUERY


def test_a_command_that_builds_statements_does_import_it(database):
    assert "sqlalchemy" in imported_by("user", "list", "--db", database.url)
