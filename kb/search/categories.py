"""The tree of categories, with how many things each has."""

import math
import time
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.form import Pattern
from kb.search.query_builder import query_of
from kb.search.statistics import StatisticsCache, TermStatistics, statistics_of
from ontologies.model import Term

_COUNTING_SECONDS = 0.5
# Claims to read for one count: so few that it is always made, and so many that it never is.
_LIGHT, _HEAVIEST = 20_000, 2_000_000
_DEEPEST = 16


class Count(NamedTuple):
    things: int
    is_exact: bool = True

    @property
    def may_have_any(self) -> bool:
        return self.things > 0 or not self.is_exact


@dataclass(slots=True)
class Branch:
    category: Term
    count: Count
    branches: list["Branch"] = field(default_factory=list)


def count_categories(snapshot: Snapshot, perspective: Perspective) -> dict[Term, Count]:
    """The number of members of each category that may have any.

    Those that there is no time to count are estimated from stated claims, and counted by a later
    call. The cheapest go first, and those that only the ontology itself fills go last.
    """
    statistics, cache = statistics_of(perspective), StatisticsCache(snapshot, perspective)
    weights = {c: statistics.weight(c) for c in statistics.categories if c in statistics.inhabited}
    deadline = time.monotonic() + _COUNTING_SECONDS
    counts = {}
    for category in sorted(weights, key=lambda c: weights[c] or math.inf):
        key = ("count", category)
        has_time = time.monotonic() < deadline and weights[category] <= _HEAVIEST
        if has_time or 0 < weights[category] <= _LIGHT or key in cache:
            counts[category] = Count(
                cache.recall(key, partial(_count, snapshot, perspective, category))
            )
        else:
            below = statistics.below([category])
            counted = (counts[other].things for other in below if other in counts)
            counts[category] = Count(
                max(sum(map(statistics.stated, below)), 0, *counted), is_exact=False
            )
    return counts


def category_tree(
    statistics: TermStatistics, counts: dict[Term, Count], *, whole: bool
) -> list[Branch]:
    """The category tree, largest first. Unless `whole`, it has only categories with members.

    A category with several parents stands under the one that is nearest to a root.
    """
    nothing = Count(0)
    filled = (c for c, count in counts.items() if count.may_have_any and statistics.weight(c))
    shown = statistics.categories if whole else statistics.above(filled)
    ordered = sorted(shown, key=lambda c: (-counts.get(c, nothing).things, c.name.casefold(), c))
    rank = {category: n for n, category in enumerate(ordered)}
    roots: list[Branch] = []
    placed: set[Term] = set()
    # Categories on a cycle of is-a have no root above them, and come last.
    for start in sorted(ordered, key=lambda category: bool(statistics.parents[category])):
        agenda = [(start, roots, 0)]
        for category, siblings, depth in agenda:
            if category not in placed:
                placed.add(category)
                siblings.append(branch := Branch(category, counts.get(category, nothing)))
                under = branch.branches if depth < _DEEPEST else siblings
                children = sorted(rank.keys() & statistics.children[category], key=rank.__getitem__)
                agenda += ((child, under, depth + 1) for child in children)
    return roots


def _count(snapshot: Snapshot, perspective: Perspective, category: Term) -> int:
    return snapshot.count(query_of(Pattern(category), perspective), perspective)
