"""The frontier: the URLs that are known and not yet fetched, and the budgets that bound it."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import count
from typing import NamedTuple

from expose.config import Config, Site
from expose.fetching.urls import host_of
from ontologies.common.problems import Diagnostic

LINK_COST = 1.0
ANNOTATED_LINK_COST = 0.1
"""Pages with markup tend to link to others, so their links go first and are followed further."""

_MOST_OPEN = 64
_SPARE = 10_000  # kept beyond a budget, as redirects and forbidden pages are refunded


class UrlPurpose(IntEnum):
    """Why a URL is wanted. At equal cost, the lower goes first."""

    ROBOTS = 0
    ONTOLOGY = 1
    PAGE = 2
    SITEMAP = 3


class Target(NamedTuple):
    """A URL in the frontier, with why it is wanted and how it was reached."""

    url: str
    purpose: UrlPurpose = UrlPurpose.PAGE
    cost: float = 0
    source: str = ""
    """The document that led here. Empty for a start URL, a page from the past, or a guess."""
    depth: int = 0
    """How many ontologies or sitemaps in a row led here."""
    via: tuple[str, ...] = ()
    """The URLs that redirected here."""

    @property
    def rank(self) -> tuple[bool, float, UrlPurpose]:
        """Lowest first. Claims wait for their ontologies, so those go before any page."""
        return self.purpose >= UrlPurpose.PAGE, self.cost, self.purpose


@dataclass(eq=False, slots=True)
class CrawlBudget:
    """A limit on how many pages, ontologies or sitemaps are fetched, and how much is spent."""

    limit: float
    things: str
    setting: str
    url: str = ""
    most_without_claims: float = math.inf
    """How many pages in a row may claim nothing."""
    spent: int = 0
    without_claims: int = 0
    """The pages since the last that claimed something."""

    @property
    def left(self) -> float:
        return 0 if self.without_claims >= self.most_without_claims else self.limit - self.spent

    def explain(self) -> Diagnostic:
        """The warning that this budget left URLs unfetched."""
        message = f"stopped at the limit of {self.limit:,} {self.things}"
        setting = self.setting
        if self.without_claims >= self.most_without_claims:
            message = f"stopped after {self.most_without_claims:,} pages in a row without claims"
            setting = "max_pages_without_claims"
        return Diagnostic("warning", "limit-reached", message, self.url, None, f"see {setting}")


class CrawlBudgets:
    """The budgets of the whole crawl, and one for the pages of each site."""

    def __init__(self, config: Config) -> None:
        crawl = config.crawl
        most_pages = math.inf if crawl.max_pages is None else crawl.max_pages
        self.pages = CrawlBudget(most_pages, "pages", "--max-pages")
        self.ontologies = CrawlBudget(crawl.max_ontologies, "ontologies", "max_ontologies")
        self.sitemaps = CrawlBudget(crawl.max_sitemaps, "sitemaps", "max_sitemaps")
        self._sites = {
            id(site): CrawlBudget(
                site.max_pages,
                "pages",
                "the site's max_pages",
                site.prefixes[0],
                site.max_pages_without_claims,
            )
            for site in config.sites
        }
        self._paid: set[str] = set()

    def paid_before(self, url: str, site: Site) -> None:
        """Charge for a page that the crawl fetched before it was interrupted."""
        for budget in self.of(Target(url), site):
            budget.spent += 1
        self._paid.add(url)

    def of(self, target: Target, site: Site | None) -> tuple[CrawlBudget, ...]:
        """The budgets that fetching `target` is charged to."""
        match target.purpose:
            case UrlPurpose.PAGE if target.url not in self._paid:
                return self.pages, self._sites[id(site)]
            case UrlPurpose.ONTOLOGY:
                return (self.ontologies,)
            case UrlPurpose.SITEMAP:
                return (self.sitemaps,)
        return ()

    def spent_on_pages(self) -> list[CrawlBudget]:
        """The budgets that rule out any further page; none if some site may go on."""
        if self.pages.left <= 0:
            return [self.pages]
        sites = list(self._sites.values())
        return sites if all(budget.left <= 0 for budget in sites) else []


_Entry = tuple[tuple[bool, float, UrlPurpose], int, Target]
_Lane = tuple[str, tuple[CrawlBudget, ...]]
"""Targets that can all be taken, or none: one host, the same budgets."""


class Frontier:
    """Hands out each URL once, cheapest first. `slots` gives a host's concurrent requests."""

    def __init__(self, budgets: CrawlBudgets, slots: Callable[[str], int]) -> None:
        self._budgets = budgets
        self._slots = slots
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
            if known.purpose < target.purpose:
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
            elif budget.without_claims < budget.most_without_claims:
                budget.without_claims = 0 if annotated else budget.without_claims + 1

    def upcoming(self, target: Target, many: int) -> list[str]:
        """Roughly the next URLs behind an open target."""
        return [entry[-1].url for entry in self._lanes.get(self._open[target.url], ())[:many]]

    def found_cheaper(self) -> list[Target]:
        """Targets to which a cheaper way has been found since they were taken."""
        targets, self._cheaper = list(self._cheaper.values()), {}
        return targets

    def obstacles(self) -> Iterator[CrawlBudget]:
        """The spent budgets that keep targets from being taken."""
        for lane, heap in self._lanes.items():
            if any(self._is_current(entry[-1]) for entry in heap):
                yield from self._spent(lane)

    def _is_ready(self, lane: _Lane) -> bool:
        return self._busy[lane[0]] < self._slots(lane[0]) and not self._spent(lane)

    def _spent(self, lane: _Lane) -> list[CrawlBudget]:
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
