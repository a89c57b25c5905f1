"""The crawl's records: a job for one spider, its request for each URL, and their results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from threading import Event
from typing import NamedTuple

from expose.config import Config
from expose.crawler.frontier import Target, UrlPurpose
from expose.crawler.stats import FetchOutcome, Summary
from expose.fetching import addresses
from expose.fetching.urls import host_of
from expose.wrappers import Wrapper
from kb.crawl.runs import CrawlRun
from kb.crawl.visits import RunTimes, UrlState, Visit
from kb.store.encoding import EncodedPage
from ontologies.common.problems import Diagnostic
from ontologies.model import Ontology, Page, Source, Use

_NEVER = datetime(9999, 1, 1, tzinfo=UTC)

_BYTES_AN_OBJECT = 500

_SITEMAP_FAULTS = frozenset(
    {"sitemap-unavailable", "too-slow", "too-large", "broken-response", "bad-compression"}
)


@dataclass(frozen=True, slots=True)
class Job:
    """The work of one spider: a whole crawl, or on a cluster one host's part of it."""

    config: Config
    seeds: Sequence[Target] = ()
    uses: Sequence[Use] = ()
    wrappers: Mapping[Path, Wrapper] = field(default_factory=dict)
    run: CrawlRun | None = None
    """None for a job that only fetches ontologies."""
    offline: bool = field(default_factory=addresses.offline)
    """SHOEHORN_OFFLINE as set where the job was made, which may not be where it runs."""
    host: str | None = None
    """On a cluster, the one host that it may crawl."""
    left_because: str = ""
    """Why an earlier job left that host until the next crawl, if one did."""

    @property
    def epoch(self) -> RunTimes:
        return (
            RunTimes(self.run.started, self.run.updated) if self.run else RunTimes(_NEVER, _NEVER)
        )


@dataclass(frozen=True, slots=True)
class Observer:
    """A caller's hooks into a crawl. The functions are called from the crawl's own threads."""

    report: Callable[[Diagnostic], None] = lambda _: None
    progress: Callable[[Summary], None] = lambda _: None
    stop: Event = field(default_factory=Event)
    """Set it to interrupt the crawl."""


class JobResult(NamedTuple):
    summary: Summary
    elsewhere: list[Target]
    """What was found for other hosts than the job's."""
    pages: int
    """How many counted towards the limit on pages."""
    wants_more: bool
    """Whether that limit left pages unfetched."""
    left_because: str = ""
    """Why the job's host is left until the next crawl, if it is."""


@dataclass(frozen=True, slots=True)
class CrawlRequest:
    """One URL to fetch, with what earlier crawls recorded about it."""

    target: Target
    state: UrlState = field(default_factory=UrlState)
    settings_digest: bytes | None = None
    """A digest of the settings that it is read under. None: a vocabulary off the crawled sites."""

    @property
    def unchanged_visit(self) -> Visit | None:
        """The last visit, if the same document would change nothing in the store."""
        visit = self.state.visit
        same_settings = visit and visit.reading == self.settings_digest
        return visit if same_settings and self.state.intact else None

    def visit(self) -> Visit:
        """A record of this visit, with nothing found yet."""
        url = self.target.url
        return Visit(url, host_of(url), self.target.cost, reading=self.settings_digest or b"")


@dataclass(frozen=True, slots=True)
class FetchResult:
    """What came of one crawl request, and what is to be stored for it."""

    request: CrawlRequest
    outcome: FetchOutcome
    visit: Visit
    page: Page | None = None
    """The page that replaces the stored one."""
    removal: str = ""
    """Why the stored page, if there is one, is to be removed."""
    source: Source | None = None
    """The document of `page`, in case it must wait for the verdict to replace the stored one."""
    may_be_cut: bool = False
    """Whether the document seems to stop short, though its response did not show that."""
    ontologies: Sequence[Ontology] = ()
    """Ontologies to store without their page, because that is offsite."""
    problems: Sequence[Diagnostic] = ()
    size: int = 0
    """The size in bytes of the document."""

    @property
    def charged(self) -> bool:
        """Whether the fetch counts against a budget. Redirects and forbidden URLs do not."""
        return self.outcome not in (FetchOutcome.MOVED, FetchOutcome.FORBIDDEN)

    @property
    def weight(self) -> int:
        """Roughly how many small objects it keeps in memory."""
        weight = len(self.visit.outlinks.pages) + self.size // _BYTES_AN_OBJECT
        if page := self.page:
            weight += len(list(page.claims)) + len(page.unresolved) + len(page.wrapped)
        if isinstance(page, EncodedPage):
            weight += page.encoded_claims
        return weight


def failure(request: CrawlRequest, cause: Diagnostic) -> FetchResult:
    """The result of a failed fetch. The page keeps its claims, and its old links are followed."""
    target, last = request.target, request.state.visit
    visit = replace(last or request.visit(), cost=target.cost, failed=True)
    if target.purpose is UrlPurpose.ONTOLOGY and not request.state.stored:
        note = _unavailable(cause, (*target.via, target.url)[0])
        return FetchResult(request, FetchOutcome.ABSENT, visit, problems=[note])
    if target.purpose is UrlPurpose.SITEMAP and not target.source and not (last and last.digest):
        # Nothing named this sitemap, so only a fault of the server's is worth a word.
        problems = [replace(cause, severity="warning")] if cause.code in _SITEMAP_FAULTS else []
        return FetchResult(request, FetchOutcome.ABSENT, visit, problems=problems)
    if cause.code == "forbidden":
        problems = [] if target.source else [replace(cause, severity="warning")]
        return FetchResult(request, FetchOutcome.FORBIDDEN, visit, problems=problems)
    return FetchResult(request, FetchOutcome.FAILED, visit, problems=[cause])


def _unavailable(cause: Diagnostic, url: str) -> Diagnostic:
    message = f"this vocabulary could not be had: {cause.message}"
    advice = "add a copy with `shoehorn ontology add FILE`; until then, nothing is inferred from it"
    if cause.code == "private-address":
        advice = f"{cause.suggestion}, or {advice}"
    return Diagnostic("note", "vocabulary-unavailable", message, url, None, advice)


def internal_error(url: str, error: Exception) -> Diagnostic:
    """The diagnostic for a bug in Shoehorn that one page set off. The crawl goes on."""
    message = f"Shoehorn failed on it: {type(error).__name__}: {str(error)[:200]}"
    return Diagnostic("error", "internal-error", message, url, None, "please report this")
