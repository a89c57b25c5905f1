"""The graph of an analysis, cut to a size that can be drawn.

It has every step on a walk from a source to a product. So it shows the feedback loops, although a
path, which repeats no node, cannot go all the way round one.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import NamedTuple

from kb.compiler.program import Feed
from kb.engine import Snapshot
from kb.paths.analysis import Analysis, Path
from kb.paths.query import PathQuery, StepRelation
from kb.paths.reachability import PathRole, values_of
from kb.paths.shortest_paths import FLAG_BITS, State, Walk, is_process, node_of
from kb.perspective import Perspective
from kb.sql.claims import read_claims, trust_condition
from kb.sql.text import union_all
from ontologies.model import Atom, Value

MOST_STEPS = 240

_Pair = tuple[State, State]
_PAGES_SHOWN = 5


class PathNode(NamedTuple):
    value: Value
    is_process: bool


class PathStep(NamedTuple):
    """One step of a path, in the direction in which material flows."""

    start: PathNode
    end: PathNode

    def atom(self, query: PathQuery) -> Atom:
        if self.start.is_process:
            return query.output.atom(self.start.value, self.end.value)
        return query.input.atom(self.end.value, self.start.value)


class SourcePage(NamedTuple):
    url: str
    wrapper: str
    """The wrapper that read the step from the page's layout, if its author never claimed it."""


class StepEvidence(NamedTuple):
    sources: tuple[SourcePage, ...] = ()
    """The first few pages. A step that has none is inferred."""
    pages: int = 0


@dataclass(frozen=True, slots=True)
class NodeFacts:
    matches: tuple[PathRole, ...]
    """The parts of the path query that the node matches."""
    hidden_steps: int
    """How many of the node's steps were cut from the graph."""


@dataclass(frozen=True, slots=True)
class StepFacts:
    evidence: StepEvidence
    in_loop: bool
    on_path: bool | None
    """Whether some path takes the step. None if the list was cut too early to tell."""

    @property
    def is_inferred(self) -> bool:
        return not self.evidence.pages


@dataclass(frozen=True, slots=True)
class PathGraph:
    nodes: dict[PathNode, NodeFacts]
    steps: dict[PathStep, StepFacts]
    loops: list[tuple[PathNode, ...]]
    """The feedback loops, each ending with its first material. They cover every looping step."""
    total_steps: int
    """The number of steps before the graph was cut."""

    @property
    def is_cut(self) -> bool:
        return len(self.steps) < self.total_steps


def nodes_along(path: Path) -> list[PathNode]:
    return [PathNode(value, is_process=bool(n % 2)) for n, value in enumerate(path)]


def steps_along(nodes: Iterable[PathNode]) -> list[PathStep]:
    return [PathStep(*pair) for pair in pairwise(nodes)]


def graph_of(
    snapshot: Snapshot, analysis: Analysis, first: int = 0, most_steps: int = MOST_STEPS
) -> PathGraph:
    """The graph to draw. If too large, it keeps path number `first`, then the shortest that fit."""
    everything = analysis.network.steps()
    kept = everything if len(everything) <= most_steps else _excerpt(analysis, first, most_steps)
    states = {state for pair in kept for state in pair}
    values = values_of(snapshot, analysis.region.values_table, {s >> FLAG_BITS for s in states})
    nodes = {state: PathNode(values[state >> FLAG_BITS], is_process(state)) for state in states}
    steps = {pair: PathStep(nodes[pair[0]], nodes[pair[1]]) for pair in kept}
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
    stated = _evidence(snapshot, analysis.query, kept)
    step_facts = {
        step: StepFacts(
            stated.get(pair, StepEvidence()), step in looping, pair in taken or otherwise
        )
        for pair, step in steps.items()
    }
    return PathGraph(dict(sorted(node_facts.items())), step_facts, loops, len(everything))


def _pairs(walk: Walk) -> Iterator[_Pair]:
    return pairwise(map(node_of, walk))


