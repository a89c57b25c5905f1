"""Crawling in the background, again and again, for `shoehorn serve --crawl`.

Each crawl has a process of its own. So it takes no time from the server's threads, gives its memory
back when it ends, and cannot take the server down.
"""

import logging
import multiprocessing
import signal
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from multiprocessing.connection import Connection
from typing import Self

from expose.config import Config
from expose.crawler import Observer, Summary, crawl
from kb.database import Database
from ontologies.common.problems import Diagnostic, ShoehornError

_STOP_SECONDS = 10
_LONGEST_PAUSE_HOURS = 24 * 366

log = logging.getLogger("shoehorn")


@dataclass(frozen=True, slots=True)
class CrawlProgress:
    """How far the running crawl has come, or how the last one ended."""

    summary: Summary
    failure: str = ""
    next_crawl: datetime | None = None
    """None while a crawl runs."""


class CrawlSchedule:
    """Crawls while it is entered: at once, and `recrawl_hours` after each crawl's end."""

    def __init__(self, location: str, config: Config) -> None:
        self.progress = CrawlProgress(Summary())
        self.found_claims = False
        """Whether any of its crawls has stored a claim."""
        self._location, self._config = location, config
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._repeat, name="crawl schedule")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._thread.join()

    def _repeat(self) -> None:
        pause = timedelta(hours=min(self._config.crawl.recrawl_hours, _LONGEST_PAUSE_HOURS))
        while True:
            log.info("crawling %s", ", ".join(sorted(self._config.crawled_hosts)))
            self.progress = CrawlProgress(Summary())
            failure = self._follow_one_crawl()
            if self._leaving.is_set():
                return
            self.progress = replace(
                self.progress, failure=failure, next_crawl=datetime.now(UTC) + pause
            )
            log.info("crawled %s", self.progress.summary)
            if failure:
                log.error("%s", failure)
            elif advice := self.progress.summary.advice:
                log.warning("%s", advice)
            if self._leaving.wait(pause.total_seconds()):
                return

    def _follow_one_crawl(self) -> str:
        """Run a crawl, and return why it failed, or "". Closing the pipe stops it."""
        spawning = multiprocessing.get_context("spawn")
        ours, theirs = spawning.Pipe()
        process = spawning.Process(target=_crawl, args=(self._location, self._config, theirs))
        with ours, suppress(EOFError, ConnectionError):
            with theirs:
                process.start()
            while not self._leaving.is_set():
                match ours.recv() if ours.poll(0.2) else None:
                    case Summary() as summary:
                        self.found_claims |= summary.claims > 0
                        self.progress = CrawlProgress(summary)
                    case Diagnostic() as problem if problem.severity != "note":
                        log.warning("%s", problem)
                    case str(failure):
                        process.join()
                        return failure
        process.join(_STOP_SECONDS)
        process.kill()  # which is safe: the next crawl resumes from what was stored
        process.join()
        return f"the crawl ended abruptly, with status {process.exitcode}; the next one resumes it"


def _crawl(location: str, config: Config, pipe: Connection) -> None:
    """The crawl's process. It sends problems and summaries, and at last its failure or ""."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server decides when to stop
    turn = threading.Lock()

    def send(message: Summary | Diagnostic | str) -> None:
        with turn, suppress(OSError):
            pipe.send(message)

    def stop_with_the_server() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()
        observer.stop.set()

    observer = Observer(send, send)
    threading.Thread(target=stop_with_the_server, daemon=True).start()
    try:
        with Database(location) as database:
            summary = crawl(database, config, observer)
    except ShoehornError as error:
        send(str(error))
    else:
        send(summary)
        send(summary.failure)
