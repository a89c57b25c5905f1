"""The expected rules are the first-order readings in the OWL 2 Direct Semantics."""

from itertools import permutations
from random import Random

import pytest

from ontologies.diff.entailment import HornProgram
from ontologies.model import SCHEMA_ORG, Atom, Kind, Origin, Rule, RuleKind, Source, Term, Variable
from ontologies.owl.pages import read_rdf
from ontologies.rdf import home_namespace
from ontologies.reading import read_ontologies
from tests.support.owl_suites import expected_hierarchy, source_at
from tests.support.turtle import ZOO, owl, turtle, zoo


def on(role, constraint):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:{constraint} ]"


def rules(ontology):
    return {
        str(rule).replace("?", "").replace(ZOO, "").removesuffix(".") for rule in ontology.rules()
    }


SUB = "rdfs:subClassOf"
ADULT = "[ owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ]"
HORN = {
    f":A {SUB} :B, owl:Thing, :A": {"B(x) :- A(x)"},
    ":A owl:equivalentClass :B": {"B(x) :- A(x)", "A(x) :- B(x)"},
    ":p rdfs:subPropertyOf :q": {"q(x, y) :- p(x, y)"},
    ":p owl:equivalentProperty :q": {"q(x, y) :- p(x, y)", "p(x, y) :- q(x, y)"},
    ":p rdfs:domain :A ; rdfs:range :B": {"A(x) :- p(x, y)", "B(y) :- p(x, y)"},
    ":p rdfs:range [ owl:intersectionOf ( :A :B ) ]": {"A(y) :- p(x, y)", "B(y) :- p(x, y)"},
    ":p rdfs:range xsd:string, rdfs:Literal": set(),
    ":p rdfs:range xsd:string . :q rdfs:subPropertyOf :p ; rdfs:range :B": {
        "p(x, y) :- q(x, y)",
        "B(y) :- q(x, y)",
    },
    ":p a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:label": {"label(x, y) :- p(x, y)"},
    ':p a owl:DatatypeProperty . :a :p "a claim, and so no rule"': set(),
    ":p owl:inverseOf :q": {"q(y, x) :- p(x, y)", "p(y, x) :- q(x, y)"},
    ":p rdfs:subPropertyOf [ owl:inverseOf :q ]": {"q(y, x) :- p(x, y)"},
    ":p a owl:SymmetricProperty": {"p(y, x) :- p(x, y)"},
    ":p a owl:TransitiveProperty": {"p(x, z) :- p(x, y), p(y, z)"},
    ":r owl:propertyChainAxiom ( :p [ owl:inverseOf :q ] )": {"r(x, z) :- p(x, y), q(z, y)"},
    ":C owl:intersectionOf ( :A :B )": {"C(x) :- A(x), B(x)", "A(x) :- C(x)", "B(x) :- C(x)"},
    f":A owl:equivalentClass {on(':p', 'hasValue :v')}": {"A(x) :- p(x, <v>)", "p(x, <v>) :- A(x)"},
    f":A {SUB} {on(':p', 'hasValue 1.0')}": {"p(x, 1) :- A(x)"},
    f":A {SUB} {on(':p', 'hasSelf true')}": {"p(x, x) :- A(x)"},
    f"{on(':p', 'someValuesFrom :B')} {SUB} :A": {"A(x) :- p(x, y), B(y)"},
    f"{on(':p', 'minCardinality 1')} {SUB} :A": {"A(x) :- p(x, y)"},
    f"{on(':age', f'someValuesFrom {ADULT}')} {SUB} :A": {"A(x) :- age(x, y), y >= 18"},
    f"{on(':p', 'someValuesFrom [ owl:oneOf ( :a :b ) ]')} {SUB} :A": {
        "A(x) :- p(x, <a>)",
        "A(x) :- p(x, <b>)",
    },
    f"[ owl:intersectionOf ( :A [ owl:unionOf ( :B :C ) ] ) ] {SUB} :D": {
        "D(x) :- A(x), B(x)",
        "D(x) :- A(x), C(x)",
    },
    f":A {SUB} {on(':p', 'allValuesFrom :B')}": {"B(y) :- A(x), p(x, y)"},
    f":A {SUB} {on(':p', 'allValuesFrom ' + on(':q', 'allValuesFrom :B'))}": {
        "B(z) :- A(x), p(x, y), q(y, z)"
    },
    f"owl:Thing {SUB} {on('[ owl:inverseOf :p ]', 'allValuesFrom :B')}": {"B(x) :- p(x, y)"},
    f":a a {on(':p', 'allValuesFrom :B')}": {"B(x) :- p(<a>, x)"},
}
NOT_HORN = {
    f":A {SUB} {on(':p', 'someValuesFrom :B')}": ("someValuesFrom in a conclusion", set()),
    f"{on(':p', 'allValuesFrom :B')} {SUB} :A": ("allValuesFrom in a premise", set()),
    f"{on(':p', 'minCardinality 2')} {SUB} :A": ("cardinality", set()),
    f"{on(':p', 'someValuesFrom xsd:int')} {SUB} :A": ("datatype test", set()),
    f"[ owl:intersectionOf ( :A [ owl:complementOf :B ] ) ] {SUB} :C": ("complement", set()),
    f"[ owl:unionOf ( :A [ owl:complementOf :B ] ) ] {SUB} :C": ("complement", {"C(x) :- A(x)"}),
    ":C owl:unionOf ( :A :B )": ("union in a conclusion", {"C(x) :- A(x)", "C(x) :- B(x)"}),
    ":p rdfs:domain [ owl:unionOf ( :A :B ) ]": ("union in a conclusion", set()),
    ":A owl:oneOf ( :a )": ("oneOf in a conclusion", {"A(<a>)"}),
    ":A owl:disjointWith :B . :B owl:disjointWith :A": ("disjointness", set()),
    ":p a rdf:Property ; owl:equivalentClass :A": ("malformed or oversized expression", set()),
    f":A {SUB} {on(':p', 'hasSelf false')}": ("malformed or oversized expression", set()),
    f":A {SUB} [ a owl:Class ]": ("malformed or oversized expression", set()),
    ":A owl:equivalentClass []": ("malformed or oversized expression", set()),
    ":p a owl:FunctionalProperty": ("functional property", set()),
    f"owl:Thing {SUB} :A": ("a conclusion about everything", set()),
    f"_:c owl:intersectionOf ( _:c _:c ) ; {SUB} :A": ("malformed or oversized expression", set()),
    ":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l": (
        "malformed or oversized expression",
        set(),
    ),
    f"{on(':p', 'someValuesFrom :B ; owl:maxCardinality 1')} {SUB} :A": ("cardinality", set()),
}


