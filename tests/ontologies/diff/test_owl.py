"""The diff of OWL ontologies: every changed statement is listed, and judged."""

from random import Random

import pytest
import rdflib
from rdflib.compare import graph_diff

from expose.fetching.documents import ontology_page
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.diff import Compatibility, diff
from ontologies.model import Source
from ontologies.reading import read_ontologies
from tests.support.checks import declared

SAME, MORE, BROKEN = Compatibility
HEADER = "<http://example.org/zoo> a owl:Ontology"
SOME = "[ owl:onProperty :p ; owl:someValuesFrom {} ]".format
ANN = '[ a schema:Person ; schema:name "Ann" ]'
ASKS_TOO_MUCH = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality {} ] .".format
SWRL = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . [] a swrl:Imp ;
    swrl:body ([ a swrl:BuiltinAtom ; swrl:builtin <urn:test> ; swrl:arguments (:x {}) ]) ;
    swrl:head ([ a swrl:ClassAtom ; swrl:classPredicate :B ; swrl:argument1 :x ]) .""".format

# In each list of changes, * marks those that affect search.
CASES = {
    "operands in another order": (
        f":A owl:equivalentClass [ owl:unionOf (:B {SOME(':C')}) ] . :p owl:inverseOf :q .",
        f":A owl:equivalentClass [ owl:unionOf ({SOME(':C')} :B) ] . :q owl:inverseOf :p .",
        *(SAME, []),
    ),
    "unnamed individuals": (":x :p [ a :A ], [ a :B ] .", ":x :p [ a :B ], [ a :A ] .", SAME, []),
    "an individual goes": (":x a :A . :y a :A .", ":x a :A .", BROKEN, ["removed individual y*"]),
    "an individual moves down": (
        ":B rdfs:subClassOf :A . :x a :A .",
        ":B rdfs:subClassOf :A . :x a :B .",
        *(MORE, ["changed individual x*"]),
    ),
    "a value of an undeclared property": (
        ":x :n 1 .",
        ":x :n 2 .",
        BROKEN,
        ["changed individual x*"],
    ),
    "an existential goes": (
        f":A rdfs:subClassOf {SOME(':B')} .",
        *("", MORE, ["removed axiom A SubClassOf p some B"]),
    ),
    "a limit tightens": (
        *(ASKS_TOO_MUCH(2), ASKS_TOO_MUCH(1), MORE),
        ["removed axiom A SubClassOf p max 2 Thing", "added axiom A SubClassOf p max 1 Thing"],
    ),
    "an implied axiom goes": (
        ASKS_TOO_MUCH(2) + ASKS_TOO_MUCH(1),
        *(ASKS_TOO_MUCH(1), SAME, ["removed axiom A SubClassOf p max 2 Thing"]),
    ),
    "a new class is disjoint": (
        "",
        ":N a owl:Class ; owl:disjointWith :A .",
        *(SAME, ["added category N*", "added axiom DisjointClasses: N, A"]),
    ),
    "a class becomes empty": (
        ":B rdfs:subClassOf :A .",
        ":B rdfs:subClassOf :A ; owl:disjointWith :A .",
        *(BROKEN, ["added axiom DisjointClasses: B, A"]),
    ),
    "keys no longer merge": (
        ":p a owl:InverseFunctionalProperty .",
        *("", BROKEN, ["removed axiom InverseFunctional: p*"]),
    ),
    "a deprecation": ("", ":A owl:deprecated true .", SAME, ["added deprecation A"]),
    "a label": (':A rdfs:label "a" .', ':A rdfs:label "b" .', SAME, ["changed annotation A"]),
    "a term's author": (f":A schema:author {ANN} .", "", SAME, ["changed annotation A"]),
    "a credit": (
        f"{HEADER} ; schema:author {ANN} .",
        *("", SAME, ['removed header author [name "Ann"; type Person]']),
    ),
    "a credit by IRI": (
        f'{HEADER} ; schema:author <urn:ann> . <urn:ann> a schema:Person ; schema:name "Ann" .',
        *("", SAME, ["removed header author ann", "changed annotation ann"]),
    ),
    "an unknown import goes": (
        f"{HEADER} ; owl:imports <urn:o> .",
        *("", BROKEN, ["removed ontology urn:o*"]),
    ),
    "another kind of property": (
        ":n a owl:ObjectProperty .",
        ":n a owl:DatatypeProperty .",
        *(MORE, ["removed axiom ObjectProperty: n", "added axiom DataProperty: n"]),
    ),
    "an unreadable axiom changes": (ASKS_TOO_MUCH('"x"'), ASKS_TOO_MUCH('"y"'), MORE, []),
    "an unusable rule changes": (SWRL(1), SWRL(2), MORE, []),
    "an unusable rule stays": (SWRL(1), SWRL(1) + ":N a owl:Class .", SAME, ["added category N*"]),
    "an unreadable axiom stays": (ASKS_TOO_MUCH('"x"'), ASKS_TOO_MUCH('"x"'), SAME, []),
}


def compared(old, new, **options):
    versions = (declared("A B C p q", f"{HEADER} . {each}") for each in (old, new))
    return diff(*versions, Catalog(), **options)


@pytest.mark.parametrize(("old", "new", "verdict", "changes"), CASES.values(), ids=CASES)
def test_verdict_and_changes(old, new, verdict, changes):
    found = compared(old, new)
    listed = [f"{c.action} {c.sort} {c.name}{'*' * c.affects_search}" for c in found.changes]
    assert (found.verdict, listed) == (verdict, changes)


def test_a_newly_empty_class_comes_with_its_axioms():
    found = compared(*CASES["a class becomes empty"][:2])
    [fault] = found.faults
    assert set(fault.lines(found.names)) == {"B SubClassOf A", "DisjointClasses: B, A"}


def test_what_there_was_no_time_to_judge_is_not_called_equivalent():
    found = compared(*CASES["an implied axiom goes"][:2], seconds=0)
    assert found.verdict is MORE and found.reasons()[0].startswith("not judged")


def test_dcat_differs_just_where_its_graph_does(shared):
    paths = [shared / f"data/real-ontologies/dcat/dcat3.{ending}" for ending in ("ttl", "jsonld")]
    turtle, json_ld = (ontology_page(str(path), Limits()).ontologies[0] for path in paths)
    graph, other = (rdflib.Graph().parse(path) for path in paths)
    assert list(map(len, graph_diff(graph, other))) == [len(graph), 0, 0]
    found = diff(turtle, json_ld, Catalog())
    assert (found.verdict, found.changes) == (SAME, ())
    named = sorted(
        triple for triple in graph if not any(isinstance(n, rdflib.BNode) for n in triple)
    )
    for triple in Random(1).sample([t for t in named if t[1] != rdflib.RDF.type], 6):
        graph.remove(triple)
        [less] = read_ontologies(
            Source("http://a.test/dcat.nt", graph.serialize(format="nt").encode())
        )
        assert diff(turtle, less, Catalog()).changes, triple
        graph.add(triple)
