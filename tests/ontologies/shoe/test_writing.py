from xml.dom import minidom

import pytest

from ontologies.catalog import Catalog
from ontologies.model import Claim, Source, Spelling, Term, term_for, values
from ontologies.reading import read_ontologies
from ontologies.shoe import resolve_names, shoe_page, write_claims, write_ontology
from tests.support.shoe import URL, catalog_of, library_catalog, read

LIBRARY = library_catalog()
ANN, BOB = values.key("http://a.org/?x=1&copy=2"), values.key("urn:x:bob")
PREFIXES = """@prefix : <http://example.org/pets#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix l: <http://example.org/life#> .
"""


def owl(text):
    return read_ontologies(Source("http://example.org/a.ttl", (PREFIXES + text).encode()))


def document(markup, xml):
    text = shoe_page("A <title>", markup.text, xml=xml)
    if xml:
        assert minidom.parseString(text).documentElement.tagName == "shoe"
    return text


@pytest.mark.parametrize("xml", [False, True])
@pytest.mark.parametrize("original", list(LIBRARY), ids=str)
def test_an_ontology_reads_back_the_same(original, xml):
    markup = write_ontology(original, LIBRARY, xml=xml)
    page = read(document(markup, xml))
    catalog = Catalog([*page.ontologies, *LIBRARY])
    copy = catalog.get(original.id, original.version)
    assert markup.omitted == page.diagnostics == catalog.problems(copy) == []
    parts = (
        "description uses compatible_with categories relations constants types renames inferences"
    )
    for part in parts.split():
        assert getattr(copy, part) == getattr(original, part)


def test_owl_is_written_with_rules_and_its_losses_are_reported():
    life = owl("<http://example.org/life> a owl:Ontology . l:Animal a owl:Class .")
    pets = owl("""<http://example.org/pets> a owl:Ontology ; owl:imports <http://example.org/life> .
        :Dog rdfs:subClassOf l:Animal ; owl:disjointWith :St.Bernard .
        l:Animal rdfs:subClassOf :Being .
        :owns a owl:ObjectProperty ; rdfs:range :Dog, :Being ; owl:inverseOf :ownedBy .
        :note a owl:DatatypeProperty .""")
    catalog = Catalog(life + pets)
    markup = write_ontology(catalog.find("pets"), catalog)
    again = Catalog(life + read(markup.text).ontologies)
    copy = again.find("pets")
    assert again.problems(copy) == []
    assert {str(rule) for rule in copy.rules() if rule.head.term.name != "Entity"} == set(
        map(str, catalog.find("pets").rules())
    )
    assert term_for("http://example.org/life#Animal") in {rule.head.term for rule in copy.rules()}
    for loss in ("disjointness", "St_Bernard", "argument 2 of note"):
        assert any(loss in sentence for sentence in markup.omitted)


def claim(name, *args, version="1.0", ontology="university-ont", spellings=()):
    return Claim(Term(ontology, name), args, ANN.text, (version,), spellings)


@pytest.mark.parametrize("xml", [False, True])
def test_claims_read_back_the_same(xml):
    gpa = Spelling("3.50", "http://www.w3.org/2001/XMLSchema#decimal")
    claims = [
        claim("Faculty", ANN),
        claim("Lecturer", BOB, version="1.1"),
        claim("name", ANN, values.text(' "A" & <b>\r\n\t--> é ')),
        claim("name", BOB, values.text("me"), ontology="base-ontology"),
        claim("tenured", ANN, values.truth(False)),
        claim("hasGPA", BOB, values.number("3.5"), spellings=(None, gpa)),
        claim("degree", ANN, BOB, values.text("!PhD"), values.number(1999)),
        claim("published", BOB, values.date("2020-03-04T05:06:07Z"), ontology="general-ont"),
        claim("Student", BOB)._replace(claimant=BOB.text),
    ]
    page = read(document(write_claims(claims, LIBRARY, xml=xml), xml))
    assert resolve_names(page.unresolved, LIBRARY, URL) == (claims, [], [])


def test_rdf_claims_read_back_through_their_ontology():
    catalog = Catalog(
        owl(""" <http://example.org/pets> a owl:Ontology . :Dog a owl:Class .
            :age a owl:DatatypeProperty . :owns a owl:ObjectProperty .""")
    )
    dog, age, owns = (term_for(f"http://example.org/pets#{n}") for n in ("Dog", "age", "owns"))
    claims = [Claim(dog, (BOB,)), Claim(age, (BOB, values.number(3))), Claim(owns, (ANN, BOB))]
    page = read(write_claims(claims, catalog, URL).text)
    assert resolve_names(page.unresolved, catalog, URL).claims == [
        c._replace(claimant=URL) for c in claims
    ]


def test_a_claim_that_shoe_cannot_name_is_reported():
    markup = write_claims([Claim(term_for("http://example.org/a.b"), (BOB,))], catalog_of())
    assert markup.text == ""
    assert "http://example.org/a.b" in markup.omitted[0]
