import re

import pytest
from pyoxigraph import RdfFormat, serialize

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.common.problems import InputError, ShoehornError
from ontologies.diff import Compatibility, diff
from ontologies.export.axioms import TripleWriter
from ontologies.model import Source
from ontologies.model.axioms import short
from ontologies.owl import read_owl
from ontologies.rdf import read_triples
from ontologies.reading import read_ontologies
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.wiki.formats.exporting import PackageExporter, as_rdf_xml
from tests.support.owl_suites import expected_hierarchy
from tests.support.random_theories import Generator
from tests.support.wiki import imported, wiki_of

PREFIXES = """
@prefix : <http://example.org/o#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . <http://example.org/o> a owl:Ontology .
"""


def theory_in(content, url="http://example.org/o"):
    return read_owl("", read_triples(Source(url, content), []))


def classified(theory):
    found = classify(Reasoner(Terminology(theory)), TimeBudget())
    assert found.complete
    return found.subsumptions(), found.unsatisfiable


def exported(content):
    """As RDF/XML, after a stay in the wiki."""
    wiki, found = imported(content)
    (package,) = found.packages
    owl = PackageExporter(wiki).owl(package)
    assert not (found.omitted or owl.omitted or wiki.module(package).problems)
    return as_rdf_xml(owl.text, "http://example.org/wiki/draft.owl")


def test_pizza_keeps_hermit_s_classification(shared):
    folder = shared / "data/owl-dl/hermit"
    theory = theory_in(exported((folder / "pizza.xml").read_bytes()))
    hermit = expected_hierarchy(folder / "pizza.xml", theory.classes)
    assert classified(theory) == (hermit.subsumptions(), hermit.unsatisfiable)
    assert set(map(short, hermit.unsatisfiable)) == {"CheeseyVegetableTopping", "IceCream"}
    assert len(hermit.subsumptions()) > 400


def test_pizza_keeps_every_axiom_and_every_note(shared):
    original = (shared / "data/owl-dl/hermit/pizza.owl").read_bytes()
    again = exported(original)
    assert set(theory_in(again).axioms) == set(theory_in(original).axioms)

    def notes(content):
        quads = read_triples(Source("http://example.org/", content), [])
        about_terms = (q for q in quads if "#" in q.subject.value and hasattr(q.object, "language"))
        return {q.triple for q in about_terms}

    assert notes(again) == notes(original) != set()


def test_random_ontologies_keep_their_classification():
    for seed in range(25):
        theory, triples = Generator(seed, "IQODR").theory(), TripleWriter()
        for axiom in theory.axioms:
            triples.axiom(axiom)
        declared = "".join(f"<{iri}> a owl:Class . " for iri in theory.classes)
        roles = "".join(
            f"<{theory.id}{r}> a owl:ObjectProperty . " for r in ("r0", "r1", "r2", "t")
        )
        data = f"<{theory.id}d> a owl:DatatypeProperty . "
        written = serialize(triples.quads, format=RdfFormat.N_TRIPLES).decode()
        again = theory_in(exported(PREFIXES + declared + roles + data + written))
        assert classified(again) == classified(theory), seed


def test_awkward_owl_survives():
    original = (
        PREFIXES
        + """
        :some a owl:Class ; rdfs:subClassOf :Thing, owl:Thing, <http://example.org/p#some> .
        :3D a owl:Class ; rdfs:label "a \\"b\\"\\n# c, and"@en-gb ; owl:hasKey (:value :age) .
        <http://example.org/o#a+b> owl:equivalentClass
            [ owl:onProperty :value ; owl:hasSelf true ] .
        :value a owl:ObjectProperty, owl:InverseFunctionalProperty ;
            owl:propertyChainAxiom (:part [ owl:inverseOf :part ]) .
        :age a owl:DatatypeProperty ; rdfs:range [ owl:onDatatype xsd:int ;
            owl:withRestrictions ([ xsd:minInclusive "0"^^xsd:int ]) ] .
        [ owl:unionOf (:some :3D) ] rdfs:subClassOf [ owl:onProperty :age ; owl:hasValue 1.5e0 ] .
        :some a owl:NamedIndividual, :3D ; :age 7 ; :value :true ; owl:differentFrom :true .
        [] a owl:AllDisjointClasses ; owl:members (:some :3D :Thing) .
        """
    ).encode()
    assert set(theory_in(exported(original)).axioms) == set(theory_in(original).axioms)


