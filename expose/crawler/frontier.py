"""The frontier: the URLs that are known and not yet fetched, and the budgets that bound it."""

import heapq
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import count
from typing import NamedTuple, Protocol

from expose.config import Config, Site
from expose.fetching.urls import host_of
from ontologies.common.problems import Diagnostic

LINK_COST = 1.0
ANNOTATED_LINK_COST = 0.1
"""Pages with markup tend to link to others, so their links go first and are followed further."""

SITEMAPS_FIRST = -math.inf
POSTPONED = 1.0
"""Priorities. Between these lie the pages that a sitemap shows to have changed, and then 0."""

_MOST_OPEN = 64
_OPEN_FOR_A_SLOT = 3  # one is fetched while the others are read
_SPARE = 10_000  # kept beyond a budget, as redirects and forbidden pages are refunded


class UrlPurpose(IntEnum):
    """Why a URL is wanted. At equal cost, the lower goes first."""

    ROBOTS = 0
    ONTOLOGY = 1
    PAGE = 2
    SITEMAP = 3


_MAPPING = (UrlPurpose.ROBOTS, UrlPurpose.SITEMAP)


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
    priority: float = 0
    """Outweighs the cost. The lowest goes first."""
    listed: bool = False
    """Whether it is known to be a page, however its URL ends: a sitemap lists it, for example."""
    recheck: bool = False
    """Whether it is fetched a second time before the verdict, at no charge to any budget."""

    @property
    def rank(self) -> "_Rank":
        """Lowest first. Claims wait for their ontologies, so those go before any page."""
        return self.purpose >= UrlPurpose.PAGE, self.priority, self.cost, self.purpose

    @property
    def repeated(self) -> bool:
        """Whether it is to be fetched even if this crawl has done so already."""
        return self.recheck or self.url in self.via


_Rank = tuple[bool, float, float, UrlPurpose]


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
            case UrlPurpose.PAGE if target.url not in self._paid and not target.recheck:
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


_Entry = tuple[_Rank, int, Target]
_Lane = tuple[str, tuple[CrawlBudget, ...]]
"""Targets that can all be taken, or none: one host, the same budgets."""


class HostPace(Protocol):
    """What the frontier needs to know of a host's throttle."""

    @property
    def slots(self) -> int: ...

    @property
    def struggling(self) -> bool: ...


class Frontier:
    """Hands out each URL once, cheapest first. Pages that are `likely_copy` go last."""

    def __init__(
        self,
        budgets: CrawlBudgets,
        pace: Callable[[str], HostPace],
        likely_copy: Callable[[str], bool] = lambda _: False,
    ) -> None:
        self.recrawled: set[str] = set()
        """The hosts whose pages wait for their sitemaps, which tell what has changed."""
        self._budgets = budgets
        self._pace = pace
        self._likely_copy = likely_copy
        self._random = random.Random(0)
        self._mapping: Counter[str] = Counter()
        """For each host, the number of open targets that may bring a sitemap's URLs."""
        self._lanes: dict[_Lane, list[_Entry]] = {}
        self._best: dict[str, Target] = {}
        self._taken: set[str] = set()
        self._cheaper: dict[str, Target] = {}
        self._open: dict[str, _Lane] = {}
        self._busy: Counter[str] = Counter()
        self._fetched: defaultdict[str, set[str]] = defaultdict(set)
        """For each host, the open targets that need no more of it."""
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
        host = host_of(target.url)
        if target.purpose is UrlPurpose.SITEMAP and host in self.recrawled:
            target = target._replace(priority=SITEMAPS_FIRST)
        known = self._best.get(target.url)
        if target.repeated and (target.url not in self._open or target.via[-1:] == (target.url,)):
            self._taken.discard(target.url)
        elif known is not None:
            if known.purpose < target.purpose:
                target = known._replace(cost=target.cost)
            target = target._replace(priority=min(target.priority, known.priority))
            if target.rank >= known.rank:
                return
            target = target._replace(cost=min(target.cost, known.cost))
        self._best[target.url] = target
        if target.url in self._taken:
            self._cheaper[target.url] = target
            return
        self._push((host, self._budgets.of(target, site)), target)

    def take(self) -> Target | None:
        """The best target that may be fetched now. Give it back to `finish`."""
        while len(self._open) < _MOST_OPEN:
            ready = (lane for lane in self._lanes if self._is_ready(lane))
            lane = min(ready, key=lambda lane: self._lanes[lane][0], default=None)
            if lane is None:
                break
            target = self._pop(lane)
            if not self._is_current(target):
                continue
            if target.priority == 0 and target.source and self._likely_copy(target.url):
                self._best[target.url] = target = target._replace(priority=POSTPONED)
                self._push(lane, target)
            else:
                self._mapping[lane[0]] += target.purpose in _MAPPING
                self._taken.add(target.url)
                self._open[target.url] = lane
                self._busy[lane[0]] += 1
                for budget in lane[1]:
                    budget.spent += 1
                return target
        return None

    def fetched(self, target: Target) -> None:
        """Free an open target's slot at its host, so that fetching goes on while it is read."""
        self._fetched[self._open[target.url][0]].add(target.url)

    def finish(self, target: Target, *, charged: bool = True, annotated: bool = False) -> None:
        host, budgets = self._open.pop(target.url)
        self._busy[host] -= 1
        self._fetched[host].discard(target.url)
        self._mapping[host] -= target.purpose in _MAPPING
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

    def _push(self, lane: _Lane, target: Target) -> None:
        heap = self._lanes.setdefault(lane, [])
        heapq.heappush(heap, (target.rank, next(self._order), target))
        if len(heap) > 2 * _SPARE:
            self._trim(lane)

    def _pop(self, lane: _Lane) -> Target:
        heap = self._lanes[lane]
        if self._pace(lane[0]).struggling:
            # Neighbouring links fail together, so a sample tells whether the whole host is down.
            entry = heap.pop(self._random.choice((-1, self._random.randrange(len(heap)))))
            heapq.heapify(heap)
        else:
            entry = heapq.heappop(heap)
        if not heap:
            del self._lanes[lane]
        return entry[-1]

    def _is_ready(self, lane: _Lane) -> bool:
        host, budgets = lane
        if host in self.recrawled and self._mapping[host] and self._budgets.pages in budgets:
            return False
        slots = self._pace(host).slots
        if slots > 1:  # one at a time, the best next URL may be a link of the page being read
            slots = min(slots + len(self._fetched[host]), slots * _OPEN_FOR_A_SLOT)
        return self._busy[host] < slots and not self._spent(lane)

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
