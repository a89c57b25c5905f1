"""What the store holds, and what is wrong with it: for `shoehorn status` and the crawl report."""

from kb.report.listings import (
    Listing,
    PageRow,
    Problem,
    Selection,
    SiteRow,
    Window,
    list_pages,
    list_problems,
    list_sites,
)
from kb.report.page import PageReport, claims_of_page, page_report
from kb.report.totals import Missing, Overview, ProblemKind, claims_by_term, overview

__all__ = [
    "Listing", "Missing", "Overview", "PageReport", "PageRow", "Problem", "ProblemKind",
    "Selection", "SiteRow", "Window", "claims_by_term", "claims_of_page", "list_pages",
    "list_problems", "list_sites", "overview", "page_report",
]  # fmt: skip
