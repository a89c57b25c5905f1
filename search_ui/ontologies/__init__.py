"""The ontology repository: taxonomies, relations, rules, versions, mappings and findings."""

from search_ui.ontologies import browsing, findings, history, mappings, searching, terms
from search_ui.ontologies.common import blueprint
from search_ui.shell import Feature

__all__ = ["browsing", "findings", "history", "mappings", "searching", "terms"]  # they add routes

FEATURE = Feature(blueprint, "Ontologies", "ontologies.index", order=40)
