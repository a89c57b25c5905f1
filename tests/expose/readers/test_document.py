import gzip
import json
import random

import pyoxigraph as ox
import pytest

from expose.readers import read_document
from expose.readers.saved import original_url
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from tests.support.markup import URL, codes, read, said, script, values_of

TRIPLE = '<https://a.example/x> <https://schema.org/name> "Café" .'
RDF_XML = """<!-- <html> --><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:s="https://schema.org/"><rdf:Description rdf:about="https://a.example/x" s:name="Café"/>
    </rdf:RDF>"""
PAGE = script('{"@context": "https://schema.org", "@id": "https://a.example/x", "name": "Café"}')
HEADERS = b"HTTP/1.1 301 Moved\r\nLocation: /b\r\n\r\n"
HEADERS += b"HTTP/1.1 200 OK\r\nContent-Type: text/html; charset=mac\r\n\r\n"


@pytest.mark.parametrize(
    "content",
    [
        *(
            text.encode(encoding)
            for text in (TRIPLE, RDF_XML, PAGE)
            for encoding in ("utf-8", "utf-16")
        ),
        b"# people\n@prefix s: <https://schema.org/> . " + TRIPLE.encode(),
        b"Warning: a template went wrong <html>" + PAGE.encode(),
        gzip.compress(PAGE.encode()),
        HEADERS + PAGE.encode("mac-roman"),
        HEADERS + gzip.compress(PAGE.encode("mac-roman")),
        b"Date: Thu, 21 Nov 1996\nServer: Apache\n\n" + PAGE.encode(),
    ],
    ids=len,
)
def test_content_decides_which_reader(content):
    document = read_document(Source("https://a.example/doc", content, "text/plain"))
    assert (said(document), codes(document)) == ({'name(<https://a.example/x>, "Café")'}, [])


@pytest.mark.parametrize("content", [b"%PDF-1.4 <html>", random.Random(0).randbytes(2000)], ids=len)
def test_a_binary_file_is_refused(content):
    with pytest.raises(InputError, match="not HTML"):
        read(content)


def test_shoe_and_schema_org_on_one_page():
    shoe = """<title> A\n shop </title><INSTANCE KEY="https://a.example/x">
        <USE-ONTOLOGY ID="shops" VERSION="1.0" PREFIX="s"><CATEGORY NAME="s.Cafe"></INSTANCE>"""
    page = read(shoe + PAGE).page
    assert page.title == "A shop"
    assert [draft.name for draft in page.unresolved] == ["Cafe"]
    assert len(page.claims) == 1
    assert {use.id for use in page.uses} == {"shops", "https://schema.org/"}


def test_shoe_s_empty_tags_are_not_nesting():
    claims = "".join(f'<CATEGORY NAME="s.Cafe" FOR="urn:x:{n}">' for n in range(17_000))
    shoe = f'<INSTANCE KEY="me"><USE-ONTOLOGY ID="shops" VERSION="1.0" PREFIX="s">{claims}'
    page = read(shoe + '<meta property="og:title" content="Cafés"></INSTANCE>').page
    assert (len(page.unresolved), len(page.claims)) == (17_000, 1)


def test_what_a_crawler_is_told():
    document = read("""
        <base href="/b/"><link rel="Canonical" href="../c?d#e"><link rel="next" href="2">
        <link rel="stylesheet" href="s.css"><link rel="meta" href="me.rdf">
        <link rel="alternate" type="text/turtle" href="/data"><link rel="alternate" href="feed">
        <meta http-equiv="refresh" content="0; URL='new'">
        <a href=" x#top "></a><a href="x"></a><a href="ad" rel="sponsored nofollow"></a>
        <a href="javascript:go()"></a><a href="//[bad"></a>
        <iframe src="//other.example"></iframe>""")
    folder = "https://shop.example/b/"
    assert document.links == [folder + "2", folder + "x", "https://other.example", folder + "new"]
    assert document.linked_data == [folder + "me.rdf", "https://shop.example/data"]
    assert document.canonical == "https://shop.example/c?d"


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("ROBOTS", "NOINDEX,follow", (True, False)),
        ("shoehorn", "none", (True, True)),
        ("robots", "max-image-preview: none", (False, False)),
        ("googlebot", "none", (False, False)),
    ],
)
def test_robots(name, content, expected):
    document = read(f'<meta name="{name}" content="{content}">')
    assert (document.noindex, document.nofollow) == expected


