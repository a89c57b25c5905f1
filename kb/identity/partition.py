"""A partition of keys into things, with the reason for each merge."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from kb.identity.criteria import KeyAxiom
from kb.sql.aliases import Aliases, aliases_of
from ontologies.model import Term, Value

MOST_KEYS = 2_000
"""The most keys that are merged into one thing. More are a sign of an error in the data."""


class Ground(NamedTuple):
    """A statement on which a merge rests, by the ids of its arguments."""

    term: Term
    a: int
    b: int
    predicate: int | None = None
    """The stored predicate of the claim, or None if rules derive the statement."""


class Merge(NamedTuple):
    """Why two keys name one thing: a shared identifier, or else its grounds."""

    left: int
    right: int
    identifier: str = ""
    grounds: tuple[Ground, ...] = ()
    axiom: KeyAxiom | None = None
    """The axiom that the grounds satisfy. None if they say owl:sameAs."""
    through: tuple[tuple[int, int], ...] = ()
    """The pairs of the axiom's values that were themselves merged before."""


@dataclass(frozen=True, eq=False)
class Partition:
    """The things that have several keys. Keys are given by their value ids."""

    things: Sequence[tuple[int, ...]] = ()
    """The keys of each, its representative first."""
    values: Mapping[int, Value] = field(default_factory=dict)
    merges: Sequence[Merge] = ()
    """A spanning forest of the things, and perhaps of others."""
    left_apart: Sequence[tuple[Value, int]] = ()
    """One key of each set that has more than `MOST_KEYS`, and how many it has."""

    def members(self, key: int) -> tuple[int, ...]:
        """All the keys of a key's thing, its representative first."""
        return self._things.get(key, (key,))

    def representative(self, key: int) -> int:
        return self.members(key)[0]

    def keys_of(self, key: Value) -> list[Value]:
        """As `members`, for a key itself."""
        return [self.values[id] for id in self.members(self.ids[key])] if key in self.ids else [key]

    def representative_key(self, key: Value) -> Value:
        return self.values[self.representative(self.ids[key])] if key in self.ids else key

    def renaming(self, keys: Iterable[Value]) -> dict[Value, Value]:
        """The representative of each of these keys that is not its own."""
        return {key: first for key in keys if (first := self.representative_key(key)) != key}

    def around(self, ids: Iterable[int], keys: Iterable[Value]) -> "Partition":
        """The part that has the things of these keys, some of them given by their ids."""
        met = (*ids, *(self.ids[key] for key in keys if key in self.ids))
        things = sorted({self._things[key] for key in met if key in self._things})
        return Partition(things, self.values, self.merges)

    def chain(self, start: int, end: int) -> list[Merge]:
        """The merges that lead from one key of a thing to another."""
        arrivals: dict[int, Merge | None] = {end: None}
        for key in (agenda := [end]):
            for merge in self._merges[key]:
                if (other := merge.left + merge.right - key) not in arrivals:
                    arrivals[other] = merge
                    agenda.append(other)
        found = []
        while step := arrivals[start]:
            found.append(step)
            start = step.left + step.right - start
        return found

    @cached_property
    def aliases(self) -> Aliases:
        return aliases_of({key: thing[0] for key, thing in self._things.items()})

    @cached_property
    def ids(self) -> Mapping[Value, int]:
        """The id of each merged key."""
        return {self.values[key]: key for key in self._things}

    @cached_property
    def _things(self) -> Mapping[int, tuple[int, ...]]:
        return {key: thing for thing in self.things for key in thing}

    @cached_property
    def _merges(self) -> Mapping[int, list[Merge]]:
        touching = defaultdict(list)
        for merge in self.merges:
            touching[merge.left].append(merge)
            touching[merge.right].append(merge)
        return touching


UNMERGED = Partition()
