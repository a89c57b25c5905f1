"""Dividing numbers, quantities, durations and dates into a few ranges with round ends."""

import calendar
import datetime as dt
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from decimal import Decimal
from itertools import count, pairwise
from typing import NamedTuple

from kb.search.form import Pattern
from ontologies.model import Kind, Value, values
from ontologies.model.values import OPEN, ORDERED, QUANTITIES, TIMES

_MOST_EDGES = 6
_FEWEST_VALUES = 5
_TAIL = 20  # the lowest and the highest twentieth do not stretch the scale
_SKEWED = 20  # where the highest is this many times the lowest, the steps grow
_MINUTES = (1, 2, 5, 10, 15, 20, 30, 45, 60, 120, 240, 480, 1440, 4320, 10080, 43200, 525600)
_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 24000)


class Bin(NamedTuple):
    range: Pattern
    """The first has no lower bound, and the last no upper bound."""
    things: int


def histogram(ends: Mapping[Value, Set[int]]) -> list[Bin]:
    """Count the things in ranges of their values. There are none if the values make no scale.

    >>> bins = histogram({values.number(n): {n} for n in range(1, 31)})
    >>> [(each.range.most and each.range.most.text, each.things) for each in bins]
    [('5', 5), ('10', 5), ('15', 5), ('20', 5), ('25', 5), (None, 5)]
    """
    kinds: Counter[Kind] = Counter()
    for value, things in ends.items():
        kinds[Kind.DATE if value.kind in TIMES else value.kind] += len(things)
    kind = max(kinds, key=kinds.__getitem__, default=None)
    alike = TIMES if kind is Kind.DATE else {kind}
    scaled = {value: things for value, things in ends.items() if value.kind in alike}
    if kind not in ORDERED or len(scaled) < _FEWEST_VALUES:
        return []
    return _periods(scaled) if kind is Kind.DATE else _amounts(scaled)


def _amounts(ends: Mapping[Value, Set[int]]) -> list[Bin]:
    """Each range includes its upper end, as "up to 30 minutes" does."""
    sizes = {value: value.magnitude or Decimal(0) for value in ends}
    ranked = [value for value in sorted(ends, key=sizes.__getitem__) for _ in ends[value]]
    low, high = ranked[len(ranked) // _TAIL], ranked[-1 - len(ranked) // _TAIL]
    if not (edges := _edges(low, ranked[len(ranked) // 2], high)):
        return []
    scale = [edge.magnitude or Decimal(0) for edge in edges]
    bins: list[set[int]] = [set() for _ in range(len(edges) + 1)]
    for value, things in ends.items():
        bins[bisect_left(scale, sizes[value])] |= things
    ranges = (Pattern(above=a, most=b) for a, b in pairwise([None, *edges, None]))
    return list(map(Bin, ranges, map(len, bins)))


def _edges(low: Value, middle: Value, high: Value) -> list[Value]:
    if low.kind in QUANTITIES:
        unit = middle.text.partition(" ")[2].strip("()")
        amounts = _round_numbers(values.amount_in(low, unit), values.amount_in(high, unit))
        return [values.quantity(amount, unit) for amount in amounts]
    least, most = low.magnitude or Decimal(0), high.magnitude or Decimal(0)
    if low.kind is Kind.NUMBER:
        return list(map(values.number, _round_numbers(least, most)))
    usual = [Decimal(60 * minutes) for minutes in _MINUTES if least <= 60 * minutes < most]
    if len(usual) > _MOST_EDGES:
        usual = [seconds for seconds in usual if seconds / 60 not in (2, 10, 20)]
    seconds = _thinned(usual) or _round_numbers(least, most)
    return [values.duration(dt.timedelta(seconds=float(each))) for each in seconds]


def _round_numbers(low: Decimal, high: Decimal) -> list[Decimal]:
    """A few round numbers from `low`, and below `high`.

    >>> [f"{n:f}" for n in _round_numbers(Decimal(3), Decimal(180))]
    ['5', '10', '20', '50', '100']
    """
    if low == high:
        return []
    if low > 0 and high > _SKEWED * low:
        ladder = _ladder(low.adjusted())
        rungs = [next(ladder) for _ in range(3 * (high.adjusted() - low.adjusted() + 1))]
        return _thinned([rung for rung in rungs if low <= rung < high])
    steps = _ladder((high - low).adjusted() - 1)
    step = next(step for step in steps if (high - low) / step <= _MOST_EDGES)
    first = (low / step).to_integral_value("ROUND_CEILING")
    edges = ((first + n) * step for n in range(_MOST_EDGES))
    return sorted({edge for edge in edges if edge < high})


def _ladder(exponent: int) -> Iterator[Decimal]:
    """1, 2, 5, 10, 20 and so on, from a power of ten."""
    return (Decimal(digit).scaleb(power) for power in count(exponent) for digit in (1, 2, 5))


def _thinned(edges: Sequence[Decimal]) -> list[Decimal]:
    return list(edges[:: -(-len(edges) // _MOST_EDGES) or 1])


def _periods(ends: Mapping[Value, Set[int]]) -> list[Bin]:
    """Ranges of whole days. An interval counts in every range that it overlaps."""
    spans = {value: _days(value) for value in ends}
    days = sorted(d for value, span in spans.items() for d in span if d for _ in ends[value])
    if not days:
        return []
    starts = _starts(days[len(days) // _TAIL], days[-1 - len(days) // _TAIL])
    bins: list[set[int]] = [set() for _ in range(len(starts) + 1)]
    for value, (first, last) in spans.items():
        since, until = (
            bisect_right(starts, d) for d in (first or dt.date.min, last or dt.date.max)
        )
        for each in bins[since : until + 1]:
            each.update(ends[value])
    firsts = [None, *map(values.date, starts)]
    lasts = [*(values.date(start - dt.timedelta(days=1)) for start in starts), None]
    ranges = (Pattern(least=a, most=b) for a, b in zip(firsts, lasts, strict=True))
    return list(map(Bin, ranges, map(len, bins))) if starts else []


def _days(time: Value) -> tuple[dt.date | None, dt.date | None]:
    """The first and the last day of a date or an interval. An open end is None."""
    start, end = time.text.partition("/")[0][:10], time.text.rpartition("/")[2][:10]
    first = None if start == OPEN else dt.date.fromisoformat(start + "0000-01-01"[len(start) :])
    if end == OPEN:
        return first, None
    year, month, *day = map(int, (end if len(end) > 4 else f"{end}-12").split("-"))
    return first, dt.date(year, month, day[0] if day else calendar.monthrange(year, month)[1])


def _starts(low: dt.date, high: dt.date) -> list[dt.date]:
    """The first days of a few equal periods, after `low` and up to `high`."""
    first, last = (12 * day.year + day.month - 1 for day in (low, high))
    if last - first < 2:
        step = (high - low).days // (_MOST_EDGES + 1) + 1
        return [low + dt.timedelta(n) for n in range(step, (high - low).days + 1, step)]
    step = next(n for n in _MONTHS if last // n - first // n <= _MOST_EDGES)
    months = range((first // step + 1) * step, last + 1, step)
    return [dt.date(month // 12, month % 12 + 1, 1) for month in months]
