import random
from dataclasses import replace
from itertools import product

import networkx
import pytest

from ontologies.catalog import Catalog
from ontologies.checks import CHECKS, OutOfBudget, check
from ontologies.model import Term
from tests.support.checks import declared, findings, found, shoe
from tests.support.turtle import ZOO, owl

EATS = "[ a owl:Restriction ; owl:onProperty :eats ; owl:someValuesFrom :{} ]".format
BOTH = "[ owl:intersectionOf ( {} {} ) ]".format

OWL_CASES = {
    "a class below itself": (":A rdfs:subClassOf :A .", {"cycle": ["A"]}),
    "a cycle through an equivalence": (
        ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :C owl:equivalentClass :A .",
        {"cycle": ["A B C"]},
    ),
    "an equivalence is no cycle": (
        ":A owl:equivalentClass :B ; rdfs:subClassOf :B .",
        {"redundant-isa": ["A B"]},
    ),
    "properties": (
        ":eats rdfs:subPropertyOf :likes . :likes rdfs:subPropertyOf :eats .",
        {"cycle": ["eats likes"]},
    ),
    "disjoint from its own parent, with an heir": (
        ":B rdfs:subClassOf :A ; owl:disjointWith :A . :C rdfs:subClassOf :B .",
        {"class-partition": ["B A C"]},
    ),
    "disjoint as a group, and below by a definition": (
        f"[] a owl:AllDisjointClasses ; owl:members (:A :B :C) ."
        f":D owl:equivalentClass {BOTH(':A', ':C')} .",
        {"class-partition": ["D A C"]},
    ),
    "disjoint by a complement": (
        ":A rdfs:subClassOf [ owl:complementOf :B ] . :C rdfs:subClassOf :A . :x a :B, :C .",
        {"instance-partition": ["x A B"]},
    ),
    "an instance by a range": (
        ":A owl:disjointWith :B . :eats rdfs:range :A . :x :eats :y . :y a :B .",
        {"instance-partition": ["y A B"]},
    ),
    "a whole partition": (":A owl:disjointUnionOf (:B :C :D) . :B rdfs:subClassOf :A .", {}),
    "siblings that overlap on purpose": (
        ":B rdfs:subClassOf :A ; owl:disjointWith :C . :C rdfs:subClassOf :A ."
        ":D rdfs:subClassOf :A . :x a :B, :D . :y a :C, :D .",
        {},
    ),
    "an instance twice over": (
        ":C rdfs:subClassOf :B . :B rdfs:subClassOf :A . :x a :C, :A . :y a :B, :B .",
        {"redundant-instance": ["x C A", "y B"]},
    ),
    "one definition in two orders": (
        f":B owl:equivalentClass {BOTH(':A', EATS('D'))} ."
        f":C owl:equivalentClass {BOTH(EATS('D'), ':A')} .",
        {"identical-definition": ["B C"]},
    ),
    "the same properties": (
        ":B rdfs:subClassOf :A . :C rdfs:subClassOf :A . :D rdfs:subClassOf :A ."
        ":eats rdfs:domain [ owl:unionOf (:B :C) ] .",
        {"identical-definition": ["B C"]},
    ),
    "the same restrictions, but disjoint": (
        f":B rdfs:subClassOf {EATS('D')} ; owl:disjointWith :C . :C rdfs:subClassOf {EATS('D')} .",
        {},
    ),
    "identical instances": (
        ":x a :A ; :eats :z . :y a :A ; :eats :z . :w a :A ; :eats :z ; owl:sameAs :v .",
        {"identical-definition": ["x y"]},
    ),
    "a property again": (
        ":C rdfs:subClassOf :B . :B rdfs:subClassOf :A . :eats rdfs:domain :A, :C .",
        {"redundant-property": ["eats A C"]},
    ),
    "a restriction again": (
        f":A rdfs:subClassOf {EATS('D')} . :B rdfs:subClassOf :A, {EATS('D')} .",
        {"redundant-property": ["eats A B"]},
    ),
    "a restriction that a definition needs": (
        f":A rdfs:subClassOf {EATS('D')} ."
        f":B rdfs:subClassOf :A ; owl:equivalentClass {BOTH(':C', EATS('D'))} .",
        {},
    ),
    "a subclass in another union of domains": (
        ":B rdfs:subClassOf :A . :C owl:disjointWith :A . :D owl:disjointWith :B ."
        ":eats rdfs:domain [ owl:unionOf (:A :C) ], [ owl:unionOf (:B :D) ] .",
        {},
    ),
    "defined only as an inverse": (":eatenBy owl:inverseOf :eats .", {}),
    "a SWRL rule": (
        "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . [] a swrl:Imp ;"
        "swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x ]) ;"
        "swrl:head ([ a swrl:ClassAtom ; swrl:classPredicate :B ; swrl:argument1 :x ]) .",
        {},
    ),
    "a term that a missing module may define": (
        "<http://example.org/zoo> a owl:Ontology ; owl:imports <http://example.org/core> ."
        ":A rdfs:subClassOf :Mammal .",
        {"missing-import": [""]},
    ),
    "an author's credit": (
        "<http://example.org/zoo> a owl:Ontology ; schema:author [ a schema:Person ] .",
        {},
    ),
    "deprecated terms in use": (
        ":A owl:deprecated true ; rdfs:subClassOf :D . :B rdfs:subClassOf :A . :x a :A ."
        ":eats a owl:DeprecatedProperty ; schema:supersededBy :likes ; rdfs:range :A ."
        f":C rdfs:subClassOf {EATS('D')} .",
        {"deprecated-term": ["A B x", "eats likes C"]},
    ),
    "a label twice, but not for a property, a synonym or a deprecated term": (
        ':A rdfs:label "a" . :B rdfs:label "a" . :eats rdfs:label "a" .'
        ':C rdfs:label "c" ; owl:equivalentClass :D . :D rdfs:label "c" .'
        ':likes rdfs:label "a" ; owl:deprecated true .',
        {"duplicate-label": ["A B"]},
    ),
    "empty by a domain, with an heir": (
        f":A owl:disjointWith :D . :eats rdfs:domain :D . :B rdfs:subClassOf :A, {EATS('D')} ."
        ":C rdfs:subClassOf :B .",
        {"unsatisfiable": ["B C"]},
    ),
    "empty by a restriction, above a broken partition": (
        ":A owl:disjointWith :B . :C rdfs:subClassOf :A, :B ."
        ":A rdfs:subClassOf [ owl:onProperty :eats ; owl:someValuesFrom owl:Nothing ] .",
        {"class-partition": ["C A B"], "unsatisfiable": ["A"]},
    ),
    "two values of a functional property": (
        ":age a owl:DatatypeProperty, owl:FunctionalProperty . :tom :age 3, 4 .",
        {"inconsistent": ["tom age"]},
    ),
    "undefined terms": (
        ":A rdfs:subClassOf :Aa, [ owl:onProperty :eets ; owl:someValuesFrom :B ] .",
        {"undefined-term": ["Aa A", "eets A"]},
    ),
    "a broken restriction": (":A rdfs:subClassOf [ owl:onProperty :eats ] .", {"malformed": [""]}),
    "an import that is not at hand": (
        "<http://example.org/zoo> a owl:Ontology ; owl:imports <http://a.test/o> ."
        ":A rdfs:subClassOf <http://a.test/o#Z> .",
        {"missing-import": [""]},
    ),
}


