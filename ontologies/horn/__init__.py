"""The Horn rules that follow from an ontology's axioms. Search reasons with these."""

from ontologies.horn.rules import HornRules, horn_rules

__all__ = ["HornRules", "horn_rules"]
