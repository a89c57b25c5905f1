import pytest

from ontologies.common.problems import ShoehornError
from tests.support.perspectives import KEY, category, instance, rename, revision
from tests.support.shoe import clause, def_relation, ontology, rule


def says(used, name, *args):
    values = (KEY + arg if arg.isalpha() else arg for arg in args)
    return instance(f"o={used}", clause(f"o.{name}", *values))


def test_figure_3(web):
    web.publish(
        ontology("general-ont", category("Person") + category("Object")),
        ontology("univ-ont", category("Chair", "g.Person"), uses=["g=general-ont"]),
        ontology("furn-ont", category("Chair", "g.Object"), uses=["g=general-ont"]),
        ontology("univ-ont2", rename("u.Chair", "DeptHead"), uses=["u=univ-ont"]),
        says("univ-ont", "Chair", "ann"),
        says("univ-ont2", "DeptHead", "bob"),
        says("furn-ont", "Chair", "stool"),
    )
    assert web.ask("Chair(?x)", "furn-ont") == {"stool"}
    assert (
        web.ask("Chair(?x)", "univ-ont") == web.ask("DeptHead(?x)", "univ-ont2") == {"ann", "bob"}
    )
    assert web.ask("Person(?x)", "general-ont", with_extensions=True) == {"ann", "bob"}
    assert web.ask("Object(?x)", ["univ-ont", "furn-ont"]) == {"stool"}
    with pytest.raises(ShoehornError, match=r"furn-ont.*univ-ont"):
        web.ask("Chair(?x)")
    with pytest.raises(ShoehornError, match="could be any of"):
        web.ask("Chair(?x)", ["univ-ont", "furn-ont"])


def test_versions_admit_by_declaration_and_transitively(web):
    versions = {"1.0": "", "1.8": "", "1.9": "1.8", "1.10": "1.9"}
    for (version, earlier), name in zip(versions.items(), "abcd", strict=True):
        web.publish(
            revision(ontology("o", category("A"), version), earlier),
            says(f"o@{version}", "A", name),
        )
    assert web.ask("A(?x)", "o", versions="exact") == {"d"}
    assert web.ask("A(?x)", "o") == web.ask("A(?x)") == {"b", "c", "d"}
    assert web.ask("A(?x)", "o@1.9") == {"b", "c"}
    assert web.ask("A(?x)", "o@1.0", versions="all") == {"a", "b", "c", "d"}
    assert web.left_out("A(?x)", "o", versions="exact") == {
        "--versions compatible": 2,
        "--versions all": 1,
    }
    assert web.left_out("A(?x)", "o", versions="all") == {}


def test_a_term_that_becomes_a_rename_keeps_its_pages(web):
    later = category("Teacher") + rename("Teacher", "Lecturer")
    web.publish(
        ontology("o", category("Lecturer")),
        revision(ontology("o", later, "2.0"), "1.0"),
        says("o@1.0", "Lecturer", "old"),
        says("o@2.0", "Teacher", "new"),
    )
    assert web.ask("Teacher(?x)", "o@2.0") == web.ask("Lecturer(?x)", "o@2.0") == {"old", "new"}
    assert web.ask("Lecturer(?x)", "o@1.0", versions="all") == {"old"}


def test_a_claim_of_another_shape_is_never_seen(web):
    web.publish(
        ontology("o", category("A") + def_relation("size", "A", "STRING")),
        revision(ontology("o", category("A") + def_relation("size", "A", "NUMBER"), "2.0"), "1.0"),
        says("o@1.0", "size", "a", "1"),
        says("o@2.0", "size", "b", "2"),
    )
    assert web.ask("size(?x, ?n)", "o", versions="all") == {"b 2"}
    assert web.left_out("size(?x, ?n)", "o") == {"--perspective o@1.0": 1}


def test_a_diamond_has_both_versions_and_the_newer_decides(web):
    first = category("Old") + category("Gone") + def_relation("r", "Gone", "Gone")
    second = category("New") + rename("New", "Old") + def_relation("r", "New", "New", "NUMBER")
    left = category("L") + rule([clause("g.Old", "?x")], [clause("L", "?x")])
    web.publish(
        ontology("g", first),
        ontology("g", second, "2.0"),
        ontology("left", left, uses=["g=g@1.0"]),
        ontology("right", category("R"), uses=["g=g@2.0"]),
        ontology("top", category("T"), uses=["l=left", "r=right"]),
        ontology("pot", category("T"), uses=["r=right", "l=left"]),
        *(says("g@1.0", *claim) for claim in (("Old", "a"), ("Gone", "b"), ("r", "c", "d"))),
        says("g@2.0", "r", "e", "f", "3"),
    )
    for top in ("top", "pot"):
        assert web.ask("L(?x)", top) == web.ask("New(?x)", top) == {"a", "e", "f"}
        assert web.ask("Gone(?x)", top) == {"b"}
        assert web.ask("r(?x, ?y, ?n)", top) == {"e f 3"}
    assert web.ask("L(?x)", "left") == {"a"}


