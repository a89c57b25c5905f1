"""What one Scrapy crawler is asked to do, and how it is watched."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from threading import Event
from typing import NamedTuple

from expose.config import Config
from expose.crawler.tally import Summary
from expose.crawler.targets import Target
from ontologies.model import Use
from ontologies.problems import Diagnostic


@dataclass(frozen=True, slots=True)
class Job:
    config: Config
    seeds: Sequence[Target] = ()
    uses: Sequence[Use] = ()
    run: int | None = None
    """Where its counts and problems are recorded."""
    since: datetime = datetime.max.replace(tzinfo=UTC)  # noqa: RUF009
    """What was visited after this is not fetched again."""
    host: str | None = None
    """On a cluster, the one host that it may crawl."""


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
