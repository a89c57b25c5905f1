"""Exposé, the crawler. A page passes through these files in order:

runs        begins or resumes a run, and starts Scrapy with `settings`
spider      takes the next URL from the `frontier`, and makes a request of it
robots      refuses what robots.txt forbids
downloader  throttles, downloads and retries
responses   turns the response into a fetch result, with `sitemaps` and `json_ld_contexts`
reading     is what a worker process does with the document
outlinks    chooses which of the page's links enter the frontier
storing     writes the fetch results in batches, and defers what `comparing` shows to be a loss
verdict     judges those losses once the whole site has been seen
ending      removes what the verdict allows, with the duplicates, and adds a `diagnosis`

`job` defines the records that they pass to one another, and `stats` counts the outcomes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from expose.crawler.job import Observer
    from expose.crawler.runs import crawl, fetch_ontologies
    from expose.crawler.stats import FetchOutcome, Summary

__all__ = ["FetchOutcome", "Observer", "Summary", "crawl", "fetch_ontologies"]

_MODULES = {"Observer": "job", "FetchOutcome": "stats", "Summary": "stats"}


def __getattr__(name: str) -> Any:
    """Import Scrapy and SQLAlchemy late, since each worker process imports this package too."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'runs')}"), name)
