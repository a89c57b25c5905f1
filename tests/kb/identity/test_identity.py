"""What merges keys, what does not, and how every way of asking sees the result."""

import pytest
from bs4 import BeautifulSoup

from kb.identity import MOST_KEYS
from kb.identity.criteria import SAME_AS
from kb.store import save_pages
from kb.store.pages import forget_page
from ontologies.model import Claim, Page, term_for
from ontologies.model.values import key
from tests.support.perspectives import KEY, instance

MAKER, SHOP = "http://maker.example/kettle", "http://shop.example/17"
ORCID = "0000-0002-1825-0097"
JOIN = "r(?c, ?p) :- color(?x, ?c), offers(?x, ?o), price(?o, ?p). ?- r(?c, ?p)"


def sell(web, url=SHOP, price=30, **identifier):
    offer = {"type": "Offer", "price": price, **identifier}
    web.page(
        url, {"id": url, "type": "Product", "name": "Kettle 1.7", "offers": offer, **identifier}
    )


@pytest.fixture
def kettle(web):
    made = {"id": MAKER, "type": "ProductModel", "name": "Kettle", "color": "red"}
    web.page(MAKER, made | {"gtin12": "036000291452"})
    sell(web, gtin13="0036000291452")
    return web


def test_a_makers_colour_joins_a_shops_price(kettle):
    assert kettle.merged(JOIN) == {"red 30"}
    assert kettle.ask(JOIN, "schema.org") == set()
    assert kettle.merged("Product(?x)") == {MAKER}
    assert kettle.merged("Product(?x), not offers(?x, _)") == set()
    assert kettle.merged("n(count(?x)) :- Product(?x). ?- n(?n)") == {"1"}


@pytest.mark.parametrize(
    "query",
    [
        f"color(<{SHOP}>, ?c)",
        f"color(?x, ?c), ?x = <{SHOP}>, ?x = <{MAKER}>",
        f"color(?x, ?c), not Product(?x), ?x != <{SHOP}>",
        'name(?x, ?n), ?n matches "1.7", color(?x, ?c)',
    ],
)
def test_any_key_stands_for_the_thing(kettle, query):
    colours = {row.split()[-1] for row in kettle.merged(query)}
    assert colours == (set() if "!=" in query else {"red"})


def test_offers_that_carry_one_gtin_stay_two_offers(kettle):
    sell(kettle, "http://other.example/", gtin14="00036000291452")
    total = "t(sum(?p)) :- color(?x, _), offers(?x, ?o), price(?o, ?p). ?- t(?t)"
    assert kettle.merged(total) == {"60"}


def test_merging_follows_trust_recrawls_and_forget(web):
    web.page(MAKER, {"id": MAKER, "color": "red"})
    sell(web)
    link = {"id": MAKER, "http://www.w3.org/2002/07/owl#sameAs": {"id": SHOP}}
    gtins = [{"id": id, "gtin": "4006381333931"} for id in (MAKER, SHOP)]
    for evidence in ([link], gtins):
        web.page("http://linker.example/", *evidence)
        assert web.merged(JOIN) == {"red 30"}
        assert web.merged(JOIN, exclude_sites="linker.example") == set()
        web.page("http://linker.example/", {"id": MAKER, "name": "Kettle"})
        assert web.merged(JOIN) == set()
        web.page("http://linker.example/", *evidence)
        assert web.merged(JOIN) == {"red 30"}
        with web.database.writing() as connection:
            forget_page(connection, "http://linker.example/")
        assert web.merged(JOIN) == set()


def test_an_identifier_counts_as_an_id_a_link_or_a_property_value(web):
    node = {"type": "PropertyValue", "propertyID": "ORCID", "value": ORCID.replace("-", "")}
    spellings = [
        {"id": f"http://orcid.org/{ORCID}"},
        {"sameAs": f"https://orcid.org/{ORCID}"},
        {"identifier": ORCID},
        {"identifier": node},
    ]
    for n, spelling in enumerate(spellings):
        web.page(f"http://{n}.example/", {"type": "Person", "name": str(n), **spelling})
    assert web.merged(f"name(<https://orcid.org/{ORCID}>, ?n)") == set("0123")


def test_a_publishers_book_is_a_shops_product(web):
    web.page(MAKER, {"type": "Book", "isbn": "0-306-40615-2", "color": "red"})
    sell(web, gtin13=9780306406157)
    assert web.merged(JOIN) == {"red 30"}


def test_what_proves_nothing(web):
    pairs = [
        ("Person", "Person", {"sameAs": "https://social.example/ada"}),
        ("Person", "Person", {"name": "Ada"}),
        ("Person", "Organization", {"sameAs": "https://www.wikidata.org/wiki/Q42"}),
        ("Person", "Person", {"identifier": "https://ror.org/03yrm5c26"}),
        ("Person", "Person", {"identifier": [ORCID, "0000-0001-5109-3700"]}),
        ("Product", "Product", {"gtin13": "0000000000000"}),
        ("Product", "Product", {"gtin13": "4006381333932"}),
        ("Product", "Product", {"identifier": {"propertyID": "SKU", "value": "4006381333931"}}),
    ]
    for side in (0, 1):
        things = ({"type": pair[side], "color": "x", **pair[2]} for pair in pairs)
        web.page(f"http://{side}.example/", *things)
    assert len(web.merged("color(?x, _)")) == 2 * len(pairs)


