"""Distributed classification, on the examples of the DRAGO and C-OWL papers."""

import subprocess
from dataclasses import replace

import pytest

from ontologies.mappings import Bridge, BridgeRule, Mapping
from ontologies.model import axioms as dl
from ontologies.model import term_for
from ontologies.reasoner.budget import TimeBudget
from tests.support import konclude
from tests.support.contexts import classes, iri, mapping, names, pairs, space_of
from tests.support.random_theories import Generator


def classified(space, name):
    return space.classify(space.catalog.find(iri(name)), TimeBudget())


def test_drago_example_2():
    rules = "Article onto ConferencePaper; Article equivalent Article; PhDStudent onto Graduate"
    space = space_of(
        mapping("swrc", "shoe", rules),
        swrc="Article < Publication . PhDStudent < Student .",
        shoe=classes("Article ConferencePaper Graduate"),
    )
    found = classified(space, "shoe")
    assert (pairs(found), found.complete) == ({"ConferencePaper < Article"}, True)
    assert pairs(classified(space, "swrc")) == {"Article < Publication", "PhDStudent < Student"}


def test_drago_example_3():
    rules = (
        "Person into Agent; Musician into Artist; Student onto Graduate; Pianist onto JazzPianist"
    )
    space = space_of(
        mapping("one", "two", rules),
        one="Student < Person . Pianist < Musician .",
        two=":Left owl:intersectionOf (:Graduate :JazzPianist) ."
        ":Right owl:intersectionOf (:Agent :Artist) .",
    )
    found = pairs(classified(space, "two"))
    assert {"Left < Right", "Graduate < Agent", "JazzPianist < Artist"} <= found
    assert not {"Graduate < Artist", "Right < Left"} & found


def test_two_onto_rules_need_not_lead_to_one_counterpart():
    space = space_of(mapping("s", "t", "A onto G; B onto H"), s="A # B .", t="X < G . X < H .")
    assert not classified(space, "t").unsatisfiable


def test_a_disjunction_propagates():
    space = space_of(
        mapping("s", "t", "A onto G; B1 into H1; B2 into H2"),
        s=":A rdfs:subClassOf [owl:unionOf (:B1 :B2)] .",
        t=classes("G") + "H1 < H . H2 < H .",
    )
    assert pairs(classified(space, "t")) == {"G < H", "H1 < H", "H2 < H"}


def test_propagation_reaches_successors():
    space = space_of(
        mapping("s", "t", "A onto G; B into H"),
        s="A < B .",
        t=":X rdfs:subClassOf [owl:onProperty :r; owl:someValuesFrom :G] ."
        ":Y owl:equivalentClass [owl:onProperty :r; owl:someValuesFrom :H] .",
    )
    assert "X < Y" in pairs(classified(space, "t"))


@pytest.mark.parametrize(
    ("rules", "expected", "unsatisfiable"),
    [
        ("A|C onto G; B into H; C into H", {"G < H"}, set()),
        ("A|C onto G; B into H", set(), set()),
        ("A onto G|K; B|C into H", {"G < H", "K < H"}, set()),
        ("A onto G; B into H|K; B incompatible K", {"G < H"}, set()),
        ("A onto G; B incompatible G", set(), {"G"}),
        ("Empty onto G", set(), {"G"}),
        ("A into G; B onto H", set(), set()),
        ("A compatible G; B into H", set(), set()),
        ("A compatible G; B incompatible G", set(), {"G", "H", "K"}),
    ],
)
def test_every_type_of_rule_and_unions(rules, expected, unsatisfiable):
    source = "A < B . Empty < C . Empty # C ."
    found = classified(space_of(mapping("s", "t", rules), s=source, t=classes("G H K")), "t")
    assert (pairs(found), names(found.unsatisfiable), found.complete) == (
        expected,
        unsatisfiable,
        True,
    )


IMPORTING = f"@prefix one: <{iri('one')}#> . <{iri('two')}> owl:imports <{iri('one')}> ."
COPY = "; ".join(f"{name} equivalent {name}" for name in "ABCD")


@pytest.mark.parametrize(
    ("mappings", "two", "facts"),
    [
        ([], IMPORTING + "one:B rdfs:subClassOf one:C .", ":a a one:A, [owl:complementOf one:D] ."),
        (
            [mapping("one", "two", COPY)],
            classes("A D") + "B < C .",
            ":a a :A, [owl:complementOf :D] .",
        ),
    ],
    ids=["by import", "by mapping"],
)
def test_c_owl_examples_1_and_2(mappings, two, facts):
    space = space_of(*mappings, one="A < B . C < D .", two=two)
    assert "A < D" in pairs(classified(space, "two"))
    assert pairs(classified(space, "one")) == {"A < B", "C < D"}

    space = space_of(*mappings, one="A < B . C < D .", two=two + facts)
    assert classified(space, "two").consistent is False
    one = classified(space, "one")
    assert (one.consistent, pairs(one)) == (True, {"A < B", "C < D"})


