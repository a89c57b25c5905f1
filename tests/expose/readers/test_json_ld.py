import json
import re

import pyoxigraph as ox
import pytest

from expose.readers import read_document, read_with_contexts
from ontologies.common.problems import InputError
from ontologies.model import Source
from tests.support.markup import URL, codes, read, said, script, values_of

PIE = {"@type": "Recipe", "name": "Pie"}
A_PIE = {"Recipe(Recipe1)", 'name(Recipe1, "Pie")'}


@pytest.mark.parametrize(
    "context",
    [
        *("http://schema.org", "https://schema.org/", "https://www.schema.org", "schema.org"),
        "https://schema.org/docs/jsonldcontext.json",
        ["https://schema.org", {"@language": "en"}],
        {"@vocab": "https://schema.org"},
        {"@vocab": "schema.org/"},
        {"@context": "https://schema.org"},
        {"@version": 1.1, "@import": "https://schema.org/"},
    ],
)
def test_the_schema_org_context_needs_no_network(context):
    document = read(script({"@context": context, **PIE}))
    assert said(document) == A_PIE
    assert {claim.term.ontology for claim in document.page.claims} == {"https://schema.org/"}
    assert document.missing_contexts == []


def test_it_gives_the_same_graph_as_the_published_context(shared):
    """On each of schema.org's own examples that is plain JSON and names no other context."""
    release = shared / "data/schemaorg/30.0"
    published = json.loads((release / "schemaorgcontext.jsonld").read_bytes())["@context"]
    examples = (release / "schemaorg-all-examples.txt").read_text()
    compared = 0
    for block in re.findall(r"<script type=.application/ld\+json.>(.*?)</script>", examples, re.S):
        document = read(script(block))
        if (
            set(codes(document)) - {"unreadable-value", "weak-id", "wrong-case"}
            or block.count("@context") != 1
        ):
            continue
        if re.search(r"=\{\w+\}", block):  # a URL template, whose braces no IRI may hold
            continue
        data = json.loads(block)
        if not isinstance(data, dict) or not isinstance(data["@context"], str):
            continue
        words = set(re.findall(r"[\w-]+", block)) | {"schema", "rdf"}
        data["@context"] = {k: v for k, v in published.items() if k in words or k == "@vocab"}
        graphs = [
            ox.Dataset(
                ox.parse(json.dumps(data), ox.RdfFormat.JSON_LD, base_iri=URL, lenient=True)
            ),
            ox.Dataset(document.standard_graph()),
        ]
        for graph in graphs:
            graph.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
        assert set(graphs[0]) == set(graphs[1]), block
        compared += 1
    assert compared > 400


def test_a_nested_context():
    author = {"@context": "http://schema.org", "@type": "Person", "url": "/ann"}
    document = read(script({**PIE, "author": author}))
    assert said(document) - A_PIE == {
        "author(Recipe1, Person1)",
        "Person(Person1)",
        "url(Person1, <https://shop.example/ann>)",
    }


def test_a_broken_block_costs_only_itself_and_is_placed():
    document = read("<html>\n" + script('{\n"name": oops!}') + "\n" + script(PIE) + script("7"))
    assert said(document) == A_PIE
    assert [(d.code, d.line) for d in document.page.diagnostics] == [
        ("bad-json", 3),
        ("bad-json-ld", 4),
    ]


def test_a_broken_node_costs_only_itself():
    document = read(script({"@graph": [{"name": {"@value": "x", "url": "y"}}, PIE]}))
    assert (said(document), codes(document)) == (A_PIE, ["bad-json-ld"])


@pytest.mark.parametrize(
    "fault",
    [
        {"@id": None},
        {"@type": ["Recipe", None, ""]},
        {"@type": " Recipe "},
        {"type": "Recipe"},
        {"image": None},
    ],
)
def test_faulty_keywords_do_not_cost_the_block(fault):
    assert said(read(script(PIE | fault))) == A_PIE


def test_a_missing_context_is_claimed_as_schema_org_but_is_no_standard_graph():
    document = read(script(json.dumps(PIE)))
    assert (said(document), codes(document)) == (A_PIE, ["repaired-json-ld"])
    assert document.standard_graph() == []


