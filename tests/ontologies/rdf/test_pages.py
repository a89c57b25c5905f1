import pytest

from ontologies.common.limits import Limits
from ontologies.model import SCHEMA_ORG, Source, Spelling, Term, values
from ontologies.owl.pages import page_of, read_rdf, read_rdf_file
from ontologies.rdf import read_triples
from ontologies.reading import read_ontologies
from tests.support.turtle import ZOO, turtle, zoo

XSD = "http://www.w3.org/2001/XMLSchema#"
MIXED = """
<http://example.org/zoo> a owl:Ontology ; owl:versionIRI <http://example.org/zoo/2> .
:Cat rdfs:label "cat" ; a owl:Class ;
    rdfs:subClassOf [ owl:onProperty :eats ; owl:hasValue :fish ] .
:Pet owl:unionOf ( :Cat :Dog ) .
[] a owl:Axiom ; owl:annotatedSource :Cat ; rdfs:comment "on an axiom" .
:tom a :Cat ; rdfs:label "Tom" .
"""


def said(page):
    return {(claim.term.name, *(value.text for value in claim.args)) for claim in page.claims}


@pytest.mark.parametrize(
    ("written", "value", "spelling"),
    [
        ('"Tom"', values.text("Tom"), None),
        ('"12"', values.text("12"), None),
        ('"Kater"@de', values.text("Kater"), Spelling("Kater", "", "de")),
        (r'"a\u0000b"', values.text("a\ufffdb"), Spelling("a\ufffdb")),
        ("12", values.number(12), None),
        ('"012.0"^^xsd:double', values.number(12), Spelling("012.0", XSD + "double")),
        ('"0"^^xsd:boolean', values.truth(False), Spelling("0", XSD + "boolean")),
        ('"2020-03-04"^^xsd:date', values.date("2020-03-04"), None),
        ('"PT90M"^^xsd:duration', values.duration("PT1H30M"), Spelling("PT90M", XSD + "duration")),
        (":jerry", values.key(ZOO + "jerry"), None),
        (
            "schema:Monday",
            values.key(SCHEMA_ORG + "Monday"),
            Spelling("http://schema.org/Monday", "@id"),
        ),
    ],
)
def test_a_value_keeps_its_spelling_only_where_that_differs(written, value, spelling):
    page = read_rdf(turtle(f":tom :has {written} ."))
    [claim] = page.claims
    assert (claim.term, claim.args) == (zoo("has"), (values.key(ZOO + "tom"), value))
    assert claim.spellings == ((None, spelling) if spelling else ())
    assert page.diagnostics == []


def test_an_ill_typed_literal_stays_text_with_a_warning():
    page = read_rdf(turtle(':tom :age "old"^^xsd:integer .'))
    assert page.claims[0].args[1] == values.text("old")
    assert [problem.code for problem in page.diagnostics] == ["unreadable-value"]


def test_an_invalid_iri_is_kept_with_a_warning():
    page = read_rdf(Source("http://e/d.nt", b"<http://e/a b> <http://e/p> <http://e/c> ."))
    assert said(page) == {("p", "http://e/a b", "http://e/c")}
    assert [problem.code for problem in page.diagnostics] == ["invalid-iri"]


def test_schema_org_has_one_spelling_and_remembers_the_pages():
    [claim] = read_rdf(turtle(":pie a schema:Recipe .")).claims
    assert (claim.term, claim.written_as) == (
        Term(SCHEMA_ORG, "Recipe"),
        "http://schema.org/Recipe",
    )


def test_blank_nodes_are_stable_across_rereads_and_apart_across_pages():
    def keys(url):
        page = read_rdf(turtle("[] :knows [], _:b . _:b :knows [] .", url=url))
        return [value.text for claim in page.claims for value in claim.args]

    first = keys("http://e/1")
    assert first == keys("http://e/1")
    assert len(set(first)) == 4
    assert all(key.startswith("_:") for key in first)
    assert set(first).isdisjoint(keys("http://e/2"))


def test_a_named_graph_is_the_claimant():
    quads = b"<http://e/a> <http://e/p> <http://e/b> <http://e/g> .\n_:a <http://e/p> _:b ."
    page = read_rdf(Source("http://e/d.nq", quads))
    assert [claim.claimant for claim in page.claims] == ["http://e/g", ""]


