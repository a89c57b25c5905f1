"""Cases whose answers follow by hand from the semantics of OWL 2."""

import pytest

from ontologies.model import axioms as dl
from ontologies.model.axioms import TOP, All, And, AtLeast, AtMost, Not, OneOf, Or, SubClass, Trait
from ontologies.rdf.namespaces import OWL, XSD
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support.contexts import names, pairs

A, B, C, D = (dl.Named(f"urn:x:{name}") for name in "ABCD")
r, s, t = (dl.Role(f"urn:x:{name}") for name in "rst")
p, q = (dl.Role(f"urn:x:{name}", data=True) for name in "pq")


def reasoner(*axioms):
    classes = {part.iri for part in dl.parts(axioms) if isinstance(part, dl.Named)} - {TOP.iri}
    return Reasoner(Terminology(dl.Theory("urn:x", axioms, frozenset(classes))))


def satisfiable(concept, *axioms):
    return reasoner(*axioms).satisfiable(concept, TimeBudget())


def some(role, filler=TOP):
    return AtLeast(1, role, filler)


def both(*concepts):
    return And(concepts)


def test_a_concept_with_only_infinite_models_is_satisfiable():
    endless = SubClass(A, some(r, A)), dl.Characteristic(r, Trait.INVERSE_FUNCTIONAL)
    assert satisfiable(both(Not(A), some(r, A)), *endless)


def test_blocking_waits_for_what_flows_up_from_below():
    """Horrocks and Sattler's example of why a node is compared together with its parent."""
    step = both(A, some(s, Not(A)), AtMost(1, s))
    concept = both(
        Not(A), AtMost(1, s), some(s.inverse, step), All(t.inverse, some(s.inverse, step))
    )
    axioms = dl.SubRole((s,), t), dl.Characteristic(t, Trait.TRANSITIVE)
    assert not satisfiable(concept, *axioms)


def test_nominals_bound_the_size_of_a_model():
    spy = OneOf(("urn:x:spy",))
    axioms = SubClass(TOP, some(r, spy)), dl.Instance("urn:x:spy", AtMost(3, r.inverse))
    assert satisfiable(AtLeast(3, s), *axioms)
    assert not satisfiable(AtLeast(4, s), *axioms)
    endless = SubClass(A, some(s, A)), dl.Characteristic(s, Trait.INVERSE_FUNCTIONAL)
    assert not satisfiable(both(Not(A), some(s, A)), *axioms, *endless)


def test_a_class_test_may_undo_a_choice_made_for_an_individual():
    one = OneOf(("urn:x:i",))
    axioms = dl.Instance("urn:x:i", Or((C, D))), SubClass(A, some(r, both(one, Not(C))))
    found = classify(reasoner(*axioms, SubClass(B, some(r, both(one, Not(D))))), TimeBudget())
    assert not found.unsatisfiable
    assert not satisfiable(both(A, B), *axioms, SubClass(B, some(r, both(one, Not(D)))))


def test_chains_carry_universal_restrictions_and_domains():
    uncle = dl.SubRole((r, s), t)
    assert not satisfiable(both(some(r, some(s, A)), All(t, Not(A))), uncle)
    assert not satisfiable(both(some(r, some(s)), Not(B)), uncle, dl.Domain(t, B))
    assert satisfiable(both(some(s, some(r, A)), All(t, Not(A))), uncle)


def test_keys_identify_named_individuals_only():
    def consistent(first, second, value):
        facts = [dl.Instance(first, both(A, has("1", "int"))), dl.Instance(second, both(A, value))]
        axioms = dl.HasKey(A, (p,)), dl.Different((first, second)), *facts
        return reasoner(*axioms).consistent(TimeBudget())

    assert not consistent("urn:x:i", "urn:x:j", has("1.0", "decimal"))
    assert consistent("urn:x:i", "urn:x:j", has("2", "int"))
    assert consistent("urn:x:i", "_:j", has("1", "int"))


def literal(text, name):
    return dl.Literal(text, (OWL if name == "rational" else XSD) + name)


def has(text, name):
    return some(p, dl.Values((literal(text, name),)))


def xsd(name, of=None, **facets):
    bounds = tuple((facet, literal(str(bound), of or name)) for facet, bound in facets.items())
    return dl.Datatype((OWL if name in ("real", "rational") else XSD) + name, bounds)


NOON = "2020-01-01T12:00:00"