@pytest.mark.parametrize("axiom", HORN)
def test_horn_axioms_become_rules(axiom):
    ontology = owl(axiom + " .")
    assert (rules(ontology), ontology.unsupported) == (HORN[axiom], {})


@pytest.mark.parametrize("axiom", NOT_HORN)
def test_other_axioms_are_counted_and_give_only_their_sound_part(axiom):
    sort, expected = NOT_HORN[axiom]
    page = read_rdf(turtle(axiom + " ."))
    assert (rules(page.ontologies[0]), page.ontologies[0].unsupported) == (expected, {sort: 1})
    assert sort in page.diagnostics[0].message


def test_expected_types_guide_and_infer_nothing():
    ontology = owl(
        """:p schema:domainIncludes :A ; schema:rangeIncludes :B, schema:Text .
        :age rdfs:range xsd:int ; rdfs:domain [ owl:unionOf ( :A :B ) ] ."""
    )
    hints = {t.name: [a.hints for a in r.args] for t, r in ontology.relations.items()}
    assert hints == {
        "p": [(zoo("A"),), (zoo("B"), Kind.TEXT)],
        "age": [(zoo("A"), zoo("B")), (Kind.NUMBER,)],
    }
    assert rules(ontology) == set()
    assert {a.kind for r in ontology.relations.values() for a in r.args} == {None}


