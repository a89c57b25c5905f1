"""Moved to `kb.store.ontologies`."""

from kb.store.ontologies import declared_namespaces, uses_of

__all__ = ["declared_namespaces", "uses_of"]