OG_URL = '<meta property="og:url" content="https://a.example/og">'


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (
            OG_URL + '<link href="https://a.example/?a&amp;b" rel=canonical>',
            "https://a.example/?a&b",
        ),
        (OG_URL, "https://a.example/og"),
        ('<link rel="canonical" href="/c">' + OG_URL, "https://a.example/c"),
        ("<!-- saved from url=(0020)https://a.example/s -->" + OG_URL, "https://a.example/s"),
        ('<!-- <link rel="canonical" href="https://a.example/"> -->', ""),
        ('<link rel="canonical" href="file:///etc/passwd">', ""),
        ('<link rel="canonical" href="/c">', ""),
        ("<script>'<link rel=canonical href=//b.example/>'</script>", ""),
        (OG_URL + "<link rel=Canonical href=/c>", "https://a.example/c"),
        ("<p>canonical</p><link rel='x canonical' href='//a.example/'>", "https://a.example/"),
        ('<?xml version="1.0"?>' + OG_URL, "https://a.example/og"),
    ],
)
def test_where_a_saved_page_came_from(head, expected):
    assert original_url(Source("file:///saved.html", head.encode())) == expected


@pytest.mark.parametrize(("tags", "expected"), [(10, []), (11_000, ["late-url"])])
def test_a_url_that_is_given_too_late_is_reported(tags, expected):
    assert codes(read("<p></p>" * tags + OG_URL, "file:///saved.html")) == expected


def test_the_search_for_a_saved_pages_url_ends_among_endless_open_tags():
    page = OG_URL + "<b>" * 200_000 + "</i>" * 200_000 + "canonical>"
    assert original_url(Source("file:///saved.html", page.encode())) == "https://a.example/og"


def nested_json(depth):
    return script('{"@context": "https://schema.org", ' + '"about": {' * depth + "}" * depth + "}")


ITEM = '<div itemscope itemtype="https://schema.org/Thing">'
SMALL = Limits(page_bytes=1_000_000, claims_per_page=5000)
EXCESSES = {
    "gzip bomb": (gzip.compress(b" " * 2_000_000), "page_bytes"),
    "json": (nested_json(600), "nesting_depth"),
    "json past the parser's stack": (script("[" * 100_000), "nesting_depth"),
    "microdata": (ITEM * 600, "nesting_depth"),
    "rdfa": ('<div typeof="foaf:Agent">' * 600, "nesting_depth"),
    "elements": ("<div>" * 150_000, "nesting_depth"),
    "stray end tags": ("<span>" * 5000 + "</x>" * 200_000, "nesting_depth"),
    "misnested elements": ("<span><div></span>" * 50_000, "nesting_depth"),
    "reopened elements": (
        "<p>" + "".join(f"<b x={n}>" for n in range(400)) + "<p>x" * 100_000,
        "nesting_depth",
    ),
    "claims": (script({"keywords": list(range(5001))}), "claims_per_page"),
    "itemref": (
        f"<p id=a>{'<meta itemprop=name>' * 200}</p>" + "<p itemscope itemref=a></p>" * 200,
        "claims_per_page",
    ),
    "repeated text": (ITEM + '<div itemprop="text">' * 400 + "x" * 500_000, "page_bytes"),
    "repeated prefix": (
        f'<p prefix="a: http://a/{"x" * 400_000}" '
        f'property="{" ".join(f"a:{n}" for n in range(999))}">',
        "page_bytes",
    ),
}


