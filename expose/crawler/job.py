"""What one Scrapy crawler is asked to do, and how it is watched."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from threading import Event
from typing import NamedTuple

from expose.config import Config
from expose.crawler.tally import Summary
from expose.crawler.targets import Target
from expose.web import addresses
from expose.wrappers import Wrapper
from kb.crawl.runs import Run
from kb.crawl.visits import Epoch
from ontologies.common.problems import Diagnostic
from ontologies.model import Use

_NEVER = datetime(9999, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Job:
    config: Config
    seeds: Sequence[Target] = ()
    uses: Sequence[Use] = ()
    wrappers: Mapping[Path, Wrapper] = field(default_factory=dict)
    run: Run | None = None
    """None for a job that only fetches ontologies."""
    offline: bool = field(default_factory=addresses.offline)
    """As it was where the job was made, which on a cluster is not where it runs."""
    host: str | None = None
    """On a cluster, the one host that it may crawl."""

    @property
    def epoch(self) -> Epoch:
        return Epoch(self.run.started, self.run.updated) if self.run else Epoch(_NEVER, _NEVER)


@dataclass(frozen=True, slots=True)
class Observer:
    """The functions are called from the crawl's own threads."""

    report: Callable[[Diagnostic], None] = lambda _: None
    progress: Callable[[Summary], None] = lambda _: None
    stop: Event = field(default_factory=Event)
    """Set it to interrupt the crawl."""


class Result(NamedTuple):
    summary: Summary
    elsewhere: list[Target]
    """What was found for other hosts than the job's."""
    pages: int
    """How many counted towards the limit on pages."""
    wants_more: bool
    """Whether that limit left pages unfetched."""
