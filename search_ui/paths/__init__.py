"""The path analyzer: how source materials end up in products, drawn and listed."""

from search_ui.paths.views import blueprint

__all__ = ["blueprint"]
