"""What pages claim where their terms, ids or text are not what the standards expect."""

from pathlib import Path

import pytest

from expose.readers import read_document
from ontologies import literals
from ontologies.model import Source
from tests.support.markup import URL, codes, read, said, script, values_of
from tests.support.schema_org_names import derive

BASE = '<base href="https://shop.example/">'


def item(content, category="Recipe", attributes=""):
    return f'<div itemscope itemtype="https://schema.org/{category}" {attributes}>{content}</div>'


def product(name, id, **more):
    return {"@type": "Product", "@id": id, "name": name, **more}


def keys(markup, url=URL):
    """The key of each named thing, by its name."""
    claims = read(markup, url).page.claims
    return {c.args[1].text: c.args[0].text for c in claims if c.term.name in ("name", "title")}


@pytest.mark.parametrize(
    "markup",
    [
        script({"@type": "recipe", "TotalTime": "PT20M"}),
        item('<meta itemprop="totaltime" content="PT20M">', "RECIPE"),
        '<p vocab="http://schema.org/" typeof="recipe"><b property="totaltime">PT20M</b>',
    ],
)
def test_a_term_in_the_wrong_case_is_read_as_the_one_that_it_spells(markup):
    document = read(markup)
    assert said(document) == {"Recipe(Recipe1)", "totalTime(Recipe1, PT20M)"}
    assert codes(document) == ["wrong-case"] * 2
    assert not any("totalTime" in str(quad) for quad in document.standard_graph())


def test_its_place_tells_a_type_from_the_property_of_that_name():
    document = read(script({"@type": "brand", "Review": "Good", "netCarbs": "7"}))
    assert {claim.term.name for claim in document.page.claims} == {"Brand", "review", "netCarbs"}


def test_the_names_are_those_of_the_release(shared):
    shipped = Path(literals.__file__).with_name("schema_org_names.toml").read_text()
    assert shipped == derive(shared / "data/schemaorg/30.0")


@pytest.mark.parametrize("context", ["https://vocabulary.example/c", {"p": "http://p.example/"}])
def test_a_term_in_no_context_gets_no_namespace(context):
    document = read(script({"@context": context, "@type": "Recipe", "name": "Pie"}))
    assert (said(document), document.page.uses) == (set(), [])
    assert "undefined-term" in codes(document)


@pytest.mark.parametrize("id", ["", " ", "#", "#product", "item", "null", "doi:null", "{{ url }}"])
def test_a_weak_id_does_not_join_two_things_of_a_page(id):
    names = ("Pen", "Pen case")
    for markup in (
        script({"@graph": [product(name, id) for name in names]}),
        "".join(script(product(name, id)) for name in names),
        "".join(item(f'<b itemprop="name">{n}</b>', "Product", f'itemid="{id}"') for n in names),
    ):
        assert len(set(keys(markup).values())) == 2
        assert "weak-id" in codes(read(markup))


@pytest.mark.parametrize("id", ["", "#offer"])
def test_things_without_names_are_told_apart_by_their_values(id):
    offers = [{"@type": "Offer", "@id": id, "price": price} for price in (2, 400)]
    claims = read(script({"offers": offers})).page.claims
    assert len({claim.args[0] for claim in claims if claim.term.name == "price"}) == 2


@pytest.mark.parametrize(
    "markup",
    [
        script(product("Pen", "pageSchema")),
        BASE + script(product("Pen", "#product")),
        BASE + script(product("Pen", "")),
        BASE + item('<b itemprop="name">Pen</b>', "Product", 'itemid="#product"'),
        BASE + '<p about="#product" property="schema:name">Pen</p>',
        BASE + '<meta property="og:title" content="Pen">',
        BASE + '<meta name="og:title" content="Pen">',
    ],
)
def test_a_weak_id_does_not_join_the_things_of_two_pages(markup):
    for url in ("https://shop.example/pen", "https://shop.example/desk"):
        assert keys(markup, url)["Pen"].partition("#")[0] == url
    assert not any(URL in str(quad) for quad in read(markup).standard_graph())


@pytest.mark.parametrize(
    "markup",
    [
        script(product("Pen", "/#organization")),
        script(product("Pen", "pen.html")),
        script(product("Pen", "pen", url="https://shop.example/pen")),
        script({"@context": ["https://schema.org", {"@base": "urn:x:/"}], **product("Pen", "p")}),
        BASE + script(product("Pen", "#organization", url="https://shop.example")),
    ],
)
def test_an_id_that_a_site_shares_is_one_key(markup):
    assert keys(markup, "https://shop.example/a") == keys(markup, "https://shop.example/b")
    assert codes(read(markup, "https://shop.example/a")) == []


def test_references_follow_a_key_that_is_made_the_page_s_own():
    review = {"@type": "Review", "itemReviewed": {"@id": "#p"}, "mainEntityOfPage": "#p"}
    document = read(BASE + script(review) + script(product("Pen", "#p")))
    assert values_of(document, "itemReviewed") == [URL + "#p"]
    assert values_of(document, "mainEntityOfPage") == [URL + "#p"]


