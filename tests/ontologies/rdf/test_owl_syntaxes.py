"""OWL's other syntaxes and OBO. Each expected graph is written from the W3C's mapping to RDF."""

import gzip

import pytest

from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.rdf import owl_syntaxes, read_triples
from ontologies.rdf.owl_syntaxes.obo import _READ_TAGS
from ontologies.reading import ontologies_in

URL = "file:///pets.owl"
TURTLE = """@prefix : <http://e/o#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix obo: <http://purl.obolibrary.org/obo/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . <http://e/o> a owl:Ontology .
"""
CAT = {
    "functional": """# pets
        Prefix(:=<http://e/o#>) Ontology(<http://e/o> <http://e/o/1.2>
        SubClassOf(:Cat ObjectSomeValuesFrom(:eats owl:Thing))
        AnnotationAssertion(rdfs:label :Cat "chat \\"é\\""@fr))""",
    "manchester": """Prefix: : <http://e/o#>
        Ontology: <http://e/o> <http://e/o/1.2>
        ObjectProperty: eats
        Class: Cat Annotations: rdfs:label "chat \\"é\\""@fr SubClassOf: eats some owl:Thing""",
    "xml": """<?xml version="1.0"?><!DOCTYPE Ontology [<!ENTITY o "http://e/o#">]>
        <w:Ontology xmlns:w="http://www.w3.org/2002/07/owl#" xml:base="http://e/o"
          ontologyIRI="http://e/o" versionIRI="http://e/o/1.2">
        <w:SubClassOf><w:Class IRI="#Cat"/><w:ObjectSomeValuesFrom>
          <w:ObjectProperty IRI="&o;eats"/><w:Class abbreviatedIRI="owl:Thing"/>
        </w:ObjectSomeValuesFrom></w:SubClassOf>
        <w:AnnotationAssertion><w:AnnotationProperty abbreviatedIRI="rdfs:label"/>
          <w:IRI>#Cat</w:IRI><w:Literal xml:lang="fr">chat "é"</w:Literal>
        </w:AnnotationAssertion></w:Ontology>""",
}


def read(text):
    return ontologies_in(Source(URL, text.encode() if isinstance(text, str) else text))[0]


def functional(axioms):
    return read(f"Prefix(:=<http://e/o#>) Ontology(<http://e/o> {axioms})")


def some(role, filler):
    return f"[ owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


@pytest.mark.parametrize("syntax", CAT)
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.encode("utf-8-sig")),
    ],
)
def test_the_content_tells_the_syntax(syntax, saved):
    found = read(saved(CAT[syntax]))
    assert str(found) == "http://e/o@1.2"
    assert (
        found.axioms == read(f"{TURTLE} :Cat rdfs:subClassOf {some(':eats', 'owl:Thing')} .").axioms
    )
    assert found.declarations.labels == {"http://e/o#Cat": 'chat "é"'}


@pytest.mark.parametrize(
    ("axioms", "graph"),
    [
        ("DisjointClasses(:A :B :C)", "[] a owl:AllDisjointClasses ; owl:members (:A :B :C)"),
        ("DisjointUnion(:A :B :C)", ":A owl:disjointUnionOf (:B :C)"),
        ("EquivalentClasses(:A :B :C)", ":A owl:equivalentClass :B . :B owl:equivalentClass :C"),
        (
            "EquivalentClasses(ObjectUnionOf(:B ObjectComplementOf(ObjectOneOf(:a))) :A)",
            ":A owl:equivalentClass [ owl:unionOf (:B [ owl:complementOf [ owl:oneOf (:a) ] ]) ]",
        ),
        (
            'SubClassOf(Annotation(:n "c") ObjectHasSelf(:p) ObjectMaxCardinality(2 :p :B))',
            """[ owl:onProperty :p ; owl:hasSelf true ] rdfs:subClassOf
               [ owl:onProperty :p ; owl:maxQualifiedCardinality 2 ; owl:onClass :B ]""",
        ),
        (
            "SubClassOf(:A ObjectAllValuesFrom(ObjectInverseOf(:p) ObjectHasValue(:p :a)))",
            """:A rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :p ] ;
               owl:allValuesFrom [ owl:onProperty :p ; owl:hasValue :a ] ]""",
        ),
        (
            "SubClassOf(:A DataExactCardinality(1 :d)) FunctionalDataProperty(:d)",
            """:d a owl:DatatypeProperty, owl:FunctionalProperty .
               :A rdfs:subClassOf [ owl:onProperty :d ; owl:cardinality 1 ]""",
        ),
        (
            'DataPropertyRange(:d DatatypeRestriction(xsd:int xsd:minInclusive "1"^^xsd:integer))',
            """:d a owl:DatatypeProperty ; rdfs:range
               [ owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:minInclusive 1 ]) ]""",
        ),
        (
            'DatatypeDefinition(:T DataComplementOf(DataOneOf("a"))) DataPropertyRange(:d :T)',
            ':d a owl:DatatypeProperty ; rdfs:range [owl:datatypeComplementOf [owl:oneOf ("a")]]',
        ),
        (
            "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r) InverseObjectProperties(:p :q)",
            ":r owl:propertyChainAxiom (:p :q) . :p owl:inverseOf :q",
        ),
        (
            "InverseFunctionalObjectProperty(:p) DisjointObjectProperties(:p :q) "
            "HasKey(:A (:p) ())",
            ":p a owl:InverseFunctionalProperty ; owl:propertyDisjointWith :q . :A owl:hasKey (:p)",
        ),
        (
            'ObjectPropertyAssertion(ObjectInverseOf(:p) :a :b) DataPropertyAssertion(:d :a "x")',
            ':p a owl:ObjectProperty . :d a owl:DatatypeProperty . :b :p :a . :a :d "x"',
        ),
        (
            "NegativeObjectPropertyAssertion(:p :a :b) SameIndividual(:a :c) ClassAssertion(:A :a)",
            """[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b .
               :a owl:sameAs :c ; a :A""",
        ),
    ],
)
def test_axioms_mean_what_their_triples_do(axioms, graph):
    found, expected = functional(axioms), read(f"{TURTLE} {graph} .")
    assert set(found.axioms) == set(expected.axioms) != set()
    assert not found.gaps