def test_what_an_import_cannot_hold_is_told():
    wiki, found = imported(
        PREFIXES
        + """
        :A a owl:Class . :age a owl:DatatypeProperty, owl:TransitiveProperty . [] a :A .
        [] a owl:Axiom ; rdfs:comment "why" . :A rdfs:subClassOf [ owl:onProperty :age ] .
        """
    )
    told = "\n".join(found.omitted)
    for part in ("restricts nothing", "annotations of 1 axiom", "namelessness", "“transitive”"):
        assert part in told
    assert "# transitive" in PackageExporter(wiki).script("o")
    assert not wiki.module("o").problems


def shipped(id, version):
    path = library.path_of(id, version)
    return read_ontologies(Source(f"file:///{path.name}", path.read_bytes()))[0]


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize(
    ("id", "version"), [("university-ont", "1.1"), ("furniture-ont", "1.0"), ("tse-ont", "1.0")]
)
def test_shoe_survives_with_its_rules_and_n_ary_relations(id, version, known):
    original, general = shipped(id, version), shipped("general-ont", "1.0")
    wiki, found = imported(original.source.content, *[general] * known)
    exporter = PackageExporter(wiki)
    assert found.omitted == exporter.shoe(id).omitted == []
    difference = diff(original, exporter.ontology(id, "shoe"), Catalog([general]))
    assert (difference.verdict, difference.changes) == (Compatibility.EQUIVALENT, ())
    again = Catalog([exporter.ontology(id, "shoe"), general]).find(id)
    assert again.relations == Catalog([original, general]).find(id).relations


SHOP = """package shop
type Code
category Item
category Cheap
  rule Cheap(?i) :- price(?i, ?p), price(?i, ?q), ?p < ?q
category Gift
  equals Item and wrapping some Item
  disjoint Cheap
private category Stock
  rule Stock(?i) :- wrapping(_, ?i)
relation price(Item, NUMBER)
  functional
relation wrapping(Item, Item)
  transitive
relation sale(Item, DATE, Code)
individual mug
  is Item
  has price 3
"""


def test_each_format_tells_what_it_cannot_hold():
    exporter = PackageExporter(wiki_of(SHOP))
    assert exporter.shoe("shop").omitted == [
        "part of “Gift equals Item and wrapping some Item”: no SHOE rule says it",
        "“Gift disjoint Cheap”: no SHOE rule says it",
        "“mug has price 3”: no SHOE rule says it",
        "“price functional”: no SHOE rule says it",
        "the visibility of Stock: every term is public",
    ]
    assert exporter.owl("shop").omitted == [
        "the type Code: its values are written as xsd:string",
        "the relation sale: OWL relates an individual to one value",
        "“rule Cheap(?i) :- price(?i, ?p), price(?i, ?q), ?p < ?q”: no axiom of OWL says it",
        "the visibility of Stock: every term is public",
    ]


def test_each_format_holds_the_rest():
    exporter = PackageExporter(wiki_of(SHOP))
    shoe = Catalog([exporter.ontology("shop", "shoe")]).find("shop")
    rules = {re.sub(r"\?\w+", "?", str(rule)) for rule in shoe.rules()}
    assert rules >= {
        "Item(?) :- Gift(?).",
        "Gift(?) :- Item(?), wrapping(?, ?), Item(?).",
        "wrapping(?, ?) :- wrapping(?, ?), wrapping(?, ?).",
        "Cheap(?) :- price(?, ?), price(?, ?), ? < ?.",
        "Item(<urn:shoe:shop#mug>).",
    }
    axioms = set(map(str, theory_in(exporter.owl("shop").text.encode()).axioms))
    assert axioms >= {"wrapping Range Stock", "DisjointClasses: Gift, Cheap", "Functional: price"}


@pytest.mark.parametrize("statement", ['label "\\u0001"', 'note rdf:about "x"'])
def test_what_rdf_xml_cannot_hold_is_refused_and_not_written_badly(statement):
    turtle = PackageExporter(wiki_of(f"package p\ncategory A\n  {statement}")).owl("p").text
    with pytest.raises(ShoehornError, match="RDF/XML cannot hold this"):
        as_rdf_xml(turtle, "http://example.org/")


def test_the_script_loses_nothing():
    script = PackageExporter(wiki_of(f"# A shop.\n{SHOP}# Last.\nview V\n  # Why.\n")).script(
        "shop"
    )
    assert PackageExporter(wiki_of(script)).script("shop") == script
    assert "# Last.\nview V\n  # Why." in script


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("package p\ncategory A\n\ncategory B\n  iss A", "test:5: a category cannot say “iss”"),
        ("package p\ncategory A\ncategory A", "test:3: p:A already has a page above"),
        ("<html><p>Nothing here", "it defines no ontology"),
    ],
)
def test_a_document_that_cannot_be_imported(content, told):
    with pytest.raises(InputError, match=told):
        imported(content)
