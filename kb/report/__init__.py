"""What the store holds, and what is wrong with it: for `shoehorn status` and the crawl report."""

from kb.report.listings import Listing, Window
from kb.report.totals import Overview, claims_by_term, overview

__all__ = ["Listing", "Overview", "Window", "claims_by_term", "overview"]
