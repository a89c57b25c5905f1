"""The crawl report: runs, sites, pages, their problems, and the claims that wait."""

from search_ui.report.views import blueprint

__all__ = ["blueprint"]
