"""Storing pages, their claims and their ontologies.

Functions that take a connection run in the caller's transaction, from `Database.writing` if they
write.
"""

from kb.store.maintenance import bulk_load, refresh_statistics
from kb.store.ontologies import load_catalog
from kb.store.pages import forget_page, known_digests
from kb.store.saving import SavedPage, record_failure, save_ontology, save_pages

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
