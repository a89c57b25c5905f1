from itertools import permutations

import pytest

from kb.perspective import scope_of
from ontologies.common.problems import ShoehornError
from tests.support.perspectives import category
from tests.support.shoe import ontology

A = "http://a.example/"
VOCABULARY = f"<{A}> a owl:Ontology . :Wide a owl:Class . :Narrow rdfs:subClassOf :Wide ."


def test_an_ontology_keeps_its_rules_for_a_second_namespace(web):
    web.rdf("a", ":X rdfs:subClassOf :Y, b:Wide . k:x a :X . k:wide a b:Wide .")
    assert web.ask("Wide(?x)") == {"x", "wide"}
    web.rdf("c", ":X rdfs:subClassOf :Y, b:Wide .")
    assert web.ask("Wide(?x)") == {"wide"}, "neither of two that mention it is preferred"


@pytest.mark.parametrize("order", list(permutations(range(2))))
@pytest.mark.parametrize("header", ["", "k:data a owl:Ontology ."])
def test_data_that_declares_its_terms_is_not_their_ontology(web, order, header):
    documents = [VOCABULARY, f"{header} :Narrow a owl:Class . k:i a :Narrow ."]
    assert [problem for n in order for problem in web.rdf("a", documents[n])] == []
    assert web.ask("Wide(?x)") == web.ask("Narrow(?x)") == {"i"}


@pytest.mark.parametrize("first", [f"<{A}> a owl:Ontology .", ":Other rdfs:subClassOf :Wide ."])
def test_a_header_or_an_axiom_secures_the_id(web, first):
    web.rdf("a", f"{first} :Wide a owl:Class . :Narrow a owl:Class . k:i a :Narrow .")
    assert [problem.code for problem in web.rdf("a", VOCABULARY)] == ["ontology-conflict"]
    assert web.ask("Wide(?x)") == set()


def test_a_mapping_among_the_pages_is_not_the_ontology_that_it_names(web):
    mapping = f"""
        [] a cowl:Mapping ; cowl:sourceOntology <{A}> ;
            cowl:bridgeRule [ a cowl:Into ; cowl:source :Narrow ; cowl:target b:Y ] .
        <{A}> a owl:Ontology . :Narrow a owl:Class . b:Y a owl:Class ."""
    assert [problem.code for problem in web.rdf("a", mapping)] == ["unused-mapping"]
    assert web.rdf("a", VOCABULARY + "k:i a :Narrow .") == []
    assert web.ask("Wide(?x)") == {"i"}


@pytest.mark.parametrize(
    ("name", "perspective", "candidates"),
    [("Gone", "o", "it is in o@1.0"), ("Zebra", "o", "known: .*Kept"), ("Zebra", None, "Gone")],
)
def test_an_unknown_name_gets_candidates(web, name, perspective, candidates):
    web.publish(ontology("o", category("Gone"), "1.0"), ontology("o", category("Kept"), "2.0"))
    with pytest.raises(ShoehornError, match=candidates):
        web.ask(f"{name}(?x)", perspective)


def test_a_rule_for_an_ambiguous_name_says_that_it_adds_to_neither(web):
    web.publish(*(ontology(id, category("Chair") + category(id.upper())) for id in "fu"))
    with web.engine.snapshot() as snapshot:
        question = snapshot.read("Chair(?x) :- U(?x). ?- Chair(?x)", scope_of(["f", "u"]))
    [note] = question.notes
    assert "f.Chair, u.Chair" in note


@pytest.mark.parametrize("order", list(permutations(range(2))))
def test_a_term_that_no_version_defines_is_searchable_as_used(web, order):
    documents = [VOCABULARY, "k:i a :Novel ; :netCarbs 7 . k:j a :NARROW ."]
    for n in order:
        web.rdf("a", documents[n])
    assert web.ask("Novel(?x), netCarbs(?x, ?n)") == {"i 7"}
    assert web.ask("Wide(?x)") == {"j"}, "a term in the wrong case counts as the one it spells"


@pytest.mark.parametrize("is_added", [False, True])
def test_of_unrelated_ontologies_the_one_with_data_is_chosen(web, is_added):
    web.rdf("a", VOCABULARY * is_added + "k:i a :Narrow .")
    web.rdf("b", "<http://b.example/> a owl:Ontology . :Narrow a owl:Class .")
    web.publish(ontology("o", category("Narrow")))
    assert web.ask("Narrow(?x)") == {"i"}
