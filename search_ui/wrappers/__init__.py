"""Running SHOE's pages: building a wrapper beside the page that it is for."""

from search_ui.wrappers.views import blueprint

__all__ = ["blueprint"]
