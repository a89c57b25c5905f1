from itertools import product
from random import Random

import pytest

from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget
from ontologies.wiki.questions import ask
from ontologies.wiki.ranking.conflicts import analyse_conflicts, models_of
from ontologies.wiki.ranking.order import rank_problems
from tests.support.wiki import ANIMALS, CLINIC, wiki_of

RANK = "rank TreatedDog.2f over SickDog.2d over Carnivore.1g"


def clinic(rank=RANK, more=""):
    return wiki_of(ANIMALS + CLINIC.replace(RANK, rank) + more).ranked_theory("clinic")


def defeated(verdict):
    return {
        dl.short(outcome.subject): {(d.weaker.tag, d.always) for d in outcome.defeats}
        for outcome in verdict.outcomes
    }


def conflicts(verdict):
    return {dl.short(c.category): {place.tag for place in c.because} for c in verdict.conflicts}


@pytest.mark.parametrize("default", ["", "\n  ranking explicit"])
def test_the_sick_dog_is_as_in_the_preferred_model_of_table_3(default):
    """I2: billy is a Dog and a SickDog, eats a plant, is not treated, and fails only (1g)."""
    wiki = wiki_of(ANIMALS + CLINIC.replace(RANK, RANK + default))
    columns = ("Dog", "SickDog", "TreatedDog", "eats some Plant", "eats only Animal")
    row = [ask(wiki, "clinic", "billy", column, TimeBudget()) for column in columns]
    assert row == ["yes", "yes", "no", "yes", "no"]
    assert defeated(analyse_conflicts(wiki.ranked_theory("clinic"), TimeBudget()))["billy"] == {
        ("1g", True)
    }


@pytest.mark.parametrize(
    ("subject", "description", "answer"),
    [
        ("betty", "eats only Animal", "yes"),
        ("betty", "eats some Plant", "no"),
        ("betty", "eats some Pet", "open"),
        ("Dog", "eats only Animal", "yes"),
        ("SickDog", "Carnivore and eats some Plant", "yes"),
        ("TreatedDog", "eats some Plant", "no"),
        ("Plant and not Plant", "Pet", "conflict"),
    ],
)
def test_a_weaker_axiom_still_holds_of_everything_else(subject, description, answer):
    assert ask(wiki_of(ANIMALS + CLINIC), "clinic", subject, description, TimeBudget()) == answer


def test_each_dog_gives_up_the_weakest_axiom_that_it_can():
    base = clinic(more="individual rex\n  is TreatedDog\n")
    verdict = analyse_conflicts(base, TimeBudget())
    assert not verdict.conflicts
    assert defeated(verdict) == {
        "billy": {("1g", True)},
        "SickDog": {("1g", True)},
        "rex": {("2d", True)},
        "TreatedDog": {("2d", True)},
    }


def test_without_the_ranking_the_conflict_is_reported():
    verdict = analyse_conflicts(clinic("ranking explicit"), TimeBudget())
    assert not verdict.outcomes
    assert conflicts(verdict) == {
        "": {"1b", "1g", "2c", "2d", "2g"},
        "SickDog": {"1b", "1g", "2c", "2d"},
        "TreatedDog": {"2d", "2e", "2f"},
    }


def test_by_default_local_defeats_imported_but_not_local():
    verdict = analyse_conflicts(clinic(""), TimeBudget())
    assert defeated(verdict)["billy"] == {("1b", False), ("1g", False)}
    assert conflicts(verdict) == {"TreatedDog": {"2d", "2e", "2f"}}


def test_a_rank_overrides_the_default():
    verdict = analyse_conflicts(clinic("rank Carnivore.1g over SickDog.2d"), TimeBudget())
    assert defeated(verdict)["billy"] == {("2d", True)}


def test_a_conflict_within_an_import_is_not_hidden_by_the_default():
    wiki = wiki_of(
        "package a\ncategory A\ncategory Bad\n  [x] is A\n  [y] is not A\n"
        "package b\n  import a\ncategory B\n  is A\n"
    )
    assert conflicts(analyse_conflicts(wiki.ranked_theory("b"), TimeBudget())) == {
        "Bad": {"x", "y"}
    }


