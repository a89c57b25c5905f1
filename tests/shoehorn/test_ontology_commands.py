import json

import pytest

from tests.support.perspectives import KEY, category, instance, revision
from tests.support.shoe import clause, ontology, rule
from tests.support.turtle import turtle
from tests.support.web import Server

FIRST = category("Person") + category("Student", "Person") + category("Guest", "Person")
SECOND = category("Person") + category("Student", "Person")
RULE = rule([clause("Guest", "?x")], [clause("Student", "?x")])


@pytest.fixture
def write(tmp_path):
    def written(name, markup):
        (tmp_path / name).write_text(f"<html><body>{markup}</body></html>")
        return name

    return written


@pytest.fixture
def campus(cli, write):
    """1.1 adds a rule. 2.0 drops Guest, and claims to be compatible all the same."""
    versions = {
        "1.0": ontology("o", FIRST),
        "1.1": revision(ontology("o", FIRST + RULE, "1.1"), "1.0"),
        "2.0": revision(ontology("o", SECOND, "2.0"), "1.1"),
    }
    for version, markup in versions.items():
        assert cli("ontology", "add", write(f"{version}.html", markup)).code == 0
    for name, term in (("ann", "Student"), ("bob", "Guest")):
        page = write(f"{name}.html", instance("o=o@1.0", clause(f"o.{term}", KEY + name)))
        assert cli("load", page, "--base", f"http://w.example/{name}").code == 0


def test_list_and_show(cli, campus):
    listed = json.loads(cli("ontology", "list", "--format", "json").out)["ontologies"]
    assert [each["version"] for each in listed if each["id"] == "o"] == ["1.0", "1.1", "2.0"]
    shown = cli("ontology", "show", "o@1.1").out
    assert "  Person\n    Guest\n    Student\n" in shown
    assert "Student(?x) :- Guest(?x)." in shown
    assert json.loads(cli("ontology", "show", "o", "--format", "json").out)["version"] == "2.0"
    assert cli("ontology", "show", "o@3").code == 1


def test_diff_gives_the_verdict_the_pages_and_an_exit_code(cli, campus):
    def diff(*args):
        run = cli("ontology", "diff", *args, "--format", "json")
        found = json.loads(run.out)
        pages = [(page["url"], page["effect"]) for page in found["affected_pages"]]
        return run.code, found["verdict"], found["false_promise"], pages

    bob = "http://w.example/bob"
    assert diff("o@1.0", "o@1.1") == (
        0,
        "backward-compatible",
        False,
        [(bob, "may gain conclusions")],
    )
    assert diff("o@1.0", "o@2.0") == (
        1,
        "not backward-compatible",
        True,
        [(bob, "no longer well formed")],
    )
    assert diff("o@1.1", "o@1.0") == (
        1,
        "not backward-compatible",
        False,
        [(bob, "may lose conclusions")],
    )
    assert diff("o@1.1", "o@1.0", "--fail-on", "false-promise")[0] == 0
    assert diff("o@1.0", "1.0.html") == (0, "equivalent", False, [])
    text = cli("ontology", "diff", "o@1.1", "o@2.0").out
    assert all(part in text for part in ("- Guest", bob, "False BACKWARD-COMPATIBLE-WITH"))


def test_diff_of_two_files_makes_no_database(run_cli, write, tmp_path):
    run = run_cli(
        "ontology", "diff", write("a", ontology("o", SECOND)), write("b", ontology("o", FIRST))
    )
    assert (run.code, run.out.splitlines()[-1]) == (0, "o@1.0 -> o@1.0: equivalent")
    assert not (tmp_path / ".shoehorn").exists()


def test_compare_and_the_note_on_what_is_left_out(cli, campus):
    def compare(query, base, other, *more):
        run = cli(
            "query", query, "--perspective", base, "--compare", other, "--format", "json", *more
        )
        found = json.loads(run.out)
        return run.code, found["gained"], found["lost"], found["kept"]

    bob = [[KEY + "bob"]]
    assert compare("Student(?x)", "o@1.0", "o@1.1", "--fail-on-loss") == (0, bob, [], 1)
    assert compare("Person(?x)", "o@1.0", "o@2.0") == (0, [], bob, 1)
    assert compare("Guest(?x)", "o@1.0", "o@2.0", "--fail-on-loss") == (1, [], bob, 0)
    assert (
        f"gained  {KEY}bob"
        in cli("query", "Student(?x)", "--perspective", "o@1.0", "--compare", "o@1.1").out
    )
    notes = cli("query", "Person(?x)", "--perspective", "o@1.1", "--versions", "exact").err
    assert all(part in notes for part in ("2 relevant claims", "o@1.0", "--versions compatible"))


def test_add_under_the_trust_rules(cli, campus, write):
    assert cli("ontology", "add", "1.0.html").out.startswith("Already had o@1.0")
    stranger = cli("ontology", "add", write("other.html", ontology("o", SECOND)))
    assert (stranger.code, "belongs to" in stranger.err) == (1, True)
    changed = cli("ontology", "add", write("1.0.html", ontology("o", SECOND)))
    assert (changed.code, "changed in place" in changed.err) == (0, True)
    assert "Guest" in cli("ontology", "show", "o@1.0", "--text", "1").out
    assert "Guest" not in cli("ontology", "show", "o@1.0", "--text", "2").out