def category(name, isa=""):
    return f'<DEF-CATEGORY NAME="{name}" ISA="{isa}">'


def relation(name, *types):
    args = "".join(f'<DEF-ARG POS="{n}" TYPE="{type}">' for n, type in enumerate(types, 1))
    return f'<DEF-RELATION NAME="{name}">{args}</DEF-RELATION>'


def heavy(name, variable, limit):
    weight = '<ARG POS="{}" VALUE="w" USAGE="VAR">'.format
    return f"""{category(name, "A")}<DEF-INFERENCE><INF-IF>
        <RELATION NAME="weight"><ARG POS="1" VALUE="{variable}" USAGE="VAR">{weight(2)}</RELATION>
        <COMPARISON OP="greaterThan">{weight(1)}<ARG POS="2" VALUE="{limit}"></COMPARISON></INF-IF>
        <INF-THEN><CATEGORY NAME="{name}" FOR="{variable}" USAGE="VAR"></INF-THEN>
        </DEF-INFERENCE>"""


SHOE_CASES = {
    "a cycle through a rename": (
        category("A", "Other") + category("B", "A") + '<DEF-RENAME FROM="B" TO="Other">',
        {"cycle": ["A B"]},
    ),
    "a shortcut": (
        category("A") + category("B", "A") + category("C", "B A"),
        {"redundant-isa": ["C B A"]},
    ),
    "a constant twice over": (
        category("A") + category("B", "A") + '<DEF-CONSTANT NAME="x" CATEGORY="A B">',
        {"redundant-instance": ["x B A"]},
    ),
    "the same rules": (
        category("A")
        + relation("weight", "A", ".NUMBER")
        + "".join(heavy(*each) for each in (("Big", "a", 9), ("Large", "b", 9), ("Huge", "a", 99))),
        {"identical-definition": ["Big Large"]},
    ),
    "the base ontology's name again": (
        category("A", ".SHOEEntity") + relation("name", "A", ".STRING"),
        {"redundant-property": ["name Entity A name"]},
    ),
    "undefined terms": (
        category("Animal") + category("B", "Animl") + relation("r", "B", "q.Plant"),
        {"undefined-term": ["Animl B", "q.Plant r"]},
    ),
    "a name taken twice": (category("A") + category("A"), {"malformed": [""]}),
}


