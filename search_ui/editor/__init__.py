"""The editor: any query, in our own language or in SPARQL."""

from search_ui.editor.views import blueprint

__all__ = ["blueprint"]
