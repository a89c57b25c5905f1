"""The ontology wiki: its pages, its API for agents, and the versions that it has published."""

from search_ui.wiki import api, editor, history, packages, published, reading, transfer
from search_ui.wiki.blueprint import blueprint

__all__ = ["api", "blueprint", "editor", "history", "packages", "published", "reading", "transfer"]
