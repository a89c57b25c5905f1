"""Justifications, and bridge rules between class expressions."""

from dataclasses import replace

import pytest

from ontologies.catalog import Catalog
from ontologies.mappings import read_mappings, write_cowl
from ontologies.model import Ontology, Source
from ontologies.model import axioms as dl
from ontologies.model.ontology import Declarations
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.distributed.checking import check_mappings
from ontologies.reasoner.distributed.deriving import derive_rules
from ontologies.reasoner.distributed.space import Space
from ontologies.reasoner.justification import Justifier
from tests.support import konclude
from tests.support.contexts import classes, iri, mapping, pairs, space_of
from tests.support.random_theories import Generator
from tests.support.turtle import turtle


def justifier(space, name="t"):
    return Justifier(space, space.catalog.find(iri(name)), TimeBudget())


def why(space, sub, sup):
    asked = justifier(space)
    lines = asked.ask(sub, sup).to_json(asked.names)["axioms"]
    return {line.partition("  (")[0] for line in lines}


def konclude_entails(theory, axioms, sub, sup):
    found = konclude.classify(replace(theory, axioms=tuple(axioms)))
    return not found.consistent or sub in found.unsatisfiable or sup in found.subsumers.get(sub, ())


@pytest.mark.skipif(not konclude.INSTALLED, reason=konclude.ABSENT)
def test_konclude_finds_each_justification_enough_and_no_part_of_it():
    sizes, kinds = [], set()
    for seed in range(24):
        theory = Generator(f"why {seed}", "IQ").theory()
        declarations = Declarations(theory.classes)
        ontology = Ontology(
            "t", "", "owl", Source("t", b"."), axioms=theory.axioms, declarations=declarations
        )
        space = Space(Catalog([ontology]))
        found, asked = (
            space.classify(ontology, TimeBudget()),
            Justifier(space, ontology, TimeBudget()),
        )
        faults, notes = asked.faults(found.unsatisfiable, found.consistent)
        assert not notes and len(faults) == (len(found.unsatisfiable) if found.consistent else 1)
        every = [*faults, *(asked.why(*pair) for pair in found.subsumptions())]
        if longest := max(every, key=lambda each: len(each.reasons), default=None):
            axioms, goal = [r.statement for r in longest.reasons], (longest.sub, longest.sup)
            assert konclude_entails(theory, axioms, *goal), seed
            for spared in axioms:
                assert not konclude_entails(theory, (a for a in axioms if a != spared), *goal), seed
            sizes.append(len(axioms))
            kinds.add((longest.sub == dl.TOP.iri, longest.sup == dl.BOTTOM.iri))
    assert len(kinds) == 3 and max(sizes) >= 4


def test_a_class_that_inherits_a_fault_comes_after_its_root():
    asked = justifier(space_of(t="A < B . B < C . B < D . C # D . E < C ."))
    (root, derived), _ = asked.faults([iri("t#A"), iri("t#B")], True)
    assert (root.sub, root.root, derived.root) == (iri("t#B"), None, root)
    assert derived.lines(asked.names, beyond_root=True) == ["A SubClassOf B"]


def test_faults_that_there_was_no_time_for_are_counted():
    space = space_of(t="B < C . B # C .")
    late = Justifier(space, space.catalog.find(iri("t")), TimeBudget(0))
    found, [note] = late.faults([iri("t#B")], True)
    assert not found and note.startswith("1 of the faults")


def test_a_justification_follows_a_chain_of_mappings_and_avoids_a_hole():
    space = space_of(
        mapping("hole", "t", "X onto G; X into H"),
        mapping("r", "s", "P onto A; Q into B; Z into B"),
        mapping("s", "t", "A onto G; B into H; B into Other"),
        hole=classes("X") + ":x a owl:Nothing .",
        r="P < Q . Z < Q .",
        s=classes("A B"),
        t="F < G . H < Top . Other < Else .",
    )
    assert why(space, "F", "H") == {
        *("F SubClassOf G", "A onto G", "P onto A"),
        *("P SubClassOf Q", "Q into B", "B into H"),
    }
    assert justifier(space).ask("H", "F").to_json(None)["follows"] is False


