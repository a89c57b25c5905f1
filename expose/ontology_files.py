"""The old place of `ontology_page`."""

from expose.fetch import ontology_page

__all__ = ["ontology_page"]
