"""Exposé: the spider that takes targets from the frontier and gives findings to the writer."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Coroutine
from functools import partial
from typing import Any, cast

from scrapy import Request, Spider
from scrapy.http import Response
from twisted.python.failure import Failure

from expose.crawler.budgets import Budgets
from expose.crawler.contexts import Contexts
from expose.crawler.download import Fetched, request_for
from expose.crawler.findings import Errand, Finding, failure, unforeseen
from expose.crawler.following import Follower
from expose.crawler.frontier import Frontier
from expose.crawler.halting import Halt, Halted
from expose.crawler.history import History
from expose.crawler.job import Job, Observer, Result
from expose.crawler.pace import Paces
from expose.crawler.robots import Robots
from expose.crawler.scope import Scope
from expose.crawler.suspects import Suspects
from expose.crawler.tally import Outcome, Tally, Totals
from expose.crawler.targets import Role, Target
from expose.crawler.visiting import Visitor
from expose.crawler.vocabularies import Vocabularies
from expose.crawler.writer import Writer
from expose.web.client import Client, Reply
from expose.web.urls import origin_of
from kb.crawl.visits import Leads
from kb.database import Database, DatabaseUnavailable
from ontologies.catalog import Catalog
from ontologies.common.problems import InputError


class Expose(Spider):
    name = "expose"

    def __init__(
        self, database: Database, job: Job, observer: Observer, catalog: Catalog, client: Client
    ) -> None:
        super().__init__()
        self.config = config = job.config
        self.client = client
        self.paces = Paces(config)
        self.halt = Halt()
        self._job = job
        self._observer = observer
        self._tally = tally = Tally()
        self._totals = Totals(observer.report)
        self._scope = scope = Scope(config.sites)
        self._budgets = budgets = Budgets(config)
        self._frontier = Frontier(budgets, lambda host: self.paces[host].width)
        self._vocabularies = Vocabularies(catalog)
        self._follower = Follower(self._frontier, scope, self._vocabularies, job, tally)
        self._history = History(database, job.epoch)
        contexts = Contexts(self._get, self._history, budgets.ontologies, config.limits, tally)
        self._suspects = Suspects(job, self.halt)
        self._visitor = Visitor(job, scope, contexts, self._suspects)
        self._writer = Writer(
            database, job.run.id if job.run else None, tally, self._totals, self._written
        )
        self._changed = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()
        self._fault: BaseException | None = None
        self._writing = self._spawn(self._writer.work())

    async def start(self) -> AsyncIterator[Request]:
        """Every request comes from here, as late as possible, so that the cheapest goes next."""
        try:
            await self._seed()
            while target := await self._next():
                if request := await self._request_for(target):
                    yield request
        except Exception as error:  # Scrapy would only log it
            self._fail(error)

    async def finish(self) -> Result:
        """Once Scrapy has stopped: write the rest, and raise what stopped it, if anything did."""
        obstacles = list(self._frontier.obstacles())
        wants_more = self._budgets.pages in obstacles
        if not self.halt.called:
            self._follower.report_costs()
            for budget in dict.fromkeys(obstacles):
                if not (self._job.host and budget is self._budgets.pages):  # only a share of it
                    self._tally.report(budget.explain())
        await self._suspects.trials.aclose()
        self._writer.close()
        await asyncio.wait([self._writing])
        if self._fault:
            raise self._fault
        if self._job.host and not self.halt.called:
            await asyncio.sleep(self.paces[self._job.host].wait)  # another job may come next
        elsewhere = list(self._follower.elsewhere.values())
        return Result(self._totals.summary(), elsewhere, self._budgets.pages.spent, wants_more)

    async def download(self, request: Request) -> Reply:
        """Fetch something that a target needs, such as its robots.txt, ahead of the frontier."""
        if self.halt.called:
            raise Halted
        return cast(Fetched, await self.crawler.engine.download_async(request)).reply

    async def _get(self, url: str, headers: dict[str, str]) -> Reply:
        if self._scope.denies(url):
            raise InputError("denied", "a deny prefix covers it", url)
        return await self.download(request_for(url, headers))

    async def _seed(self) -> None:
        hosts = [self._job.host] if self._job.host else self.config.crawled_hosts
        for url in await self._history.counted(hosts):
            if site := self._scope.site_of(url):
                self._budgets.paid_before(url, site)
        for seed in self._job.seeds:
            self._follower.offer(seed)
        self._follower.follow(Target(""), Leads(uses=self._job.uses))

    async def _next(self) -> Target | None:
        while not self.halt.called:
            self._changed.clear()
            if not self._writer.full:
                if target := self._frontier.take():
                    return target
                if not self._frontier.busy:
                    if not self._writer.idle:
                        self._writer.hurry()
                    elif await self._lower_costs():
                        continue
                    else:
                        return None
            await self._changed.wait()
        return None

    async def _lower_costs(self) -> bool:
        """Pass on the cheaper ways that were found to pages after they were fetched.

        Otherwise, which pages max_cost admits would depend on the order of responses.
        """
        cheaper = self._frontier.found_cheaper() if self._follower.cut_by_cost else []
        for target in cheaper:
            if visit := (await self._history.recall(target.url)).visit:
                self._follower.follow(target, visit.leads)
        return bool(cheaper)

    async def _request_for(self, target: Target) -> Request | None:
        if target.role is Role.ROBOTS:
            self._spawn(self._find_sitemaps(target))
            return None
        past = await self._history.recall(target.url, partial(self._frontier.upcoming, target))
        reading = self._visitor.reading(target)
        errand = Errand(target, reading=None) if reading is None else Errand(target, past, reading)
        if (visit := errand.past.visit) and past.done and visit.reading == reading:
            self._tally.count(Outcome.RESUMED, visit.counted and bool(visit.digest))
            self._advance(target, visit.leads, charged=visit.counted)
            return None
        request = self._visitor.request(errand)
        request.callback, request.errback = self._on_response, self._on_error
        request.cb_kwargs["errand"] = errand
        return request

    async def _find_sitemaps(self, target: Target) -> None:
        origin = origin_of(target.url)
        listed = await cast(Robots, self.crawler.get_downloader_middleware(Robots)).sitemaps(origin)
        if listed == []:
            self._follower.offer(Target(f"{origin}/sitemap.xml", Role.SITEMAP, cost=1))
        self._advance(target, Leads(sitemaps=listed or ()))

    async def _on_response(self, response: Response, errand: Errand) -> None:
        await self._conclude(errand, self._visitor.interpret(errand, cast(Fetched, response).reply))

    async def _on_error(self, error: Failure) -> None:
        errand = error.request.cb_kwargs["errand"]  # type: ignore[attr-defined]
        await self._conclude(errand, _raising(error))

    async def _conclude(self, errand: Errand, interpretation: Awaitable[Finding]) -> None:
        try:
            finding = await interpretation
        except (Halted, DatabaseUnavailable) as error:
            return self._fail(error)
        except InputError as error:
            finding = failure(errand, error.diagnostic)
        except Exception as error:
            finding = failure(errand, unforeseen(errand.target.url, error))
        self._writer.add(finding)
        try:
            skipped = self._advance(errand.target, finding.visit.leads, charged=finding.charged)
            for reason, many in skipped.items():
                self._tally.count(f"skipped: {reason}", many)
        except Exception as error:  # Scrapy would only log it, and the target would stay open
            self._fail(error)
        return None

    def _advance(self, target: Target, leads: Leads, *, charged: bool = False) -> Counter[str]:
        skipped = self._follower.follow(target, leads)
        self._frontier.finish(target, charged=charged, annotated=leads.annotated)
        self._changed.set()
        return skipped

    def _written(self, catalog: Catalog | None) -> None:
        if catalog:
            self._vocabularies.catalog = catalog
        if self._observer.stop.is_set():
            self.halt.call()
        self._observer.progress(self._totals.summary(self._frontier.queued))
        self._changed.set()

    def _spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        async def watched() -> None:
            try:
                await work
            except Exception as error:
                self._fail(error)

        task = asyncio.create_task(watched())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, Halted):
            self._fault = self._fault or error
        self.halt.call()
        self._changed.set()


async def _raising(error: Failure) -> Finding:
    error.raiseException()
