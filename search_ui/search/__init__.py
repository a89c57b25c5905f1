"""Structured search: choose a category, add conditions, read a table."""

from search_ui.search.views import blueprint

__all__ = ["blueprint"]
