"""Catalogs, names, labels, and replacing and removing ontologies, through the command."""

import hashlib
import json
from pathlib import Path

import pytest

from kb.store.housekeeping import renew_shipped_ontologies
from ontologies import library
from tests.support.perspectives import KEY, category, instance
from tests.support.shoe import clause, ontology

PREFIXES = """@prefix : <http://e.org/o#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
HEADER = "<http://e.org/o> a owl:Ontology ."
COLOURS = f"""{HEADER}
:X_01 a owl:Class ; rdfs:label "colour" . :X_02 rdfs:subClassOf :X_01 ; rdfs:label "red" .
:X_03 a owl:Class ; rdfs:label "pale" . :X_04 a owl:Class ; rdfs:label "pale" .
:R_01 a owl:ObjectProperty ; rdfs:label "part of" .
:X_09 a :X_02 ; rdfs:label "rust" ; :R_01 :car .
"""


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(PREFIXES * name.endswith(".ttl") + text)
    return name


def rows(cli, query, *options):
    run = cli("query", query, "--format", "csv", *options)
    assert run.code == 0, run.err
    return run.out.splitlines()[1:]


def test_imports_come_from_the_files_that_the_catalog_names(cli):
    write(
        "main.ttl",
        f"{HEADER} <http://e.org/o> owl:imports <http://e.org/a> ."
        ":Cat rdfs:subClassOf :Mammal . :tom a :Cat .",
    )
    write(
        "in/a 1.ofn",
        "Prefix(:=<http://e.org/o#>) Ontology(<http://e.org/other> "
        "Import(<http://e.org/x/b.ttl>) SubClassOf(:Mammal :Animal))",
    )
    write(
        "in/b.ttl",
        "<http://e.org/x/b.ttl> a owl:Ontology ; owl:imports <http://e.org/a> ."
        ":Animal rdfs:subClassOf :Being .",
    )
    write(
        "catalog-v001.xml",
        """<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
        <group xml:base="in/"><uri name="http://e.org/a" uri="a%201.ofn"/></group>
        <rewriteURI uriStartString="http://e.org/x/" rewritePrefix="in/"/></catalog>""",
    )
    run = cli("ontology", "classify", "main.ttl")
    assert "Being" in run.out
    assert "incomplete" not in run.err
    assert cli("ontology", "add", "main.ttl").out.count("Added") == 3
    assert rows(cli, "Being(?x)", "--perspective", "o") == ["http://e.org/o#tom"]
    Path("in/b.ttl").unlink()
    assert "b.ttl: No such file" in cli("ontology", "classify", "main.ttl").err


def test_load_follows_the_catalog(cli):
    write("main.ttl", f"{HEADER} <http://e.org/o> owl:imports <http://e.org/a> . :A a owl:Class .")
    write("in/a.ttl", "<http://e.org/a> a owl:Ontology . :B a owl:Class .")
    write("catalog-v001.xml", '<catalog><uri name="http://e.org/a" uri="in/a.ttl"/></catalog>')
    assert "Added http://e.org/a, http://e.org/o." in cli("load", "main.ttl").err


def test_sssom_takes_its_prefixes_from_the_file_beside_it(cli):
    write(
        "m.sssom.tsv",
        "subject_id\tpredicate_id\tobject_id\ns:A\tskos:exactMatch\tt:B\nu:A\tskos:exactMatch\tt:B\n",
    )
    write("m.sssom.yml", "curie_map:\n  s: http://e.org/s#\n  t: http://e.org/t#\n")
    run = cli("mapping", "add", "m.sssom.tsv")
    assert "http://e.org/s -> http://e.org/t: 1 equivalent" in run.out
    assert "the prefix of 'u:A'" in run.err


@pytest.mark.parametrize(
    ("iri", "said", "name", "others"),
    [
        ("http://xmlns.com/foaf/0.1/", "", "foaf", ["0.1"]),
        ("http://e.org/pets/v2/ns#", 'rdfs:label "Our Pets"', "pets", ["ns", "our pets"]),
        (
            "http://e.org/zoo/",
            '<http://purl.org/vocab/vann/preferredNamespacePrefix> "z"',
            "z",
            ["zoo"],
        ),
    ],
)
def test_an_ontology_goes_by_its_prefix_its_title_or_its_old_name(cli, iri, said, name, others):
    text = f"<{iri}> a owl:Ontology ; {said} . <{iri}Cat> a owl:Class . :tom a <{iri}Cat> ."
    cli("ontology", "add", write("o.ttl", text))
    listed = json.loads(cli("ontology", "list", "--format", "json").out)["ontologies"]
    assert [each["name"] for each in listed] == ["base-ontology", name]
    for reference in (name, *others):
        assert rows(cli, f"{name}.Cat(?x)", "--perspective", reference) == ["http://e.org/o#tom"]


def test_a_query_takes_the_label_of_an_opaque_name(cli):
    cli("ontology", "add", write("o.ttl", COLOURS))
    for query in ("colour(?x)", "'Red'(?x), part_of(?x, _)", 'X_01(?x), not "part of"(_, ?x)'):
        assert rows(cli, query) == ["http://e.org/o#X_09"]
    assert "pale could be any of X_03, X_04" in cli("query", "pale(?x)", "--perspective", "o").err
    assert "could be any of X_03, X_04" in cli("query", "'pale'(?x)").err
    assert "did you mean 'colour'" in cli("query", "'color'(?x)", "--perspective", "o").err
    assert rows(cli, "red(?y) :- R_01(_, ?y). ?- red(?y)") == ["http://e.org/o#car"]


def test_commands_show_the_label_of_an_opaque_name(cli):
    cli("ontology", "add", write("o.ttl", COLOURS))
    assert "  X_01 (colour)\n    X_02 (red)\n" in cli("ontology", "show", "o").out
    assert "http://e.org/o#X_09 (rust)" in cli("query", "X_01(?x)").out
    proof = cli("explain", "colour(<http://e.org/o#X_09>)").out
    assert proof.startswith("'colour'(<http://e.org/o#X_09>) [X_01]")
    assert "'colour'(?x) :- 'red'(?x)." in proof


def test_another_text_takes_an_id_only_with_replace(cli):
    cli("ontology", "add", write("1.ttl", f"{HEADER} :Cat a owl:Class . :tom a :Cat ."))
    write("2.ttl", f"{HEADER} :Cat rdfs:subClassOf :Pet .")
    refused = cli("ontology", "add", "2.ttl")
    assert (refused.code, "--replace" in refused.err) == (1, True)
    assert cli("ontology", "add", "2.ttl", "--replace").out.startswith("Replaced http://e.org/o")
    assert rows(cli, "Pet(?x)") == ["http://e.org/o#tom"]
    assert ":tom" in cli("ontology", "show", "o", "--text", "1").out


def test_shoe_claims_wait_while_their_ontology_is_removed(cli):
    write("o.html", ontology("o", category("Person")))
    write("o2.html", ontology("o", category("Person"), "2.0"))
    write("ann.html", instance("o=o@1.0", clause("o.Person", KEY + "ann")))
    cli("load", ".")
    assert "there are o@1.0 and o@2.0" in cli("ontology", "remove", "o").err
    assert "Used by 1 page" in cli("ontology", "remove", "o@1.0", "--dry-run").out
    assert rows(cli, "Person(?x)", "--perspective", "o@1.0") == [KEY + "ann"]
    assert "1 SHOE claim" in cli("ontology", "remove", "o@1.0").out
    assert cli("query", "Person(?x)", "--perspective", "o@1.0").code == 1
    cli("load", ".")
    assert rows(cli, "Person(?x)", "--perspective", "o@1.0") == [KEY + "ann"]
    assert "built in" in cli("ontology", "remove", "base-ontology").err


def test_removal_names_what_depends_on_it_and_keeps_rdf_claims(cli):
    write(
        "o.ttl",
        f"{HEADER} <http://e.org/o> owl:versionIRI <http://e.org/o/1> ."
        ":Cat a owl:Class . :tom a :Cat .",
    )
    write(
        "more.ttl",
        "<http://e.org/m> a owl:Ontology ; owl:imports <http://e.org/o> ."
        "<http://e.org/m#A> a owl:Class .",
    )
    write("data.ttl", ":kit a :Cat .")
    cli("load", ".")
    write(
        "m.tsv",
        "subject_id\tpredicate_id\tobject_id\nhttp://e.org/m#A\tskos:exactMatch\thttp://e.org/o#Cat\n",
    )
    cli("mapping", "add", "m.tsv")
    assert cli("peer", "offer", "o").code == 0
    said = cli("ontology", "remove", "o").out
    for part in ("1 ontology: http://e.org/m", "1 mapping", "1 page", "data.ttl", "peers"):
        assert part in said
    found = rows(cli, "<http://e.org/o#Cat>(?x) order by ?x")
    assert found == ["http://e.org/o#kit", "http://e.org/o#tom"]


def test_an_upgrade_renews_a_shipped_ontology(cli, database, monkeypatch):
    old = ontology("cs-dept-ontology", category("Person"))
    write("cs.html", old)
    version = '<RELATION NAME="cs.softwareVersion"><ARG POS=2 VALUE="2"></RELATION>'
    write("page.html", instance("cs=cs-dept-ontology@1.0", version))
    assert "no term 'softwareVersion'" in cli("load", ".").err
    monkeypatch.setattr(library, "SUPERSEDED_DIGESTS", [hashlib.sha256(old.encode()).hexdigest()])
    with database.writing() as connection:
        renew_shipped_ontologies(connection)
    assert rows(cli, "softwareVersion(_, ?v)") == ["2"]
