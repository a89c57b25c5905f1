"""Joins in memory, for the recursion that SQL cannot express. Rows are tuples of value ids.

A join's bindings are factorised. The variables that later subgoals need form a key. The others only
ride along to the head, so each key has one set of them, and joining is a union of whole sets.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, repeat
from operator import add, itemgetter
from typing import NamedTuple

from kb.sql.budget import Budget
from ontologies.model import Operand

Row = tuple[int, ...]
Positions = tuple[int, ...]
Bindings = dict[Row, set[Row]]
"""The riders' values, by the key's values."""


def picker(positions: Sequence[int]) -> Callable[[Row], Row]:
    """A function that gives these positions of a row, as a row.

    >>> [picker(positions)((7, 8, 9)) for positions in ([], [1], [2, 0])]
    [(), (8,), (9, 7)]
    """
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))


class IndexShape(NamedTuple):
    """The part that each position of a relation plays in a join."""

    bound: Positions
    keys: Positions
    riders: Positions
    equal: tuple[tuple[int, int], ...]
    """Pairs of positions that have the same new variable."""


class IdTable:
    """A set of rows that only grows, with the indexes that joins have asked for."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = dict.fromkeys(rows)
        """In order of arrival, in which they lie in memory too, and so are far quicker to read."""
        self._indexes: dict[IndexShape, dict[Row, Bindings]] = {}
        self._riders: dict[Row, Row] = {}
        """One object for all equal riders: a union then compares them without reading them."""

    def add(self, new: Collection[Row]) -> None:
        self.rows.update(dict.fromkeys(new))
        for shape, index in self._indexes.items():
            self._extend(index, shape, new)

    def index(self, shape: IndexShape) -> dict[Row, Bindings]:
        if shape not in self._indexes:
            self._indexes[shape] = defaultdict(lambda: defaultdict(set))
            self._extend(self._indexes[shape], shape, self.rows)
        return self._indexes[shape]

    def _extend(self, index: dict[Row, Bindings], shape: IndexShape, rows: Iterable[Row]) -> None:
        bound, key, riders = map(picker, shape[:3])
        shared = self._riders.setdefault
        if shape.equal:
            rows = (row for row in rows if all(row[a] == row[b] for a, b in shape.equal))
        for row in rows:
            index[bound(row)][key(row)].add(shared(each := riders(row), each))


class BindingLayout(NamedTuple):
    """Which operands the keys and the riders of some bindings stand for."""

    keys: tuple[Operand, ...]
    riders: tuple[Operand, ...] = ()


class Joined(NamedTuple):
    """The result of a join, in which the riders of its two sides are not yet paired.

    Each of the fewer stands with a set of the others, so that a join is mostly unions.
    """

    whole: Bindings
    by_old: dict[tuple[Row, Row], set[Row]]
    """The new riders, by a key and an old rider."""
    by_new: dict[tuple[Row, Row], set[Row]]
    """The old riders, by a key and a new rider."""

    def bindings(self) -> Bindings:
        for key, riders in self._paired():
            self.whole[key].update(riders)
        return self.whole

    def riders(self) -> Iterator[Row]:
        """The riders of all keys, perhaps with repeats."""
        return chain(*self.whole.values(), chain.from_iterable(r for _, r in self._paired()))

    def _paired(self) -> Iterator[tuple[Row, Iterator[Row]]]:
        for (key, old), news in self.by_old.items():
            yield key, map(add, repeat(old), news)
        for (key, new), olds in self.by_new.items():
            yield key, map(add, olds, repeat(new))


class Join:
    """One step of a clause: joining the bindings so far with a table whose columns are `args`.

    `later` are the operands of the subgoals that follow, and `head` those of the head.
    """

    def __init__(
        self,
        before: BindingLayout,
        args: Sequence[Operand],
        later: Collection[Operand],
        head: Collection[Operand],
    ) -> None:
        def positions(operands: Iterable[Operand], among: Sequence[Operand]) -> Positions:
            return tuple(map(among.index, operands))

        new = [arg for arg in dict.fromkeys(args) if arg not in before.keys]
        new_keys = [arg for arg in new if arg in later]
        new_riders = [arg for arg in new if arg not in later and arg in head]
        kept = [key for key in before.keys if key in later]
        released = [key for key in before.keys if key not in later and key in head]
        bound = tuple(n for n, arg in enumerate(args) if arg in before.keys)
        repeats = ((n, args.index(arg)) for n, arg in enumerate(args) if arg in new)
        equal = tuple((n, first) for n, first in repeats if n != first)

        self.after = BindingLayout((*kept, *new_keys), (*before.riders, *released, *new_riders))
        self.sought = picker(positions((args[n] for n in bound), before.keys))
        """From a key, the values to look up in the table."""
        self._shape = IndexShape(
            bound, positions(new_keys, args), positions(new_riders, args), equal
        )
        self._kept = picker(positions(kept, before.keys))
        self._released = picker(positions(released, before.keys))

    def __call__(self, bindings: Bindings, table: IdTable, budget: Budget) -> Joined:
        index = table.index(self._shape)
        return self._joined(bindings, lambda key: index.get(self.sought(key)), budget)

    def excluding(self, bindings: Bindings, table: IdTable, budget: Budget) -> Joined:
        """The bindings that match no row of the table."""
        index = table.index(self._shape)
        return self.keeping(bindings, lambda sought: sought not in index, budget)

    def keeping(self, bindings: Bindings, test: Callable[[Row], bool], budget: Budget) -> Joined:
        """The bindings whose values for `args` pass a test."""
        passed: Bindings = {(): {()}}
        return self._joined(bindings, lambda key: passed if test(self.sought(key)) else {}, budget)

    def _joined(
        self, bindings: Bindings, matches_of: Callable[[Row], Bindings | None], budget: Budget
    ) -> Joined:
        whole, by_old, by_new = joined = Joined(
            defaultdict(set), defaultdict(set), defaultdict(set)
        )
        held = 0
        for key, riders in bindings.items():
            if not (matches := matches_of(key)):
                continue
            kept, released = self._kept(key), self._released(key)
            for new_key, new_riders in matches.items():
                budget.check_time()
                if not (released or self._shape.riders):
                    held += _unite(whole[kept + new_key], riders)
                elif len(riders) < len(new_riders):
                    for each in riders:
                        held += _unite(by_old[kept + new_key, each + released], new_riders)
                        budget.hold(held)
                else:
                    for each in new_riders:
                        held += _unite(by_new[kept + new_key, released + each], riders)
                        budget.hold(held)
                budget.hold(held)
        return joined


def _unite(rows: set[Row], more: set[Row]) -> int:
    """Add `more` to `rows`, and return how many were new."""
    before = len(rows)
    rows |= more
    return len(rows) - before
