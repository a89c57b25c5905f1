"""Loading files, folders and web archives into the store."""

from typing import TYPE_CHECKING

from ontologies.common.lazy import lazy_exports

if TYPE_CHECKING:
    from expose.loading.loader import Fetch, LoadSummary, load_paths, missing_ontologies
else:
    __getattr__ = lazy_exports(
        __name__, loader=["Fetch", "LoadSummary", "load_paths", "missing_ontologies"]
    )

__all__ = ["Fetch", "LoadSummary", "load_paths", "missing_ontologies"]
