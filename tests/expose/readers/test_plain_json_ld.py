"""The direct ways of reading give what pyoxigraph's general ones do."""

import random

import pytest
from pyoxigraph import BlankNode

from expose.readers import document, json_ld, plain_json_ld
from tests.support.markup import read, script

CONTEXTS = [
    *["https://schema.org"] * 4,
    {"@vocab": "https://schema.org/"},
    {"@vocab": "http://terms.example/#", "url": {"@type": "@id"}, "id": "@id"},
    {"@vocab": "https://schema.org/", "name": "http://terms.example/name"},
    ["https://schema.org", {"@language": "de"}],
]
KEYS = "name url image author datePublished weight value unitCode availability query-input Name"
TYPES = ["Recipe", "Person", "WebPage", "recipe", "QuantitativeValue", "http://terms.example/A"]
IDS = ["https://a.example/1", "https://a.example/2#it", "http://a.example/a b", "_:one", "_:two"]
SCALARS = [
    *("Pie", "", " é ", "a &amp; <b>b</b>", "2020-03-04", "KGM", "InStock", "_:one", "a\0b", *IDS),
    *(0, -7, 40, 2.0, -0.0, 4.75, -0.001, 1e-9, 1234.5678, True, False, None, {"@value": "x"}),
]
UNUSUAL = [
    *({"@id": id} for id in ("#it", "", "../up", "word", "schema:Thing")),
    *({key: "x"} for key in ("schema:name", "time", "a b", "é", "@unknown", "id", "type")),
    *({"name": value} for value in (10**22, 1e21, [["a"]], "\ud800", {"@list": ["a", "b"]})),
    {"name": {"@value": "x", "@language": "fr"}},
    {"@type": "schema:Person"},
    {"@type": "Person", "type": "Thing"},
    {"@context": "https://schema.org"},
    {"@context": {"@vocab": "http://other.example/"}},
    {"@reverse": {"author": {"name": "x"}}},
]


def node(rng, depth=0):
    def value():
        return node(rng, depth + 1) if depth < 3 and rng.random() < 0.3 else rng.choice(SCALARS)

    members = [
        (key, [value() for _ in range(rng.randrange(4))] if rng.random() < 0.3 else value())
        for key in rng.sample(KEYS.split(), rng.randrange(4))
    ]
    if rng.random() < 0.8:
        members.append(("@type", rng.choice([*TYPES, rng.sample(TYPES, 3)])))
    if rng.random() < 0.3:
        members.append(("@id", rng.choice(IDS)))
    if rng.random() < 0.1:
        members += rng.choice(UNUSUAL).items()
    rng.shuffle(members)
    return dict(members)


def block(rng):
    top = {"@graph": [node(rng), node(rng)]} if rng.random() < 0.3 else node(rng)
    return script(top | {"@context": rng.choice(CONTEXTS)})


def outcome(page):
    parsed = read(page)
    labels = {}
    quads = [
        [labels.setdefault(t, len(labels)) if isinstance(t, BlankNode) else t for t in quad]
        for quad in parsed.standard_graph()
    ]
    return parsed.page, quads


@pytest.mark.parametrize("seed", range(2))
def test_the_direct_reading_equals_the_general_one(seed, monkeypatch):
    rng, direct = random.Random(seed), []

    def watched(*arguments, **options):
        direct.append(plain_json_ld.read_plain(*arguments, **options))
        return direct[-1]

    pages = ["".join(block(rng) for _ in range(rng.choice([1, 1, 2]))) for _ in range(150)]
    monkeypatch.setattr(json_ld, "read_plain", watched)
    found = list(map(outcome, pages))
    monkeypatch.setattr(json_ld, "read_plain", lambda *_, **__: None)
    monkeypatch.setattr(document, "page_of_data", lambda *_: None)
    for page, each in zip(pages, found, strict=True):
        assert each == outcome(page), page
    assert 30 < sum(map(bool, direct)) < len(direct) - 30
