"""Exposé, the crawler. Each policy has a file.

frontier, targets, budgets    what is fetched next, and when enough has been
scope, following, leads       which URLs are followed
robots, pace, retry, download how servers are asked
visiting, findings            what a reply means; with sitemaps, contexts and vocabularies
history, writer, storing      the database
spider, engine, job, runs     how Scrapy runs all this
"""

from expose.crawler.job import Observer
from expose.crawler.runs import crawl, fetch_ontologies
from expose.crawler.stats import FetchOutcome, Summary

__all__ = ["FetchOutcome", "Observer", "Summary", "crawl", "fetch_ontologies"]
