"""The analyzer on a real store."""

import random
from itertools import pairwise

import networkx as nx
import pytest

from kb.paths import PathQueryText, PathRole, analyze, graph_of, reachability, read_path_query
from kb.perspective import scope_of
from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError
from tests.support.perspectives import KEY
from tests.support.supply import chain, claims, ladder, simple_paths, tse_web

FEED_LOOP = chain("cow p1 offal p2 feed p3 cow", "cow p4 steak", "grass p3")


@pytest.fixture
def web(database):
    return tse_web(database)


def traced(web, *wording, scope=None, limits=None, limit=1000, drawing=None, **more):
    with web.engine.snapshot(limits) as snapshot:
        query = read_path_query(
            snapshot.catalog_snapshot, PathQueryText(*wording, **more), scope or scope_of()
        )
        analysis = analyze(snapshot, query, limit)
        return analysis, graph_of(snapshot, analysis, **drawing or {})


def short(values):
    return " ".join(value.text.removeprefix(KEY) for value in values)


def paths(web, *wording, **options):
    return [short(path) for path in traced(web, *wording, **options)[0].paths]


def facts(graph):
    return {short(node.value for node in step): known for step, known in graph.steps.items()}


@pytest.mark.parametrize("seed", range(5))
def test_paths_and_graph_agree_with_networkx_on_random_graphs_with_cycles(web, seed):
    rng = random.Random(seed)
    materials, processes = [f"m{n}" for n in range(9)], [f"p{n}" for n in range(8)]
    inputs, outputs = (
        {(p, m) for p in processes for m in rng.sample(materials, rng.randint(1, 3))} for _ in "io"
    )
    steps = [*((m, p) for p, m in sorted(inputs)), *sorted(outputs)]
    assert not nx.is_directed_acyclic_graph(nx.DiGraph(steps))
    kinds = {"Cattle": materials, "Rendering": processes, "Meat": materials}
    members = {kind: set(rng.sample(nodes, 3)) for kind, nodes in kinds.items()}
    web.publish(claims(steps, [(node, kind) for kind in kinds for node in members[kind]]))
    above = {"Cattle": "Animal", "Rendering": "Refining", "Meat": "Product"}
    for _ in range(12):
        one = {kind: rng.choice(nodes) for kind, nodes in kinds.items()}
        picks = [
            rng.choice([("", None), (above[k], members[k]), (KEY + one[k], {one[k]})])
            for k in kinds
        ]
        analysis, graph = traced(web, *(spelt for spelt, _ in picks), limit=10**6)
        expected = simple_paths(inputs, outputs, *(matches for _, matches in picks))
        assert sorted(map(short, analysis.paths)) == sorted(map(" ".join, expected)), picks
        assert not analysis.truncated
        taken = {" ".join(step) for path in expected for step in pairwise(path)}
        assert {step for step, known in facts(graph).items() if known.on_path} == taken
        drawn = nx.DiGraph(step.split() for step in facts(graph))
        looping = {f"{a} {b}" for a, b in drawn.edges if nx.has_path(drawn, b, a)}
        assert {step for step, known in facts(graph).items() if known.in_loop} == looping


def test_a_feedback_loop_is_in_the_graph_and_said_to_be_on_no_path(web):
    web.publish(claims(FEED_LOOP))
    analysis, graph = traced(web, f"<{KEY}cow>", "", f"{KEY}steak")
    assert list(map(short, analysis.paths)) == ["cow p4 steak"]
    assert [short(n.value for n in loop) for loop in graph.loops] == ["cow p1 offal p2 feed p3 cow"]
    assert {s for s, known in facts(graph).items() if known.on_path} == {"cow p4", "p4 steak"}
    assert facts(graph)["p3 cow"].on_path is False
    assert "grass p3" not in facts(graph)
    assert paths(web, KEY + "cow", "", KEY + "cow") == []


def test_a_cut_list_leaves_open_whether_a_step_in_a_loop_is_on_a_path(web):
    web.publish(claims(FEED_LOOP))
    analysis, graph = traced(web, KEY + "cow", limit=1)
    assert analysis.truncated
    assert facts(graph)["p3 cow"].on_path is None


def test_exponentially_many_paths_are_cut_and_the_graph_is_whole(web):
    web.publish(claims(ladder(50)))
    analysis, graph = traced(web, KEY + "m0", "", KEY + "m50", limit=20)
    assert len(analysis.paths) == 20
    assert "limit of 20" in analysis.cut
    assert len(graph.steps) == 200
    assert all(known.on_path for known in graph.steps.values())
    assert not traced(web, KEY + "m0", "", KEY + "m3", limit=8)[0].truncated
    assert traced(web, KEY + "m0", "", KEY + "m3", limit=7)[0].truncated


def test_the_list_stops_within_the_budget(web):
    web.publish(claims(ladder(50)))
    ends = (KEY + "m0", "", KEY + "m50")
    analysis, _ = traced(web, *ends, limit=10**9, limits=Limits(query_memory_bytes=2**20))
    assert analysis.paths
    assert "memory" in analysis.cut
    with web.engine.snapshot() as snapshot:
        query = read_path_query(snapshot.catalog_snapshot, PathQueryText(*ends), scope_of())
        assert "time" in analyze(snapshot, query, 10**9, seconds=0.05).cut


