import random
from functools import cache

import pytest

from ontologies.checks import check
from ontologies.checks.closed_world.translation import translate
from ontologies.checks.solver import Solver
from ontologies.common.problems import ShoehornError
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support.checks import declared
from tests.support.random_theories import Generator


def holding(names, statements, closed=()):
    world = check(declared(names, statements), closed=closed).closed_world
    assert world.consistent
    signs = {True: "", False: "not "}
    return {
        f"{dl.short(m.individual)}: {signs[m.member]}{dl.short(m.concept)}" for m in world.holds
    }


def on(role, condition):
    return f"[ a owl:Restriction ; owl:onProperty :{role} ; owl:{condition} ]"


def test_a_union_is_reasoned_about_by_cases():
    statements = """:A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :x a :A .
        :B rdfs:subClassOf :D . :C rdfs:subClassOf :D . :y a [ owl:complementOf :D ] ."""
    assert holding("A B C D", statements) == {
        *("x: A", "x: D"),
        *("y: not A", "y: not B", "y: not C", "y: not D"),
    }


def test_a_closed_concept_has_only_the_members_that_are_derived():
    statements = ":Tame owl:equivalentClass [ owl:complementOf :Wild ] . :x a :Wild . :y a :Cat ."
    statements += ":z a [ owl:complementOf :Tame ] ."
    assert "y: Tame" not in holding("Tame Wild Cat", statements)
    assert holding("Tame Wild Cat", statements, ["Wild"]) >= {"y: Tame", "y: not Wild", "z: Wild"}


def test_an_existential_fails_only_if_its_role_and_its_concept_are_closed():
    statements = f""":Owner owl:equivalentClass {on("has", "someValuesFrom :Cat")} .
        :x :has :tom . :tom a :Cat . :y :has :rex ."""
    assert "y: not Owner" not in holding("Owner Cat has", statements, ["has"])
    assert holding("Owner Cat has", statements, ["has", "Cat"]) >= {"x: Owner", "y: not Owner"}


def test_successors_of_a_closed_role_are_counted_once_whatever_their_names():
    statements = f""":Single owl:equivalentClass {on("has", "cardinality 1")} .
        :x :has :a, :b . :y :has :a, :c . :c owl:sameAs :a ."""
    assert holding("Single has", statements, ["has"]) >= {"x: not Single", "y: Single"}


def test_values_are_compared_as_their_datatypes_do():
    adult = "[ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"
    statements = f""":age a owl:DatatypeProperty .
        :Adult owl:equivalentClass {on("age", f"someValuesFrom {adult}")} .
        :Teen owl:equivalentClass {on("age", "hasValue 13")} . :x :age 40 . :y :age 013 ."""
    assert holding("Adult Teen", statements, ["age"]) == {
        *("x: Adult", "x: not Teen", "y: Teen", "y: not Adult")
    }


def test_closing_a_role_keeps_what_followed_before():
    statements = f""":Pure owl:equivalentClass {on("part", "allValuesFrom :Gold")} .
        :ring a :Pure ; :part :band ."""
    assert "band: Gold" in holding("Pure Gold part", statements, ["part"])


def test_without_a_stable_model_the_axioms_to_blame_are_named():
    statements = f""":Car rdfs:subClassOf :Thing, {on("wheel", "minCardinality 2")} .
        :x a :Car ; :wheel :a . :y a :Thing ."""
    report = check(declared("Car Thing wheel", statements), closed=["wheel"])
    finding = report.findings[0]
    assert (finding.code, finding.severity) == ("closed-world", "error")
    assert {"x Type Car", "Car SubClassOf wheel min 2 Thing"} == set(finding.axioms)
    assert not report.closed_world.consistent


def test_a_misspelt_term_cannot_be_closed():
    with pytest.raises(ShoehornError, match="did you mean wheel"):
        check(declared("Car wheel"), closed=["whel"])


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_definition_over_random_assemblies(seed):
    rng = random.Random(seed)
    parts = {n: rng.sample(range(n), min(n, rng.randint(0, 3))) for n in range(40)}
    printers, made = set(rng.sample(range(40), 25)), set(rng.sample(range(40), 12))

    @cache
    def is_hp_printer(n):
        return n in printers and all(part in made or is_hp_printer(part) for part in parts[n])

    statements = f""":HpPrinter rdfs:subClassOf :HpProduct ; owl:equivalentClass
        [ owl:intersectionOf (:Printer {on("component", "allValuesFrom :HpProduct")}) ] ."""
    statements += "".join(f":n{n} a :Printer ." for n in printers)
    statements += "".join(f":n{n} a :HpProduct ." for n in made)
    statements += "".join(f":n{n} :component :n{part} ." for n in parts for part in parts[n])
    held = holding("Printer HpPrinter HpProduct component", statements, ["component"])
    assert {n for n in parts if f"n{n}: HpPrinter" in held} == set(filter(is_hp_printer, parts))


@pytest.mark.parametrize("seed", range(12))
def test_in_the_open_world_the_tableau_entails_what_holds(seed):
    """And no more memberships than that, where the translation has left nothing out."""
    generator = Generator(seed, "I")
    theory, pick = generator.theory(5), generator.random.choice
    roles = sorted({p.iri for p in dl.parts(theory.axioms) if isinstance(p, dl.Role)})
    facts = [dl.Instance(name, generator.concept(0)) for name in "aabbc"]
    facts += (dl.Related(pick("abc"), dl.Role(role), pick("abc")) for role in roles * 2)
    axioms = (*theory.axioms, *facts)

    def refutes(*more):
        terminology = Terminology(dl.Theory("t", (*axioms, *more), theory.classes))
        return not Reasoner(terminology).consistent(TimeBudget(20))

    program = translate(axioms, frozenset())
    atoms = Solver(60).consequences(program.text())
    if atoms is None or refutes():
        assert refutes()
        assert atoms is None or program.weakened
        return
    for sign, individual, name in atoms:
        opposite = dl.Not(dl.Named(name)) if sign == "member" else dl.Named(name)
        assert refutes(dl.Instance(individual, opposite))
    if not program.weakened:
        entailed = {
            ("member", individual, name.iri)
            for individual in "abc"
            for name in generator.classes
            if refutes(dl.Instance(individual, dl.Not(name)))
        }
        assert entailed == {atom for atom in atoms if atom[0] == "member"}
