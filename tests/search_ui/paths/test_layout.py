"""The geometry of the layered layout."""

import random
from itertools import combinations, pairwise

import networkx as nx
import pytest

from search_ui.paths.layout import Size, lay_out
from search_ui.paths.picture import lines_of, width_of
from tests.support.supply import chain, ladder


def laid_out(edges, seed=0):
    rng = random.Random(seed)
    nodes = dict.fromkeys(node for edge in edges for node in edge)
    return lay_out({n: Size(rng.randint(60, 170), rng.choice([27, 42])) for n in nodes}, edges)


def crossings(layout):
    """Of the curves between layers. Two cross if they swap sides on the way."""
    curves = [
        (a, b) if a.y < b.y else (b, a)
        for route in layout.routes.values()
        for a, b in pairwise(route)
        if a.downwards == b.downwards
    ]
    return sum(
        (a.y, b.y) == (c.y, d.y) and (a.x - c.x) * (b.x - d.x) < 0
        for (a, b), (c, d) in combinations(curves, 2)
    )


@pytest.mark.parametrize("seed", range(12))
def test_nothing_overlaps_and_only_loops_climb(seed):
    graph = nx.gnm_random_graph(24, 20 + 2 * seed, seed, directed=True)
    layout = laid_out(list(graph.edges), seed)
    boxes = layout.boxes.values()
    for a, b in combinations(boxes, 2):
        assert (
            abs(a.x - b.x) > (a.width + b.width) / 2 or abs(a.y - b.y) > (a.height + b.height) / 2
        )
    for box in boxes:
        assert box.width / 2 < box.x < layout.size.width - box.width / 2
        assert box.height / 2 < box.y < layout.size.height - box.height / 2
    for (start, end), (first, *way, last) in layout.routes.items():
        upper, lower = layout.boxes[start], layout.boxes[end]
        assert first.y == pytest.approx(upper.y + upper.height / 2)
        assert last.y == pytest.approx(lower.y - lower.height / 2)
        assert abs(first.x - upper.x) < upper.width / 2
        assert abs(last.x - lower.x) < lower.width / 2
        assert upper.y < lower.y or nx.has_path(graph, end, start)
        for point in way:
            assert 0 < point.x < layout.size.width
            assert not any(
                abs(point.x - box.x) < box.width / 2 and abs(point.y - box.y) <= box.height / 2
                for box in boxes
                if box not in (upper, lower)
            )


def test_trees_ladders_and_a_loop_have_no_crossing():
    tree = list(nx.bfs_edges(nx.random_labeled_tree(60, seed=1), 0))
    loop = chain("cow p1 offal p2 feed p3 cow", "p1 beef p4 steak", "cow p5 milk")
    for edges in (tree, [edge[::-1] for edge in tree], ladder(20), loop):
        assert crossings(laid_out(edges)) == 0


def test_a_shuffled_zigzag_is_untangled_and_a_complete_graph_is_not_hidden():
    zigzag = [(f"top{n}", f"bottom{n + side}") for n in range(12) for side in (0, 1)]
    random.Random(0).shuffle(zigzag)
    assert crossings(laid_out(zigzag)) == 0
    assert crossings(laid_out([(a, b) for a in "abc" for b in "xyz"])) == 9


def test_a_lattice_with_one_way_back_stays_flat():
    lattice = [(f"{n}.{a}", f"{n + 1}.{b}") for n in range(6) for a in range(3) for b in range(3)]
    layout = laid_out([("top", "0.0"), ("top", "0.1"), *lattice, ("6.0", "0.2")])
    climbing = [e for e, route in layout.routes.items() if not all(p.downwards for p in route)]
    assert len(climbing) <= 3
    assert len({box.y for box in layout.boxes.values()}) <= 9


def test_a_chain_is_upright():
    layout = laid_out(chain("cow p1 offal p2 meal p3 feed p4 hen"))
    assert len({box.x for box in layout.boxes.values()}) == 1


def test_many_small_parts_are_shelved_rather_than_strung_out():
    size = laid_out(chain(*(f"a{n} p{n} b{n}" for n in range(100)))).size
    assert 0.5 < size.width / size.height < 2.5


@pytest.mark.parametrize("name", ["W" * 200, "牛" * 40, "several short words " * 9, "a/b/" * 50])
def test_a_long_name_is_cut_to_two_lines_and_says_so(name):
    first, second = lines_of(name)
    assert name.startswith(first)
    assert second.endswith("…")
    assert max(width_of(first), width_of(second)) < 160