@pytest.mark.parametrize(("statements", "expected"), OWL_CASES.values(), ids=OWL_CASES)
def test_owl(statements, expected):
    assert findings(declared("A B C D eats likes", statements)) == expected
    assert set(expected) <= set(CHECKS)


@pytest.mark.parametrize(("definitions", "expected"), SHOE_CASES.values(), ids=SHOE_CASES)
def test_shoe(definitions, expected):
    assert findings(shoe(definitions)) == expected


def test_instances_on_the_page_of_a_shoe_ontology_are_checked():
    instance = """<INSTANCE KEY="http://a.test/rex"><USE-ONTOLOGY ID="zoo" VERSION="1" PREFIX="z">
        <CATEGORY NAME="z.A"><CATEGORY NAME="z.B"></INSTANCE>"""
    ontology = shoe(category("A") + category("B", "A"), after=instance)
    assert findings(ontology) == {"redundant-instance": ["rex B A"]}


def test_an_undefined_term_comes_with_its_axiom_and_a_suggestion():
    finding = check(shoe(category("Animal") + category("B", "Animl"))).findings[0]
    assert finding.message == "Animl is not defined, but B refers to it (did you mean Animal?)"
    assert (finding.severity, finding.axioms) == ("error", ("B SubClassOf Animl",))


def test_an_import_lends_its_axioms_and_keeps_its_warnings():
    base = declared(
        "A B C Z",
        "<http://a.test/o> a owl:Ontology . :B rdfs:subClassOf :A . :C rdfs:subClassOf :A, :B ."
        ":Z owl:disjointWith :A .",
        namespace="http://a.test/o#",
        url="http://a.test/o",
    )
    ontology = declared(
        "D E",
        "@prefix o: <http://a.test/o#> . <http://example.org/zoo> a owl:Ontology ;"
        "owl:imports <http://a.test/o> . :D rdfs:subClassOf o:C, o:Z . :E rdfs:subClassOf o:Y .",
    )
    report = check(ontology, Catalog([base]))
    assert found(report) == {"class-partition": ["D A Z"], "undefined-term": ["Y E"]}
    assert report.measures["classes"] == 2


def test_a_shoe_ontology_can_break_the_partition_of_an_owl_ontology():
    base = declared("A B", "<http://example.org/zoo> a owl:Ontology . :A owl:disjointWith :B .")
    use = '<USE-ONTOLOGY ID="http://example.org/zoo" VERSION="" PREFIX="z">'
    ontology = shoe(use + category("C", "z.A z.B"), "park")
    assert findings(ontology, Catalog([base])) == {"class-partition": ["C A B"]}


