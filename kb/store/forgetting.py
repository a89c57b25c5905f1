"""Moved to `kb.store.pages`."""

from kb.store.pages import Forgotten, forget_pages, pages_under, pages_with_digests

__all__ = ["Forgotten", "forget_pages", "pages_under", "pages_with_digests"]
