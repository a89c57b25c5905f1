"""Moved to `kb.store.values`."""

from kb.store.values import key_with_text, value_with_id, values_with_text

__all__ = ["key_with_text", "value_with_id", "values_with_text"]
