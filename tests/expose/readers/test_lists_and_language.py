import pytest

from expose.readers import read_document
from ontologies.model import Source
from ontologies.model.lists import in_order
from tests.support.markup import URL, read, script

STEPS = ["Mix", "Rest", "Fold", "Rest", "Bake"]
RECIPE = '<div itemscope itemtype="https://schema.org/Recipe">{}</div>'
RDFA = '<div vocab="https://schema.org/" typeof="Recipe">{}</div>'


def items(attribute):
    return "".join(f"<p {attribute}>{step}</p>" for step in STEPS)


@pytest.mark.parametrize(
    "page",
    [
        script({"step": STEPS}),
        script({"step": {"@list": STEPS}}),
        script({"@id": "#it", "step": STEPS}) * 2,
        RECIPE.format(items('itemprop="step"')),
        RDFA.format(items('property="step"')),
        RDFA.format(items('property="step" inlist')),
    ],
)
def test_a_list_keeps_its_order_and_its_repeats(page):
    steps = [claim for claim in read(page).page.claims if claim.term.name == "step"]
    assert in_order((claim.args[1].text, claim.places) for claim in steps) == STEPS


@pytest.mark.parametrize(
    "page",
    [
        script(
            {key: {"@id": "#o", "@type": "Brand", "name": "Oak"} for key in ("brand", "seller")}
        ),
        RECIPE.format('<p itemprop="name">Oak</p>' * 2),
    ],
)
def test_saying_something_again_is_no_repeat(page):
    [name] = (claim for claim in read(page).page.claims if claim.term.name == "name")
    assert name.places == ()


@pytest.mark.parametrize(
    ("page", "header", "language"),
    [
        ('<html lang="de">', "en", "de"),
        ('<html lang="de"><meta property="og:locale" content="de_CH">', "", "de-ch"),
        ('<html lang=""><meta http-equiv="Content-Language" content="fr">', "en", "fr"),
        (script({"@context": ["https://schema.org", {"@language": "nl"}]}), "en", "nl"),
        (script({"inLanguage": "sv-SE"}), "en", "sv-se"),
        ("<html>", "pt-BR", "pt-br"),
        ("HTTP/1.1 200 OK\nContent-Language: it\n\n<html>", "", "it"),
        ('<html lang="{{ lang }}">', "de, en", ""),
    ],
)
def test_the_language_of_a_page(page, header, language):
    assert read_document(Source(URL, page.encode(), "text/html", header)).page.language == language