def test_manchester_keeps_the_declared_sort_of_a_property():
    found = read(
        "Prefix: : <http://e/o#> Ontology: DataProperty: age Class: A SubClassOf: age min 1"
    )
    assert found.declarations.properties == {"http://e/o#age": "data"}


@pytest.mark.parametrize(
    ("clauses", "graph"),
    [
        (
            "[Term]\nid: T:1\nrelationship: part_of T:2 ! leg",
            f"obo:T_1 rdfs:subClassOf {some('obo:B_5', 'obo:T_2')}",
        ),
        (
            '[Term]\nid: T:1\nrelationship: part_of T:2 {all_only="true"}',
            "obo:T_1 rdfs:subClassOf [ owl:onProperty obo:B_5 ; owl:allValuesFrom obo:T_2 ]",
        ),
        (
            "[Term]\nid: T:1\nintersection_of: T:3\n"
            'intersection_of: part_of T:2 {minCardinality="2"}',
            """obo:T_1 owl:equivalentClass [ owl:intersectionOf (obo:T_3
               [ owl:onProperty obo:B_5 ; owl:minQualifiedCardinality 2 ;
                 owl:onClass obo:T_2 ]) ]""",
        ),
        (
            "[Typedef]\nid: R:1\ntransitive_over: part_of",
            "obo:R_1 owl:propertyChainAxiom (obo:R_1 obo:B_5)",
        ),
        (
            "[Typedef]\nid: R:1\nholds_over_chain: R:2 R:3",
            "obo:R_1 owl:propertyChainAxiom (obo:R_2 obo:R_3)",
        ),
        (
            r"owl-axioms: Prefix(:=<http://e/o#>)\nOntology(\nSubClassOf(:A :B))",
            ":A rdfs:subClassOf :B",
        ),
    ],
)
def test_obo_clauses_mean_what_their_triples_do(clauses, graph):
    found = read(f"format-version: 1.4\n{clauses}\n\n[Typedef]\nid: part_of\nxref: B:5")
    assert found.axioms == read(f"{TURTLE} {graph} .").axioms != ()


def test_the_obo_header_names_the_ontology():
    term = "[Term]\nid: T:1\nxref: Wikipedia:Red hair\n"
    header = (
        'data-version: releases/2024-01-17\nontology: t\nproperty_value: dc:title "T" xsd:string\n'
    )
    found = read(header + term)
    assert (str(found), found.label) == ("http://purl.obolibrary.org/obo/t.owl@2024-01-17", "T")
    assert read(term).id == "http://purl.obolibrary.org/obo/pets.owl"


