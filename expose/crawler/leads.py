"""What a page points to: its links, the URLs in its claims, and the ontologies that it uses."""

import re
from collections.abc import Iterator
from itertools import chain

from expose.readers import Document
from expose.web.urls import host_of, normal, origin_of
from kb.crawl.visits import Leads
from ontologies.model import Claim, Kind, Page, Use

_HOME = re.compile(r"\w+://[^/]+/(?:(?:index|default)\.\w+)?(?:\?.*)?", re.IGNORECASE)


def leads_of(document: Document, *, follow: bool) -> Leads:
    """Unless `follow`, only what is needed to understand the page itself."""
    page = document.page
    written = [document.canonical, *document.linked_data]
    if follow:
        written += chain(_keys(page), document.links)
    urls = dict.fromkeys(map(normal, dict.fromkeys(written)))
    return Leads(
        [url for url in urls if url and url != page.url],
        uses=_uses(page, page.uses),
        annotated=bool(page.claims or page.drafts or page.wrapped or page.ontologies),
    )


def vocabulary_leads(document: Document) -> Leads:
    """What its ontologies extend; or, for a page about a vocabulary, the RDF that it offers."""
    offered = [] if document.page.ontologies else document.linked_data[:1]
    return Leads(uses=_uses(document.page, [Use(url, url=url) for url in offered]))


def canonical_of(document: Document) -> str | None:
    """The page that this one says it is a copy of, if that can be believed.

    One host cannot speak for another. And a template that names the home page as every page's
    canonical URL is a common mistake, which would cost the site all its claims.
    """
    url, canonical = document.page.url, normal(document.canonical)
    if canonical is None or canonical == url or host_of(canonical) != host_of(url):
        return None
    names_home = canonical == f"{origin_of(canonical)}/"
    return None if names_home and not _HOME.fullmatch(url) else canonical


def _uses(page: Page, own: list[Use]) -> list[Use]:
    defined = {(ontology.id, ontology.version) for ontology in page.ontologies}
    uses = chain(own, *(ontology.uses for ontology in page.ontologies))
    wanted = (Use(use.id, use.version, url=use.url) for use in uses)
    return [use for use in dict.fromkeys(wanted) if (use.id, use.version) not in defined]


def _keys(page: Page) -> Iterator[str]:
    for claim in chain(page.claims, page.drafts, page.wrapped):
        if isinstance(claim, Claim):
            yield from (
                text for kind, text in claim.args if kind is Kind.KEY and text[:4] == "http"
            )
        else:
            yield from (arg for arg in (*claim.args, claim.claimant) if arg and arg[:4] == "http")
    for pair in page.delegations:
        yield from pair
