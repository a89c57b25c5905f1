from kb.store import load_catalog
from kb.store.ontologies import texts_of
from tests.support.perspectives import KEY, category, instance
from tests.support.shoe import clause, ontology

HOME, ELSEWHERE = "http://home.example/o", "http://elsewhere.example/o"
FLAT, NESTED = (ontology("o", category("A") + category("B", *isa)) for isa in ([], ["A"]))


def codes(problems):
    return [problem.code for problem in problems if problem.severity != "note"]


def test_an_id_and_version_belong_to_the_first_url(web):
    web.publish(FLAT, url=HOME)
    web.publish(instance("o=o", clause("o.B", KEY + "b")))
    assert codes(web.publish(f"<p>A mirror.</p>\n{FLAT}", url=ELSEWHERE)) == []
    [conflict] = web.publish(NESTED, url=ELSEWHERE)
    assert (conflict.code, conflict.url) == ("ontology-conflict", ELSEWHERE)
    assert HOME in conflict.message
    assert web.ask("A(?x)", "o") == set()


def test_a_change_in_place_is_reported_and_the_earlier_text_kept(web):
    web.publish(FLAT + instance("o=o", clause("o.B", KEY + "b")), url=HOME)
    web.publish(instance("o=o", clause("o.B", KEY + "c")))
    assert codes(web.publish(NESTED, url=HOME)) == ["ontology-changed"]
    assert web.ask("A(?x)", "o") == {"c"}
    with web.database.reading() as connection:
        earlier, current = texts_of(connection, load_catalog(connection).find("o"))
    assert FLAT.encode() in earlier.source.content
    assert (earlier.replaced is None, current.replaced) == (False, None)


def test_a_change_to_an_axiom_that_is_not_horn_is_a_change_too(web):
    declared = ":A a owl:Class . :B a owl:Class . :C a owl:Class ."
    web.rdf("a", f"{declared} :A owl:disjointWith :B .", HOME)
    assert codes(web.rdf("a", f":A owl:disjointWith :B . {declared}", ELSEWHERE)) == []
    assert codes(web.rdf("a", f"{declared} :A owl:disjointWith :C .", HOME)) == ["ontology-changed"]


def test_sites_and_claimants_limit_inferences_as_well_as_claims(web):
    web.publish(NESTED)
    pages = {
        "a": "http://one.example/dir/a",
        "b": "http://sub.one.example:8080/b",
        "c": "http://anyone.example/c",
        "d": "http://one.example.org/d",
    }
    for name, url in pages.items():
        web.publish(instance("o=o", clause("o.B", KEY + name), key=KEY + name), url=url)

    def ask(**trust):
        return "".join(sorted(web.ask("A(?x)", "o", **trust)))

    assert ask(sites="One.example") == "ab"
    assert ask(sites=["http://one.example", "anyone.example"]) == "ac"
    assert ask(exclude_sites="http://one.example/dir/") == "bcd"
    assert ask(sites="one.example", exclude_sites="sub.one.example") == "a"
    assert ask(claimants=[KEY + "a", KEY + "d"]) == "ad"
    assert ask(exclude_claimants=KEY + "a") == "bcd"
    assert ask(sites="it's 100%") == ""
    both = {"sites": "one.example", "exclude_claimants": KEY + "a"}
    assert web.left_out("A(?x)", "o", **both) == {"leave out --site and --exclude-claimant": 3}


def test_a_new_version_from_another_host_is_reported(web):
    web.publish(FLAT, url=HOME)
    assert codes(web.publish(ontology("o", "", "2.0"), url=HOME + "2")) == []
    assert codes(web.publish(ontology("o", "", "3.0"), url=ELSEWHERE)) == ["ontology-new-host"]


def test_a_stored_rdf_ontology_is_read_again_as_rdf_though_it_quotes_shoe(web):
    web.rdf("a", f":A a owl:Class ; rdfs:comment '''{FLAT}''' . k:i a :A .")
    assert web.ask("A(?x)") == {"i"}
