"""Perspectives: the claims and the rules that count under chosen ontology versions."""

from kb.perspective.catalog_snapshot import CatalogSnapshot
from kb.perspective.perspective import Perspective
from kb.perspective.scope import Identity, Inference, Scope, Trust, Versions, scope_of
from kb.perspective.vocabulary import QueryVocabulary, UnknownName

__all__ = [
    "CatalogSnapshot",
    "Identity",
    "Inference",
    "Perspective",
    "QueryVocabulary",
    "Scope",
    "Trust",
    "UnknownName",
    "Versions",
    "scope_of",
]