def test_owl_versions(web):
    def version(number, more=""):
        header = f"<http://a.example/> a owl:Ontology ; owl:versionIRI <http://a.example/{number}>"
        web.rdf("a", f"{header} {more} . :A a owl:Class .")

    version(1)
    version(2, "; owl:priorVersion <http://a.example/1>")
    version(4, "; owl:backwardCompatibleWith <http://a.example/2>, <http://a.example/3>")
    for name in ("1", "2", "3", "4", "5", ""):
        imports = f"<> a owl:Ontology ; owl:imports <http://a.example/{name}> ."
        web.rdf("a", f"{imports} k:v{name} a :A .")
    assert web.ask("A(?x)", "http://a.example/@1") == {"v", "v1"}
    assert web.ask("A(?x)", "http://a.example/2") == {"v", "v2"}
    assert web.ask("A(?x)") == {"v", "v2", "v3", "v4"}
    assert web.ask("A(?x)", versions="exact") == {"v", "v4"}
    assert len(web.ask("A(?x)", versions="all")) == 6


def test_example_1_of_c_owl_the_importer_changes_nothing_in_the_imported(web):
    web.rdf("a", ":A rdfs:subClassOf :B . :C rdfs:subClassOf :D . k:i a :A .")
    header = "<http://b.example/> a owl:Ontology ; owl:imports <http://a.example/> ."
    web.rdf("b", f"{header} a:B rdfs:subClassOf a:C .")
    assert web.ask("D(?x)", "http://b.example/") == {"i"}
    assert web.ask("D(?x)", "http://a.example/") == set()


def test_mentioned_terms_are_queryable_and_hide_nothing(web):
    web.rdf("a", ":Person owl:equivalentClass b:Person . :Memo rdfs:subClassOf c:Paper .")
    web.rdf("c", ":Paper a owl:Class .")
    web.rdf("a", "k:ann a b:Person ; rdfs:label 'Ann' . k:memo a :Memo . k:paper a c:Paper .")
    assert web.ask("Person(?x), rdfs.label(?x, ?n)", "http://a.example/") == {"ann Ann"}
    assert web.ask("Paper(?x)", "http://a.example/") == {"memo", "paper"}
    assert web.ask("Paper(?x)") == {"paper"}


def test_left_out_claims_are_only_the_relevant_ones(web):
    base = category("A") + category("B", "A") + category("Other") + def_relation("r", "A", "Other")
    web.publish(
        ontology("o", base),
        ontology("o", base + category("Gone", "A") + category("Aside"), "0.9"),
        ontology("ext", category("E", "o.A") + category("Unrelated"), uses=["o=o"]),
        *(says("o@0.9", name, "a") for name in ("B", "Other", "Gone", "Aside")),
        *(says("ext", name, key) for name in ("E", "Unrelated") for key in "bc"),
        *(says("o@7", name, "d") for name in ("A", "Other")),
        says("o@1.0", "B", "e"),
        says("o@1.0", "r", "f", "g"),
    )
    always = {"--with-extensions": 2, "`shoehorn ontology add FILE|URL`": 1}
    assert web.left_out("A(?x)", "o@1.0") == always | {
        "--versions all": 1,
        "--perspective o@0.9": 1,
    }
    by_level = web.left_out("A(?x)", "o@1.0", inference="none")
    assert (by_level["--inference taxonomy"], by_level["--inference full"]) == (1, 1)

    web.publish(says("o@0.9", "B", "h"), says("o@0.9", "B", "i"))
    assert web.left_out("A(?x)", "o@1.0")["--versions all"] == 3


def test_what_rules_conclude_in_a_missing_ontologys_terms_can_be_asked(web):
    body = category("Student", "Person", "g.Agent") + rename("g.Person", "Person")
    web.publish(ontology("o", body, uses=["g=missing"]), says("o", "Student", "ann"))
    assert web.ask("Person(?x), g.Agent(?x)", "o") == {"ann"}
