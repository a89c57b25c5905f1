"""Analysis: what reading stored claims costs and gives, from each predicate's statistics."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from kb.compiler.program import Adornment, Feed
from ontologies.model import Value

_MOST_FEEDS_OF_A_VALUE = 24  # however many categories there are, one thing is in few
_LABEL_SEARCH = 0.05  # passing over one feed, in search of its constants


class Estimate(NamedTuple):
    cost: float
    rows: float
    """With repeats."""
    distinct: tuple[float, ...]
    """How many values each position has."""

    def times(self, share: float) -> "Estimate":
        return Estimate(
            self.cost * share, self.rows * share, tuple(n * share for n in self.distinct)
        )


def total(parts: Sequence[Estimate], arity: int) -> Estimate:
    distinct = (sum(part.distinct[position] for part in parts) for position in range(arity))
    return Estimate(sum(p.cost for p in parts), sum(p.rows for p in parts), tuple(distinct))


def read_feeds(feeds: Sequence[Feed], adornment: Adornment, descent: float) -> Estimate:
    """Of one call. `descent` is the cost of finding a place in an index."""
    given = [tuple(compress(feed.columns, adornment)) for feed in feeds]
    labels = [tuple(c for c in columns if isinstance(c, Value)) for columns in given]
    # A call that binds a position where feeds have constants reads only those with its own.
    share = 1 / max(len(set(labels) - {()}), 1)
    scanned, probed, descents = list[Estimate](), list[Estimate](), 0.0
    for feed, columns, label in zip(feeds, given, labels, strict=True):
        chance = share if label else 1
        (scanned if columns == label else probed).append(_read(feed, adornment).times(chance))
        descents += chance * (0 not in columns)
    # Claims with the same first argument lie together, whatever their predicates.
    descents += any(0 in columns for columns in given)
    labelled = sum(feed.is_labelled for feed in feeds)
    searching = Estimate(descents * descent + labelled * _LABEL_SEARCH, 0, (0,) * len(adornment))
    likeliest = sorted(probed, reverse=True)[:_MOST_FEEDS_OF_A_VALUE]
    return total([*scanned, *likeliest, searching], len(adornment))


def _read(feed: Feed, adornment: Adornment) -> Estimate:
    source = feed.source
    bound = {column for column in compress(feed.columns, adornment) if isinstance(column, int)}
    fan_outs = (source.per_a, source.per_b)
    entries = min((fan_outs[column] for column in bound & {0, 1}), default=source.claims)
    entries = min(entries, 1) if bound >= {0, 1} else entries
    rows = entries * 0.1 ** len(bound - {0, 1})
    distinct = (
        1 if isinstance(c, Value) else rows if bound or c > 1 else rows / fan_outs[c]
        for c in feed.columns
    )
    return Estimate(entries, rows, tuple(distinct))
