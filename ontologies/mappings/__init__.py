"""Mappings between ontologies: C-OWL's bridge rules, and the formats that they come in."""

from typing import TYPE_CHECKING

from ontologies.common.lazy import lazy_exports

if TYPE_CHECKING:
    from ontologies.mappings.cowl import write_cowl
    from ontologies.mappings.model import Bridge, BridgeRule, Mapping
    from ontologies.mappings.reading import read_mappings
else:
    __getattr__ = lazy_exports(
        __name__,
        cowl=["write_cowl"],
        model=["Bridge", "BridgeRule", "Mapping"],
        reading=["read_mappings"],
    )

__all__ = ["Bridge", "BridgeRule", "Mapping", "read_mappings", "write_cowl"]
