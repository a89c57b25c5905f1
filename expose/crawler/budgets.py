"""How much one crawl may fetch. These bounds end an endless site."""

import math
from dataclasses import dataclass

from expose.config import Config, Site
from expose.crawler.targets import Role, Target
from ontologies.common.problems import Diagnostic


@dataclass(eq=False, slots=True)
class Budget:
    limit: float
    things: str
    setting: str
    url: str = ""
    patience: float = math.inf
    """How many pages in a row may claim nothing."""
    spent: int = 0
    barren: int = 0
    """The pages since the last that claimed something."""

    @property
    def left(self) -> float:
        return 0 if self.barren >= self.patience else self.limit - self.spent

    def explain(self) -> Diagnostic:
        """Why something was left unfetched."""
        message = f"stopped at the limit of {self.limit:,} {self.things}"
        setting = self.setting
        if self.barren >= self.patience:
            message = f"stopped after {self.patience:,} pages in a row without claims"
            setting = "max_pages_without_claims"
        return Diagnostic("warning", "limit-reached", message, self.url, None, f"see {setting}")


class Budgets:
    def __init__(self, config: Config) -> None:
        crawl = config.crawl
        most_pages = math.inf if crawl.max_pages is None else crawl.max_pages
        self.pages = Budget(most_pages, "pages", "--max-pages")
        self.ontologies = Budget(crawl.max_ontologies, "ontologies", "max_ontologies")
        self.sitemaps = Budget(crawl.max_sitemaps, "sitemaps", "max_sitemaps")
        self._sites = {
            id(site): Budget(
                site.max_pages,
                "pages",
                "the site's max_pages",
                site.prefixes[0],
                site.max_pages_without_claims,
            )
            for site in config.sites
        }
        self._paid: set[str] = set()

    def paid_before(self, url: str, site: Site) -> None:
        """Charge for a page that the crawl fetched before it was interrupted."""
        for budget in self.of(Target(url), site):
            budget.spent += 1
        self._paid.add(url)

    def of(self, target: Target, site: Site | None) -> tuple[Budget, ...]:
        """Those that fetching it is charged to."""
        match target.role:
            case Role.PAGE if target.url not in self._paid:
                return self.pages, self._sites[id(site)]
            case Role.ONTOLOGY:
                return (self.ontologies,)
            case Role.SITEMAP:
                return (self.sitemaps,)
        return ()

    def spent_on_pages(self) -> list[Budget]:
        """The budgets that rule out any further page; none if some site may go on."""
        if self.pages.left <= 0:
            return [self.pages]
        sites = list(self._sites.values())
        return sites if all(budget.left <= 0 for budget in sites) else []