def test_classes_are_asked_for_and_shown_by_label():
    space = space_of(t='X_02 < X_01 . :X_01 rdfs:label "colour" . :X_02 rdfs:label "red" .')
    assert why(space, "red", "X:01") == {"'red' SubClassOf 'colour'"}


def test_an_unnamed_individual_has_no_random_label():
    space = space_of(t="A # B . [] a :A, :B .")
    expected = {"_:unnamed1 Type A", "_:unnamed1 Type B", "DisjointClasses: A, B"}
    assert why(space, "Thing", "Nothing") == expected


def rules(*stated):
    listed = ", ".join(f"[ a cowl:{b} ; cowl:source {s} ; cowl:target {t} ]" for s, b, t in stated)
    ends = f"cowl:sourceOntology <{iri('s')}> ; cowl:targetOntology <{iri('t')}>"
    text = f"@prefix s: <{iri('s#')}> . [] a cowl:Mapping ; {ends} ; cowl:bridgeRule {listed} ."
    return read_mappings(turtle(text, iri("t#")))[0]


WINES = (
    "Claret < Wine . Claret < Red . Rose < Wine . :year a owl:DatatypeProperty ."
    ":Rose rdfs:subClassOf [ owl:onProperty :year ; owl:hasValue 1990 ] ."
)
SHELF = classes("G H") + ":Stocked rdfs:subClassOf [ owl:onProperty :on ; owl:someValuesFrom :G ] ."
RED_WINE = "[ owl:intersectionOf (s:Wine s:Red) ]"
ON_A_SHELF = "[ owl:onProperty :on ; owl:someValuesFrom owl:Thing ]"
OLD = """[ owl:onProperty s:year ; owl:someValuesFrom
    [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:maxInclusive 2000 ]) ] ]"""


@pytest.mark.parametrize(
    ("onto", "into", "expected"),
    [
        (("s:Claret", ":G"), (RED_WINE, ":H"), {"G < H"}),
        (("s:Rose", ":G"), (RED_WINE, ":H"), set()),
        ((RED_WINE, ":G"), ("s:Red", ":H"), {"G < H"}),
        (("s:Claret", ON_A_SHELF), ("s:Wine", ":H"), {"Stocked < H"}),
        (("s:Rose", ":G"), (OLD, ":H"), {"G < H"}),
        (("s:Rose", ":G"), ("[ owl:onProperty s:year ; owl:minCardinality 1 ]", ":H"), {"G < H"}),
        (("s:Rose", ":G"), ("s:Wine", "[ owl:intersectionOf (:H :G) ]"), {"G < H"}),
    ],
)
def test_bridge_rules_take_class_expressions(onto, into, expected):
    stated = rules((onto[0], "Onto", onto[1]), (into[0], "Into", into[1]))
    assert read_mappings(Source(stated.url, write_cowl(stated).encode())) == [stated]
    space = space_of(stated, s=WINES, t=SHELF)
    target = space.catalog.find(iri("t"))
    found = space.classify(target, TimeBudget())
    assert (pairs(found), found.gaps) == (expected, ())
    assert not check_mappings(space, target, TimeBudget()).findings
    derived = derive_rules(space, space.mappings[0], target, TimeBudget())
    assert "expression" not in write_cowl(derived.to_mapping())


def test_a_skipped_rule_makes_the_result_incomplete():
    stated = rules(("s:Claret", "Onto", ":G"), ("[ owl:onProperty s:year ]", "Into", ":H"))
    space = space_of(stated, s=WINES, t=SHELF)
    [gap] = space.classify(space.catalog.find(iri("t")), TimeBudget()).gaps
    assert "a bridge rule about H was skipped" in gap
    assert justifier(space).ask("G", "H").to_json(None)["follows"] is None
