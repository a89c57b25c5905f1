"""Mappings between ontologies: C-OWL's bridge rules, and the formats that they come in."""

from ontologies.mappings.model import Bridge, BridgeRule, Mapping

__all__ = ["Bridge", "BridgeRule", "Mapping"]
