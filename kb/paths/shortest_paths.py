"""The walks that a path query allows, and the search for its paths, shortest first.

A walk is a path that may repeat nodes. `Network` is a graph of states: a node, and whether the walk
has yet passed a match of the process. Where no process was chosen any will do, which also gives
every walk the one process that it must have. There may be millions of states, so each is an
integer: a value's id and two flags.

The search is Lawler's method. The paths not yet listed fall into branches, each with a prefix of
its own. The shortest path of the most promising branch is listed, and the rest of that branch
splits by where it leaves that path. A branch with no path is dropped after one search, however many
ways lead through its dead end, so the work between two paths is polynomial.

That holds unless a process must be passed, which is NP-hard in a graph with cycles: the shortest
walk may then use a node both before the process and after it. One of the two uses has to go, and
both possibilities are searched in turn.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from heapq import heappop, heappush
from itertools import chain, count, repeat

from kb.paths.reachability import PathRole, Region

State = int

_PASSED, _IS_PROCESS = 1, 2
FLAG_BITS = 2
"""`state >> FLAG_BITS` is the value's id."""
Walk = tuple[State, ...]
Task = Callable[[], Walk | None]


def node_of(state: State) -> State:
    """The node of a state: the state without its flag for having passed the process."""
    return state & ~_PASSED


def is_process(state: State) -> bool:
    return bool(state & _IS_PROCESS)


class Network:
    """The graph of the states that lie on a walk from a source to a product."""

    def __init__(self, region: Region) -> None:
        self._after: dict[State, list[State]] = defaultdict(list)
        self._before: dict[State, list[State]] = defaultdict(list)
        self._following: dict[State, list[State]] = {}
        vias = region.matches.get(PathRole.VIA)
        for process, material in region.inputs:
            start, end = material << FLAG_BITS, process << FLAG_BITS | _IS_PROCESS
            self._after[start].append(end | _PASSED if vias is None or process in vias else end)
            self._before[end].append(start)
        for process, material in region.outputs:
            start, end = process << FLAG_BITS | _IS_PROCESS, material << FLAG_BITS
            self._after[start].append(end)
            self._before[end].append(start)
        self._vias = vias

        sources, products = (
            region.matches.get(PathRole.SOURCE),
            region.matches.get(PathRole.PRODUCT),
        )
        if sources is None:
            sources = {material for _, material in region.inputs}
        starts = [source << FLAG_BITS for source in sources]
        reached = self._reached(starts)
        self.ends = [
            state
            for state in reached
            if state & (_PASSED | _IS_PROCESS) == _PASSED
            and (products is None or state >> FLAG_BITS in products)
        ]
        self.distance = self._distances(reached)
        """Each state's number of steps to the nearest end."""
        self.starts = self._nearest_first(starts)

    def following(self, state: State) -> list[State]:
        """The states one step after this one, with the nearest to an end first."""
        if state not in self._following:
            passed = state & _PASSED
            moves = self._after.get(state - passed, ())
            self._following[state] = self._nearest_first(move | passed for move in moves)
        return self._following[state]

    def preceding(self, state: State) -> list[State]:
        """The states one step before this one. Some may be out of every source's reach."""
        passed = state & _PASSED
        nodes = self._before.get(state - passed, [])
        if not passed:
            return nodes
        may_be_first = state & _IS_PROCESS and (
            self._vias is None or state >> FLAG_BITS in self._vias
        )
        states = [node | _PASSED for node in nodes]
        return states + nodes if may_be_first else states

    def steps(self) -> set[tuple[State, State]]:
        """Every step of the network, as a pair of nodes."""
        return {
            (state & ~_PASSED, move & ~_PASSED)
            for state in self.distance
            for move in self._after.get(state & ~_PASSED, ())
            if move | state & _PASSED in self.distance
        }

    def steps_outwards(self) -> Iterator[tuple[State, State]]:
        """The network's steps, breadth first from each source in turn. Some come twice."""
        seen = set(self.starts)
        for start in self.starts:
            for state in (agenda := [start]):
                for after in self.following(state):
                    yield node_of(state), node_of(after)
                    if after not in seen:
                        seen.add(after)
                        agenda.append(after)

    def _nearest_first(self, states: Iterable[State]) -> list[State]:
        useful = [state for state in states if state in self.distance]
        if len(useful) > 1:
            useful.sort(key=lambda state: (self.distance[state], state))
        return useful

    def _reached(self, starts: list[State]) -> set[State]:
        reached, agenda = set(starts), list(starts)
        for state in agenda:
            passed = state & _PASSED
            for move in self._after.get(state - passed, ()):
                if (after := move | passed) not in reached:
                    reached.add(after)
                    agenda.append(after)
        return reached

    def _distances(self, reached: set[State]) -> dict[State, int]:
        distance, agenda = dict.fromkeys(self.ends, 0), list(self.ends)
        for state in agenda:
            for before in self.preceding(state):
                if before not in distance and before in reached:
                    distance[before] = distance[state] + 1
                    agenda.append(before)
        return distance


@dataclass(slots=True)
class _Branch:
    prefix: Walk
    is_settled: bool = False


