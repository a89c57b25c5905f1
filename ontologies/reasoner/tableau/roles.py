"""The role hierarchy. A role is a number, and `role ^ 1` is its inverse."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from ontologies.model.axioms import Role
from ontologies.rdf.namespaces import OWL
from ontologies.reasoner.budget import Unsupported

UNIVERSAL = (OWL + "topObjectProperty", OWL + "topDataProperty")
EMPTY = (OWL + "bottomObjectProperty", OWL + "bottomDataProperty")

Chain = tuple[int, ...]


class Roles:
    """Tell it every inclusion, then `close` it, and only then ask."""

    def __init__(self) -> None:
        self.named: list[Role] = []
        self.above: list[tuple[int, ...]] = []
        """For each role, itself and all that include it."""
        self.disjoint: dict[int, set[int]] = defaultdict(set)
        self._numbers: dict[Role, int] = {}
        self._parents: dict[int, set[int]] = defaultdict(set)
        self._chains: list[tuple[Chain, int]] = []
        self._chains_below: dict[int, list[tuple[Chain, int]]] = defaultdict(list)

    def number(self, role: Role) -> int:
        if role.iri in UNIVERSAL:
            raise Unsupported(f"owl:{role}")
        if role.data and role.inverted:
            raise Unsupported("inverses of data properties")
        if role not in self._numbers:
            for direction in (role, role.inverse):
                self._numbers[direction] = len(self.named)
                self.above.append((len(self.named),))
                self.named.append(direction)
        return self._numbers[role]

    def include(self, chain: tuple[Role, ...], sup: Role) -> None:
        if not chain or {role.data for role in chain} != {sup.data} or (sup.data and chain[1:]):
            raise Unsupported("data properties in chains, or mixed with object properties")
        steps, whole = tuple(map(self.number, chain)), self.number(sup)
        if len(steps) == 1:
            self._parents[steps[0]].add(whole)
            self._parents[steps[0] ^ 1].add(whole ^ 1)
        else:
            self._chains += (steps, whole), (tuple(step ^ 1 for step in reversed(steps)), whole ^ 1)

    def separate(self, one: int, other: int) -> None:
        for first, second in ((one, other), (other, one)):
            self.disjoint[first].add(second)
            self.disjoint[first ^ 1].add(second ^ 1)

    def close(self) -> list[Role]:
        """Returns the roles whose chains were dropped as irregular, which is undecidable."""
        for role in range(len(self.named)):
            found = [role]
            for below in found:
                found += sorted(self._parents[below].difference(found))
            self.above[role] = tuple(found)
        dropped = []
        while circle := self._circular_chains():
            dropped += [self.named[whole & ~1] for _, whole in circle]
            self._chains = [chain for chain in self._chains if chain not in circle]
        for chain in dict.fromkeys(self._chains):
            for role in self.above[chain[1]]:
                self._chains_below[role].append(chain)
        return list(dict.fromkeys(dropped))

    def same(self, one: int, other: int) -> bool:
        return one in self.above[other] and other in self.above[one]

    def chains_below(self, role: int) -> list[tuple[Chain, int]]:
        """The chains that imply the role, each with the role that it was stated for."""
        return self._chains_below.get(role, [])

    def is_simple(self, role: int) -> bool:
        return not self.chains_below(role)

    def needs_walking(self, role: int) -> bool:
        """Whether it can hold of a node that has no edge of it. Transitivity alone cannot."""
        return any(role not in self.above[chain[0]] for chain, _ in self.chains_below(role))

    def inner(self, chain: Chain, whole: int) -> Chain:
        """What is left of a chain without the recursion on its own role that OWL 2 allows."""
        if self.same(chain[0], whole):
            return () if len(chain) == 2 and self.same(chain[1], whole) else chain[1:]
        return chain[:-1] if self.same(chain[-1], whole) else chain

    def _circular_chains(self) -> list[tuple[Chain, int]]:
        chains = [(chain, whole) for chain, whole in self._chains if self.inner(chain, whole)]
        needs: dict[int, set[int]] = defaultdict(set)
        for chain, whole in chains:
            steps = self.inner(chain, whole)
            needs[whole] |= {w for _, w in chains if not set(steps).isdisjoint(self.above[w])}
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            circle = {role & ~1 for role in error.args[1]}
            return [(chain, whole) for chain, whole in chains if whole & ~1 in circle]
        return []