@pytest.mark.parametrize(("tag", "kept"), [("en_US", "en-us"), ("not a tag!", "")])
def test_an_invalid_language_tag_keeps_its_text(tag, kept):
    document = read(script({"name": {"@value": "Pie", "@language": tag}}))
    assert (values_of(document, "name"), codes(document)) == (["Pie"], ["invalid-language"])
    assert [quad.object.language or "" for quad in document.standard_graph()] == [kept]


def test_links_are_repaired_and_prose_is_not_made_a_link():
    document = read(script({"image": "/my pie.jpg", "license": "All rights reserved", "url": ""}))
    assert values_of(document, "image") == ["https://shop.example/my%20pie.jpg"]
    assert values_of(document, "license") == ["All rights reserved"]
    assert values_of(document, "url") == []
    assert sorted(codes(document)) == ["empty-value", "not-a-link", "repaired-iri"]


@pytest.mark.parametrize("name", ["x" * 100_000, 'a\x01\x7f\u2028"\\b'], ids=len)
def test_text_is_kept_whole(name):
    assert values_of(read(script({"name": name})), "name") == [name]


def test_what_the_store_cannot_hold_is_replaced():
    document = read(script({"name": "a\0b\ud800"}))
    assert values_of(document, "name") == ["a\ufffdb\ufffd"]


def test_a_list_is_plain_values_in_claims_and_a_list_in_the_graph():
    ingredients = {"@list": ["flour", {"@list": ["salt", "flour"]}]}
    document = read(script({**PIE, "recipeIngredient": ingredients, "tool": {"@list": []}}))
    assert said(document) - A_PIE == {
        'recipeIngredient(Recipe1, "flour")',
        'recipeIngredient(Recipe1, "salt")',
    }
    assert sum(quad.predicate.value.endswith("#first") for quad in document.standard_graph()) == 4


def test_a_page_cannot_claim_in_another_page_s_name():
    document = read(script({"@id": "https://victim.example/", "@graph": [PIE]}))
    assert said(document) == A_PIE
    assert {claim.claimant for claim in document.page.claims} == {""}


def test_remote_contexts_are_asked_for_once_and_may_use_others():
    served = {
        "https://shop.example/outer": b'{"@context": ["inner", "outer", {"@base": "urn:x:"}]}',
        "https://shop.example/inner": b'{"@context": {"title": "http://schema.org/name"}}',
    }
    page = script({"@context": "/outer", "@id": "#pie", "title": "Pie"})
    assert read(page).missing_contexts == ["https://shop.example/outer"]
    assert codes(read(page)) == ["missing-context", "undefined-term"]
    document = read_with_contexts(Source(URL, page.encode()), served.pop)
    assert said(document) == {f'name(<{URL}#pie>, "Pie")'}
    assert codes(document) == ["bad-context"]


def test_a_json_ld_file_is_read_the_same_way_but_fails_as_a_whole():
    text = json.dumps({"@context": "https://schema.org", **PIE})
    assert said(read_document(Source("https://shop.example/data", text.encode()))) == A_PIE
    with pytest.raises(InputError, match=r"data:1: JSON-LD that is not valid JSON"):
        read_document(Source("https://shop.example/data", text[:-5].encode()))


def test_broken_samples_from_extruct(shared):
    pages = sorted((shared / "data/real-pages/extruct").glob("*.invalid/*.html"))
    for page in pages:
        [expected] = json.loads(page.with_suffix(".jsonld").read_bytes())
        document = read(page.read_bytes())
        names = {claim.term.name for claim in document.page.claims}
        assert "@type" not in expected or expected["@type"] in names, page.name
        assert "repaired-json" in codes(document)
    assert len(pages) == 7


@pytest.mark.parametrize("meaning", [str, lambda term: f"{term}:x/", lambda term: {"@id": term}])
@pytest.mark.parametrize("scoped", [False, True])
def test_a_chain_of_terms_that_would_overflow_the_stack_is_refused(meaning, scoped):
    def page(length):
        context = {f"t{n}": meaning(f"t{n + 1}") for n in range(length)}
        context[f"t{length}"] = "http://e/"
        if scoped:
            context = {"t0": {"@id": "http://e/p", "@context": context}}
        return script({"@context": context, "t0": "a"})

    assert len(read(page(500)).page.claims) == 1
    with pytest.raises(InputError, match="nesting_depth"):
        read(page(600))
