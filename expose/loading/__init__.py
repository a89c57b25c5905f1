"""Loading files, folders and web archives into the store."""

from expose.loading.loader import Fetch, LoadSummary, load_paths, missing_ontologies

__all__ = ["Fetch", "LoadSummary", "load_paths", "missing_ontologies"]
