"""Auditing the stored pages. SQL gathers the evidence, and `ontologies.audit` judges it."""

from kb.audit.running import Audit, audit, unhurried

__all__ = ["Audit", "audit", "unhurried"]
