"""Choosing which of a document's outlinks enter the frontier."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from urllib.parse import unquote

from expose.config import Site
from expose.crawler.frontier import ANNOTATED_LINK_COST, LINK_COST, Frontier, Target, UrlPurpose
from expose.crawler.job import Job
from expose.crawler.stats import Stats
from expose.fetching.urls import SCHEMA_ORG_RELEASE, host_of, normal, origin_of, place
from kb.crawl.visits import Outlinks
from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic
from ontologies.model import SCHEMA_ORG, Ontology, Use, canonical_iri

_NOT_DOCUMENTS = frozenset(
    """
    7z apk avi avif bin bmp bz2 css csv deb dmg doc docx eot eps epub exe flac flv gif heic ico ics
    iso jar jpeg jpg js m4a m4v mkv mov mp3 mp4 mpeg mpg msi odp ods odt ogg otf pdf png ppt pptx ps
    psd rar rpm rtf svg swf tar tgz tif tiff ttf wav webm webp wmv woff woff2 xls xlsx xz zip
    """.split()  # noqa: SIM905
)
_MOST_REPEATS = 8


class CrawlScope:
    """Tells which configured site a URL belongs to. A URL that belongs to none is offsite."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self._starts = {url: site for site in sites for url in site.start}
        self._denied = tuple(unquote(place(prefix)) for site in sites for prefix in site.deny)
        self._prefixes: dict[str, list[tuple[str, Site]]] = {}
        prefixes = [(place(prefix), site) for site in sites for prefix in site.prefixes]
        for prefix, site in sorted(prefixes, key=lambda entry: -len(entry[0])):
            self._prefixes.setdefault(prefix.partition("/")[0], []).append((prefix, site))

    def site_of(self, url: str) -> Site | None:
        """The site that starts at `url`, or else the one with the longest prefix of it."""
        if site := self._starts.get(url):
            return site
        where = place(url)
        for prefix, site in self._prefixes.get(where.partition("/")[0], ()):
            if where.startswith(prefix):
                return site
        return None

    def denies(self, url: str) -> bool:
        return bool(self._denied) and unquote(place(url)).startswith(self._denied)

    def starts_at(self, url: str) -> bool:
        return url in self._starts


def names_other_media(url: str) -> bool:
    """Whether the URL ends like an image, an archive or some other file that claims nothing."""
    return url.partition("?")[0].rpartition(".")[2].lower() in _NOT_DOCUMENTS


def repeats_itself(url: str) -> bool:
    """Whether the path is like /a/b/a/b/…, which relative links make on a lenient server."""
    path = url.partition("?")[0]
    if path.count("/") <= _MOST_REPEATS:
        return False
    return max(Counter(path.split("/")[3:]).values()) > _MOST_REPEATS


def location(use: Use) -> str | None:
    """The URL from which a used ontology can be fetched.

    >>> location(Use("http://example.org/terms#")), location(Use("university-ont", "1.0"))
    ('http://example.org/terms', None)
    """
    written = use.url or use.id
    if written == "schema.org" or canonical_iri(written) == SCHEMA_ORG:
        return SCHEMA_ORG_RELEASE
    return normal(written)


class OutlinkFilter:
    """Offers outlinks to the frontier, unless the crawl's scope or limits rule them out.

    Targets on another host than the job's are set aside in `elsewhere`. Set `catalog` as
    ontologies arrive, so that they are not fetched.
    """

    def __init__(
        self, frontier: Frontier, scope: CrawlScope, catalog: Catalog, job: Job, stats: Stats
    ) -> None:
        self.catalog = catalog
        self._frontier = frontier
        self._scope = scope
        self._checked: set[Ontology] = set()
        self._limits = job.config.limits
        self._stats = stats
        self._host = job.host
        self._origins: set[str] = set()
        self._too_costly: dict[str, Site] = {}
        self.elsewhere: dict[str, Target] = {}

    @property
    def cut_by_cost(self) -> bool:
        return bool(self._too_costly)

    def follow(self, parent: Target, outlinks: Outlinks) -> Counter[str]:
        """Offer a document's outlinks. Returns how many were skipped, by reason."""
        return Counter(filter(None, map(self.offer, self._targets(parent, outlinks))))

    def hasten(self, sitemap: Target, changed: Mapping[str, float]) -> None:
        """Offer pages ahead of all others, the last changed first."""
        for url, moment in changed.items():
            page = Target(url, UrlPurpose.PAGE, sitemap.cost, sitemap.url, listed=True)
            self.offer(page._replace(priority=-max(moment, 1)))

    def offer(self, target: Target) -> str:
        """Offer one target. Returns the reason for skipping it, or ""."""
        site = self._scope.site_of(target.url)
        if reason := self._skip_reason(target, site):
            self._explain(target, reason)
        elif self._host in (None, host_of(target.url)):
            self._frontier.offer(target, site)
            origin = origin_of(target.url)
            if target.purpose is UrlPurpose.PAGE and origin not in self._origins:
                self._origins.add(origin)
                self._frontier.offer(Target(f"{origin}/robots.txt", UrlPurpose.ROBOTS), None)
        elif (known := self.elsewhere.get(target.url)) is None or target.rank < known.rank:
            self.elsewhere[target.url] = target
        return reason

    def report_costs(self) -> None:
        for site in self._too_costly.values():
            message = f"links that cost more than {site.max_cost:g} were not followed"
            self._warn("limit-reached", message, site.prefixes[0], "see the site's max_cost")

    def _targets(self, parent: Target, outlinks: Outlinks) -> Iterator[Target]:
        if outlinks.redirect:
            via = (*parent.via, parent.url)
            yield parent._replace(url=outlinks.redirect, via=via, recheck=False)
        step = ANNOTATED_LINK_COST if outlinks.annotated else LINK_COST
        cost, deeper = round(parent.cost + step, 1), parent.depth + 1
        page_cost = parent.cost if outlinks.listing else cost
        for url in outlinks.pages:
            if not self._frontier.has(url, page_cost):
                yield Target(url, UrlPurpose.PAGE, page_cost, parent.url, listed=outlinks.listing)
        for url in outlinks.sitemaps:
            yield Target(url, UrlPurpose.SITEMAP, cost, parent.url, deeper)
        for url in filter(None, map(location, self._unknown(outlinks.uses))):
            yield Target(url, UrlPurpose.ONTOLOGY, cost, parent.url, deeper)

    def _unknown(self, uses: Iterable[Use]) -> Iterator[Use]:
        """The used ontologies that the catalog lacks, and those that the known ones extend."""
        for use in uses:
            if (known := self.catalog.used(use)) is None:
                yield use
            elif known not in self._checked:
                self._checked.add(known)
                yield from self.catalog.missing(known)

    def _skip_reason(self, target: Target, site: Site | None) -> str:
        if self._scope.denies(target.url):
            return "denied"
        if target.purpose is UrlPurpose.PAGE and site is None:
            return "off-site"
        if len(target.url) > self._limits.url_length:
            return "too long"
        if target.depth > self._limits.import_depth:
            return "too deep"
        if target.purpose is not UrlPurpose.PAGE or not site or self._scope.starts_at(target.url):
            return ""
        if not target.listed and names_other_media(target.url):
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
        self._stats.report(Diagnostic("warning", code, message, url, None, advice))