def test_add_gives_an_rdf_ontology_its_id_and_version(cli, tmp_path):
    (tmp_path / "zoo.ttl").write_bytes(turtle(":Cat rdfs:subClassOf :Pet . :tom a :Cat .").content)
    options = ("--id", "zoo", "--version", "2", "--compatible-with", "1")
    assert cli("ontology", "add", "zoo.ttl", *options).out.startswith("Added zoo@2: 2 categories")
    assert json.loads(cli("ontology", "show", "zoo", "--format", "json").out)[
        "compatible_with"
    ] == ["1"]
    assert "zoo#tom" in cli("query", "Pet(?x)", "--perspective", "zoo@2").out


def test_add_by_url_fetches_what_it_extends(cli):
    general = f"<html>{ontology('g', category('Person'))}</html>"
    use = '<USE-ONTOLOGY ID="g" VERSION="1.0" PREFIX="g" URL="g.html">'
    special = f"<html>{ontology('s', use + category('Student', 'g.Person'))}</html>"
    with Server({"/g.html": general, "/s.html": special}) as server:
        assert cli("ontology", "add", server.url("/s.html")).code == 0
    assert "g@1.0" in json.loads(cli("ontology", "show", "s", "--format", "json").out)["extends"]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["absent.owl"], "absent.owl"),
        (["page.html"], "shoehorn load"),
        (["o.html", "--id", "p"], "their own ids"),
    ],
)
def test_add_says_what_is_wrong(cli, write, args, cause):
    write("page.html", instance("o=o", clause("o.A", KEY)))
    write("o.html", ontology("o", FIRST))
    run = cli("ontology", "add", *args)
    assert (run.code, cause in run.err) == (1, True)


def test_one_crawl_gives_different_right_answers_under_three_schema_org_releases(cli, shared):
    """Hackathon came after 7.0, OnlineMarketplace after 15.0; hasMenu has long superseded menu."""
    files = {
        "7.0": "all-layers",
        "15.0": "schemaorg-current-http",
        "30.0": "schemaorg-current-https",
    }
    items = [
        {"@id": KEY + "fair", "@type": "Festival"},
        {"@id": KEY + "hack", "@type": "Hackathon"},
        {"@id": KEY + "shop", "@type": "OnlineMarketplace"},
        {"@id": KEY + "cafe", "@type": "Restaurant", "menu": KEY + "menu"},
    ]
    block = json.dumps({"@context": "http://schema.org", "@graph": items})
    with Server({"/": f'<script type="application/ld+json">{block}</script>'}) as site:
        assert cli("crawl", site.url("/"), "--delay", "0").code == 0
    for version, name in files.items():
        path = shared / f"data/schemaorg/{version}/{name}.ttl"
        assert cli("ontology", "add", path, "--id", "schema.org", "--version", version).code == 0

    def ask(query, version):
        run = cli("query", query, "--perspective", f"schema.org@{version}", "--format", "json")
        return {row[0].removeprefix(KEY) for row in json.loads(run.out)["rows"]}, run.err

    assert ask("Event(?x)", "15.0")[0] == {"fair", "hack"}
    assert "shop" not in ask("Organization(?x)", "15.0")[0]
    assert ask("Organization(?x)", "30.0")[0] >= {"cafe", "shop"}
    assert ask("hasMenu(?x, _)", "30.0")[0] == {"cafe"}
    events, notes = ask("Event(?x)", "7.0")
    assert events == {"fair"}
    assert all(part in notes for part in ("1 relevant claim", "Hackathon", "schema.org@30.0"))


def test_imports_reach_an_ontology_that_was_given_another_id(cli, tmp_path):
    owl, is_a = (
        "http://www.w3.org/2002/07/owl#",
        "<http://www.w3.org/2000/01/rdf-schema#subClassOf>",
    )
    (tmp_path / "a.ttl").write_text(
        f"<urn:a.owl> a <{owl}Ontology> ; <{owl}versionIRI> <urn:a/2> .<urn:a#A> {is_a} <urn:a#B> ."
    )
    (tmp_path / "b.ttl").write_text(
        f"<urn:b> a <{owl}Ontology> ; <{owl}imports> <urn:a.owl> . <urn:i> a <urn:a#A> ."
        f"<urn:b#C> {is_a} <urn:a#A> ."
    )
    cli("ontology", "add", "a.ttl", "--id", "zoo")
    cli("load", "b.ttl")
    for perspective in ("urn:b", "urn:a.owl", "zoo@urn:a/2"):
        answer = cli("query", "B(?x)", "--perspective", perspective, "--format", "csv")
        assert answer.out.split() == ["x", "urn:i"]


def test_data_that_declares_a_term_is_an_ontology_only_when_added_as_one(cli, tmp_path):
    (tmp_path / "zoo.ttl").write_bytes(turtle(":Cat a owl:Class . :tom a :Cat .").content)
    cli("load", "zoo.ttl")
    assert "example.org/zoo" not in cli("ontology", "list").out
    cli("ontology", "add", "zoo.ttl")
    assert "example.org/zoo" in cli("ontology", "list").out
