"""The crawl report: runs, sites, pages, their problems, and the claims that wait."""

from search_ui.report.views import blueprint
from search_ui.shell import Feature

FEATURE = Feature(blueprint, "Crawl report", "report.index", order=60)
