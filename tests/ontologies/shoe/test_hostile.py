"""Input that is made to hurt. A quadratic reading of these sizes would not end in any test run."""

import random
import re

import pytest

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.shoe import mentions_shoe, resolve_names, write_claims, write_ontology
from tests.support.shoe import URL, clause, library_catalog, ontology, read, rule, use

START = f'<INSTANCE KEY="k">{use("u=university-ont")}'
CLAIM = '<CATEGORY NAME="u.Faculty">'


@pytest.mark.parametrize(
    "piece",
    ["<", "<a ", '<a b="', "<!--", "<![CDATA[", "<script>", "<title>", "<a", "<a:", "<meta ", "&a",
     "<!ENTITY a '", "</relation>", "<instance ", '<arg a="', "<category a=“", " ", "/"],
)  # fmt: skip
def test_repeated_openings(piece):
    limits = Limits(nesting_depth=10**6)
    for opening in ("", "<category "):
        text = START + CLAIM + opening + piece * (100_000 // len(piece))
        assert mentions_shoe(text)
        page = read(text, limits=limits)
        assert page.unresolved[0].name == "Faculty"
        assert len(page.diagnostics) <= 201


def test_a_long_chain_of_renames():
    steps = "".join(f'<DEF-RENAME FROM="t{n + 1}" TO="t{n}">' for n in range(5000))
    catalog = Catalog(read(ontology("o", steps + '<DEF-CATEGORY NAME="t5000">')).ontologies)
    assert {term.name for term in catalog.find("o").renames.values()} == {"t5000"}


def test_problems_past_the_first_200_are_counted():
    page = read(START + '<CATEGORY NAME="u.Facultee">' * 1000 + "</INSTANCE>")
    problems = resolve_names(page.unresolved, library_catalog(), URL).diagnostics
    assert (len(problems), problems[-1].message) == (201, "800 more problems are not listed")


@pytest.mark.parametrize(
    ("make", "limits", "code"),
    [
        (lambda n: '<INSTANCE KEY="k">' * n, Limits(nesting_depth=2000), "too-deep"),
        (lambda n: START + CLAIM * n, Limits(claims_per_page=2000), "too-large"),
        (
            lambda n: ontology("o", rule([clause("A", "?x")], [clause("B", "?x")] * n)),
            Limits(rules_per_ontology=2000),
            "too-large",
        ),
    ],
)
def test_a_limit_admits_its_number_and_refuses_one_more(make, limits, code):
    read(make(2000), limits=limits)
    with pytest.raises(InputError, match=r"\[limits\]") as refusal:
        read(make(2001), limits=limits)
    assert (refusal.value.diagnostic.code, refusal.value.diagnostic.url) == (code, URL)


@pytest.mark.parametrize("first", ["ha", "", "&e9;"])
def test_entity_expansion_is_bounded(first):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    with pytest.raises(InputError, match="expands too far"):
        read(f'<!DOCTYPE shoe [<!ENTITY e0 "{first}">{entities}]><instance key="&e9;"/>')


def test_an_external_entity_is_not_read(tmp_path):
    (tmp_path / "secret").write_text("hidden")
    declaration = f'<!DOCTYPE shoe [<!ENTITY x SYSTEM "{(tmp_path / "secret").as_uri()}">]>'
    page = read(f"{declaration}{START}{clause('u.name', None, '&x;')}</INSTANCE>")
    assert "hidden" not in repr(page.unresolved)
    assert "external-entity" in [problem.code for problem in page.diagnostics]


def test_fuzzed_documents_are_read_linked_settled_and_written():
    chance = random.Random(1996)
    university = library.path_of("university-ont", "1.0").read_text()
    claims = (
        CLAIM + clause("u.degree", "me", "/", "PhD", "1999") + clause("u.taughtIn", "c", "!Fall")
    )
    tokens = re.findall(r'[\w.-]+|"[^"]*"|.', university[university.index("<ONTOLOGY") :])
    tokens += re.findall(r'[\w.-]+|"[^"]*"|.', f"{START}{claims * 10}</INSTANCE>")
    odd = ["\0", "\ud800", "&#0;", "&#xD800;", '"."', '"!"', '""', '"//["', '"9e999999"', "-->"]
    general = library_catalog().find("general-ont")
    made = 0
    for _ in range(80):
        mutant = list(tokens)
        for _ in range(chance.choice((3, 30, 300))):
            place = chance.randrange(len(mutant))
            alike = [token for token in chance.sample(tokens, 30) if token[0] == mutant[place][:1]]
            mutant[place] = chance.choice(chance.choice((odd, tokens, alike or [""], [""])))
        page = read("".join(mutant))
        catalog = Catalog([general, *page.ontologies])
        found = resolve_names(page.unresolved, catalog, URL)
        assert len(found.claims) + len(found.waiting) + len(found.diagnostics) == len(
            page.unresolved
        )
        for problem in page.diagnostics + found.diagnostics:
            assert problem.url == URL
            assert b"\0" not in str(problem).encode()
        assert len(read(write_claims(found.claims, catalog).text).unresolved) == len(found.claims)
        for each in catalog:
            assert len(read(write_ontology(each, catalog).text).ontologies) == 1
        made += len(found.claims)
    assert made > 500
