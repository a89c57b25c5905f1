"""Structured search: choose a category, add conditions, read a table."""

from search_ui.search.views import blueprint
from search_ui.shell import Feature

FEATURE = Feature(blueprint, "Search", "search.form", order=10)