def test_an_inconsistent_source_is_a_hole_that_poisons_nothing():
    space = space_of(
        mapping("s", "t", "A onto G; B into H; A compatible H"),
        mapping("good", "t", "A onto K; A into H"),
        s="A # B . :i a :A, :B .",
        good=classes("A"),
        t=classes("H K") + "G < F . :g a :G .",
    )
    found = classified(space, "t")
    assert (found.consistent, found.unsatisfiable) == (True, set())
    assert pairs(found) == {"G < F", "K < H"}
    assert found.notes == (f"{iri('s')} is inconsistent, so the rules from it are set aside",)


def test_a_circle_of_mappings_reaches_its_fixpoint():
    """Each lap of the circle proves one more step."""
    laps = range(4)
    there = "; ".join(f"A{n} onto X{n}; B{n} into Y{n}" for n in laps)
    back = "; ".join(f"X{n} onto A{n + 1}; Y{n} into B{n + 1}" for n in laps)
    space = space_of(
        mapping("a", "x", there),
        mapping("x", "a", back),
        a="A0 < B0 ." + classes(" ".join(f"A{n + 1} B{n + 1}" for n in laps)),
        x=classes(" ".join(f"X{n} Y{n}" for n in laps)),
    )
    found = classified(space, "a")
    assert (pairs(found), found.complete) == ({f"A{n} < B{n}" for n in range(5)}, True)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ({}, "the source ontology http://example.org/s is not known"),
        ({"s": classes("A B") + ":C rdfs:subClassOf [owl:onProperty :r] ."}, "restricts nothing"),
    ],
)
def test_what_is_unknown_of_a_source_makes_the_target_incomplete(source, reason):
    rules = mapping("s", "t", "A onto G; A into K; B into H")
    found = classified(space_of(rules, t=classes("G H K"), **source), "t")
    assert pairs(found) == {"G < K"}
    assert [reason in gap for gap in found.gaps] == [True]


def test_a_source_whose_individuals_couple_its_answers_is_reported():
    """The one A is a B or not, so X is empty, but no single question can show that."""
    space = space_of(
        mapping("s", "t", "A onto G; B into H; NotB into K"),
        s=":A owl:oneOf (:i) . :NotB owl:complementOf :B .",
        t=classes("H K") + "X < G . X # H . :X rdfs:subClassOf [owl:onProperty :r;"
        " owl:someValuesFrom [owl:intersectionOf (:G [owl:complementOf :K])]] .",
    )
    assert "nominals" in classified(space, "t").gaps[0]


def as_one_ontology(theories, mappings):
    """Borgida and Serafini's reduction, in which a role stands for each domain relation."""
    axioms = [axiom for theory in theories for axiom in theory.axioms]
    for each in mappings:
        relation = dl.Role(each.url)
        for rule in each.rules:
            source, target = (dl.union(t.iri for t in end) for end in (rule.source, rule.target))
            if rule.is_onto:
                axioms.append(dl.SubClass(target, dl.AtLeast(1, relation.inverse, source)))
            if rule.is_into or rule.bridge is Bridge.INCOMPATIBLE:
                bound = target if rule.is_into else dl.Not(target)
                axioms.append(dl.SubClass(source, dl.All(relation, bound)))
    return dl.Theory("", tuple(axioms), frozenset().union(*(t.classes for t in theories)))


def random_mapping(source, target, generators):
    pick = generators[target].random

    def end(name):
        chosen = pick.sample(generators[name].classes, pick.choice((1, 1, 1, 2)))
        return tuple(term_for(named.iri) for named in chosen)

    bridges = [*[Bridge.INTO, Bridge.ONTO, Bridge.EQUIVALENT] * 3, Bridge.INCOMPATIBLE]
    rules = (BridgeRule(pick.choice(bridges), end(source), end(target)) for _ in range(5))
    return Mapping(iri(source), iri(target), tuple(rules), iri(source + target))


def compare_with_konclude(shape, seed):
    """Whether the mappings changed anything, or None if there was nothing to compare."""
    generators = {name: Generator((shape, seed, name), "I", iri(name) + "#") for name in "abc"}
    theories = {iri(name): generator.theory(5) for name, generator in generators.items()}
    mappings = [random_mapping(*ends, generators) for ends in shape.split()]
    space, alone = (space_of(*given, a="", b="", c="") for given in (mappings, ()))
    space.theory = alone.theory = lambda ontology: theories[ontology.id]
    try:
        whole = konclude.classify(as_one_ontology(theories.values(), mappings), seconds=2)
    except subprocess.SubprocessError:
        return None
    if not whole.consistent:
        return None  # The reduction has no holes.
    own = theories[iri("c")].classes
    expected = {name: above & own for name, above in whole.subsumers.items() if name in own}
    found = classified(space, "c")
    assert found == replace(whole, subsumers=expected, unsatisfiable=whole.unsatisfiable & own)
    return found != classified(alone, "c")


@pytest.mark.skipif(not konclude.INSTALLED, reason=konclude.ABSENT)
@pytest.mark.parametrize("shape", ["ac", "ab bc", "ac bc ab", "ab bc ca cb"])
def test_random_context_spaces_classify_as_konclude_says_of_their_reduction(shape):
    assert [compare_with_konclude(shape, seed) for seed in range(15)].count(True) >= 5
