"""Random forms on random claims, against a matcher that reads the claims one by one."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from kb.database import Database
from kb.engine import Engine
from kb.perspective import scope_of
from kb.search.facets import facets_of
from kb.search.form import ANYTHING, Condition, Pattern, Step, without
from kb.search.query_builder import query_of, text_of
from kb.search.results import SortOrder, culprit, page_of, things
from kb.search.traversal import result_set
from kb.store import save_pages
from ontologies.model import Claim, Kind, Page, Term
from ontologies.model.values import key, number, text
from search_ui.search.parameters import FormReader, UrlNotation

A, B, KNOWS, SIZE, NAME, GAVE = (
    Term("https://v.example/", name) for name in ("A", "B", "knows", "size", "name", "gave")
)
THINGS = [key(f"https://t.example/{n}") for n in range(14)]
SHAPES = {KNOWS: "kk", SIZE: "kn", GAVE: "knk"}
SCOPE = scope_of("https://v.example/")


def make_claims():
    choice = random.Random(7)

    def pick(kind):
        return choice.choice(THINGS) if kind == "k" else number(choice.randrange(12))

    claims = [Claim(c, (thing,)) for c in (A, B) for thing in choice.sample(THINGS, 10)]
    claims += [Claim(NAME, (t, text("".join(choice.choices("abC", k=3))))) for t in THINGS]
    return claims + [
        Claim(term, tuple(map(pick, shape))) for term, shape in SHAPES.items() for _ in range(16)
    ]


CLAIMS = make_claims()
NAMES = dict(claim.args for claim in CLAIMS if claim.term == NAME)


def matches(value, pattern):
    return (
        (not pattern.category or Claim(pattern.category, (value,)) in CLAIMS)
        and pattern.value in (None, value)
        and (not pattern.text or pattern.text.lower() in NAMES[value].text.lower())
        and (not pattern.least or value.magnitude >= pattern.least.magnitude)
        and (not pattern.most or value.magnitude <= pattern.most.magnitude)
        and all(holds(value, condition) for condition in pattern.conditions)
    )


def holds(value, condition):
    claimed = (claim.args for claim in CLAIMS if claim.term == condition.relation)
    return condition.absent != any(
        args[condition.position] == value and all(map(matches, args, condition.args))
        for args in claimed
    )


def random_pattern(choice, kind, depth):
    def maybe(chance, make):
        return make if choice.random() < chance else None

    if kind == "n":
        bounds = (maybe(0.4, number(choice.randrange(12))) for _ in range(2))
        return Pattern(None, None, "", False, *bounds)
    return Pattern(
        maybe(0.3, choice.choice([A, B])),
        maybe(0.08, choice.choice(THINGS)),
        maybe(0.15, choice.choice("Abc")) or "",
        conditions=tuple(random_condition(choice, depth) for _ in range(choice.randint(0, depth))),
    )


def random_condition(choice, depth):
    relation, shape = choice.choice(list(SHAPES.items()))
    position = choice.choice([n for n, kind in enumerate(shape) if kind == "k"])
    args = (
        ANYTHING if n == position else random_pattern(choice, kind, depth - 1)
        for n, kind in enumerate(shape)
    )
    return Condition(relation, position, tuple(args), choice.random() < 0.35)


@pytest.fixture(scope="module")
def engine(new_db_url):
    with Database(new_db_url()) as database:
        with database.writing() as connection:
            save_pages(connection, [Page("https://t.example/", claims=CLAIMS)])
        yield Engine(database)


@pytest.mark.parametrize("seed", range(80))
def test_a_form_its_url_and_its_text_all_give_the_matching_things(engine, seed):
    form = replace(random_pattern(random.Random(seed), "k", 2 + seed % 2), category=A)
    expected = {thing for thing in THINGS if matches(thing, form)}
    with engine.snapshot() as snapshot:
        under = snapshot.catalog_snapshot.perspective(SCOPE)
        reader = FormReader(UrlNotation(under), UrlNotation(under).parameters(form))
        assert (reader.form(), reader.problems) == (form, [])

        query = query_of(form, under)
        found = result_set(snapshot, under, query)
        assert set(things(snapshot, under, found.query(), None)) == expected
        assert found.total == len(expected)
        shown = snapshot.read(text_of(query, under), SCOPE)
        assert set(snapshot.fetch(shown.query, under)) == {(thing,) for thing in expected}

        if not expected and (place := culprit(snapshot, under, form).place):
            before = replace(form, conditions=form.conditions[: place[0]])
            until = replace(form, conditions=form.conditions[: place[0] + 1])
            assert any(matches(thing, before) for thing in THINGS)
            assert not any(matches(thing, until) for thing in THINGS)
            assert without(form, place) != form


def members_with_sizes():
    members = [thing for thing in THINGS if matches(thing, Pattern(A))]
    sizes = [claim.args for claim in CLAIMS if claim.term == SIZE]
    return {member: {size for thing, size in sizes if thing == member} for member in members}


@pytest.mark.parametrize("descending", [False, True])
def test_pages_sort_by_the_first_value_and_keep_things_that_have_none(engine, descending):
    sizes = members_with_sizes()
    assert any(len(each) > 1 for each in sizes.values()) and not all(sizes.values())
    with engine.snapshot() as snapshot:
        under = snapshot.catalog_snapshot.perspective(SCOPE)
        asked = snapshot, under, query_of(Pattern(A), under), SortOrder((Step(SIZE),), descending)
        paged = [thing for start in range(0, 12, 3) for thing in things(*asked, 3, start)]
        from_ids = snapshot, under, result_set(*asked[:3]), asked[3]
        assert [t for start in range(0, 12, 3) for t in page_of(*from_ids, 3, start)] == paged
    sign = -1 if descending else 1
    keys = [min((sign * size.magnitude for size in sizes[t]), default=99) for t in paged]
    assert sorted(paged) == sorted(sizes)
    assert keys == sorted(keys)


def test_a_facet_counts_things_and_not_claims(engine):
    sizes = members_with_sizes()
    expected = Counter(size for each in sizes.values() for size in each)
    with engine.snapshot() as snapshot:
        under = snapshot.catalog_snapshot.perspective(SCOPE)
        results = result_set(snapshot, under, query_of(Pattern(A), under))
        [found] = facets_of(snapshot, under, results, [(Step(SIZE),)])
    counts = [(each.value, each.things) for each in found.values]
    assert all(value.kind is Kind.NUMBER and expected[value] == n for value, n in counts)
    assert [n for _, n in counts] == [n for _, n in expected.most_common(8)]
    assert (found.distinct, found.having) == (len(expected), sum(map(bool, sizes.values())))
