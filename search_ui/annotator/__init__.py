"""The Knowledge Annotator, and what the wrapper builder shares with it.

The server keeps nothing: the browser holds the page and the work, and sends what each step needs.
"""

from search_ui.annotator.views import blueprint

__all__ = ["blueprint"]
