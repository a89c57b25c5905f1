"""The URLs that are known and not yet fetched, lowest cost first."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count

from expose.config import Site
from expose.crawler.budgets import Budget, Budgets
from expose.crawler.targets import Role, Target
from expose.web.urls import host_of

_MOST_OPEN = 64
_SPARE = 10_000  # kept beyond a budget, as redirects and forbidden pages are refunded

_Entry = tuple[tuple[bool, float, Role], int, Target]
_Lane = tuple[str, tuple[Budget, ...]]
"""Targets that can all be taken, or none: one host, the same budgets."""


class Frontier:
    """Hands out each URL once. `width` tells how many may be open on a host at a time."""

    def __init__(self, budgets: Budgets, width: Callable[[str], int]) -> None:
        self._budgets = budgets
        self._width = width
        self._lanes: dict[_Lane, list[_Entry]] = {}
        self._best: dict[str, Target] = {}
        self._taken: set[str] = set()
        self._cheaper: dict[str, Target] = {}
        self._open: dict[str, _Lane] = {}
        self._busy: Counter[str] = Counter()
        self._order = count()

    @property
    def queued(self) -> int:
        return len(self._best) - len(self._taken) + len(self._open)

    @property
    def busy(self) -> bool:
        return bool(self._open)

    def has(self, url: str, cost: float) -> bool:
        """Whether offering a page at this cost would change nothing."""
        known = self._best.get(url)
        return known is not None and known.cost <= cost

    def offer(self, target: Target, site: Site | None) -> None:
        known = self._best.get(target.url)
        if known is not None:
            if known.role < target.role:
                target = known._replace(cost=target.cost)
            if target.rank >= known.rank:
                return
            target = target._replace(cost=min(target.cost, known.cost))
        self._best[target.url] = target
        if target.url in self._taken:
            self._cheaper[target.url] = target
            return
        lane = host_of(target.url), self._budgets.of(target, site)
        heap = self._lanes.setdefault(lane, [])
        heapq.heappush(heap, (target.rank, next(self._order), target))
        if len(heap) > 2 * _SPARE:
            self._trim(lane)

    def take(self) -> Target | None:
        """The best target that may be fetched now. Give it back to `finish`."""
        while len(self._open) < _MOST_OPEN:
            ready = (lane for lane in self._lanes if self._is_ready(lane))
            lane = min(ready, key=lambda lane: self._lanes[lane][0], default=None)
            if lane is None:
                break
            target = heapq.heappop(self._lanes[lane])[-1]
            if not self._lanes[lane]:
                del self._lanes[lane]
            if self._is_current(target):
                self._taken.add(target.url)
                self._open[target.url] = lane
                self._busy[lane[0]] += 1
                for budget in lane[1]:
                    budget.spent += 1
                return target
        return None

    def finish(self, target: Target, *, charged: bool = True, annotated: bool = False) -> None:
        host, budgets = self._open.pop(target.url)
        self._busy[host] -= 1
        for budget in budgets:
            if not charged:
                budget.spent -= 1
            elif budget.barren < budget.patience:
                budget.barren = 0 if annotated else budget.barren + 1

    def upcoming(self, target: Target, many: int) -> list[str]:
        """Roughly the next URLs behind an open target."""
        return [entry[-1].url for entry in self._lanes.get(self._open[target.url], ())[:many]]

    def found_cheaper(self) -> list[Target]:
        """Targets to which a cheaper way has been found since they were taken."""
        targets, self._cheaper = list(self._cheaper.values()), {}
        return targets

    def obstacles(self) -> Iterator[Budget]:
        """The spent budgets that keep targets from being taken."""
        for lane, heap in self._lanes.items():
            if any(self._is_current(entry[-1]) for entry in heap):
                yield from self._spent(lane)

    def _is_ready(self, lane: _Lane) -> bool:
        return self._busy[lane[0]] < self._width(lane[0]) and not self._spent(lane)

    def _spent(self, lane: _Lane) -> list[Budget]:
        spent = [budget for budget in lane[1] if budget.left <= 0]
        if not spent and self._budgets.sitemaps in lane[1]:
            return self._budgets.spent_on_pages()
        return spent

    def _is_current(self, target: Target) -> bool:
        """An entry stays in its heap when a better one is offered for the same URL."""
        return self._best.get(target.url) is target and target.url not in self._taken

    def _trim(self, lane: _Lane) -> None:
        """Forget what no budget could pay for, so that endless sites take bounded memory."""
        heap = self._lanes[lane]
        room = min((budget.left for budget in lane[1]), default=len(heap)) + _SPARE
        if len(heap) > 2 * room:
            current = sorted(entry for entry in heap if self._is_current(entry[-1]))
            for *_, target in current[int(room) :]:
                del self._best[target.url]
            heap[:] = current[: int(room)]