def test_keys_and_inverse_functional_properties_belong_to_a_perspective(web):
    terms = "a:Car a owl:Class . a:plate a owl:DatatypeProperty . a:state a owl:DatatypeProperty ."
    web.rdf("a", f"<http://a.example/> a owl:Ontology . {terms}")
    web.rdf(
        "b",
        """<http://b.example/> a owl:Ontology ; owl:imports <http://a.example/> .
        a:Car owl:hasKey (a:plate a:state) . b:Van rdfs:subClassOf a:Car .
        b:owns a owl:ObjectProperty, owl:InverseFunctionalProperty .
        b:ownedBy a owl:ObjectProperty ; owl:inverseOf b:owns .""",
    )
    web.rdf(
        "data",
        """k:c1 a a:Car ; a:plate "7" ; a:state "MD" . k:c2 a b:Van ; a:plate "7" ; a:state "MD" .
        k:c3 a a:Car ; a:plate "7" ; a:state "VA" . k:c4 a:plate "7" ; a:state "MD" .
        k:c5 a a:Car ; a:plate "n/a" ; a:state "MD" . k:c6 a a:Car ; a:plate "n/a" ; a:state "MD" .
        k:ann b:owns k:c1 . k:c2 b:ownedBy k:anne .""",
    )
    under = {"perspective": "http://b.example/", "identity": "merged"}
    assert web.ask("plate(?x, _)", **under) == {"c1", "c3", "c4", "c5", "c6"}
    assert web.ask(f"owns(<{KEY}anne>, ?c), owns(?who, ?c)", **under) == {"c1 ann"}
    assert len(web.ask("plate(?x, _)", "http://a.example/", identity="merged")) == 6
    proof = web.kb.explain(f"<{KEY}ann> = <{KEY}anne>", **under).text
    assert "owns is inverse-functional" in proof and "plate and state are a key of Car" in proof


def test_an_inverse_functional_property_that_a_rule_derives(web):
    web.rdf(
        "a",
        """a:box a owl:ObjectProperty, owl:InverseFunctionalProperty ;
            owl:propertyChainAxiom (a:account a:mail) .
        a:account a owl:ObjectProperty . a:mail a owl:ObjectProperty .""",
    )
    web.rdf("data", "k:x a:account k:x1 . k:x1 a:mail k:m . k:y a:box k:m . k:z a:box k:n .")
    assert web.ask("box(?x, _)", identity="merged") == {"x", "z"}


def test_an_ontologys_own_individuals_and_rules(web):
    web.rdf(
        "a",
        """a:Local a owl:Class ; owl:equivalentClass [ owl:onProperty a:from ; owl:hasValue a:md ] .
        a:from a owl:ObjectProperty . a:State a owl:Class .
        a:md a owl:NamedIndividual, a:State ; owl:sameAs k:Maryland .""",
    )
    web.rdf("data", 'k:ann a:from k:Maryland . k:Maryland rdfs:label "Maryland" .')
    assert web.ask("Local(?x)", identity="merged") == {"ann"}
    assert "sameAs(" in web.kb.explain(f"Local(<{KEY}ann>)", identity="merged").text


def test_a_relation_of_three_arguments(web):
    a, b, c, d = (key(KEY + name) for name in "abcd")
    claims = [Claim(term_for(f"{KEY}gave"), (a, b, d)), Claim(SAME_AS, (c, d))]
    with web.database.writing() as connection:
        save_pages(connection, [Page("http://a.example/", claims=claims)])
    assert web.ask(f"gave(<{KEY}a>, _, ?z)", identity="merged") == {"c"}
    assert web.ask(f"gave(?x, _, <{KEY}c>)", identity="merged") == {"a"}


def test_a_shoe_claim_gives_its_identifier_once_its_ontology_arrives(web):
    for name in "ab":
        isbn = '<RELATION NAME="o.isbn"><ARG POS=2 VALUE="0-306-40615-2"></RELATION>'
        web.publish(instance("o=o@1.0", isbn, key=KEY + name))
    arguments = '<DEF-ARG POS=1 TYPE="b.SHOEEntity"><DEF-ARG POS=2 TYPE="b.STRING">'
    base = '<USE-ONTOLOGY ID="base-ontology" VERSION="1.0" PREFIX="b">'
    relation = f'<DEF-RELATION NAME="isbn">{arguments}</DEF-RELATION>'
    web.publish(f'<ONTOLOGY ID="o" VERSION="1.0">{base}{relation}</ONTOLOGY>')
    assert web.ask("isbn(?x, _)", "o", identity="merged") == {"a"}


