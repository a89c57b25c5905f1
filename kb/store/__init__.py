"""Storing pages, their claims and their ontologies.

Functions that take a connection run in the caller's transaction, from `Database.writing` if they
write.
"""

from typing import TYPE_CHECKING

from ontologies.common.lazy import lazy_exports

if TYPE_CHECKING:
    from kb.store.maintenance import bulk_load, refresh_statistics
    from kb.store.ontologies import load_catalog
    from kb.store.pages import forget_page, known_digests
    from kb.store.saving import SavedPage, record_failure, save_ontology, save_pages
else:
    __getattr__ = lazy_exports(
        __name__,
        maintenance=["bulk_load", "refresh_statistics"],
        ontologies=["load_catalog"],
        pages=["forget_page", "known_digests"],
        saving=["SavedPage", "record_failure", "save_ontology", "save_pages"],
    )

__all__ = [
    "SavedPage",
    "bulk_load",
    "forget_page",
    "known_digests",
    "load_catalog",
    "record_failure",
    "refresh_statistics",
    "save_ontology",
    "save_pages",
]