@pytest.mark.parametrize(
    ("values", "count"),
    [
        (xsd("boolean"), 2),
        (xsd("byte"), 256),
        (both(xsd("byte"), xsd("unsignedInt")), 128),
        (both(xsd("nonNegativeInteger"), xsd("nonPositiveInteger")), 1),
        (xsd("integer", minExclusive=1, maxExclusive=5), 3),
        (xsd("integer", "decimal", minInclusive=0.5, maxInclusive=1.5), 1),
        (both(xsd("integer", minInclusive=1, maxInclusive=9), Not(xsd("int", minInclusive=3))), 2),
        (xsd("decimal", minInclusive=2, maxInclusive=2), 1),
        (xsd("decimal", "rational", minInclusive="1/3", maxInclusive="1/3"), 0),
        (xsd("float", minExclusive=0.0, maxExclusive=1.401298464324817e-45), 0),
        (xsd("double", minInclusive=0.0, maxInclusive=0.0), 2),
        (xsd("float", minInclusive="INF"), 1),
        (both(xsd("float"), xsd("real")), 0),
        (both(xsd("string"), xsd("integer")), 0),
        (both(xsd("token"), Not(xsd("string"))), 0),
        (xsd("dateTime", minInclusive=NOON + "Z", maxExclusive="2020-01-01T13:00:00+01:00"), 0),
        (
            dl.Values((literal("1", "int"), literal("1.0", "decimal"), literal("2/2", "rational"))),
            1,
        ),
        (dl.Values((literal("1", "int"), literal("1", "float"), literal("1", "string"))), 3),
    ],
    ids=str,
)
def test_a_finite_data_range_has_just_so_many_values(values, count):
    assert satisfiable(AtLeast(count, p, values))
    assert not satisfiable(AtLeast(count + 1, p, values))


@pytest.mark.parametrize(
    "values",
    [
        both(xsd("decimal", minInclusive=1, maxInclusive=1.001), Not(xsd("integer"))),
        both(xsd("rational", "integer", minInclusive=1, maxInclusive=2), Not(xsd("decimal"))),
        both(xsd("real"), Not(xsd("rational"))),
        both(xsd("integer"), Not(xsd("long"))),
        both(xsd("string"), Not(xsd("token"))),
        Not(xsd("string")),
        xsd("dateTime", minInclusive=NOON, maxInclusive="2020-01-01T12:00:01"),
        xsd("date"),
    ],
    ids=str,
)
def test_an_infinite_data_range_has_enough_values(values):
    assert satisfiable(AtLeast(20, p, values))


def test_disjoint_data_properties_need_different_values():
    two = xsd("boolean")
    assert satisfiable(both(some(p, two), some(q, two)), dl.DisjointRoles((p, q)))
    assert not satisfiable(both(AtLeast(2, p, two), some(q, two)), dl.DisjointRoles((p, q)))


@pytest.mark.parametrize(
    ("axioms", "reason"),
    [
        ([SubClass(C, some(dl.Role(OWL + "topObjectProperty"), D))], "owl:topObjectProperty"),
        ([SubClass(C, some(p, dl.Datatype("urn:x:money")))], "the datatype urn:x:money"),
        ([SubClass(C, some(p, xsd("string", pattern="a*")))], "the facets of string[pattern a*]"),
        ([SubClass(C, has("many", "int"))], "no value of its datatype"),
        ([dl.Characteristic(r, Trait.TRANSITIVE), SubClass(C, AtMost(1, r))], "r is transitive"),
        ([dl.SubRole((r, s), t), dl.SubRole((t, r), s)], "circular"),
        ([SubClass(C, AtLeast(10**12, r))], "a model grew past"),
    ],
)
def test_what_is_not_supported_is_named_and_costs_only_itself(axioms, reason):
    found = classify(reasoner(SubClass(A, B), *axioms), TimeBudget())
    assert not found.complete
    assert any(reason in gap for gap in found.gaps)
    assert pairs(found) == {"A < B"}


def pigeonhole(holes):
    seat = [[dl.Named(f"urn:x:p{n}h{h}") for h in range(holes)] for n in range(holes + 1)]
    yield from (SubClass(C, Or(tuple(choices))) for choices in seat)
    yield from (dl.Disjoint(rivals) for rivals in zip(*seat, strict=True))


def test_a_hard_class_is_left_open_and_the_others_are_classified():
    axioms = dl.Equivalent(B, some(r)), SubClass(D, some(r, A)), *pigeonhole(12)
    found = classify(reasoner(*axioms), TimeBudget(1))
    assert found.gaps == ("not fully classified: C: the time budget of 1 s ran out",)
    assert pairs(found) == {"D < B"}
    assert names(classify(reasoner(*pigeonhole(4)), TimeBudget()).unsatisfiable) == {"C"}


def test_with_no_time_at_all_the_stated_hierarchy_remains():
    found = classify(reasoner(SubClass(A, B), SubClass(B, C)), TimeBudget(0))
    assert (found.complete, pairs(found)) == (False, {"A < B", "B < C", "A < C"})


def test_large_numbers_and_long_lists_are_not_taken_pair_by_pair():
    assert not satisfiable(both(AtLeast(5000, r, A), AtMost(4999, r)))
    many = tuple(dl.Named(f"urn:x:{n}") for n in range(3000))
    apart = reasoner(dl.Disjoint(many))
    assert apart.satisfiable(many[7], TimeBudget())
    assert not any(apart.satisfiable(both(many[7], other), TimeBudget()) for other in many[8:300])


def test_a_very_deep_taxonomy_needs_no_recursion():
    chain = [dl.Named(f"urn:x:{n}") for n in range(1100)]
    found = classify(reasoner(*map(SubClass, chain, chain[1:])), TimeBudget())
    assert len(found.subsumers["urn:x:0"]) == 1099
    assert found.parents("urn:x:0") == {"urn:x:1"}
