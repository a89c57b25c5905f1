"""Moved to `kb.crawl.json_ld_contexts`."""

from kb.crawl.json_ld_contexts import load_contexts, save_context

__all__ = ["load_contexts", "save_context"]
