"""The search for paths, without a database. Materials and processes are numbers."""

import random
from itertools import islice

import pytest

from kb.paths.reachability import PathRole, Region
from kb.paths.shortest_paths import FLAG_BITS, Network, shortest_first
from tests.support.supply import chain, ladder, simple_paths


def listed(inputs, outputs, *matches, most=None, effort=None):
    """`effort` is how often the search may report its progress."""
    given = {role: ids for role, ids in zip(PathRole, matches, strict=True) if ids is not None}
    reports = iter(range(effort or 10**9))

    def spend(_):
        assert next(reports, None) is not None, "the search takes too long"

    search = shortest_first(Network(Region(inputs, outputs, given)), spend)
    return [tuple(state >> FLAG_BITS for state in walk) for walk in islice(search, most)]


def named(steps, source, via, product, **options):
    names = sorted({node for step in steps for node in step})
    ids = {name: n for n, name in enumerate(names)}
    inputs = {(ids[end], ids[start]) for start, end in steps if end.startswith("p")}
    outputs = {(ids[start], ids[end]) for start, end in steps if start.startswith("p")}
    matches = (name and {ids[name]} for name in (source, via, product))
    paths = listed(inputs, outputs, *matches, **options)
    return [" ".join(names[id] for id in path) for path in paths]


@pytest.mark.parametrize("overlap", [0, 3], ids=["apart", "some nodes are of both kinds"])
def test_paths_are_networkx_simple_paths_once_each_and_shortest_first(overlap):
    lengths = []
    for seed in range(250):
        rng = random.Random(seed)
        materials, processes = range(-2, 5), range(5 - overlap, 12 - overlap)
        density = rng.uniform(0.1, 0.35)
        inputs, outputs = (
            {(p, m) for p in processes for m in materials if rng.random() < density} for _ in "io"
        )
        matches = [
            rng.choice([None, set(rng.sample(nodes, 1)), set(rng.sample(nodes, 3))])
            for nodes in (materials, processes, materials)
        ]
        paths = listed(inputs, outputs, *matches)
        assert sorted(paths) == sorted(simple_paths(inputs, outputs, *matches)), seed
        assert paths == sorted(paths, key=len), seed
        lengths += map(len, paths)
    assert len(lengths) > 2000
    assert max(lengths) >= 11


def test_the_first_of_exponentially_many_come_at_once():
    paths = named(ladder(60), "m0", None, "m60", most=500, effort=5000)
    assert len(set(paths)) == 500


def test_a_dead_end_that_leads_back_into_the_path_is_searched_once():
    steps = ladder(60) + chain("cow p1 m0", "m60 p2 cow", "cow p3 steak")
    assert named(steps, "cow", None, "steak", effort=100) == ["cow p3 steak"]


def test_a_dead_end_in_which_everything_leads_to_everything():
    tangle = [f"m{a} p{a}-{b} m{b}" for a in range(25) for b in range(25) if a != b]
    steps = chain(*tangle, "cow p1 m0", "m24 p2 cow", "cow p3 steak")
    assert named(steps, "cow", None, "steak", effort=100) == ["cow p3 steak"]


@pytest.mark.parametrize(
    "loop", ["m60 pvia m60", "m60 pvia m0", "m60 pvia m30", "m30 pvia m30", "m1 pvia m0"]
)
def test_a_process_that_only_a_loop_passes_is_on_no_path(loop):
    steps = ladder(60) + chain(loop, "m60 p1 steak")
    assert named(steps, "m0", "pvia", "steak", effort=100) == []


def test_a_path_finds_its_own_lane_through_a_stretch_that_it_passes_twice():
    lanes = [f"{a}{n} p{a}{b}{n} {b}{n + 1}" for n in range(30) for a in "lr" for b in "lr"]
    steps = chain(*lanes, "cow p1 l0", "l30 pvia r0", "r30 p2 steak")
    [path] = named(steps, "cow", "pvia", "steak", most=1, effort=5000)
    assert len(set(path.split())) == len(path.split()) == 127


def test_a_path_may_be_longer_than_pythons_stack():
    steps = chain(*(f"m{n} p{n} m{n + 1}" for n in range(5000)))
    [path] = named(steps, "m0", None, "m5000")
    assert len(path.split()) == 10_001
