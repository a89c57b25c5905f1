import pytest

from tests.support.markup import read, script, values_of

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
    assert values_of(read(page), "step") == STEPS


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
    assert values_of(read(page), "name") == ["Oak"]
