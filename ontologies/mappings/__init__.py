"""Mappings between ontologies: C-OWL's bridge rules, and the formats that they come in."""

from ontologies.mappings.cowl import write_cowl
from ontologies.mappings.model import Bridge, BridgeRule, Mapping
from ontologies.mappings.reading import read_mappings

__all__ = ["Bridge", "BridgeRule", "Mapping", "read_mappings", "write_cowl"]