def test_a_superseded_term_counts_under_its_successor_only():
    ontology = owl(
        """:vendor a rdf:Property ; schema:supersededBy :seller .
        :merchant a rdf:Property ; schema:supersededBy :seller .
        :Taxi a rdfs:Class ; schema:supersededBy :TaxiService .
        :branch a rdf:Property ; schema:supersededBy :nerveBranch, :veinBranch .
        :in a rdf:Property ; schema:supersededBy :has ; schema:inverseOf :has ."""
    )
    assert rules(ontology) == {
        "seller(x, y) :- vendor(x, y)",
        "seller(x, y) :- merchant(x, y)",
        "TaxiService(x) :- Taxi(x)",
        "has(y, x) :- in(x, y)",
        "in(y, x) :- has(x, y)",
    }
    assert {r.origin.kind for r in ontology.rules() if r.head.term == zoo("seller")} == {
        RuleKind.IS_A
    }


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("", "http://example.org/zoo"),
        ("<http://e/o#> a owl:Ontology .", "http://e/o"),
        ("<http://e/o> a owl:Ontology ; owl:versionInfo 'v1.2' .", "http://e/o@1.2"),
        ("<http://e/o> a owl:Ontology ; owl:versionInfo 'draft of May 2004' .", "http://e/o"),
        ("<http://e/1/o> a owl:Ontology ; owl:versionIRI <http://e/1/o/2.0> .", "http://e/1/o@2.0"),
        ("<http://e/o> a owl:Ontology ; owl:versionIRI <http://e/o-1.10.owl> .", "http://e/o@1.10"),
        ("<http://e/o> a owl:Ontology ; owl:versionIRI <http://e/o/spring> .", "http://e/o@spring"),
        (
            "<urn:i> a owl:Ontology . <http://e/o> a owl:Ontology ; owl:imports <urn:i> .",
            "http://e/o",
        ),
    ],
)
def test_id_and_version(header, name):
    assert str(owl(f"{header} :A a owl:Class .")) == name


def test_only_a_release_of_schema_org_takes_its_id():
    assert owl("schema:Thing a rdfs:Class .").id == "schema.org"
    assert owl("schema:Recipe rdfs:subClassOf :Spam .").id == "http://example.org/zoo.ttl"


def test_header_and_labels():
    ontology = owl(
        """<http://example.org/zoo> a owl:Ontology ; rdfs:label "Zoo" ; owl:imports <http://e/i> ;
            owl:priorVersion <http://e/1> ; owl:backwardCompatibleWith <http://e/0> .
        :Cat rdfs:label "Katze"@de, "cat"@en ; rdfs:subClassOf <http://e/i#Animal> ."""
    )
    assert (ontology.label, [use.id for use in ontology.uses]) == ("Zoo", ["http://e/i"])
    assert (ontology.prior_versions, ontology.compatible_with) == (("http://e/1",), ("http://e/0",))
    assert ontology.categories[zoo("Cat")].label == "cat"
    assert Term("http://e/i#", "Animal") in ontology.categories
    assert home_namespace(ontology) == ontology.prefixes[""] == ZOO


def test_schema_org(shared):
    path = shared / "data/schemaorg/30.0/schemaorg-current-http.ttl"
    page = read_rdf(Source(path.as_uri(), path.read_bytes()))
    [ontology] = page.ontologies
    assert (ontology.id, page.claims, home_namespace(ontology)) == ("schema.org", [], SCHEMA_ORG)
    in_stock = ontology.constants[Term(SCHEMA_ORG, "InStock")]
    assert in_stock.categories == (Term(SCHEMA_ORG, "ItemAvailability"),)
    assert "recipeIngredient(x, y) :- ingredients(x, y)" in rules(ontology)


def test_lubm(shared):
    [ontology] = read_ontologies(
        Source("file:///u", (shared / "data/lubm/univ-bench.owl").read_bytes())
    )
    assert (len(ontology.categories), len(ontology.relations), ontology.version) == (43, 32, "")
    assert "Chair(x) :- Person(x), headOf(x, y), Department(y)" in rules(ontology)


@pytest.mark.parametrize("name", ["hermit/pizza.xml", "hermit/wine.xml", "pellet/koala.owl"])
def test_every_subclass_that_the_rules_give_is_one_for_a_complete_reasoner(shared, name):
    path = shared / "data/owl-dl" / name
    [ontology] = read_ontologies(source_at(path))
    theory, x = HornProgram(ontology.rules()), (Variable("x"),)
    expected = expected_hierarchy(path, frozenset(term.iri for term in ontology.categories))
    pairs = Random(2).sample(list(permutations(ontology.categories, 2)), 380)
    derived = {
        (sub.iri, sup.iri)
        for sub, sup in pairs
        if sub.iri not in expected.unsatisfiable
        and theory.entails(Rule(Atom(sup, x), (Atom(sub, x),), Origin(RuleKind.IS_A)))
    }
    assert derived
    assert derived <= set(expected.subsumptions())
