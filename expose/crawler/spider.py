"""The Scrapy spider: it requests the frontier's URLs and hands the fetch results to the writer."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Coroutine, Mapping
from functools import partial
from typing import Any, cast

from scrapy import Request
from scrapy.http import Response
from twisted.python.failure import Failure

from expose.crawler.copies import LikelyCopies
from expose.crawler.downloader import CrawlCancelled, GuardedResponse, PoliteSpider, request_for
from expose.crawler.frontier import CrawlBudgets, Frontier, Target, UrlPurpose
from expose.crawler.job import CrawlRequest, Job, JobResult, Observer, failure, internal_error
from expose.crawler.json_ld_contexts import JsonLdContextFetcher
from expose.crawler.outlinks import CrawlScope, OutlinkFilter
from expose.crawler.responses import ResponseParser
from expose.crawler.robots import RobotsMiddleware
from expose.crawler.stats import CommittedStats, FetchOutcome, Stats
from expose.crawler.storing import BatchWriter, CrawlHistory
from expose.crawler.verdict import judge, second_looks
from expose.fetching.client import Client, HttpReply
from expose.fetching.rendering import Renderer
from expose.fetching.urls import host_of, origin_of
from kb.crawl.visits import Outlinks, Visit, known_duplicates, last_visited
from kb.database import Database, DatabaseUnavailable
from ontologies.catalog import Catalog
from ontologies.common.problems import InputError


class Expose(PoliteSpider):
    name = "expose"

    def __init__(
        self, database: Database, job: Job, observer: Observer, catalog: Catalog, client: Client
    ) -> None:
        config = job.config
        super().__init__(config, client)
        self._job = job
        self._observer = observer
        self._stats = stats = Stats()
        self._totals = CommittedStats(observer.report)
        self._scope = scope = CrawlScope(config.sites)
        self._budgets = budgets = CrawlBudgets(config)
        self._hosts = [job.host] if job.host else config.crawled_hosts
        self._copies = LikelyCopies()
        self._frontier = Frontier(budgets, self.throttles.__getitem__, self._copies.__contains__)
        self._rechecks = self._urls_to_recheck()
        self._outlinks = OutlinkFilter(self._frontier, scope, catalog, job, stats)
        self._history = CrawlHistory(database, job.epoch)
        contexts = JsonLdContextFetcher(
            self._get, self._history, budgets.ontologies, config.limits, stats
        )
        self._renderer = Renderer(self._get, config.limits)
        self._parser = ResponseParser(job, scope, contexts, self.cancellation, self._renderer)
        self._writer = BatchWriter(
            database, job.run.id if job.run else None, stats, self._totals, self._written
        )
        self._changed = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()
        self._fault: BaseException | None = None
        self._writing = self._spawn(self._writer.work())

    async def start(self) -> AsyncIterator[Request]:
        """Yield every request of the crawl, each as late as possible, so the cheapest goes next."""
        try:
            if any(site.render for site in self.config.sites):
                await self._renderer.start()
            await self._seed()
            while target := await self._next():
                if request := await self._request_for(target):
                    yield request
        except Exception as error:  # Scrapy would only log it
            self._fail(error)

    async def finish(self) -> JobResult:
        """Write the last results after Scrapy has stopped. Raises the fault that stopped it."""
        obstacles = list(self._frontier.obstacles())
        wants_more = self._budgets.pages in obstacles
        if not self.cancellation.cancelled:
            self._outlinks.report_costs()
            for budget in dict.fromkeys(obstacles):
                if not (self._job.host and budget is self._budgets.pages):  # only a share of it
                    self._stats.report(budget.explain())
        await self._renderer.aclose()
        self._writer.close()
        await asyncio.wait([self._writing])
        if self._fault:
            raise self._fault
        left_because = ""
        if self._job.host and not self.cancellation.cancelled:  # another job may come next
            await asyncio.sleep(self.throttles[self._job.host].wait)
            left_because = self.throttles[self._job.host].left_because
        elsewhere = list(self._outlinks.elsewhere.values())
        pages = self._budgets.pages.spent
        return JobResult(self._totals.summary(), elsewhere, pages, wants_more, left_because)

    async def _get(self, url: str, headers: dict[str, str], body: bytes | None = None) -> HttpReply:
        if self._scope.denies(url):
            raise InputError("denied", "a deny prefix covers it", url)
        return await self.download(request_for(url, headers, body=body))

    async def _seed(self) -> None:
        if self._job.host:
            self.throttles[self._job.host].left_because = self._job.left_because
        self._copies.urls.update(await self._duplicates())
        stored = (seed for seed in self._job.seeds if seed.listed and not seed.source)
        self._frontier.recrawled.update(host_of(seed.url) for seed in stored)
        for url in await self._history.counted(self._hosts):
            if site := self._scope.site_of(url):
                self._budgets.paid_before(url, site)
        for seed in self._job.seeds:
            self._outlinks.offer(seed)
        self._outlinks.follow(Target(""), Outlinks(uses=self._job.uses))

    async def _next(self) -> Target | None:
        while not self.cancellation.cancelled:
            self._changed.clear()
            if not self._writer.full:
                if target := self._frontier.take():
                    return target
                if not self._frontier.busy:
                    if not self._writer.idle:
                        self._writer.flush()
                    elif await self._lower_costs() or await self._recheck():
                        continue
                    else:
                        return None
            await self._changed.wait()
        return None

    async def _lower_costs(self) -> bool:
        """Follow again the outlinks of pages to which a cheaper path was found after the fetch.

        Otherwise, which pages max_cost admits would depend on the order of responses.
        """
        cheaper = self._frontier.found_cheaper() if self._outlinks.cut_by_cost else []
        for target in cheaper:
            if visit := (await self._history.url_state(target.url)).visit:
                self._outlinks.follow(target, visit.outlinks)
        return bool(cheaper)

    async def _recheck(self) -> bool:
        """Offer the next URLs that need a second look. Returns whether there were any."""
        urls: list[str] = await anext(self._rechecks, [])
        for url in urls:
            visit = (await self._history.url_state(url)).visit
            cost = visit.cost if visit else 0
            self._outlinks.offer(Target(url, cost=cost, listed=True, recheck=True))
        return bool(urls)

    async def _urls_to_recheck(self) -> AsyncIterator[list[str]]:
        if self._job.run is None:
            return
        verdicts = partial(judge, run=self._job.run, hosts=self._hosts, scope=self._scope)
        async for urls in second_looks(partial(self._history.read, verdicts)):
            yield urls
        # A duplicate must be stored in its own right once its original changes or goes.
        yield [url for url, stands in (await self._duplicates()).items() if not stands]

    async def _duplicates(self) -> dict[str, bool]:
        return await self._history.read(partial(known_duplicates, hosts=self._hosts))

    async def _request_for(self, target: Target) -> Request | None:
        if target.purpose is UrlPurpose.ROBOTS:
            self._spawn(self._find_sitemaps(target))
            return None
        upcoming = None if target.repeated else partial(self._frontier.upcoming, target)
        state = await self._history.url_state(target.url, upcoming)
        digest = self._parser.settings_digest(target)
        crawl_request = CrawlRequest(target, state, digest) if digest else CrawlRequest(target)
        done = state.done and not target.repeated
        if (visit := crawl_request.state.visit) and done and visit.reading == digest:
            self._stats.count(FetchOutcome.RESUMED, visit.counted and bool(visit.digest))
            await self._proceed(crawl_request, visit, charged=visit.counted)
            return None
        request = self._parser.scrapy_request(crawl_request)
        request.callback, request.errback = self._conclude, self._on_error
        request.cb_kwargs["request"] = crawl_request
        return request

    async def _find_sitemaps(self, target: Target) -> None:
        origin = origin_of(target.url)
        robots = cast(RobotsMiddleware, self.crawler.get_downloader_middleware(RobotsMiddleware))
        listed = await robots.sitemaps(origin)
        if listed == []:
            self._outlinks.offer(Target(f"{origin}/sitemap.xml", UrlPurpose.SITEMAP, cost=1))
        self._advance(target, Outlinks(sitemaps=listed or ()))

    async def _on_error(self, error: Failure) -> None:
        await self._conclude(error, **error.request.cb_kwargs)  # type: ignore[attr-defined]

    async def _conclude(self, response: Response | Failure, request: CrawlRequest) -> None:
        """Turn a response or a failure into a fetch result, queue it, and follow its outlinks."""
        try:
            if isinstance(response, Failure):
                response.raiseException()
            if not self.config.access.renders(request.target.url):  # a browser would fetch more
                self._frontier.fetched(request.target)
                self._changed.set()
            result = await self._parser.interpret(request, cast(GuardedResponse, response).reply)
        except (CrawlCancelled, DatabaseUnavailable) as error:
            return self._fail(error)
        except InputError as error:
            result = failure(request, error.diagnostic)
        except Exception as error:
            result = failure(request, internal_error(request.target.url, error))
        self._writer.add(result)
        try:
            skipped = await self._proceed(request, result.visit, charged=result.charged)
            for reason, many in () if request.target.recheck else skipped.items():
                self._stats.count(f"skipped: {reason}", many)
        except Exception as error:  # Scrapy would only log it, and the target would stay open
            self._fail(error)
        return None

    async def _proceed(self, request: CrawlRequest, visit: Visit, *, charged: bool) -> Counter[str]:
        """Take in what a visit shows about other URLs, and follow its outlinks."""
        self._copies.learn(visit)
        if visit.outlinks.lastmod and self._frontier.recrawled:
            changed = await self._changed_pages(visit.outlinks.lastmod, request.state.visit)
            self._outlinks.hasten(request.target, changed)
        return self._advance(request.target, visit.outlinks, charged=charged)

    async def _changed_pages(
        self, lastmod: Mapping[str, float], earlier: Visit | None
    ) -> dict[str, float]:
        """The pages that a sitemap dates after our last visit, or later than it did before."""
        visited = await self._history.read(partial(last_visited, urls=lastmod))
        before = earlier.outlinks.lastmod if earlier else {}
        return {
            url: moment
            for url, moment in lastmod.items()
            if url not in visited or moment > min(visited[url], before.get(url, moment))
        }

    def _advance(
        self, target: Target, outlinks: Outlinks, *, charged: bool = False
    ) -> Counter[str]:
        skipped = self._outlinks.follow(target, outlinks)
        self._frontier.finish(target, charged=charged, annotated=outlinks.annotated)
        self._changed.set()
        return skipped

    def _written(self, catalog: Catalog | None) -> None:
        if catalog:
            self._outlinks.catalog = catalog
        if self._observer.stop.is_set():
            self.cancellation.cancel()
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
        if not isinstance(error, CrawlCancelled):
            self._fault = self._fault or error
        self.cancellation.cancel()
        self._changed.set()