def test_no_obo_tag_is_dropped_in_silence():
    values = {
        "def": '"d" []', "synonym": '"s" EXACT []', "property_value": 'P:1 "v" xsd:string',
        "relationship": "R:1 X:2", "creation_date": "2020-01-01T00:00:00Z", "is_a": "X:2",
        "idspace": "X http://x/", "id": "X:3",
    }  # fmt: skip

    def outcome(stanza, line):
        text = f"[{stanza}]\nid: X:1\n{line}" if stanza else f"{line}[Term]\nid: X:1\n"
        problems = []
        return set(read_triples(Source(URL, text.encode()), problems)), problems

    for stanza, tags in _READ_TAGS.items():
        without = outcome(stanza, "")
        for tag in sorted(tags - {"id"}):
            value = values.get(tag, "true" if tag.startswith("is_") else "X:2")
            assert outcome(stanza, f"{tag}: {value}\n")[0] != without[0], (stanza, tag)
    [problem] = outcome("Term", "colour: red\ncolour: blue")[1]
    assert (problem.line, problem.message) == (3, "the tag colour is not read: 2 lines left out")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("Ontology(\nSubClassOf(x:A x:B))", 2, "undefined prefix at 'x:A'"),
        ("Ontology(\n<http://e/o>", 2, "ends too early"),
        ("Prefix: : <http://e/>\nOntology:\nClass: A\n SubClassOf: ,", 4, "unexpected ','"),
        ("[Term]\nid: T:1\nis_a T:2\n", 3, "unexpected 'is_a T:2'"),
        ("[Typedef]\nid: R:1\nholds_over_chain: R:2\n", 3, "takes 2 ids"),
        ('<Ontology xmlns="http://www.w3.org/2002/07/owl#"><Foo/><a/></Ontology>', None, "Foo"),
        ("Ontology(SubClassOf(" + "ObjectComplementOf(" * 50_000, 1, "nest more than 100"),
        ("Ontology: Class: A SubClassOf: " + "p some " * 50_000, 1, "nest more than 100"),
    ],
)
def test_a_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read(text)
    assert (raised.value.diagnostic.url, raised.value.diagnostic.line) == (URL, line)


def test_only_the_translation_needs_the_extra(monkeypatch):
    first = read(CAT["functional"])
    monkeypatch.setattr(owl_syntaxes, "find_spec", lambda name: None)
    assert ontologies_in(first.source)[0].axioms == first.axioms
    with pytest.raises(InputError, match=r"functional syntax needs the extra.*pip install"):
        read(CAT["functional"])


X, Y = "Variable(:x)", "Variable(:y)"
AGE, IS_A, IS_B = f"DataPropertyAtom(:age {X} {Y})", f"ClassAtom(:A {X})", f"ClassAtom(:B {X})"


def built_in(name, *arguments):
    return f"BuiltInAtom(<http://www.w3.org/2003/11/swrlb#{name}> {' '.join(arguments)})"


@pytest.mark.parametrize(
    ("body", "head", "rules", "lost"),
    [
        (IS_A, IS_B, {"B(?x) :- A(?x)."}, ""),
        (IS_A, f"ObjectPropertyAtom(:p {X} :a)", {"p(?x, <http://e/o#a>) :- A(?x)."}, ""),
        (
            built_in("lessThan", Y, '"18"^^xsd:integer') + AGE,
            IS_A + IS_B,
            {"A(?x) :- age(?x, ?y), ?y < 18.", "B(?x) :- age(?x, ?y), ?y < 18."},
            "",
        ),
        (f"ClassAtom(ObjectUnionOf(:A :C) {X})", IS_B, {"B(?x) :- A(?x).", "B(?x) :- C(?x)."}, ""),
        (AGE + built_in("add", Y, Y, Y), IS_B, set(), "the built-in add"),
        (IS_A + f"DifferentIndividualsAtom({X} :a)", IS_B, set(), "sameAs or differentFrom"),
        (f"ClassAtom(ObjectComplementOf(:A) {X})", IS_B, set(), "complement"),
        (IS_A, IS_B + f"ClassAtom(:C {Y})", {"B(?x) :- A(?x)."}, "a conclusion about everything"),
    ],
)
def test_swrl_rules_within_horn_become_rules(body, head, rules, lost):
    found = functional(f"DLSafeRule(Body({body}) Head({head}))")
    assert set(map(str, found.rules())) == rules
    assert found.unsupported == ({f"SWRL rule with {lost}": 1} if lost else {})


def test_a_built_in_in_manchester_syntax_is_no_property():
    found = read("Prefix: : <http://e/o#> Ontology: Rule: age(?x, ?y), greaterThan(?y, 3) -> B(?x)")
    assert list(map(str, found.rules())) == ["B(?x) :- age(?x, ?y), ?y > 3."]


def test_pato_has_the_same_taxonomy_in_obo_as_in_rdf(shared):
    folder = shared / "data" / "real-ontologies" / "pato"
    obo, rdf = (read((folder / f"pato-base.{ending}").read_bytes()) for ending in ("obo", "owl"))
    assert (str(obo), obo.label) == (str(rdf), rdf.label)
    assert all(rdf.categories[term] == category for term, category in obo.categories.items())