@pytest.mark.parametrize("name", EXCESSES)
def test_past_a_limit_comes_a_refusal_that_names_it(name):
    markup, setting = EXCESSES[name]
    with pytest.raises(InputError, match=f"^{URL}: .*{setting}"):
        read(markup, limits=SMALL)


def test_a_tag_with_endless_attributes_is_refused_but_long_values_are_not():
    words = " ".join(f"a{n}" for n in range(100_000))
    with pytest.raises(InputError, match="attributes"):
        read(f"<html><p {words}>")
    harmless = f'<p title="{words}">{words}</p><script>a<b {words}</script>'
    assert values_of(read(harmless + PAGE), "name") == ["Café"]


def test_within_the_limits_all_is_read():
    assert len(values_of(read(nested_json(500)), "about")) == 500
    assert len(read(ITEM * 500).page.claims) == 500
    old_table = "<table>" + '<tr><td><font size="2"><a href=x>row' * 3000 + "</table>"
    assert values_of(read(old_table + PAGE), "name") == ["Café"]


@pytest.mark.parametrize(
    ("uses", "depth", "setting"), [(1, 40, "import_depth"), (9, 20, "page_bytes")]
)
def test_contexts_that_use_one_another_without_end(uses, depth, setting):
    contexts = {
        f"urn:c:{n}": json.dumps({"@context": [f"urn:c:{n + 1}"] * uses}).encode()
        for n in range(depth)
    }
    with pytest.raises(InputError, match=setting):
        read(script({"@context": "urn:c:0"}), contexts=contexts, limits=SMALL)


def test_a_repeated_problem_is_listed_only_a_few_times():
    document = read("\n".join([script("{")] * 1000))
    assert len(document.page.diagnostics) < 30
    assert "not listed" in document.page.diagnostics[-1].message


def test_fuzz_any_markup_gives_claims_and_a_valid_graph():
    rng = random.Random(3)
    names = (
        "about content datatype href id inlist itemid itemprop itemprop-reverse itemref itemscope"
    )
    names += " itemtype lang prefix property rel resource rev src typeof vocab xmlns:a"
    words = [
        "",
        "a",
        "a:b",
        "_:",
        "[_:x]",
        "[]",
        "#",
        "a: _:",
        "http://[",
        "http://schema.org/",
        "%",
    ]
    words += [
        "rdf:first",
        "rdf:rest",
        "rdf:nil",
        "rdf:HTML",
        "rdfa:copy",
        "rdfa:Pattern",
        "rdf:type",
    ]
    words += ["og:a#b#c", "rdf:langString", "owl:Class", "é {}", "name", "http://schema.org/price"]
    keys = [
        *words,
        "@id",
        "@type",
        "@graph",
        "@list",
        "@value",
        "@language",
        "@context",
        "@reverse",
    ]

    def node(depth):
        if depth > 2 or rng.random() < 0.4:
            return rng.choice([*words, 1, None, True, 1e400])
        if rng.random() < 0.3:
            return [node(depth + 1) for _ in range(rng.randrange(3))]
        return {rng.choice(keys): node(depth + 1) for _ in range(rng.randrange(4))}

    def tag():
        chosen = rng.sample(names.split(), rng.randrange(5))
        attributes = " ".join(f'{name}="{rng.choice(words)}"' for name in chosen)
        return f"<{rng.choice(['div', 'a', 'time', 'meta', 'base', '/div'])} {attributes}>x"

    claims = 0
    for _ in range(600):
        block = {rng.choice(keys): node(0) for _ in range(3)}
        document = read(script(block) + "".join(tag() for _ in range(12)))
        claims += len(document.page.claims)
        written = "".join(f"{quad} .\n" for quad in document.standard_graph())
        assert len(list(ox.parse(written, ox.RdfFormat.N_QUADS))) == written.count("\n")
    assert claims > 600
