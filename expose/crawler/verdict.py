"""The verdict on a crawl's pending removals: whether pages have gone, or their site has a bad day.

Nothing here writes. `ending` carries the verdict out.
"""

from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from expose.crawler.comparing import resembles
from expose.crawler.outlinks import CrawlScope
from expose.fetching.urls import host_of, origin_of, stem_of
from kb.crawl.removals import SurveyedUrl, any_pending, stored_claims, survey
from kb.crawl.runs import CrawlRun
from kb.database import Connection
from ontologies.common.problems import Diagnostic

CONFIRM = "if the change is intended, crawl again with --confirm-removals"

_FEWEST_HELD = 5

Survey = Mapping[str, SurveyedUrl]


@dataclass(slots=True)
class SiteVerdict:
    """What a crawl found of the pages of one site that had claims. Each URL maps to a reason."""

    stripped: dict[str, str] = field(default_factory=dict)
    """The pages that would lose their claims."""
    diverted: set[str] = field(default_factory=set)
    """Those of them that redirect, for now, to something else. They stay until confirmed."""
    superseded: dict[str, str] = field(default_factory=dict)
    """The pages that were rewritten, or that moved with their claims."""
    sound: list[str] = field(default_factory=list)
    """The pages that have their claims as before, or nearly."""
    placeholders: list[str] = field(default_factory=list)
    """The pages that say only what the stripped ones now say, such as a sign-in page."""

    @property
    def pages(self) -> int:
        return len(self.stripped) + len(self.superseded) + len(self.sound)

    @property
    def holds(self) -> bool:
        """Whether the site would lose so much that someone must confirm it."""
        return len(self.stripped) >= _FEWEST_HELD and 2 * len(self.stripped) > self.pages

    def explain(self) -> Diagnostic:
        """The error that names the likely cause."""
        reasons = Counter(reason.partition("?")[0] for reason in self.stripped.values())
        [(reason, many)] = reasons.most_common(1)
        if many == 1:
            which = f"for example, {next(iter(self.stripped))} now"
        else:
            which = "each now" if many == len(self.stripped) else f"each of {many:,} now"
        message = (
            f"{len(self.stripped):,} of {self.pages:,} pages would lose their claims, "
            f"so those are kept: {which} {reason}. Likely cause: {_likely_cause(reason)}"
        )
        site = origin_of(next(iter(self.stripped)))
        return Diagnostic("error", "removals-held", message, site, None, CONFIRM)


def _likely_cause(reason: str) -> str:
    causes = {
        "redirects for now": "a sign-in wall or a maintenance page",
        "redirects": "the site has moved, or its redirects are wrong",
        "answers": "a broken deployment, or maintenance",
        "says noindex": "a staging site's settings went live",
        "says the same": "a maintenance page or a sign-in wall",
    }
    known = (cause for start, cause in causes.items() if reason.startswith(start))
    return next(known, "a maintenance page, or a template that lost its markup")


def judge(
    connection: Connection, run: CrawlRun, hosts: Iterable[str], scope: CrawlScope
) -> list[SiteVerdict]:
    """The verdict for each site that has pending removals. Each host of a site has its own."""
    if not any_pending(connection):
        return []
    urls = survey(connection, run, hosts)
    sites: defaultdict[tuple[int, str], list[SurveyedUrl]] = defaultdict(list)
    for page in urls.values():
        if page.answered and page.claims and (site := scope.site_of(page.url)):
            sites[id(site), host_of(page.url)].append(page)
    doubtful = (pages for pages in sites.values() if any(p.reason is not None for p in pages))
    return [_judge_site(connection, pages, urls) for pages in doubtful]


