"""A crawl's stats: what became of each URL, and which problems were met."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from kb.crawl.changes import SiteChanges
from ontologies.common.problems import Diagnostic
from ontologies.model.wording import counted

EXAMPLES_OF_A_PROBLEM = 20
_NO_MARKUP = (
    "No page has JSON-LD, Microdata, RDFa or SHOE. In shoehorn.toml, a [[site]] can have wrappers "
    "to read lists and tables, or render = true if scripts add the markup."
)


class FetchOutcome(StrEnum):
    """What became of one URL."""

    READ = "read"
    UNCHANGED = "unchanged"
    RESUMED = "resumed"
    """Visited before the crawl was interrupted, and not fetched again."""
    MOVED = "moved"
    GONE = "not found"
    NOINDEX = "noindex"
    FORBIDDEN = "forbidden"
    OTHER_MEDIA = "other media"
    FAILED = "failed"
    SITEMAP = "sitemaps"
    VOCABULARY = "vocabularies"
    ABSENT = "absent"
    """A vocabulary, or a sitemap at the usual place, that is not to be had."""


@dataclass(frozen=True, slots=True)
class Summary:
    """What a crawl has done so far."""

    counts: Counter[str] = field(default_factory=Counter)
    """By outcome, and such as "claims", "duplicates", "removals held" and "skipped: …"."""
    problems: Counter[str] = field(default_factory=Counter)
    """The number of problems with each code."""
    queued: int = 0
    seconds: float = 0
    interrupted: bool = False
    sites: Sequence[SiteChanges] = ()
    """What the run has changed on each site, also before it was resumed. Known at the end."""

    @property
    def pages(self) -> int:
        """The number of pages whose present content is known."""
        fetched = (FetchOutcome.READ, FetchOutcome.UNCHANGED, FetchOutcome.NOINDEX)
        return sum(self.counts[outcome] for outcome in (*fetched, FetchOutcome.RESUMED))

    @property
    def claims(self) -> int:
        """The number of claims on new and changed pages."""
        return self.counts["claims"]

    @property
    def ontologies(self) -> int:
        """The number of new and changed ontologies."""
        return self.counts["ontologies"]

    @property
    def failure(self) -> str:
        """Why the finished crawl needs its operator, or "" if it does not."""
        if held := self.counts["removals held"]:
            return (
                f"the claims of {counted(held, 'page')} are kept, though their site no longer "
                "shows them: crawl again once it has recovered, or with --confirm-removals"
            )
        return "" if self.pages or self.counts["claims removed"] else "no page could be read"

    @property
    def advice(self) -> str:
        """What would help a finished crawl that found no markup, unless a problem says so."""
        fresh = 0 < self.pages == self.counts["read"] and not self.sites
        found = self.claims or self.ontologies or self.problems["nothing-found"]
        return _NO_MARKUP if fresh and not found else ""

    def __str__(self) -> str:
        stored = f"{counted(self.pages, 'page')}, {counted(self.claims, 'claim')}"
        ontologies = counted(self.ontologies, "ontology", "ontologies")
        return f"{stored}, {ontologies}, {counted(self.problems.total(), 'problem')}"


@dataclass(slots=True)
class Stats:
    """Events that are not yet added to the crawl's totals."""

    counts: Counter[str] = field(default_factory=Counter)
    problems: list[Diagnostic] = field(default_factory=list)

    def count(self, name: str, many: int = 1) -> None:
        if many:
            self.counts[str(name)] += many

    def report(self, problem: Diagnostic) -> None:
        self.problems.append(problem)

    def drain(self) -> "Stats":
        drained = Stats(self.counts, self.problems)
        self.counts, self.problems = Counter(), []
        return drained


@dataclass(slots=True)
class CommittedStats:
    """The totals of the committed batches. The first few problems of a kind go to `report`."""

    report: Callable[[Diagnostic], None]
    counts: Counter[str] = field(default_factory=Counter)
    problems: Counter[str] = field(default_factory=Counter)
    _examples: set[Diagnostic] = field(default_factory=set)

    def unreported(self, stats: Stats) -> tuple[Counter[str], list[Diagnostic]]:
        """The new problems in `stats`: their counts by code, and those to show as examples.

        Repeats are left out: a host that is down fails all of its pages with the same problem.
        """
        codes: Counter[str] = Counter()
        examples = []
        for problem in dict.fromkeys(stats.problems):
            if problem not in self._examples:
                codes[problem.code] += 1
                if self.problems[problem.code] + codes[problem.code] <= EXAMPLES_OF_A_PROBLEM:
                    examples.append(problem)
        return codes, examples

    def add(self, stats: Stats) -> None:
        codes, examples = self.unreported(stats)
        self.counts += stats.counts
        self.problems += codes
        self._examples.update(examples)
        for problem in examples:
            self.report(problem)

    def summary(self, queued: int = 0) -> Summary:
        return Summary(self.counts.copy(), self.problems.copy(), queued)
