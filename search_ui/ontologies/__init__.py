"""The ontology repository: taxonomies, relations, rules, versions, mappings and findings."""

from search_ui.ontologies import browsing, findings, history, mappings, searching, terms
from search_ui.ontologies.common import blueprint

# Importing the views adds their routes to the blueprint.
__all__ = ["blueprint", "browsing", "findings", "history", "mappings", "searching", "terms"]
