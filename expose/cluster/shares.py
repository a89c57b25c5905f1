"""Splitting a crawl by host. A host has one job at a time, so politeness holds."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace

from expose.crawler.budgets import Budget, Budgets
from expose.crawler.job import Job, Result
from expose.crawler.scope import Scope
from expose.crawler.targets import Role, Target
from expose.web.urls import host_of


@dataclass(slots=True)
class _Share:
    seeds: dict[str, Target] = field(default_factory=dict)
    has_news: bool = False
    pages: int = 0
    """What its running job may fetch, or else what its jobs have fetched."""
    wants_more: bool = False


class Shares:
    """Each job starts again from all its host's seeds, and fetches only what is not yet visited."""

    def __init__(self, whole: Job) -> None:
        self._whole = whole
        self._scope = Scope(whole.config.sites)
        self._budgets = Budgets(whole.config)
        self._shares: dict[str, _Share] = {}
        self._known: dict[str, Target] = {}
        self._refused: set[Budget] = set()
        self._offer(whole.seeds)

    def due(self, running: Collection[str]) -> Iterator[Job]:
        """The jobs to start now. The pages that the limit leaves are divided among them."""
        limit = self._whole.config.crawl.max_pages
        free = 0 if limit is None else limit - sum(share.pages for share in self._shares.values())
        due = [
            (host, share)
            for host, share in self._shares.items()
            if host not in running and (share.has_news or (share.wants_more and free > 0))
        ]
        for index, (host, share) in enumerate(due):
            more = max(0, math.ceil(free / (len(due) - index)))
            free -= more
            share.pages += more
            yield self._job(host, share, None if limit is None else share.pages)

    def record(self, host: str, result: Result) -> None:
        share = self._shares[host]
        share.pages, share.wants_more = result.pages, result.wants_more
        self._offer(result.elsewhere)

    def obstacles(self) -> list[Budget]:
        """At the end: the budgets of the whole crawl that kept something from being fetched."""
        cut = any(share.wants_more for share in self._shares.values())
        return [*self._refused, *([self._budgets.pages] if cut else [])]

    def _job(self, host: str, share: _Share, max_pages: int | None) -> Job:
        seeds = list(share.seeds.values())
        # Off the sites, no visit is recorded that would keep the next job from fetching them.
        share.seeds = {seed.url: seed for seed in seeds if self._is_recorded(seed)}
        share.has_news = False
        config = self._whole.config
        config = replace(config, crawl=replace(config.crawl, max_pages=max_pages))
        return replace(self._whole, config=config, seeds=seeds, host=host)

    def _is_recorded(self, target: Target) -> bool:
        return target.role is not Role.ONTOLOGY or self._scope.site_of(target.url) is not None

    def _offer(self, targets: Iterable[Target]) -> None:
        for target in targets:
            known = self._known.get(target.url)
            if self._affords(target) if known is None else self._improves(target, known):
                self._known[target.url] = target
                share = self._shares.setdefault(host_of(target.url), _Share())
                share.seeds[target.url] = target
                share.has_news = True

    def _improves(self, target: Target, known: Target) -> bool:
        return target.rank < known.rank and self._is_recorded(target)

    def _affords(self, target: Target) -> bool:
        """Ontologies and sitemaps may lead from host to host without end."""
        for budget in () if target.role is Role.PAGE else self._budgets.of(target, None):
            if budget.left <= 0:
                self._refused.add(budget)
                return False
            budget.spent += 1
        return True