def test_a_set_that_is_too_large_is_reported_and_left_apart(web):
    def chain(size):
        links = (f'k:{n} owl:sameAs k:{n + 1} ; schema:color "red" .' for n in range(size - 1))
        web.rdf("data", "\n".join(links), "http://data.example/")
        return web.kb.query("color(?x, _)", perspective="schema.org", identity="merged")

    assert len(chain(MOST_KEYS).rows) == 1
    answer = chain(MOST_KEYS + 1)
    assert len(answer.rows) == MOST_KEYS
    assert any(f"{MOST_KEYS + 1:,} keys" in note and "left apart" in note for note in answer.notes)


def test_keys_says_when_merging_would_add_answers(kettle):
    def notes(query, **options):
        return [n for n in kettle.kb.query(query, **options).notes if "--identity merged" in n]

    assert notes(JOIN) == ["some keys name one thing, and --identity merged would add 1 answer"]
    assert notes(JOIN, identity="merged") == notes(JOIN, sites="shop.example") == []
    assert notes("color(?x, ?c)") == notes("offers(?x, ?o), price(?o, ?p)") == []


def test_a_proof_shows_the_identity_step_and_its_pages(kettle):
    proof = kettle.kb.explain(f'color(<{SHOP}>, "red")', identity="merged").data
    steps = {step["conclusion"]: step for step in proof["steps"]}
    assert proof["steps"][proof["proofs"][0]]["conclusion"] == f'color(<{SHOP}>, "red")'
    assert steps[f"sameAs(<{MAKER}>, <{SHOP}>)"]["rule"]["kind"] == "identity"
    pages = {conclusion: [c["page"] for c in step["claims"]] for conclusion, step in steps.items()}
    assert {conclusion: found for conclusion, found in pages.items() if found} == {
        f'color(<{MAKER}>, "red")': [MAKER],
        f'identifier(<{MAKER}>, "GTIN 00036000291452")': [MAKER],
        f'identifier(<{SHOP}>, "GTIN 00036000291452")': [SHOP],
    }
    counted = f"n(count(?o)) :- offers(<{SHOP}>, ?o), color(<{SHOP}>, _). ?- n(1)"
    assert "GTIN" in kettle.kb.explain(counted, identity="merged").text


def test_sparql_merges_on_request(kettle):
    query = "PREFIX : <https://schema.org/> SELECT ?c ?p { ?x :color ?c ; :offers/:price ?p }"
    assert kettle.kb.sparql(query, identity="merged").rows == [("red", 30)]
    apart = kettle.kb.sparql(query)
    assert not apart.rows
    assert any("--identity merged" in note for note in apart.notes)
    by_page = query.replace(":color ?c ;", ":color ?c GRAPH ?page { ?x") + "}"
    assert kettle.kb.sparql(by_page, identity="merged").rows == [("red", 30)]


def test_a_supply_chain_joins_across_firms(web):
    web.rdf("a", "a:hasInput a owl:ObjectProperty . a:hasOutput a owl:ObjectProperty .")
    web.rdf("mill", "k:milling a:hasInput k:wheat ; a:hasOutput k:flour .", "http://mill.example/")
    baking = "k:baking a:hasInput k:farine ; a:hasOutput k:bread . k:farine owl:sameAs k:flour ."
    web.rdf("bakery", baking)
    ends = {"source": KEY + "wheat", "product": KEY + "bread"}
    apart = web.kb.paths(**ends)
    assert not apart.paths and any("--identity merged" in note for note in apart.notes)
    [path] = web.kb.paths(**ends, identity="merged").paths
    assert path == [KEY + name for name in ("wheat", "milling", "farine", "baking", "bread")]
    page = web.get("/paths", identity="merged", **{"from": KEY + "wheat", "to": KEY + "bread"})
    assert "mill.example" in page.text


def test_the_form_gives_one_result_with_all_its_sources(kettle):
    asked = {"perspective": "schema.org", "category": "Product"}
    [row] = kettle.get("/api/search", **asked).json["rows"]
    assert sorted(row["sources"]) == [MAKER, SHOP]
    assert len(kettle.get("/api/search", **asked, identity="keys").json["rows"]) == 2
    assert kettle.get("/api/search", **asked, identity="both").status_code == 400


def test_the_entity_page_has_every_key_and_sets_disagreements_side_by_side(kettle):
    found = kettle.get("/api/entity", key=SHOP).json
    assert found["keys"] == [MAKER, SHOP]
    groups = {group["term"].rpartition("/")[2]: group for group in found["groups"]}
    assert groups["name"]["disputed"] and {"color", "offers"} <= groups.keys()
    assert kettle.get("/api/entity", key=SHOP, identity="keys").json["keys"] == [SHOP]
    page = BeautifulSoup(kettle.get("/entity", key=SHOP).text, "lxml")
    link = page.find("a", string="why the same?")["href"]
    assert "Both have the GTIN" in kettle.get(link).text
