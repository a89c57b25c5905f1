"""The walks that an inquiry allows, as a graph of states.

A walk is a path that may repeat nodes. A state is a node, and whether the walk has yet passed a
match of the process. Where no process was chosen any will do, which also gives every walk the one
process that it must have.

There may be millions of states, so each is an integer: a value's id and two flags.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from kb.paths.reach import Region, Role

State = int

_PASSED, _IS_PROCESS = 1, 2
FLAG_BITS = 2
"""`state >> FLAG_BITS` is the value's id."""


def node_of(state: State) -> State:
    """The same for all of a node's states."""
    return state & ~_PASSED


def is_process(state: State) -> bool:
    return bool(state & _IS_PROCESS)


@dataclass(frozen=True, slots=True)
class Network:
    """Only the states that lie on a walk from a source to a product."""

    starts: Sequence[State]
    following: Mapping[State, Sequence[State]]
    """Like `starts`, with the nearest to an end first."""
    preceding: Mapping[State, Sequence[State]]
    ends: Sequence[State]
    distance: Mapping[State, int]
    """In steps, to the nearest end."""

    def steps(self) -> list[tuple[State, State]]:
        """Between nodes, with the nearest to a source first."""
        steps = ((node_of(a), node_of(b)) for a, after in self.following.items() for b in after)
        return list(dict.fromkeys(steps))


def network_of(region: Region) -> Network:
    sources, products = region.matches.get(Role.SOURCE), region.matches.get(Role.PRODUCT)
    if sources is None:
        sources = {material for _, material in region.inputs}
    starts = [source << FLAG_BITS for source in sorted(sources)]
    following, preceding = _explore(region, starts)
    ends = [
        state
        for state in following
        if state & (_PASSED | _IS_PROCESS) == _PASSED
        and (products is None or state >> FLAG_BITS in products)
    ]
    distance = _distances(ends, preceding)

    def useful(states: Iterable[State]) -> list[State]:
        return sorted(filter(distance.__contains__, states), key=distance.__getitem__)

    trimmed = {state: useful(after) for state, after in following.items() if state in distance}
    return Network(useful(starts), trimmed, preceding, ends, distance)


def _explore(
    region: Region, starts: Sequence[State]
) -> tuple[dict[State, list[State]], dict[State, list[State]]]:
    """What follows and what precedes each state that can be reached, breadth first."""
    vias = region.matches.get(Role.VIA)
    moves: dict[State, list[State]] = defaultdict(list)
    for process, material in region.inputs:
        passes = _PASSED if vias is None or process in vias else 0
        moves[material << FLAG_BITS].append(process << FLAG_BITS | _IS_PROCESS | passes)
    for process, material in region.outputs:
        moves[process << FLAG_BITS | _IS_PROCESS].append(material << FLAG_BITS)
    following: dict[State, list[State]] = {}
    preceding: dict[State, list[State]] = {state: [] for state in starts}
    agenda = list(starts)
    for state in agenda:
        passed = state & _PASSED
        following[state] = sorted(move | passed for move in moves.get(state - passed, ()))
        for after in following[state]:
            if after in preceding:
                preceding[after].append(state)
            else:
                preceding[after] = [state]
                agenda.append(after)
    return following, preceding


def _distances(
    ends: Sequence[State], preceding: Mapping[State, Sequence[State]]
) -> dict[State, int]:
    distance, agenda = dict.fromkeys(ends, 0), list(ends)
    for state in agenda:
        for before in preceding[state]:
            if before not in distance:
                distance[before] = distance[state] + 1
                agenda.append(before)
    return distance
