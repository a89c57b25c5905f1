"""Valid identifiers are the examples that their registries publish."""

import json

import pytest

from expose.readers import read_document
from ontologies.identity.identifiers import global_identifier
from ontologies.identity.twins import twins_in
from ontologies.model import Source


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        ("GTIN 00036000291452", "036000291452|0036000291452|gtin:00036000291452|UPC 036000291452"),
        ("GTIN 09506000134352", "https://id.gs1.org/01/09506000134352|EAN-13: 9506000134352"),
        (
            "GTIN 09780306406157",
            "0-306-40615-2|978-0-306-40615-7|urn:isbn:0306406152|ISBN 0306406152",
        ),
        (
            "DOI 10.1000/xyz123",
            "10.1000/XYZ123|doi:10.1000/xyz123|https://doi.org/10.1000%2Fxyz123",
        ),
        ("DOI 10.1000/182", "http://dx.doi.org/10.1000/182|info:doi/10.1000/182|DOI: 10.1000/182"),
        ("ORCID 0000-0002-1694-233X", "0000-0002-1694-233x|orcid.org/0000-0002-1694-233X/"),
        ("ROR 03yrm5c26", "https://ror.org/03yrm5c26|ror:03YRM5C26"),
        ("Wikidata Q42", "https://www.wikidata.org/wiki/Q42|http://www.wikidata.org/entity/Q42"),
    ],
)
def test_every_spelling_gives_one_identifier(expected, spellings):
    assert {str(global_identifier(each)) for each in spellings.split("|")} == {expected}


@pytest.mark.parametrize(
    "written",
    [
        *("gtin:036000291453", "isbn:0306406153", "0000-0002-1694-2330", "ror:03yrm5c27"),
        *("0000000000000", "1234567890128", "isbn:0000000000", "isbn:9781234567897"),
        *("0000-0000-0000-0001", "doi:10.1234/xxxx", "doi:null", "https://doi.org/"),
        *("2000000043333", "96385074", "Q42", "https://www.wikidata.org/wiki/Property:P31"),
        *(
            "https://doi.org.example/10.1000/182",
            "https://example.org/orcid.org/0000-0002-1694-233X",
        ),
        "https://news.example/2020/01/09506000134352",
        "gtin:\N{ARABIC-INDIC DIGIT ZERO}\N{SUPERSCRIPT TWO}",
    ],
)
def test_invalid_local_and_made_up_codes_are_no_identifiers(written):
    assert global_identifier(written) is None


def twins(*things, body=""):
    """The labels of the twins on a page, such as Recipe1."""
    graph = json.dumps({"@context": "https://schema.org", "@graph": things})
    page = f'<script type="application/ld+json">{graph}</script>{body}'
    claims = read_document(Source("http://a.example/", page.encode(), "text/html")).page.claims
    return {" ".join(key.text.rpartition("-")[2] for key in group) for group in twins_in(claims)}


def test_a_recipe_in_two_syntaxes_is_one_with_its_parts():
    recipe = {"type": "Recipe", "name": "Mum's pie", "author": {"type": "Person", "name": "Ann"}}
    body = """
        <div itemscope itemtype="http://schema.org/Recipe"><h1 itemprop="name">MUM'S  PIE</h1>
        <p itemprop="author" itemscope itemtype="http://schema.org/Person"><b itemprop="name">Ann
    """
    assert twins(recipe, body=body) == {"Recipe1 Recipe2", "Person1 Person2"}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"sku": "A-1"}, {"sku": "A-1-X"}),
        ({"color": "red"}, {"color": "dark red"}),
        ({"description": "the painter"}, {"description": "the chemist"}),
        ({"offers": {"price": 5}}, {"offers": {"price": 6}}),
        ({"startDate": "2027-01-31T14:00"}, {"startDate": "2027-01-31T20:00"}),
        ({"id": "#one"}, {"id": "#other"}),
        ({}, {"type": "Person"}),
    ],
)
def test_namesakes_that_a_page_tells_apart(one, other):
    thing = {"type": "Product", "name": "Shirt"}
    assert twins(thing | one, thing | other) == set()


def test_one_that_matches_two_different_things_is_the_twin_of_neither():
    shirt = {"type": "Product", "name": "Shirt"}
    assert twins(shirt, shirt | {"sku": "1"}, shirt | {"sku": "2"}) == set()


def test_two_reviewers_of_one_name_stay_two():
    mary = {"type": "Person", "name": "Mary"}
    reviews = [{"type": "Review", "author": mary, "reviewBody": body} for body in ("Good", "Bad")]
    assert twins({"type": "Product", "name": "Shirt", "review": reviews}) == set()
