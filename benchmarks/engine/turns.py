"""Timing systems in turns, so that a slow minute of the machine's slows them all alike."""

import gc
import statistics
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import NamedTuple

from benchmarks.engine.datalog import Report, timing

_ROUNDS = 5
_TURN_SECONDS = 0.1
_MOST_RUNS = 9

Ask = Callable[[], Collection[Sequence[object]]]


class Ready(NamedTuple):
    asks: Mapping[str, Sequence[Ask]]
    """By query, the ways to ask it. The fastest counts."""
    seconds: float = 0


Contestant = Callable[[], AbstractContextManager[Ready]]


def in_turns(contestants: Mapping[str, Contestant], queries: Collection[str]) -> dict[str, Report]:
    with ExitStack() as stack:
        ready = {name: stack.enter_context(each()) for name, each in contestants.items()}
        gc.freeze()  # or one system's collections would walk the objects of another
        reports = {name: Report(each.seconds) for name, each in ready.items()}
        for query in queries:
            asks = {name: each.asks[query] for name, each in ready.items()}
            answers = {name: timing(None, ways[0]()) for name, ways in asks.items()}
            seconds = _medians([ask for ways in asks.values() for ask in ways])
            for name, ways in asks.items():
                fastest = min(seconds[ask] for ask in ways)
                reports[name].queries[query] = answers[name]._replace(seconds=fastest)
    return reports


def _medians(asks: Sequence[Ask]) -> dict[Ask, float]:
    rounds = [{ask: _turn(ask) for ask in asks} for _ in range(_ROUNDS)]
    return {ask: statistics.median(each[ask] for each in rounds) for ask in asks}


def _turn(ask: Ask) -> float:
    """One run, or the median of several while they are quick."""
    times: list[float] = []
    while sum(times) < _TURN_SECONDS and len(times) < _MOST_RUNS:
        start = time.perf_counter()
        rows = ask()
        times.append(time.perf_counter() - start)
        del rows  # freed outside the time
    return statistics.median(times)
