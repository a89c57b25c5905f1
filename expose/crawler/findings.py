"""What one fetch found, and so what is to change in the store."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from expose.crawler.tally import Outcome
from expose.crawler.targets import Role, Target
from expose.crawler.vocabularies import unavailable
from expose.web.urls import host_of
from kb.crawl.visits import Past, Visit
from ontologies.common.problems import Diagnostic
from ontologies.model import Ontology, Page

_BYTES_AN_OBJECT = 500


@dataclass(frozen=True, slots=True)
class Errand:
    """A target on its way, with what is known of it."""

    target: Target
    past: Past = field(default_factory=Past)
    reading: bytes | None = None
    """A digest of the settings that it is read under. None: a vocabulary off the crawled sites."""

    @property
    def unchanged_visit(self) -> Visit | None:
        """The last visit, if the same document would change nothing in the store."""
        visit = self.past.visit
        return visit if visit and self.past.intact and visit.reading == self.reading else None

    def visit(self) -> Visit:
        """A record of this visit, with nothing found yet."""
        url = self.target.url
        return Visit(url, host_of(url), self.target.cost, reading=self.reading or b"")


@dataclass(frozen=True, slots=True)
class Finding:
    errand: Errand
    outcome: Outcome
    visit: Visit
    page: Page | None = None
    """To replace the stored page."""
    forget: bool = False
    """Whether the stored page is to go."""
    ontologies: Sequence[Ontology] = ()
    """To store without their page, which is off the crawled sites."""
    problems: Sequence[Diagnostic] = ()
    size: int = 0
    """Of the document that it was read from."""

    @property
    def charged(self) -> bool:
        """Whether it uses up a budget: not if it only leads elsewhere, or was never asked for."""
        return self.outcome not in (Outcome.MOVED, Outcome.FORBIDDEN)

    @property
    def weight(self) -> int:
        """Roughly how many small objects it keeps in memory."""
        weight = len(self.visit.leads.pages) + self.size // _BYTES_AN_OBJECT
        if page := self.page:
            weight += len(list(page.claims)) + len(page.drafts) + len(page.wrapped)
        return weight


def failure(errand: Errand, cause: Diagnostic) -> Finding:
    """For now, the page keeps its claims, and the crawl goes on from the links that it had."""
    target, last = errand.target, errand.past.visit
    visit = replace(last or errand.visit(), cost=target.cost, failed=True)
    if target.role is Role.ONTOLOGY and not errand.past.stored:
        note = unavailable(cause, (*target.via, target.url)[0])
        return Finding(errand, Outcome.ABSENT, visit, problems=[note])
    if target.role is Role.SITEMAP and not target.source and not (last and last.digest):
        return Finding(errand, Outcome.ABSENT, visit)
    if cause.code == "forbidden":
        problems = [] if target.source else [replace(cause, severity="warning")]
        return Finding(errand, Outcome.FORBIDDEN, visit, problems=problems)
    return Finding(errand, Outcome.FAILED, visit, problems=[cause])


def unforeseen(url: str, error: Exception) -> Diagnostic:
    """A fault of ours that one page set off. It must cost no more than that page."""
    message = f"Shoehorn failed on it: {type(error).__name__}: {str(error)[:200]}"
    return Diagnostic("error", "internal-error", message, url, None, "please report this")
