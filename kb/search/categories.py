"""The tree of categories, with how many things each has."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, cast

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.form import Pattern, Step
from kb.search.query_builder import query_of
from kb.search.statistics import StatisticsCache, TermStatistics, statistics_of
from kb.search.traversal import origins_of
from kb.sql.aliases import representative_of
from kb.sql.claims import trust_condition
from kb.sql.values import Constants
from kb.store.values import id_array
from ontologies.model import Term, Value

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

    Most are counted together. Those that need rules are counted one by one, and if there is no
    time, estimated from stated claims and counted by a later call. The cheapest go first, and
    those that only the ontology itself fills go last.
    """
    statistics, cache = statistics_of(perspective), StatisticsCache(snapshot, perspective)
    weights = {c: statistics.weight(c) for c in statistics.categories if c in statistics.inhabited}
    stated = cache.recall("stated counts", partial(_count_stated, snapshot, perspective, weights))
    counts = {category: Count(things) for category, things in stated.items()}
    deadline = time.monotonic() + _COUNTING_SECONDS
    for category in sorted(weights.keys() - counts, key=lambda c: (weights[c] or math.inf, c)):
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


def _count_stated(
    snapshot: Snapshot, perspective: Perspective, categories: Iterable[Term]
) -> dict[Term, int]:
    """Count in one pass the categories that hold just where they, or those below, are stated.

    Each way of stating a category has a number: a predicate its id, and a fact a negative one.
    """
    origins = {c: found for c in categories if (found := origins_of(perspective, Step(c, 0, 0)))}
    facts = {fact for each in origins.values() for fact in each.facts}
    numbers = {fact: -n for n, fact in enumerate(facts, 1)}
    ways = {
        category: {*(p for p, _ in each.claims), *map(numbers.__getitem__, each.facts)}
        for category, each in origins.items()
    }
    wanted = set[int]().union(*ways.values())
    read = [p for p in snapshot.catalog_snapshot.predicates if p.id in wanted]
    if not read or sum(p.claims for p in read) > _HEAVIEST:
        return {}
    members = [cast(Value, fact.args[0]) for fact in numbers]
    aliases = snapshot.same_things(perspective).aliases
    rows = snapshot.budget.fetch(
        f"""
        {aliases.preamble} SELECT ways, count(*) FROM (
            SELECT array_agg(p) AS ways FROM (
                SELECT p, a FROM claim WHERE p = ANY ('{id_array(p.id for p in read)}'::integer[])
                AND {trust_condition(perspective.scope.trust) or "true"}
                UNION ALL SELECT -n::integer, member
                FROM unnest({Constants(snapshot.connection, members).array(members)})
                WITH ORDINALITY facts (member, n)
            ) stated GROUP BY {representative_of("a") if aliases else "a"}
        ) things GROUP BY ways
        """,
        aliases.params,
    )
    return {
        category: sum(things for stated, things in rows if not own.isdisjoint(stated))
        for category, own in ways.items()
    }


def _count(snapshot: Snapshot, perspective: Perspective, category: Term) -> int:
    return snapshot.count(query_of(Pattern(category), perspective), perspective)
