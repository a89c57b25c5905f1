from itertools import permutations
from random import Random

from kb.store.mappings import load_mappings
from tests.support.perspectives import KEY, category, instance, rename
from tests.support.shoe import clause, def_relation, ontology, rule

A, B, C = (f"http://{name}.example/" for name in "abc")


def classes(web, name, local_names, more=""):
    web.rdf(name, "".join(f":{each} a owl:Class ." for each in local_names.split()) + more)


def test_the_source_reasons_by_its_own_rules_and_nothing_flows_back(web):
    classes(web, "a", "Wine", ":Red rdfs:subClassOf :Wine . :madeBy rdfs:domain :Wine .")
    classes(web, "b", "Vino", ":Vino rdfs:subClassOf :Bevanda . :di a rdf:Property .")
    web.rdf("a", "k:red a a:Red . k:made a:madeBy k:ann . k:vino a b:Vino .")
    web.map(A, B, "a:Wine Equivalent b:Vino", "a:madeBy Into b:di")
    assert web.ask("Bevanda(?x)", B) == {"red", "made", "vino"}
    assert web.ask("di(?x, ?y)", B) == {"made ann"}
    assert web.ask("Wine(?x)", A) == {"red", "made"}
    assert web.ask("Vino(?x)", B, inference="taxonomy") == {"vino"}
    assert web.left_out("Vino(?x)", B, inference="taxonomy") == {"--inference full": 2}


def test_the_sources_rules_never_fire_in_the_target(web):
    classes(web, "a", "X", "c:Narrow rdfs:subClassOf c:Wide .")
    classes(web, "b", "Y Z", "c:Narrow a owl:Class . c:Wide rdfs:subClassOf :Z .")
    web.rdf("a", "k:i a c:Narrow .")
    web.map(A, B, "c:Wide Into b:Y")
    assert (web.ask("Y(?x)", B), web.ask("Z(?x)", B)) == ({"i"}, set())


def test_only_into_rules_with_one_target_give_instances(web):
    classes(web, "a", "X Y")
    classes(web, "b", "Onto Compatible Incompatible Left Right Union")
    web.rdf("a", "k:x a :X . k:y a :Y .")
    web.map(
        *(A, B, *(f"a:X {bridge} b:{bridge}" for bridge in ("Onto", "Compatible", "Incompatible"))),
        ("a:X", "Into", "[ owl:unionOf ( b:Left b:Right ) ]"),
        ("[ owl:unionOf ( a:X a:Y ) ]", "Equivalent", "b:Union"),
    )
    for name in ("Onto", "Compatible", "Incompatible", "Left", "Right"):
        assert web.ask(f"{name}(?x)", B) == set()
    assert web.ask("Union(?x)", B) == {"x", "y"}


def test_a_stored_rule_from_a_class_expression_propagates_a_subsumption(web):
    classes(web, "a", "Wine Red", ":Claret rdfs:subClassOf :Wine, :Red .")
    classes(web, "b", "Rosso Bordeaux")
    web.rdf("b", "k:bottle a :Bordeaux .")
    red_wine = "[ owl:intersectionOf ( a:Wine a:Red ) ]"
    web.map(A, B, (red_wine, "Into", "b:Rosso"), "a:Claret Onto b:Bordeaux", "a:Red Near b:Rosso")
    assert web.ask("Rosso(?x)", B) == {"bottle"}
    with web.database.reading() as connection:
        [stored] = load_mappings(connection)
    assert (str(stored.rules[0].expressions[0]), len(stored.skipped)) == ("Wine and Red", 1)


def test_instances_cross_by_the_horn_part_of_class_expressions(web):
    classes(web, "a", "Wine Red Dry", ":Claret rdfs:subClassOf :Red .")
    classes(web, "b", "Rosso Vino Secco")
    web.rdf("a", "k:claret a :Wine, :Claret . k:rose a :Wine . k:ink a :Red .")
    web.map(
        *(A, B),
        (
            "[ owl:intersectionOf (a:Wine a:Red) ]",
            "Into",
            "[ owl:intersectionOf (b:Rosso b:Vino) ]",
        ),
        ("[ owl:intersectionOf (a:Wine [ owl:complementOf a:Red ]) ]", "Into", "b:Secco"),
    )
    assert web.ask("Rosso(?x), Vino(?x)", B) == {"claret"}
    assert web.ask("Secco(?x)", B) == web.ask("Rosso(?x)", B, inference="taxonomy") == set()


