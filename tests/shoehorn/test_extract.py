import json
import sys

import pytest

from tests.support.markup import script
from tests.support.web import Server

PIE = script('{"@context": "https://schema.org", "@id": "#pie", "ratingValue": "4.80",}')
USE = '<USE-ONTOLOGY ID="{0}" VERSION="1" PREFIX="{0}">'
SHOE = f"""<ONTOLOGY ID="farm" VERSION="1"><DEF-RELATION NAME="tag">
    <DEF-ARG POS="1" TYPE=".SHOEEntity"><DEF-ARG POS="2" TYPE=".STRING"></DEF-RELATION></ONTOLOGY>
    <INSTANCE KEY="https://s.example/daisy">{USE.format("farm")}{USE.format("zoo")}
    <RELATION NAME="farm.tag"><ARG POS="2" VALUE="007"></RELATION>
    <RELATION NAME="farm.tags"><ARG POS="2" VALUE="8"></RELATION>
    <CATEGORY NAME="zoo.Mammal"></INSTANCE>"""


@pytest.fixture
def extract(run_cli, tmp_path):
    def run(markup, *options):
        (tmp_path / "page.html").write_text(markup)
        return run_cli("extract", "page.html", "--base", "https://s.example/", *options)

    return run


def test_the_table_shows_values_and_problems_and_needs_no_database(extract, tmp_path):
    code, out, err = extract(PIE)
    assert code == 0
    assert "<https://s.example/#pie>\n  ratingValue  4.8\n" in out
    problem, note = err.splitlines()
    assert problem == "warning: https://s.example/:1: repaired JSON-LD with a stray comma"
    assert note.startswith("note: the vocabulary schema.org is not at hand")
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]


def test_nquads_is_the_graph_as_written(extract):
    out = extract(PIE, "--format", "nquads").out
    assert out == '<https://s.example/#pie> <http://schema.org/ratingValue> "4.80" .\n'


def test_shoe_is_settled_by_the_ontologies_in_the_file(extract):
    _, out, err = extract(SHOE, "--format", "json")
    found = json.loads(out)
    assert [(each["iri"], each["args"], each["waiting"]) for each in found["claims"]] == [
        ("urn:shoe:farm#tag", ["https://s.example/daisy", "007"], False),
        ("urn:shoe:zoo#Mammal", ["https://s.example/daisy"], True),
    ]
    assert found["defines"] == [{"id": "farm", "version": "1"}]
    assert [each["line"] for each in found["diagnostics"] if "tags" in each["message"]] == [5]
    assert "zoo@1, or an ontology that it extends, is not at hand" in err


@pytest.mark.parametrize("format", ["table", "json", "nquads"])
def test_a_page_cannot_command_the_terminal(extract, monkeypatch, format):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = extract(
        "<title>\x1b[2J</title>" + script({"name": "a\x1b[2J\x9b\u202eb"}), "--format", format
    ).out
    assert "2J" in out and not set("\x1b\x9b\u202e") & set(out)


def test_a_url_is_fetched_with_its_context_but_a_file_contacts_nothing(run_cli, extract):
    with Server({"/c.jsonld": '{"@context": {"title": "https://schema.org/name"}}'}) as server:
        page = server.routes["/"] = script({"@context": server.url("/c.jsonld"), "title": "Pie"})
        assert "not at hand" in extract(page).err
        assert server.paths == []
        assert 'name  "Pie"' in run_cli("extract", server.url("/")).out


def test_a_missing_file(run_cli):
    assert run_cli("extract", "no.html") == (1, "", "error: no.html: No such file or directory\n")