@pytest.mark.parametrize("before", [0, 300])
def test_data_with_a_header_is_no_ontology_and_commits_to_its_imports(before):
    data = "".join(f":cat{n} a :Cat ." for n in range(before))
    header = "<> a owl:Ontology ; owl:imports <http://example.org/zoo> ."
    page = read_rdf(turtle(f"{data} {header} :Cat a owl:Class . :tom a :Cat ; schema:name 'Tom' ."))
    assert page.ontologies == []
    assert {claim.commits_to for claim in page.claims} == {("http://example.org/zoo",)}
    assert [use.id for use in page.uses] == ["http://example.org/zoo", SCHEMA_ORG]


def test_only_what_an_ontology_says_of_individuals_is_claimed():
    page = read_rdf(turtle(MIXED))
    assert said(page) == {("Cat", ZOO + "tom"), ("label", ZOO + "tom", "Tom")}
    assert {claim.commits_to for claim in page.claims} == {("http://example.org/zoo/2",)}
    assert page.uses == []
    assert "label" in {term.name for term in page.ontologies[0].relations}


def test_an_ontology_inside_a_page_can_be_read_again_from_its_source():
    html = Source("http://example.org/zoo.html", b"<html>", "text/html")
    [once], [again] = (page_of(read_triples(turtle(MIXED), []), html).ontologies for _ in "12")
    [reread] = read_ontologies(once.source)
    assert once.source == again.source
    assert set(reread.rules()) == set(read_rdf(turtle(MIXED)).ontologies[0].rules())


def test_a_file_too_large_to_hold_streams_and_stores_only_its_schema(tmp_path):
    data = "".join(f":cat{n} a :Cat .\n" for n in range(25_000))
    (path := tmp_path / "all.ttl").write_bytes(turtle(data + MIXED).content)
    page = read_rdf_file(path, "http://e/all", Limits(page_bytes=100_000))
    assert page.ontologies == []
    assert len(list(page.claims)) == 25_002
    [ontology] = page.ontologies
    assert len(ontology.source.content) < 3000
    assert ontology.categories[zoo("Cat")].label == "cat"
    assert set(ontology.rules()) == set(read_rdf(turtle(MIXED)).ontologies[0].rules())


def test_lubm_data_is_only_data(shared):
    paths = sorted((shared / "data/lubm/data").iterdir())
    pages = [read_rdf_file(path, path.as_uri()) for path in paths]
    claims = {claim[:2] for page in pages for claim in page.claims}
    assert len(claims) == 100_543 + 2 * len(paths)  # each file has a header and an import
    assert not any(page.ontologies or page.diagnostics for page in pages)


def test_a_class_may_be_an_individual_too():
    page = read_rdf(
        turtle(":Species a owl:Class . :Eagle a owl:Class, :Species ; rdfs:label 'e' .")
    )
    assert said(page) == {("Species", ZOO + "Eagle"), ("label", ZOO + "Eagle", "e")}


@pytest.mark.parametrize(
    "data",
    [
        ":Paper a owl:Class ; rdfs:label 'paper' . :p a :Paper ; :authors (:ann :bob) .",
        ":depth a schema:PropertyValue ; schema:rangeIncludes schema:Number .",
    ],
)
def test_data_that_only_declares_a_term_is_no_ontology_and_is_claimed_whole(data):
    page = read_rdf(turtle(data))
    assert page.ontologies == []
    assert len(page.claims) == len(list(read_triples(turtle(data), [])))


def test_a_list_is_claimed_unless_it_is_part_of_an_axiom():
    page = read_rdf(turtle(MIXED + ":tom :kittens (:ann (:bob)) ."))
    members = {claim.args[1].text for claim in page.claims if claim.term.name == "first"}
    assert {key for key in members if key.startswith(ZOO)} == {ZOO + "ann", ZOO + "bob"}


@pytest.mark.parametrize("header", ["", "<http://example.org/zoo> a owl:Ontology ."])
def test_facts_about_a_class_are_claimed(header):
    facts = ":Eagle rdfs:subClassOf :Bird ; :span 200 ; schema:color 'brown' . :sam a :Eagle ."
    assert said(read_rdf(turtle(header + facts))) == {
        ("span", ZOO + "Eagle", "200"),
        ("color", ZOO + "Eagle", "brown"),
        ("Eagle", ZOO + "sam"),
    }


def test_a_header_that_is_also_a_thing_keeps_its_facts():
    page = read_rdf(
        turtle(":it a owl:Ontology, schema:Dataset ; schema:name 'Zoo' . :Cat a owl:Class .")
    )
    assert said(page) == {("Dataset", ZOO + "it"), ("name", ZOO + "it", "Zoo")}
