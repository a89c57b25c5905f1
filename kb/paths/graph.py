"""The graph of an analysis, cut to a size that can be drawn.

It has every step on a walk from a source to a product. So it shows the feedback loops, although a
path, which repeats no node, cannot go all the way round one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import NamedTuple

from kb.engine import Snapshot
from kb.paths.analysis import Analysis, Path
from kb.paths.claims import Testimony, testimony_for
from kb.paths.inquiry import Inquiry
from kb.paths.listing import Walk
from kb.paths.network import FLAG_BITS, State, is_process, node_of
from kb.paths.reach import Role, values_of
from ontologies.model import Atom, Value

MOST_STEPS = 240

_Pair = tuple[State, State]


class Node(NamedTuple):
    value: Value
    is_process: bool


class Step(NamedTuple):
    """In the direction in which material flows."""

    start: Node
    end: Node

    def atom(self, inquiry: Inquiry) -> Atom:
        if self.start.is_process:
            return inquiry.output.atom(self.start.value, self.end.value)
        return inquiry.input.atom(self.end.value, self.start.value)


@dataclass(frozen=True, slots=True)
class NodeFacts:
    matches: tuple[Role, ...]
    """The choices that it matches."""
    hidden_steps: int
    """How many of its steps the cut left out."""


@dataclass(frozen=True, slots=True)
class StepFacts:
    testimony: Testimony
    in_loop: bool
    on_path: bool | None
    """Whether some path takes it. None if the list was cut before that could be told."""

    @property
    def is_inferred(self) -> bool:
        return not self.testimony.pages


@dataclass(frozen=True, slots=True)
class Graph:
    nodes: dict[Node, NodeFacts]
    steps: dict[Step, StepFacts]
    loops: list[tuple[Node, ...]]
    """Each ends with the material that it starts from. Every step in a loop is on one of them."""
    total_steps: int
    """Before the cut."""

    @property
    def is_cut(self) -> bool:
        return len(self.steps) < self.total_steps


def nodes_along(path: Path) -> list[Node]:
    return [Node(value, is_process=bool(n % 2)) for n, value in enumerate(path)]


def steps_along(nodes: Iterable[Node]) -> list[Step]:
    return [Step(*pair) for pair in pairwise(nodes)]


def graph_of(
    snapshot: Snapshot, analysis: Analysis, first: int = 0, most_steps: int = MOST_STEPS
) -> Graph:
    """A graph that is too large keeps the path at index `first`, then the shortest that fit."""
    everything = analysis.network.steps()
    kept = everything if len(everything) <= most_steps else _excerpt(analysis, first, most_steps)
    states = {state for pair in kept for state in pair}
    values = values_of(snapshot, analysis.region.values_table, {s >> FLAG_BITS for s in states})
    nodes = {state: Node(values[state >> FLAG_BITS], is_process(state)) for state in states}
    steps = {pair: Step(nodes[pair[0]], nodes[pair[1]]) for pair in kept}
    steps = dict(sorted(steps.items(), key=lambda item: item[1]))  # whatever the order of the crawl

    hidden = Counter(filter(states.__contains__, chain.from_iterable(everything - kept)))
    node_facts = {nodes[s]: NodeFacts(_matches(analysis, s), hidden[s]) for s in states}
    loops = _loops(list(steps.values()), node_facts)
    looping = {step for loop in loops for step in steps_along(loop)}
    moves = set(chain.from_iterable(map(pairwise, analysis.walks)))
    taken = {(node_of(start), node_of(end)) for start, end in moves}
    # Only a loop, or something that is both a material and a process, lets a walk repeat a node.
    all_are_paths = len(kept) == len(everything) and not loops and len(values) == len(nodes)
    otherwise = all_are_paths or (None if analysis.truncated else False)
    stated = _testimony(snapshot, analysis.inquiry, kept)
    step_facts = {
        step: StepFacts(stated.get(pair, Testimony()), step in looping, pair in taken or otherwise)
        for pair, step in steps.items()
    }
    return Graph(dict(sorted(node_facts.items())), step_facts, loops, len(everything))


def _pairs(walk: Walk) -> Iterator[_Pair]:
    return pairwise(map(node_of, walk))


def _excerpt(analysis: Analysis, first: int, most: int) -> set[_Pair]:
    chosen = analysis.walks[first : first + 1]
    kept = set(islice(_pairs(chosen[0]) if chosen else analysis.network.steps_outwards(), most))
    for walk in analysis.walks:
        if len(walk) <= most and len(more := kept.union(_pairs(walk))) <= most:
            kept = more
    return kept


def _matches(analysis: Analysis, state: State) -> tuple[Role, ...]:
    return tuple(
        role
        for role, ids in analysis.region.matches.items()
        if state >> FLAG_BITS in ids and is_process(state) == (role is Role.VIA)
    )


def _testimony(snapshot: Snapshot, inquiry: Inquiry, pairs: set[_Pair]) -> dict[_Pair, Testimony]:
    inputs = {(b >> FLAG_BITS, a >> FLAG_BITS): (a, b) for a, b in pairs if is_process(b)}
    outputs = {(a >> FLAG_BITS, b >> FLAG_BITS): (a, b) for a, b in pairs if is_process(a)}
    return {
        steps[ids]: testimony
        for link, steps in ((inquiry.input, inputs), (inquiry.output, outputs))
        for ids, testimony in testimony_for(snapshot, inquiry.perspective, link, steps).items()
    }


def _loops(steps: Sequence[Step], facts: dict[Node, NodeFacts]) -> list[tuple[Node, ...]]:
    """The shortest loop through each step that has one and is on none so far."""
    following = defaultdict(list)
    for start, end in steps:
        following[start].append(end)
    loops, covered = [], set[Step]()
    for step in sorted(steps, key=lambda s: (s.start.is_process, not facts[s.start].matches)):
        if step not in covered and (way := _way(following, step.end, step.start)):
            loop = (*way, step.end) if step.start.is_process else (step.start, *way)
            loops.append(loop)
            covered.update(steps_along(loop))
    return sorted(loops, key=len)


def _way(following: dict[Node, list[Node]], start: Node, end: Node) -> tuple[Node, ...]:
    """A shortest one, or none."""
    ways: dict[Node, tuple[Node, ...]] = {start: (start,)}
    agenda = [start]
    for node in agenda:
        if node == end:
            return ways[node]
        for after in following[node]:
            if after not in ways:
                ways[after] = (*ways[node], after)
                agenda.append(after)
    return ()