def _judge_site(connection: Connection, pages: list[SurveyedUrl], urls: Survey) -> SiteVerdict:
    pending = [page for page in pages if page.reason is not None]
    # What a visitor to each page is shown now. A placeholder is shown in place of many.
    shown = {page.url: end for page in pending if (end := _destination(page, urls))}
    uses = Counter(end.fingerprint for end in shown.values())
    moves = {url: end.url for url, end in shown.items() if end.url != url and end.current}
    claims = stored_claims(connection, {*moves, *moves.values()})
    verdict = SiteVerdict()
    for page in pending:
        url, reason = page.url, page.reason or ""
        shared = url in shown and uses[shown[url].fingerprint] > 1
        old, new = claims[url], claims[moves.get(url, "")]
        moved = url in moves and (old == new or (not shared and resembles(old, new)))
        if shared and page.replaced:
            verdict.stripped[url] = "says the same as other pages, and not what it said before"
        elif moved or not reason:
            verdict.superseded[url] = reason
        else:
            verdict.stripped[url] = reason
            if page.redirect and page.canonical:
                verdict.diverted.add(url)
    instead = {shown[url].fingerprint for url in verdict.stripped if url in shown}
    for page in pages:
        if page.reason is None and page.fingerprint in instead:
            verdict.placeholders.append(page.url)
        elif page.reason is None and not page.added:
            verdict.sound.append(page.url)
    return verdict


def _destination(page: SurveyedUrl | None, urls: Survey) -> SurveyedUrl | None:
    """The document with claims at which a URL's redirects end, if there is one."""
    passed = set()
    while page and page.redirect and page.url not in passed:
        passed.add(page.url)
        page = urls.get(page.redirect)
    return page if page and page.fingerprint else None


async def second_looks(
    verdicts: Callable[[], Awaitable[list[SiteVerdict]]],
) -> AsyncIterator[list[str]]:
    """URLs to fetch again before the verdict. Each list must be stored before the next is taken.

    An outage that spans only a part of a crawl strips too few pages to be held. So a sound page is
    asked again, as a witness. If it has changed too, more are asked, until the verdict holds the
    removals. If it has not, any outage is over, and the stripped pages get a second chance.
    """

    async def doubtful() -> list[SiteVerdict]:
        return [site for site in await verdicts() if site.stripped and not site.holds]

    asked: set[str] = set()
    many = 1
    while sites := await doubtful():
        unconfirmed = (site for site in sites if asked.isdisjoint(site.sound))
        witnesses = [url for site in unconfirmed for url in site.sound[:many]]
        if not witnesses:
            yield [url for site in sites for url in site.stripped]
            return
        yield witnesses
        asked.update(witnesses)
        many *= 2


def duplicates(urls: Survey) -> Iterator[tuple[SurveyedUrl, SurveyedUrl]]:
    """Each stored page that is a copy of another, with that original. No original is a copy.

    A copy has the same claims as the page that it names as canonical, or the same bytes as a page
    whose URL differs only in its parameters.
    """
    pages = {url: page for url, page in urls.items() if page.current and page.fingerprint}
    originals: dict[str, str] = {}

    def original(url: str) -> str:
        while url in originals:
            url = originals[url]
        return url

    for url, page in sorted(pages.items()):
        named = pages.get(page.canonical or "")
        if named and named.fingerprint == page.fingerprint and original(named.url) != url:
            originals[url] = named.url
    first: dict[tuple[str, bytes], str] = {}
    for url in sorted(pages.keys() - originals.keys(), key=lambda url: (len(url), url)):
        same = first.setdefault((stem_of(url), pages[url].digest), url)
        if same != url and pages[url].digest:
            originals[url] = same
    return ((pages[url], pages[original(url)]) for url in originals)


def false_canonicals(urls: Survey) -> Iterator[Diagnostic]:
    """A warning for each page that names as canonical a page with other claims."""
    for page in urls.values():
        named = urls.get(page.canonical or "")
        compared = page.answered and page.current and named and named.current
        if named and compared and named.fingerprint != page.fingerprint:
            message = f"names {named.url} as canonical, but claims something else: both are kept"
            yield Diagnostic("warning", "canonical-differs", message, page.url)