def _excerpt(analysis: Analysis, first: int, most: int) -> set[_Pair]:
    chosen = analysis.walks[first : first + 1]
    kept = set(islice(_pairs(chosen[0]) if chosen else analysis.network.steps_outwards(), most))
    for walk in analysis.walks:
        if len(walk) <= most and len(more := kept.union(_pairs(walk))) <= most:
            kept = more
    return kept


def _matches(analysis: Analysis, state: State) -> tuple[PathRole, ...]:
    return tuple(
        role
        for role, ids in analysis.region.matches.items()
        if state >> FLAG_BITS in ids and is_process(state) == (role is PathRole.VIA)
    )


def _evidence(snapshot: Snapshot, query: PathQuery, pairs: set[_Pair]) -> dict[_Pair, StepEvidence]:
    inputs = {(b >> FLAG_BITS, a >> FLAG_BITS): (a, b) for a, b in pairs if is_process(b)}
    outputs = {(a >> FLAG_BITS, b >> FLAG_BITS): (a, b) for a, b in pairs if is_process(a)}
    return {
        steps[ids]: evidence
        for link, steps in ((query.input, inputs), (query.output, outputs))
        for ids, evidence in evidence_for(snapshot, query.perspective, link, steps).items()
    }


def _loops(
    steps: Sequence[PathStep], facts: dict[PathNode, NodeFacts]
) -> list[tuple[PathNode, ...]]:
    """The shortest loop through each step that has one and is on none so far."""
    following = defaultdict(list)
    for start, end in steps:
        following[start].append(end)
    loops, covered = [], set[PathStep]()
    for step in sorted(steps, key=lambda s: (s.start.is_process, not facts[s.start].matches)):
        if step not in covered and (way := _way(following, step.end, step.start)):
            loop = (*way, step.end) if step.start.is_process else (step.start, *way)
            loops.append(loop)
            covered.update(steps_along(loop))
    return sorted(loops, key=len)


def _way(
    following: dict[PathNode, list[PathNode]], start: PathNode, end: PathNode
) -> tuple[PathNode, ...]:
    """A shortest walk from `start` to `end`, or () if there is none."""
    ways: dict[PathNode, tuple[PathNode, ...]] = {start: (start,)}
    agenda = [start]
    for node in agenda:
        if node == end:
            return ways[node]
        for after in following[node]:
            if after not in ways:
                ways[after] = (*ways[node], after)
                agenda.append(after)
    return ()


def evidence_for(
    snapshot: Snapshot, under: Perspective, link: StepRelation, steps: Collection[tuple[int, int]]
) -> dict[tuple[int, int], StepEvidence]:
    """The pages that state each step. A step is the ids of a process and a material."""
    feeds = [Feed(p, (0, 1)) for p in under.claims_of(link.relation) if len(p.kinds) == 2]
    if not (feeds and steps):
        return {}
    ends = ("step.process", "step.material")
    given = dict(enumerate(reversed(ends) if link.material_first else ends))
    aliases = snapshot.same_things(under, sorted(set().union(*steps))).aliases
    trusted, first = trust_condition(under.scope.trust), len(aliases.params) + 1
    claims = read_claims(feeds, given, (), trusted, ["page", "p"], merged=bool(aliases))
    rows = snapshot.budget.fetch(
        f"""
        {aliases.preamble}
        SELECT process, material, pages, url,
               CASE WHEN (SELECT bool_and(wrapped) FROM predicate WHERE id = ANY (predicates))
                    THEN wrapper ELSE '' END
        FROM unnest(${first}::bigint[], ${first + 1}::bigint[]) step (process, material), LATERAL (
            SELECT page, array_agg(p) AS predicates, count(*) OVER () AS pages
            FROM ({union_all(claims)}) claims GROUP BY page ORDER BY page LIMIT {_PAGES_SHOWN}
        ) stating, LATERAL (SELECT * FROM page WHERE id = stating.page OFFSET 0) page
        ORDER BY url
        """,
        [*aliases.params, *map(list, zip(*steps, strict=True))],
    )
    found: dict[tuple[int, int], StepEvidence] = defaultdict(StepEvidence)
    for process, material, pages, *page in rows:
        step = (process, material)
        found[step] = StepEvidence((*found[step].sources, SourcePage(*page)), pages)
    return dict(found)
