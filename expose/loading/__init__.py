"""Loading files, folders and web archives into the store."""

from expose.loading.loader import LoadSummary, load_paths

__all__ = ["LoadSummary", "load_paths"]
