"""Which of a document's leads are followed, and at what cost."""

from collections import Counter
from collections.abc import Iterator

from expose.config import Site
from expose.crawler.frontier import Frontier
from expose.crawler.job import Job
from expose.crawler.scope import Scope, names_other_media, repeats_itself
from expose.crawler.tally import Tally
from expose.crawler.targets import ANNOTATED_LINK_COST, LINK_COST, Role, Target
from expose.crawler.vocabularies import Vocabularies
from expose.web.urls import host_of, origin_of
from kb.crawl.visits import Leads
from ontologies.common.problems import Diagnostic


class Follower:
    """Feeds the frontier. Targets on another host than the job's are set aside in `elsewhere`."""

    def __init__(
        self,
        frontier: Frontier,
        scope: Scope,
        vocabularies: Vocabularies,
        job: Job,
        tally: Tally,
    ) -> None:
        self._frontier = frontier
        self._scope = scope
        self._vocabularies = vocabularies
        self._limits = job.config.limits
        self._tally = tally
        self._host = job.host
        self._origins: set[str] = set()
        self._too_costly: dict[str, Site] = {}
        self.elsewhere: dict[str, Target] = {}

    @property
    def cut_by_cost(self) -> bool:
        return bool(self._too_costly)

    def follow(self, parent: Target, leads: Leads) -> Counter[str]:
        """Returns how many leads were skipped, by reason."""
        return Counter(filter(None, map(self.offer, self._targets(parent, leads))))

    def offer(self, target: Target) -> str:
        """Returns why the target is skipped, if it is."""
        site = self._scope.site_of(target.url)
        if reason := self._objection(target, site):
            self._explain(target, reason)
        elif self._host in (None, host_of(target.url)):
            self._frontier.offer(target, site)
            if target.role is Role.PAGE and (origin := origin_of(target.url)) not in self._origins:
                self._origins.add(origin)
                self._frontier.offer(Target(f"{origin}/robots.txt", Role.ROBOTS), None)
        elif (known := self.elsewhere.get(target.url)) is None or target.rank < known.rank:
            self.elsewhere[target.url] = target
        return reason

    def report_costs(self) -> None:
        for site in self._too_costly.values():
            message = f"links that cost more than {site.max_cost:g} were not followed"
            self._warn("limit-reached", message, site.prefixes[0], "see the site's max_cost")

    def _targets(self, parent: Target, leads: Leads) -> Iterator[Target]:
        if leads.redirect:
            yield parent._replace(url=leads.redirect, via=(*parent.via, parent.url))
        step = ANNOTATED_LINK_COST if leads.annotated else LINK_COST
        cost, deeper = round(parent.cost + step, 1), parent.depth + 1
        page_cost = parent.cost if parent.role is Role.SITEMAP else cost
        for url in leads.pages:
            if not self._frontier.has(url, page_cost):
                yield Target(url, Role.PAGE, page_cost, parent.url)
        for url in leads.sitemaps:
            yield Target(url, Role.SITEMAP, cost, parent.url, deeper)
        for url in self._vocabularies.unknown(leads.uses):
            yield Target(url, Role.ONTOLOGY, cost, parent.url, deeper)

    def _objection(self, target: Target, site: Site | None) -> str:
        if self._scope.denies(target.url):
            return "denied"
        if target.role is Role.PAGE and site is None:
            return "off-site"
        if len(target.url) > self._limits.url_length:
            return "too long"
        if target.depth > self._limits.import_depth:
            return "too deep"
        if target.role is not Role.PAGE or site is None or self._scope.starts_at(target.url):
            return ""
        if names_other_media(target.url):
            return "not a document"
        if repeats_itself(target.url):
            return "repeating path"
        if target.cost > site.max_cost:
            self._too_costly[site.prefixes[0]] = site
            return "too costly"
        return ""

    def _explain(self, target: Target, reason: str) -> None:
        first = (*target.via, target.url)[0]
        if self._scope.starts_at(first) and not target.source:
            where = f"redirects to {target.url}, which " if target.via else ""
            advice = "start from that URL, or allow it" if reason == "off-site" else ""
            self._warn("start-skipped", f"{where}is {reason}", first, advice)
        elif reason == "too deep":
            message = f"not fetched: more than {self._limits.import_depth} documents lead to it"
            self._warn("limit-reached", message, target.url, "see limits.import_depth")
        elif reason == "too long":
            message = f"links to a URL of more than {self._limits.url_length:,} characters"
            self._warn("limit-reached", message, target.source, "see limits.url_length")
        elif reason == "repeating path":
            message = "links to paths that repeat themselves were not followed"
            self._warn("limit-reached", message, origin_of(target.url), "")

    def _warn(self, code: str, message: str, url: str, advice: str) -> None:
        self._tally.report(Diagnostic("warning", code, message, url, None, advice))
