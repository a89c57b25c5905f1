import json

import pytest
import rdflib

from tests.support.perspectives import KEY, Web
from tests.support.turtle import turtle

A, B = "http://a.example/", "http://b.example/"
PREFIXES = f'#curie_map:\n#  a: "{A}#"\n#  b: "{B}#"\nsubject_id\tpredicate_id\tobject_id\n'


@pytest.fixture
def web(database, tmp_path):
    web = Web(database)
    web.rdf("a", ":X a owl:Class . :Narrow a owl:Class . k:x a :X . k:narrow a :Narrow .")
    web.rdf(
        "b", ":Y a owl:Class . :Wide a owl:Class . :p a rdf:Property . k:y a :Y . k:w a :Wide ."
    )
    rows = ["a:X\tskos:exactMatch\tb:Y", "a:Narrow\tskos:broadMatch\tb:Wide"]
    (tmp_path / "m.tsv").write_text(PREFIXES + "\n".join(rows))
    return web


def listed(cli):
    return json.loads(cli("mapping", "list", "--format", "json").out)["mappings"]


def test_add_export_remove_and_add_again(cli, web, tmp_path):
    for _ in range(2):
        assert cli("mapping", "add", "m.tsv").out == f"Added {A} -> {B}: 1 equivalent, 1 into\n"
    assert [(each["rules"], each["active"]) for each in listed(cli)] == [(2, True)]
    assert web.ask("Y(?x)", B) == {"x", "y"}

    (tmp_path / "m.rdf").write_text(cli("mapping", "export").out)
    assert cli("mapping", "remove", "--source", A, "--target", B).code == 0
    assert (web.ask("Y(?x)", B), cli("mapping", "export").code) == ({"y"}, 1)
    assert cli("mapping", "add", "m.rdf").code == 0
    assert web.ask("Wide(?x)", B) == {"narrow", "w"}


def test_naming_the_ends_the_other_way_round_adds_the_converse(cli, web):
    assert cli("mapping", "add", "m.tsv", "--source", B, "--target", A).code == 0
    assert web.ask("X(?x)", A) == {"x", "y"}
    assert web.ask("Narrow(?x)", A) == {"narrow"}
    assert web.ask("Y(?x)", B) == {"y"}


def test_rules_and_mappings_without_effect_are_reported(cli, web, tmp_path):
    # A file that only declares terms beside its individuals is data. With a header it is not.
    web.rdf("a", f"<{A}> a owl:Ontology . :X a owl:Class .")
    web.rdf("b", f"<{B}> a owl:Ontology . :p a rdf:Property .")
    rows = [
        "a:X\tskos:exactMatch\tb:p",
        "a:X\tskos:exactMatch\tb:Typo",
        "a:X\tskos:exactMatch\thttp://c/Z",
    ]
    (tmp_path / "m.tsv").write_text(PREFIXES + "\n".join(rows))
    run = cli("mapping", "add", "m.tsv")
    assert run.code == 0
    assert all(part in run.err for part in ("number of arguments", "#Typo", "waits for http://c/"))


def test_the_oaei_alignments(cli, database, shared):
    folder = shared / "data/oaei"
    references = sorted((folder / "conference/reference").iterdir())
    others = [folder / "anatomy/reference.rdf", *(folder / "sssom").glob("*.tsv")]
    assert cli("load", *(folder / "conference").glob("*.owl")).code == 0
    added = cli("mapping", "add", *references)
    assert (added.code, added.err, len(listed(cli))) == (0, "", 21)

    web = Web(database)
    web.publish(
        turtle(f"<{KEY}paper> a :PaperFullVersion ; :hasAuthor <{KEY}ann> .", "http://cmt#")
    )
    # In cmt the range of hasAuthor is Author, which cmt-ekaw aligns with Paper_Author.
    assert web.ask("Paper_Author(?x)", "ekaw") == web.ask("Person(?x)", "sigkdd") == {"ann"}
    assert web.ask("Regular_Paper(?p)", "ekaw") == {"paper"}

    assert cli("mapping", "add", *others).code == 0
    exported = rdflib.Graph().parse(
        data=cli("mapping", "export", "--source", "http://mouse.owl").out, format="xml"
    )
    assert len(set(exported.objects(None, rdflib.URIRef("http://www.cowl.org/bridgeRule")))) == 1516
