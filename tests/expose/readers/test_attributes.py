"""Microdata, RDFa and Open Graph, where the W3C's suites leave off."""

import pytest

from expose.readers import read_document
from ontologies.model import Source
from tests.support.markup import URL, codes, read, said, script, values_of

OFFER = {
    "Product(Product1)",
    'name(Product1, "1984")',
    "offers(Product1, Offer1)",
    "Offer(Offer1)",
    "price(Offer1, 9.5)",
    "availability(Offer1, <https://schema.org/InStock>)",
    "validFrom(Offer1, 2020-03-04)",
}
JSON_LD = script(
    {
        "@type": "Product",
        "name": "1984",
        "offers": {
            "@type": "Offer",
            "price": 9.5,
            "availability": "InStock",
            "validFrom": "2020-03-04",
        },
    }
)
MICRODATA = """
    <div itemscope itemtype="http://schema.org/Product"><h1 itemprop="name">
        1984
    </h1><p itemprop="offers" itemscope itemtype="https://schema.org/Offer">
    <b itemprop="price" content="9.50">cheap</b>
    <link itemprop="availability" href="http://schema.org/InStock">
    <time itemprop="validFrom" datetime="2020-03-04">today</time></div>"""
RDFA = """
    <div vocab="https://www.schema.org/" typeof="Product"><h1 property="name">1984</h1>
    <a rel="nofollow noopener" href="/elsewhere">advert</a>
    <p property="offers" typeof="Offer"><b property="price">9,50</b>
    <link property="availability" href="https://schema.org/InStock">
    <meta property="validFrom" content="March 4, 2020"></div>"""


@pytest.mark.parametrize("markup", [JSON_LD, MICRODATA, RDFA], ids=["json-ld", "microdata", "rdfa"])
def test_three_syntaxes_give_the_same_claims(markup):
    document = read(markup)
    assert (said(document), codes(document)) == (OFFER, [])
    assert [use.id for use in document.page.uses] == ["https://schema.org/"]


def keys(document, name):
    return {claim.args[0] for claim in document.page.claims if claim.term.name == name}


def test_nameless_nodes_keep_their_keys_and_never_merge():
    crumbs = script({"@type": "BreadcrumbList", "itemListElement": {"name": "Home"}})
    first = keys(read(JSON_LD), "Product")
    assert first == keys(read(JSON_LD), "Product") == keys(read(crumbs + JSON_LD), "Product")
    assert first.isdisjoint(keys(read(JSON_LD, URL + "?2"), "Product"))
    assert len(keys(read(JSON_LD * 2 + MICRODATA + RDFA), "Product")) == 4
    labelled = script({"@id": "_:b0", "name": "x"})
    assert keys(read(labelled), "name").isdisjoint(keys(read(labelled, URL + "?2"), "name"))


def test_nodes_with_one_id_merge_across_syntaxes():
    document = read(
        '<base href="/b/">'
        + script({"@id": "#it", "name": "Pie"})
        + '<p itemscope itemid="#it" itemtype="https://schema.org/Recipe"></p>'
        + '<p about="#it" property="schema:cookTime">PT1H</p>'
    )
    assert {claim.args[0].text for claim in document.page.claims} == {URL + "#it"}
    assert len(document.page.claims) == 3


def test_an_itemref_cycle_ends_and_keeps_both_items():
    document = read("""
        <div itemscope itemtype="https://schema.org/Book" itemref="a"></div>
        <p id="a" itemprop="author" itemscope itemtype="https://schema.org/Person" itemref="b">
        <p id="b" itemprop="knows" itemscope itemtype="https://schema.org/Person" itemref="a">""")
    assert {"knows(Person1, Person2)", "author(Person2, Person1)"} < said(document)
    assert codes(document) == ["itemref-cycle"]


def test_a_long_itemref_chain_needs_no_recursion():
    links = "".join(
        f'<p id="n{n}" itemprop="knows" itemscope itemref="n{n + 1}">' for n in range(3000)
    )
    top = '<p itemscope itemtype="https://schema.org/Person" itemref="n0">'
    assert len(values_of(read(top + links), "knows")) == 3000


def test_an_item_that_is_a_property_of_nothing_is_still_claimed():
    document = read('<p itemprop="mainEntity" itemscope itemtype="schema.org/Recipe">')
    assert said(document) == {"Recipe(Recipe1)"}
    assert codes(document) == ["repaired-microdata"] * 2
    assert document.standard_graph() == []


@pytest.mark.parametrize(
    "head",
    [
        '<meta property="og:title" content="Pie">',
        '<meta name="og:title" content="Pie">',
        '<html prefix="og: https://ogp.me/ns#"><meta property="og:title" content="Pie">',
        '<html xmlns:og="http://opengraphprotocol.org/schema/">'
        '<meta property="og:title" content="Pie">',
    ],
)
def test_open_graph_is_one_vocabulary(head):
    document = read(head + '<meta property="article:published_time" content="2020-03-04">')
    assert {
        (claim.term.iri, claim.args[0].text, str(claim.args[1])) for claim in document.page.claims
    } == {
        ("http://ogp.me/ns#title", URL, '"Pie"'),
        ("http://ogp.me/ns/article#published_time", URL, "2020-03-04"),
    }


def test_presentation_is_in_the_standard_graph_but_is_not_claimed():
    document = read("""
        <html vocab="http://schema.org/"><link rel="stylesheet" href="a.css">
        <meta property="twitter:card" content="summary"><link rel="https://api.w.org/" href="/api">
        <p typeof="mw:File"></p><p itemscope><b itemprop="colour">red</b>""")
    assert said(document) == set()
    assert len(document.standard_graph()) == 6


def test_xhtml_may_close_any_element_at_once():
    page = b"""<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"><head><title/>
        <script src="a.js"/></head><body about="#a"><span about="#b" typeof="foaf:Person"/>
        <span property="foaf:name" xml:lang="fr">Anne</span></body></html>"""
    assert said(read_document(Source(URL, page))) == {
        f"Person(<{URL}#b>)",
        f'name(<{URL}#a>, "Anne")',
    }


def test_rdfa_can_define_an_ontology():
    document = read("""
        <p about="https://shop.example/ns" typeof="owl:Ontology">
        <p about="https://shop.example/ns#Pie" typeof="rdfs:Class">
        <a property="rdfs:subClassOf" href="https://schema.org/Product">a product</a>""")
    [ontology] = document.page.ontologies
    parents = {term.name: category.parents for term, category in ontology.categories.items()}
    assert [parent.name for parent in parents["Pie"]] == ["Product"]