def test_a_foreign_term_is_only_a_note():
    report = check(owl(':A a owl:Class ; rdfs:label "a" ; rdfs:subClassOf schema:Person .'))
    assert [(f.code, f.severity) for f in report.findings] == [("undefined-term", "note")]


def test_missing_labels_are_one_finding_if_all_are_missing():
    assert found(check(declared("A B")), "missing-label") == ["A B"]
    labelled = declared("A B eats", ':A rdfs:label "say \\"a\\"\\n\\\\ \\u0000 é" .')
    assert found(check(labelled), "missing-label") == ["B", "eats"]


def test_a_term_is_used_through_a_subclass_or_an_alias_anywhere():
    zoo = shoe("".join(map(category, "ABCD")) + category("E", "D"))
    use = '<USE-ONTOLOGY ID="zoo" VERSION="1" PREFIX="z">'
    park = shoe(use + category("P", "z.A") + '<DEF-RENAME FROM="z.B" TO="Q">', "park")
    claims = {Term("park", "P"): 1, Term("park", "Q"): 2**40, Term("zoo", "E"): 1}
    assert findings(zoo, Catalog([zoo, park]), claims=claims) == {"unused-term": ["C"]}


@pytest.mark.parametrize("seed", range(4))
def test_random_taxonomies_agree_with_networkx(seed):
    rng = random.Random(seed)
    names = [f"C{n}" for n in range(30)]
    graph = networkx.DiGraph(rng.sample(names, 2) for _ in range(36))
    graph.add_nodes_from(names)
    disjoint = [rng.sample(names, 2) for _ in range(6)]
    typed = [(f"x{n % 8}", rng.choice(names)) for n in range(16)]
    links = (("rdfs:subClassOf", graph.edges), ("owl:disjointWith", disjoint), ("a", typed))
    text = "".join(f":{s} {verb} :{o} ." for verb, pairs in links for s, o in pairs)
    report = check(declared(" ".join(names), text))

    def terms(name):
        return [set(each.split()) for each in found(report, name)]

    cycles = [c for c in networkx.strongly_connected_components(graph) if len(c) > 1]
    assert sorted(map(sorted, terms("cycle"))) == sorted(map(sorted, cycles))
    above = {name: {name} | networkx.descendants(graph, name) for name in names}
    for name, pair in product(names, map(set, disjoint)):
        if pair <= above[name]:
            assert any({name} | pair <= named for named in terms("class-partition"))
    for first, *_ in map(str.split, found(report, "class-partition")):
        assert any(set(pair) <= above[first] for pair in disjoint)
    member = {x: set().union(*(above[c] for y, c in typed if y == x)) for x, _ in typed}
    torn = {x for x in member for pair in disjoint if set(pair) <= member[x]}
    assert {each.split()[0] for each in found(report, "instance-partition")} == torn
    assert all(term.startswith(ZOO) for f in report.findings for term in f.terms)


def test_the_axioms_of_an_error_are_enough_to_cause_it():
    statements = [":C rdfs:subClassOf :B .", ":B rdfs:subClassOf :A .", ":A owl:disjointWith :D ."]
    noise = ":E rdfs:subClassOf :A . :x a :C, :D, :F ."
    [finding, _] = check(declared("A B C D E F", "".join(statements) + noise)).findings
    assert set(finding.axioms) == {
        *("x Type C", "C SubClassOf B", "B SubClassOf A"),
        *("x Type D", "DisjointClasses: A, D"),
    }


def test_checks_that_would_take_too_long_stop():
    chain = "".join(f":C{n} rdfs:subClassOf :C{n + 1} ." for n in range(3000))
    with pytest.raises(OutOfBudget, match=r"did not finish in 0\.5 s"):
        check(owl(chain), seconds=0.5)


def test_an_owl_ontology_is_checked_without_its_source():
    ontology = declared("Cat Pet", ":Cat rdfs:subClassOf :Pet, :Pet, :Animol .")
    unreadable = replace(ontology, source=ontology.source._replace(content=b"<no RDF"))
    assert findings(unreadable) == {"undefined-term": ["Animol Cat"], "redundant-isa": ["Cat Pet"]}