@dataclass(frozen=True, slots=True)
class _Candidate:
    walk: Walk
    banned: frozenset[State]


def shortest_first(network: Network, spend: Callable[[int], None]) -> Iterator[Walk]:
    """The network's paths. `spend` is told how many more states are held, and may raise to stop."""
    return _Search(network, spend).paths()


class _Search:
    def __init__(self, network: Network, spend: Callable[[int], None]) -> None:
        self._network = network
        self._spend = spend
        self._agenda: list[tuple[int, int, int, Task]] = []
        self._serials = count()

    def paths(self) -> Iterator[Walk]:
        self._offer((), 0, 0)
        while self._agenda:
            self._spend(0)
            if path := heappop(self._agenda)[-1]():
                yield path

    def _plan(self, least_length: int, task: Task, urgency: int = 0) -> None:
        heappush(self._agenda, (least_length, -urgency, next(self._serials), task))

    def _offer(self, path: Walk, depth: int, rank: int) -> None:
        """Plan the next way to leave `path` at `depth`. Each way offers the one after it."""
        ways = self._network.following(path[depth - 1]) if depth else self._network.starts
        if rank < len(ways) and depth < len(path) and ways[rank] == path[depth]:
            rank += 1
        if rank < len(ways):
            least = depth + 1 + self._network.distance[ways[rank]]
            self._plan(least, partial(self._open, path, depth, rank, ways[rank]))

    def _open(self, path: Walk, depth: int, rank: int, way: State) -> None:
        self._offer(path, depth, rank + 1)
        branch = _Branch((*path[:depth], way))
        self._consider(branch, self._candidates(branch, [frozenset()]))

    def _consider(self, branch: _Branch, candidates: Sequence[_Candidate]) -> None:
        for candidate in candidates:
            self._spend(len(candidate.walk) + len(candidate.banned))
            task = partial(self._judge, branch, candidate)
            self._plan(len(candidate.walk), task, urgency=1 + len(candidate.banned))

    def _judge(self, branch: _Branch, candidate: _Candidate) -> Walk | None:
        if branch.is_settled:
            return None
        walk, fewest = candidate.walk, None
        for uses in _repeats(walk):
            others = self._candidates(branch, [candidate.banned | {use} for use in uses])
            fewest = others if fewest is None else min(fewest, others, key=len)
            if len(fewest) < 2:  # a bottleneck: there is nothing to guess
                break
        if fewest is not None:
            self._consider(branch, fewest)
            return None
        branch.is_settled = True
        self._plan(len(walk), partial(self._split, walk, len(branch.prefix)))
        return walk

    def _split(self, path: Walk, fixed: int) -> None:
        for depth in range(fixed, len(path) + 1):  # the last goes on beyond its product
            self._offer(path, depth, 0)

    def _candidates(self, branch: _Branch, bans: Sequence[frozenset[State]]) -> list[_Candidate]:
        prefix = branch.prefix
        used = {state >> FLAG_BITS for state in prefix}
        if len(used) < len(prefix):
            return []
        self._spend(0)
        rests = ((_rest(self._network, prefix[-1], used, banned), banned) for banned in bans)
        return [_Candidate(prefix + rest, banned) for rest, banned in rests if rest is not None]


def _repeats(walk: Walk) -> Iterator[tuple[State, State]]:
    first: dict[int, State] = {}
    for state in walk:
        if (earlier := first.setdefault(state >> FLAG_BITS, state)) != state:
            yield earlier, state


def _rest(network: Network, start: State, used: set[int], banned: frozenset[State]) -> Walk | None:
    """A shortest way on from `start` to an end, around used values and banned states."""

    def is_free(state: State) -> bool:
        return state >> FLAG_BITS not in used and state not in banned

    direct, state = [], start
    for _ in range(network.distance[start]):
        direct.append(state := network.following(state)[0])
    return tuple(direct) if all(map(is_free, direct)) else _detour(network, start, is_free)


def _detour(network: Network, start: State, is_free: Callable[[State], bool]) -> Walk | None:
    """A*, with a flood back from the ends beside it: either may run dry long before the other."""
    flood = _flood(network, start, is_free)
    came_from: dict[State, State] = {}
    agenda = [(network.distance[start], network.distance[start], start, start)]
    for is_possible in chain(flood, repeat(True)):
        if not (is_possible and agenda):
            break
        length, left, state, before = heappop(agenda)
        if state in came_from:
            continue
        came_from[state] = before
        if not left:
            way = [state]
            while way[-1] != start:
                way.append(came_from[way[-1]])
            return tuple(reversed(way[:-1]))
        for after in filter(is_free, network.following(state)):
            ahead = network.distance[after]
            heappush(agenda, (length - left + 1 + ahead, ahead, after, state))
    return None


def _flood(network: Network, start: State, is_free: Callable[[State], bool]) -> Iterator[bool]:
    """Says, one state at a time, whether `start` may still have a way to an end."""
    seen: set[State] = set()
    fronts = [network.ends]
    for front in fronts:
        for state in front:
            if state == start:
                return
            if state not in seen and state in network.distance and is_free(state):
                seen.add(state)
                fronts.append(network.preceding(state))
                yield True
    yield False
