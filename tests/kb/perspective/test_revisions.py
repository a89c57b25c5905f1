"""The three results on revisions in section 3.5 of the SHOE paper, on random ontologies."""

from random import Random

import pytest

from kb.store import load_catalog
from ontologies.diff import Compatibility, diff
from tests.support.perspectives import KEY, category, instance
from tests.support.shoe import clause, def_relation, ontology, rule

SEEDS = range(10)
CATEGORIES, RELATIONS = ["C0", "C1", "C2", "C3"], ["r0", "r1"]


class Author:
    """Makes components, each as (the names that it needs, its markup)."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.categories, self.relations = [], []

    def category(self, name):
        parents = self.random.sample(
            self.categories, min(len(self.categories), self.random.randint(0, 2))
        )
        self.categories.append(name)
        return {name, *parents}, category(name, *parents)

    def relation(self, name):
        types = self.random.choices(self.categories, k=2)
        self.relations.append(name)
        return {name, *types}, def_relation(name, *types)

    def atom(self, args):
        name = self.random.choice(self.categories + self.relations * 2)
        return name, *self.random.choices(args, k=1 + (name in self.relations))

    def rule(self):
        first = self.atom(["?x", "?y"])
        second = (self.random.choice(self.relations), first[-1], "?z")
        body = [first, second][: self.random.randint(1, 2)]
        head = self.atom([arg for atom in body for arg in atom[1:]])
        return {atom[0] for atom in (head, *body)}, rule(
            [clause(*a) for a in body], [clause(*head)]
        )


def adding_rules(author, components):
    return [*components, author.rule(), author.rule()]


def removing_terms(author, components):
    gone = {author.random.choice(CATEGORIES[2:] + RELATIONS)}
    for name, (needs, _) in zip(CATEGORIES + RELATIONS, components, strict=False):
        if needs & gone:
            gone.add(name)
    return [(needs, markup) for needs, markup in components if not needs & gone]


def adding_terms(author, components):
    return [*components, author.category("N0"), author.category("N1"), author.relation("n")]


def consequences(web, perspective, components):
    defined = "".join(markup for _, markup in components if markup.startswith(("<DEF-C", "<DEF-R")))
    names = [n for n in (*CATEGORIES, *RELATIONS, "N0", "N1", "n") if f'NAME="{n}"' in defined]
    rules = (
        f'all("{n}", ?x, ?y) :- {n}(?x, ?y).' if n.islower() else f'all("{n}", ?x, ?x) :- {n}(?x).'
        for n in names
    )
    return web.ask(f"{' '.join(rules)} ?- all(?t, ?x, ?y)", perspective, versions="all")


@pytest.mark.parametrize(
    ("revise", "holds", "verdicts"),
    [
        (adding_rules, set.issubset, {Compatibility.BACKWARD_COMPATIBLE, Compatibility.EQUIVALENT}),
        (removing_terms, set.issuperset, {Compatibility.INCOMPATIBLE}),
        (adding_terms, set.__eq__, {Compatibility.EQUIVALENT}),
    ],
)
def test_result(web, revise, holds, verdicts):
    differences = 0
    for seed in SEEDS:
        author, id = Author(seed), f"o{seed}"
        old = [*map(author.category, CATEGORIES), *map(author.relation, RELATIONS), author.rule()]
        claims = [author.atom([KEY + key for key in "abcde"]) for _ in range(7)]
        new = revise(author, old)
        problems = web.publish(
            *(
                ontology(id, "".join(m for _, m in parts), v)
                for v, parts in (("1", old), ("2", new))
            ),
            instance(f"o={id}@1", *(clause(f"o.{name}", *args) for name, *args in claims)),
        )
        assert problems == []
        before, after = consequences(web, f"{id}@1", old), consequences(web, f"{id}@2", new)
        with web.database.reading() as connection:
            catalog = load_catalog(connection)
        verdict = diff(*catalog.versions(id), catalog).verdict
        assert before, seed
        assert holds(before, after), seed
        assert verdict in verdicts, seed
        assert verdict is not Compatibility.EQUIVALENT or before == after, seed
        differences += before != after
    assert differences >= 3 or revise is adding_terms