def test_individuals_cross_under_the_targets_keys(web):
    classes(web, "a", "X", ":knows a rdf:Property .")
    classes(web, "b", "Y", ":met a rdf:Property .")
    web.rdf(
        "a", "k:a1 a :X ; :knows k:a2, k:same, 'text' . k:same a :X . k:wide a :X . k:a2 a b:Y ."
    )
    web.map(A, B, "a:X Into b:Y", "a:knows Into b:met")
    web.map(A, B, "k:a1 Equivalent k:b1", "k:a2 Into k:b2", "k:wide Onto k:narrow")
    assert web.ask("Y(?x)", B) == {"b1", "same", "wide", "a2"}
    assert web.ask("met(?x, ?y)", B) == {"b1 b2", "b1 same", "b1 text"}
    assert web.ask(f"met(<{KEY}b1>, <{KEY}b2>)", B) == {""}
    assert web.ask("X(?x)", A) == {"a1", "same", "wide"}


def test_a_mapping_may_come_before_its_ontologies_and_pin_their_versions(web):
    web.map("urn:shoe:s@1.0", "urn:shoe:t@2.0", "<urn:shoe:s#Alias> Into <http://t.example/o#T>")
    sources = (
        category("S") + category("Sub", *parents) + rename("S", "Alias") for parents in (["S"], [])
    )
    web.publish(
        *map(ontology, "ss", sources, ("1.0", "2.0")),
        instance("s=s@1.0", clause("s.Sub", KEY + "i")),
    )
    web.publish(ontology("t", category("T"), "2.0"), url="http://t.example/o")
    web.publish(ontology("t", category("T"), "3.0"), ontology("ext", "", uses=["t=t@2.0"]))
    assert web.ask("T(?x)", "t@2.0") == web.ask("T(?x)", "ext") == {"i"}
    assert web.ask("T(?x)", "t@3.0") == set()


def test_a_mapping_ontology_of_shoe_rules(web):
    rules = rule([clause("a.author", "?p", "?d")], [clause("b.writtenBy", "?d", "?p")])
    web.publish(
        ontology("a", category("X") + def_relation("author", "X", "X")),
        ontology("b", category("Doc") + category("Man") + def_relation("writtenBy", "Doc", "Man")),
        ontology("a-to-b", rules, uses=["a=a", "b=b"]),
        instance("a=a", clause("a.author", KEY + "ann", KEY + "book")),
    )
    assert web.ask("Doc(?x)", "a-to-b") == web.ask("Doc(?x)", "b", with_extensions=True) == {"book"}
    assert web.ask("Doc(?x)", "b") == set()
    assert web.left_out("Doc(?x)", "b") == {"--with-extensions": 1}


def test_chains_and_cycles_reach_the_least_fixpoint(web):
    """Against a search over (ontology, class, key), in ten unconnected random groups of classes."""
    random, groups, keys = Random(4), range(10), ["k0", "k1", "k2"]
    edges, images, facts = [], {}, set()

    def some(space, group):
        return f"{space}:G{group}C{random.randrange(3)}"

    for space in "abc":
        local = [(some(space, g), some(space, g)) for g in groups]
        stated = [(some(space, g), random.choice(keys)) for g in groups]
        names = " ".join(f"G{g}C{n}" for g in groups for n in range(3))
        axioms = "".join(f"{sub} rdfs:subClassOf {sup} ." for sub, sup in local)
        classes(web, space, names, axioms + "".join(f"k:{key} a {name} ." for name, key in stated))
        edges += local
        facts.update(stated)
    for source, target in permutations("abc", 2):
        bridges = [(some(source, g), some(target, g)) for g in groups for _ in range(2)]
        old, new = images[source, target] = random.sample(keys, 2)
        rules = [f"{start} Into {end}" for start, end in bridges] + [f"k:{old} Into k:{new}"]
        web.map(f"http://{source}.example/", f"http://{target}.example/", *rules)
        edges += bridges

    agenda = list(facts)
    for name, key in agenda:
        for end in (end for start, end in edges if start == name):
            old, new = images.get((name[0], end[0]), (key, key))
            if (fact := (end, new if key == old else key)) not in agenda:
                agenda.append(fact)
    assert len(agenda) > 3 * len(facts)
    for name in (f"G{g}C{g % 3}" for g in groups):
        assert web.ask(f"{name}(?x)", B) == {key for found, key in agenda if found == f"b:{name}"}