def test_an_empty_id_is_the_page_unless_the_page_is_something_else():
    pen = script(product("Pen", ""))
    assert keys(pen) == {"Pen": URL}
    assert keys(pen + script({"@type": "WebPage", "@id": URL}))["Pen"].startswith("_:")


def test_a_data_file_s_relative_ids_are_the_standard_s():
    data = b'{"@context": "https://schema.org", "@id": "ann", "name": "Ann"}'
    [claim] = read_document(Source("https://shop.example/people.jsonld", data)).page.claims
    assert claim.args[0].text == "https://shop.example/ann"


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("<ol><li>Heat to 180</li><li>20 minutes</li></ol>", "Heat to 180 20 minutes"),
        ("2 eggs<br>1 pear", "2 eggs 1 pear"),
        ("<span>2</span><span>large</span><a>eggs</a>", "2 large eggs"),
        ("<i>Mix.</i><i>Bake.</i> <s>$9</s><b>$</b><b>4</b><b>.50</b>", "Mix. Bake. $9 $4.50"),
        ("1<sup>1</sup>/<sub>2</sub> cups", "1 1/2 cups"),
        ("<b>S</b>alt, 1<sup>st</sup>, CO<sub>2</sub>", "Salt, 1st, CO2"),
        ("Stir<script>a<b</script><style>p {}</style><!-- x -->well", "Stir well"),
        ('<i title="a>b">Write</i> &lt;b&gt;x&lt;/b&gt;', "Write <b>x</b>"),
    ],
)
def test_the_text_of_an_element_is_what_it_shows(content, text):
    assert values_of(read(item(f'<div itemprop="text">{content}</div>')), "text") == [text]
    assert values_of(read(f'<div property="schema:text">{content}</div>'), "text") == [text]


def test_cents_in_their_own_element_do_not_multiply_a_price():
    document = read(item('<span itemprop="price">19<sup>99</sup></span>', "Offer"))
    assert values_of(document, "price") != [1999]
    assert "split-number" in codes(document)
    assert "1999" in {quad.object.value for quad in document.standard_graph()}


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("Salt &amp;amp;amp; <strong>vinegar</strong>", "Salt & vinegar"),
        ("<p>Mix</p><p>Bake</p>", "Mix Bake"),
        ("&lt;p&gt;It&amp;#39;s hot&lt;/p&gt;", "It's hot"),
        ("The <div> element", "The <div> element"),
        ("<b>If</b> a < b and List<T> > c", "If a < b and List<T> > c"),
    ],
)
def test_a_string_loses_what_its_template_left_in_it(written, text):
    assert values_of(read(script({"name": written})), "name") == [text]


@pytest.mark.parametrize("escape", ["&amp;", "&#038;", "&amp;amp;"])
def test_an_escaped_url_works(escape):
    written = f"https://shop.example/i?w=9{escape}h=9{escape}copy=1"
    document = read(script({"image": {"@id": written, "name": "Pie"}}))
    meant = "https://shop.example/i?w=9&h=9&copy=1"
    assert {value.text for claim in document.page.claims for value in claim.args} > {meant}
    assert values_of(document, "image") == [meant]


@pytest.mark.parametrize(
    "markup",
    [
        script({"@type": "Offer", "price": " ", "description": "<p></p>", "url": ""}),
        item('<meta itemprop="price"><b itemprop="name"> </b><img itemprop="image" src>', "Offer"),
    ],
)
def test_an_empty_text_makes_no_claim(markup):
    assert (said(read(markup)), codes(read(markup))) == ({"Offer(Offer1)"}, ["empty-value"])


def test_a_missing_value_does_not_cost_the_block():
    document = read(script('{"@context": "https://schema.org", "a": , "name": "Pie", "b": }'))
    assert (values_of(document, "name"), codes(document)) == (["Pie"], ["repaired-json"])


def test_a_link_gives_its_text_to_a_property_that_takes_no_url():
    document = read(item('<a itemprop="name url" href="/pie">Pie</a>'))
    assert values_of(document, "name") == ["Pie"]
    assert values_of(document, "url") == ["https://shop.example/pie"]


def test_an_itemtype_without_itemscope_keeps_its_properties_to_itself():
    author = '<p itemprop="author" itemtype="https://schema.org/Person"><b itemprop="name">Ann</b>'
    document = read(item(author))
    assert said(document) > {"author(Recipe1, Person1)", 'name(Person1, "Ann")'}
    assert 'name(Recipe1, "Ann")' not in said(document)
    assert not any("Person" in str(quad) for quad in document.standard_graph())


@pytest.mark.parametrize(
    ("markup", "iris"),
    [
        ('<html prefix="og: http://ogp.me/ns"><meta property="og:title" content="a">', "#title"),
        ('<html xmlns:fb="http://www.facebook.com/2008/fbml"><p property="fb:id">1', "/fb#id"),
        ('<meta name="article:section" content="a">', "/article#section"),
        ('<a rel="https://shop.example/large.jpg" href="small.jpg">', ""),
        ('<link rel="https://calendar.example/" href="/api">', ""),
    ],
)
def test_no_namespace_is_made_up(markup, iris):
    claimed = [claim.term.iri for claim in read(markup).page.claims]
    assert claimed == [f"http://ogp.me/ns{iri}" for iri in iris.split()]
