"""The walks that a path query allows, as a graph of states.

A walk is a path that may repeat nodes. A state is a node, and whether the walk has yet passed a
match of the process. Where no process was chosen any will do, which also gives every walk the one
process that it must have.

There may be millions of states, so each is an integer: a value's id and two flags.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from kb.paths.reachability import PathRole, Region

State = int

_PASSED, _IS_PROCESS = 1, 2
FLAG_BITS = 2
"""`state >> FLAG_BITS` is the value's id."""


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