def test_a_kennel_of_exceptions_is_not_exponential():
    dogs = "".join(f"individual d{n}\n  is SickDog\n  has owner ann\n" for n in range(10))
    verdict = analyse_conflicts(
        clinic(more=f"relation owner\nindividual ann\n{dogs}"), TimeBudget()
    )
    assert not verdict.gaps
    assert all(defeated(verdict)[f"d{n}"] == {("1g", True)} for n in range(10))


def test_ranks_are_a_strict_order():
    (problem,) = rank_problems(clinic(f"{RANK}\n  rank Carnivore.1g over TreatedDog.2f"))
    assert (problem.severity, problem.code) == ("error", "rank-cycle")


def test_without_time_nothing_is_called_settled():
    verdict = analyse_conflicts(clinic(), TimeBudget(0))
    assert verdict.timed_out
    assert verdict.gaps
    assert not verdict.outcomes


class Oracle:
    """Definitions 4 to 7, word for word, over every interpretation of x and y, where r(x, y)."""

    def __init__(self, seed):
        random = Random(seed)
        self.axioms = [
            (sub, random.random() < 0.35, random.random() < 0.45, sup)
            for sub, sup in (random.sample("ABCD", 2) for _ in range(6))
        ]
        self.ranks = {(a, b) for a in range(6) for b in range(a + 1, 6) if random.random() < 0.4}
        for via, a, b in product(range(6), repeat=3):
            if {(a, via), (via, b)} <= self.ranks:
                self.ranks.add((a, b))
        self.facts = [(x, c) for x in "xy" for c in random.sample("ABCD", 2)]

    def script(self):
        lines = ["package p"]
        for n, (sub, onward, negated, sup) in enumerate(self.axioms):
            lines.append(f"[a{n}] axiom {sub} is {'r only ' * onward}{'not ' * negated}{sup}")
        lines += (f"rank .a{a} over .a{b}" for a, b in self.ranks)
        lines += (f"category {name}" for name in "ABCD")
        for x in "yx":
            lines += (f"individual {x}", *(f"is {c}" for who, c in self.facts if who == x))
        return "\n".join([*lines, "has r y", "relation r"])

    def preferred(self):
        models = {}
        for truths in product((False, True), repeat=8):
            world = {pair for pair, on in zip(product("xy", "ABCD"), truths, strict=True) if on}
            applicable = {(x, n) for x in "xy" for n in range(6) if (x, self.axioms[n][0]) in world}
            applied = {(x, n) for x, n in applicable if self._holds(world, x, *self.axioms[n][1:])}
            failing = applicable - applied
            excused = all(
                any((x, a) in applied for a, b in self.ranks if b == n) for x, n in failing
            )
            if excused and world.issuperset(self.facts):
                models[frozenset(world)] = frozenset(failing)
        kinds = set(models.values())
        best = {j for j in kinds if not any(i != j and self._over(i, j) for i in kinds)}
        return [world for world, failing in models.items() if failing in best], best

    def _holds(self, world, x, onward, negated, name):
        return (onward and x == "y") or (("y" if onward else x, name) in world) != negated

    def _over(self, i, j):
        return all(any(x == y and (m, n) in self.ranks for y, m in j - i) for x, n in i - j)


def test_preferred_models_agree_with_the_definitions():
    seen = {"none": 0, "classical": 0, "one": 0, "several": 0}
    x_itself = dl.Instance("urn:shoe:p#x", dl.TOP)
    every = dl.Or(tuple(dl.Named(f"urn:shoe:p#{name}") for name in "ABCD"))
    for seed in range(80):
        oracle = Oracle(seed)
        worlds, kinds = oracle.preferred()
        models = models_of(
            wiki_of(oracle.script()).ranked_theory("p"), x_itself, every, TimeBudget()
        )
        found = {
            frozenset((dl.short(x), int(a.place.tag[1])) for x, a in each)
            for each in models.violations
        }
        assert found == kinds, seed
        for x, name in product("xy", "ABCD"):
            entailed = models.entails(f"urn:shoe:p#{x}", dl.Named(f"urn:shoe:p#{name}"))
            assert entailed == all((x, name) in world for world in worlds), seed
        seen[
            "several"
            if len(kinds) > 1
            else "one"
            if any(kinds)
            else "classical"
            if kinds
            else "none"
        ] += 1
    assert min(seen.values()) >= 5, seen
