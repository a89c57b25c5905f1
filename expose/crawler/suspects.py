"""Which documents are read on trial first, so that none can stop one crawl after another."""

from collections.abc import Callable

from expose.crawler.findings import Errand
from expose.crawler.halting import Halt
from expose.crawler.job import Job
from expose.isolation import Trials

_AFTER_RESUMING = 1000  # well over what a crawl has fetched and not yet written


class Suspects:
    """Whatever stopped a crawl is among the first documents that it reads when resumed.

    One that fails its trial is recorded as failed, and so stays a suspect in later crawls.
    """

    def __init__(self, job: Job, halt: Halt) -> None:
        self.trials = Trials(job.config.limits.response_seconds)
        self._halt = halt
        self._left = _AFTER_RESUMING if job.run and job.run.resumed else 0

    async def clear(self, errand: Errand, read: Callable[[], object]) -> None:
        """Raises InputError if it is not safe to call `read`."""
        self._left -= 1
        if self._left >= 0 or (errand.past.visit and errand.past.visit.failed):
            async with self._halt.interruptible():
                await self.trials.survive(read, errand.target.url)