def test_a_graph_too_large_to_draw_keeps_whole_paths_and_counts_the_rest(web):
    web.publish(claims(chain(*(f"cow p{n} m{n}" for n in range(10)))))
    analysis, graph = traced(web, KEY + "cow", drawing={"first": 9, "most_steps": 7})
    assert set(facts(graph)) == {"cow p9", "p9 m9", "cow p0", "p0 m0", "cow p1", "p1 m1"}
    assert (graph.is_cut, graph.total_steps, analysis.truncated) == (True, 20, False)
    assert [known.hidden_steps for known in graph.nodes.values() if known.matches] == [7]


def test_the_more_selective_end_is_searched_from(web, monkeypatch):
    monkeypatch.setattr(reachability, "_FIRST_ALLOWANCE", 50)
    wide = chain(*(f"water p{n} m{n}" for n in range(100)), *(f"m{n} pw waste" for n in range(100)))
    web.publish(claims(wide))
    for ends, path in ((("water", "m7"), "water p7 m7"), (("m7", "waste"), "m7 pw waste")):
        analysis, _ = traced(web, KEY + ends[0], "", KEY + ends[1])
        assert list(map(short, analysis.paths)) == [path]
        assert len(analysis.region.inputs) == 1
    analysis, _ = traced(web, KEY + "water", "", KEY + "waste")
    assert len(analysis.paths) == 100
    assert analysis.region.matches[PathRole.PRODUCT]


def test_each_step_has_the_pages_that_claim_it_and_are_believed(web):
    web.publish(claims(chain("cow p1 steak")), url="http://farm.example/")
    web.publish(claims(chain("p1 steak", "p1 hide")), url="http://rumour.example/")

    def pages(**trust):
        analysis, graph = traced(web, scope=scope_of(**trust))
        stated = {s: [w.url for w in k.evidence.sources] for s, k in facts(graph).items()}
        return stated, sum(each.claims for each in analysis.left_out)

    farm, rumour = "http://farm.example/", "http://rumour.example/"
    assert pages() == ({"cow p1": [farm], "p1 steak": [farm, rumour], "p1 hide": [rumour]}, 0)
    assert pages(exclude_sites="rumour.example") == ({"cow p1": [farm], "p1 steak": [farm]}, 2)


WORKSHOP = """
    <http://a.example/> a owl:Ontology .
    :used a owl:ObjectProperty . :madeBy a owl:ObjectProperty . :partOf a owl:ObjectProperty .
    :melted a owl:ObjectProperty ; rdfs:subPropertyOf :used .
    :used owl:propertyChainAxiom (:partOf :used) .
    :Metal a owl:Class .
    k:smelting :melted k:ore . k:iron :madeBy k:smelting ; a :Metal .
    k:shift :used k:iron . k:forging :partOf k:line . k:line :partOf k:shift .
    k:nail :madeBy k:forging .
"""


def test_any_two_relations_serve_in_either_direction_stated_or_inferred(web):
    web.rdf("a", WORKSHOP)
    links = {"input": "used", "output": "^madeBy"}
    for ends in ((KEY + "ore", "", KEY + "nail"), (KEY + "ore", KEY + "forging")):
        analysis, graph = traced(web, *ends, **links)
        assert list(map(short, analysis.paths)) == ["ore smelting iron forging nail"]
    inferred = {step for step, known in facts(graph).items() if known.is_inferred}
    assert inferred == {"ore smelting", "iron forging"}
    assert paths(web, scope=scope_of(inference="taxonomy"), **links) == ["ore smelting iron"]
    assert paths(web, scope=scope_of(inference="none"), **links) == []
    for metal in ("Metal", "<http://a.example/#Metal>", "http://a.example/#Metal"):
        assert paths(web, metal, **links) == ["iron forging nail"]


def test_a_material_may_be_plain_text(web):
    web.rdf("a", 'k:baking :needs "flour" ; :gives "bread" . k:toast :needs "bread" ; :gives 2 .')
    assert paths(web, '"flour"', "", input="needs", output="gives") == [
        "flour baking bread",
        "flour baking bread toast 2",
    ]


@pytest.mark.parametrize(
    ("wording", "note"),
    [
        (("Sheep",), "no process uses any Sheep"),
        ((KEY + "cwo",), f"no process uses <{KEY}cwo>"),
        (("", "", KEY + "grass"), f"no process yields <{KEY}grass>"),
        (("", "Rendering"), "nothing goes into any Rendering"),
        (("", "", "", "hasInput", "performedBy"), "no page states or implies performedBy"),
    ],
)
def test_an_empty_answer_says_which_choice_emptied_it(web, wording, note):
    web.publish(claims(FEED_LOOP))
    analysis, graph = traced(web, *wording)
    assert (analysis.paths, graph.steps) == ([], {})
    assert note in analysis.notes


def test_names_that_do_not_fit_are_refused(web):
    for wording, message in (
        (PathQueryText("Catle"), r"no category Catle \(did you mean Cattle\?\)"),
        (PathQueryText("heatsTo"), "heatsTo is a relation, not a category"),
        (PathQueryText(input="Cattle"), "relation of two arguments"),
        (PathQueryText(output="hasOutptu"), r"did you mean hasOutput"),
    ):
        with web.engine.snapshot() as snapshot, pytest.raises(ShoehornError, match=message):
            read_path_query(snapshot.catalog_snapshot, wording, scope_of())
