"""Auditing the stored pages. SQL gathers the evidence, and `ontologies.audit` judges it."""

from typing import TYPE_CHECKING

from ontologies.common.lazy import lazy_exports

if TYPE_CHECKING:
    from kb.audit.running import Audit, audit, unhurried
else:
    __getattr__ = lazy_exports(__name__, running=["Audit", "audit", "unhurried"])

__all__ = ["Audit", "audit", "unhurried"]
