"""Why a crawl found no claims on a site, and which setting would help."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from expose.config import Site
from expose.crawler.outlinks import CrawlScope
from expose.crawler.reading import PageHint
from expose.fetching.urls import origin_of
from kb.crawl.removals import SurveyedUrl
from kb.crawl.runs import CrawlRun
from kb.crawl.visits import Visit, first_visits
from kb.database import Connection
from ontologies.common.problems import Diagnostic

SIGN_IN_ADVICE = "give the crawler a way in, with auth or headers under [[site]] in shoehorn.toml"

_SAMPLE = 200
_FEW_LINKS = 5


def diagnose(
    connection: Connection, run: CrawlRun, sites: Sequence[Site], urls: Mapping[str, SurveyedUrl]
) -> Iterator[Diagnostic]:
    """A warning for each site that has no claims, or only those of its start URL, for a reason."""
    scope = CrawlScope(sites)
    claiming = Counter(
        id(scope.site_of(url))
        for url, page in urls.items()
        if page.claims and page.hint != PageHint.SIGN_IN
    )
    for site in sites:
        if claiming[id(site)] > 1 or not site.start:
            continue
        sample = first_visits(connection, site.hosts, run.started, _SAMPLE)
        visits = [visit for visit in sample if scope.site_of(visit.url) is site]
        cause = _elsewhere(visits, scope) or (not claiming[id(site)] and _hidden(visits))
        if cause:
            yield Diagnostic("warning", "nothing-found", cause[0], site.start[0], None, cause[1])


def _hidden(visits: list[Visit]) -> tuple[str, str] | None:
    pages = [visit for visit in visits if visit.digest and visit.counted]
    hints = Counter(visit.hint for visit in pages)
    sign_in = [visit.url for visit in pages if visit.hint == PageHint.SIGN_IN]
    redirected = {visit.outlinks.redirect for visit in visits}
    if sign_in and (2 * len(sign_in) >= len(pages) or not redirected.isdisjoint(sign_in)):
        return f"no claims were found behind the sign-in page {sign_in[0]}", SIGN_IN_ADVICE
    if 2 * hints[PageHint.NOINDEX] > len(pages):
        advice = "lift it, in the robots meta tag or the X-Robots-Tag header"
        return "no claims were stored, because the pages say noindex", advice
    if 2 * hints[PageHint.SCRIPTS] > len(pages):
        advice = "set render = true under [[site]] in shoehorn.toml, to run the scripts"
        return "no claims were found, and the pages seem to be built by scripts", advice
    return None


def _elsewhere(visits: list[Visit], scope: CrawlScope) -> tuple[str, str] | None:
    """A copy of a site, such as for staging, whose links all lead to the original."""
    links = {url for visit in visits for url in visit.outlinks.pages}
    visited = {visit.url for visit in visits if visit.digest and visit.counted}
    if len(visited) != 1 or any(map(scope.site_of, links - visited)) or not links:
        return None
    [(origin, many)] = Counter(map(origin_of, links)).most_common(1)
    # A site of one page may well link to a few pages of another.
    fewest = _FEW_LINKS if any(visit.fingerprint for visit in visits) else 2
    if many < fewest or 2 * many <= len(links) or scope.site_of(f"{origin}/"):
        return None
    message = f"only one page was read, because its links lead to {origin}, which is off-site"
    advice = f"add {origin}/ to the site's allow, or build this copy with its own base URL"
    return message, advice
