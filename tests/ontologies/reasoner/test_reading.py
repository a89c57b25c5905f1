import pytest

from ontologies import library
from ontologies.model import Source
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support.contexts import document, iri, pairs
from tests.support.owl_suites import source_at, theory_in

DATA = ":p a owl:DatatypeProperty ."


@pytest.mark.parametrize(
    ("statements", "axioms"),
    [
        (":A owl:intersectionOf (:B [owl:complementOf :C]) .", ["A EquivalentTo B and (not C)"]),
        (":A owl:disjointUnionOf (:B :C) .", ["A EquivalentTo B or C", "DisjointClasses: B, C"]),
        (
            ":A rdfs:subClassOf [owl:onProperty [owl:inverseOf :r]; owl:onClass :B;"
            " owl:qualifiedCardinality 2] .",
            ["A SubClassOf (inverse r min 2 B) and (inverse r max 2 B)"],
        ),
        (":A rdfs:subClassOf [owl:onProperty :r; owl:hasValue :i] .", ["A SubClassOf r some {i}"]),
        (
            f"{DATA} :age a rdfs:Datatype; owl:equivalentClass [owl:onDatatype xsd:int;"
            " owl:withRestrictions ([xsd:minInclusive 0])] . :p rdfs:range :age .",
            ["p Range int[minInclusive 0]"],
        ),
        (":r owl:propertyChainAxiom (:s :t) .", ["s o t SubPropertyOf r"]),
        (":r owl:inverseOf :s . :i :r :j .", ["r EquivalentTo inverse s", "i r j"]),
        (':p rdfs:domain :A . :i :p "x" .', ["p Domain A", 'i p "x"']),
        (
            f"{DATA} [owl:sourceIndividual :i; owl:assertionProperty :p; owl:targetValue 1] .",
            ['i Type not (p some {"1"^^integer})'],
        ),
        ("[a owl:AllDifferent; owl:members (:i :j)] .", ["DifferentIndividuals: i, j"]),
        (':n a owl:AnnotationProperty; rdfs:domain :A . :B :n "x"; rdfs:label "B" .', []),
    ],
)
def test_triples_are_read_as_the_w3c_maps_them(statements, axioms):
    theory = theory_in(document("o", statements))
    assert (list(map(str, theory.axioms)), theory.gaps) == (axioms, ())


DOUBLING = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} _:n{n + 1}) . " for n in range(60))


@pytest.mark.parametrize(
    ("statements", "reason"),
    [
        (":C rdfs:subClassOf [owl:onProperty :r] .", "a restriction on r restricts nothing"),
        (':C rdfs:subClassOf [owl:onProperty :r; owl:cardinality "-1"] .', "not a whole number"),
        (":C rdfs:subClassOf _:x . _:x owl:complementOf _:x .", "contains itself"),
        (f":C rdfs:subClassOf _:n0 . {DOUBLING}", "too large"),
        (":C owl:unionOf _:l . _:l rdf:first :D; rdf:rest _:l .", "a list is broken (about C)"),
        ("[a <http://www.w3.org/2003/11/swrl#Imp>] .", "SWRL rules"),
        (f"<{iri('o')}> owl:imports <{iri('absent')}> .", "absent, which is not known"),
    ],
    ids=lambda text: text[:30],
)
def test_what_cannot_be_read_is_a_gap_and_the_rest_counts(statements, reason):
    theory = theory_in(document("o", f"A < B . {statements}"))
    assert list(map(str, theory.axioms)) == ["A SubClassOf B"]
    assert [reason in gap for gap in theory.gaps] == [True]


def test_a_skipped_line_is_a_gap():
    lines = (
        b"<urn:x:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:x:B> .\n<urn:x:B> !\n"
    )
    [gap] = theory_in(Source("file:///o.nt", lines)).gaps
    assert gap.startswith("file:///o.nt:2: this line was skipped")


def test_a_guessed_encoding_is_told_and_is_no_gap():
    source = document("o", "Café < Shop .")
    theory = theory_in(source._replace(content=source.content.decode().encode("cp1252")))
    assert (list(map(str, theory.axioms)), theory.gaps) == (["Café SubClassOf Shop"], ())
    assert "encoding" in theory.notes[0]


def test_imported_documents_do_not_share_blank_nodes():
    restricted = ":A rdfs:subClassOf _:b . _:b owl:onProperty :{}; owl:someValuesFrom :B ."
    importing = document("o", f"<{iri('o')}> owl:imports <{iri('p')}> . " + restricted.format("r"))
    theory = theory_in(importing, document("p", restricted.format("s")))
    assert set(map(str, theory.axioms)) == {"A SubClassOf r some B", "A SubClassOf s some B"}


def shoe(rules):
    text = f"""<ONTOLOGY ID="o" VERSION="1">
    <DEF-CATEGORY NAME="Pet"><DEF-CATEGORY NAME="Tame"><DEF-CATEGORY NAME="Dog" ISA="Pet Tame">
    <DEF-CATEGORY NAME="Friend">
    <DEF-RELATION NAME="likes"><DEF-ARG POS="1" TYPE="Pet"><DEF-ARG POS="2" TYPE="Tame">
    </DEF-RELATION>{rules}</ONTOLOGY>"""
    return theory_in(Source("http://example.org/o.html", text.encode(), "text/html"))


def rule(head, *body):
    def atom(name, *args):
        if len(args) == 1:
            return f'<CATEGORY NAME="{name}" FOR="{args[0]}" USAGE="VAR">'
        written = (f'<ARG POS="{n}" VALUE="{v}" USAGE="VAR">' for n, v in enumerate(args, 1))
        return f'<RELATION NAME="{name}">{"".join(written)}</RELATION>'

    premises, conclusion = "".join(atom(*a.split()) for a in body), atom(*head.split())
    parts = f"<INF-IF>{premises}</INF-IF><INF-THEN>{conclusion}</INF-THEN>"
    return f"<DEF-INFERENCE>{parts}</DEF-INFERENCE>"


def test_shoe_rules_with_a_tree_for_a_body_become_axioms():
    theory = shoe(
        rule("Friend x", "Pet x", "Tame x")
        + rule("Friend y", "likes x y", "Dog x")
        + rule("likes x z", "likes x y", "likes z y")
    )
    assert {
        "likes Domain Pet",
        "likes Range Tame",
        "inverse likes some Dog SubClassOf Friend",
        "likes o inverse likes SubPropertyOf likes",
    } <= set(map(str, theory.axioms))
    assert "Dog < Friend" in pairs(classify(Reasoner(Terminology(theory)), TimeBudget()))


def test_other_shoe_rules_are_gaps():
    [gap] = shoe(rule("Friend x", "likes x y", "likes y x")).gaps
    assert gap.endswith("Friend(?x) :- likes(?x, ?y), likes(?y, ?x).")


def test_a_comparison_with_a_number_becomes_a_data_range():
    paths = library.path_of("university-ont", "1.1"), library.path_of("general-ont", "1.0")
    axioms = map(str, theory_in(*map(source_at, paths)).axioms)
    assert "hasGPA some decimal[minInclusive 3.7] SubClassOf HonorsStudent" in axioms


def test_a_shoe_ontology_inherits_from_those_it_extends():
    paths = library.path_of("university-ont", "1.0"), library.path_of("general-ont", "1.0")
    theory = theory_in(*map(source_at, paths))
    assert {"Chair < Person", "Faculty < SHOEEntity"} <= pairs(
        classify(Reasoner(Terminology(theory)), TimeBudget())
    )
