"""Writing findings in batches beside the downloads, which wait when it falls behind."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from expose import retry
from expose.crawler.findings import Finding, failure, unforeseen
from expose.crawler.storing import store
from expose.crawler.tally import Outcome, Tally, Totals
from kb.crawl.runs import add_to_run
from kb.database import Connection, Database
from kb.store import load_catalog
from ontologies.catalog import Catalog

_LINGER_SECONDS = 0.2  # for a batch to fill; a killed crawl fetches again what came in this time
_BATCH_PAGES = 100
_MOST_PAGES = 300
_MOST_WEIGHT = 200_000


class Writer:
    """`written` is called after each batch, with the new catalog if ontologies arrived."""

    def __init__(
        self,
        database: Database,
        run: int | None,
        tally: Tally,
        totals: Totals,
        written: Callable[[Catalog | None], None],
    ) -> None:
        self._database = database
        self._run = run
        self._tally = tally
        self._totals = totals
        self._written = written
        self._waiting: list[Finding] = []
        self._pages = 0
        self._weight = 0
        self._due = asyncio.Event()
        self._closing = False

    @property
    def full(self) -> bool:
        return self._pages >= _MOST_PAGES or self._weight >= _MOST_WEIGHT

    @property
    def idle(self) -> bool:
        return not self._pages

    def add(self, finding: Finding) -> None:
        self._waiting.append(finding)
        self._pages += 1
        self._weight += finding.weight
        if self.full or len(self._waiting) >= _BATCH_PAGES:
            self.hurry()

    def hurry(self) -> None:
        self._due.set()

    def close(self) -> None:
        """Let `work` end, once all is written."""
        self._closing = True
        self.hurry()

    async def work(self) -> None:
        last = False
        while not last:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._due.wait(), _LINGER_SECONDS)
            self._due.clear()
            last = self._closing
            batch, self._waiting = self._waiting, []
            events = self._tally.drain()
            catalog = None
            if batch or events.counts or events.problems:
                catalog = await asyncio.to_thread(self._write, batch, events)
            self._pages -= len(batch)
            self._weight -= sum(finding.weight for finding in batch)
            self._written(catalog)

    def _write(self, batch: Sequence[Finding], events: Tally) -> Catalog | None:
        def commit(findings: Sequence[Finding]) -> None:
            tally = retry.write(self._database, partial(self._transact, findings, events))
            events.drain()  # they go with whichever part of the batch is committed first
            self._totals.add(tally)

        def blame(finding: Finding, error: Exception) -> None:
            commit([failure(finding.errand, unforeseen(finding.visit.url, error))])

        before = self._totals.counts["ontologies"]
        retry.isolating(batch, commit, blame)
        arrived = self._totals.counts["ontologies"] > before
        return retry.read(self._database, load_catalog) if arrived else None

    def _transact(self, batch: Sequence[Finding], events: Tally, connection: Connection) -> Tally:
        tally = store(connection, batch)
        tally.counts.update(events.counts)
        tally.problems[:0] = events.problems
        if self._run is not None:
            counts = {name: n for name, n in tally.counts.items() if name != Outcome.RESUMED}
            add_to_run(connection, self._run, counts, *self._totals.news(tally))
        return tally
