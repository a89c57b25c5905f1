"""Perspectives: the claims and the rules that count under chosen ontology versions."""

from kb.perspective.holdings import Holdings
from kb.perspective.perspective import Perspective
from kb.perspective.scope import Inference, Scope, Trust, Versions, scope_of
from kb.perspective.vocabulary import UnknownName, Vocabulary

__all__ = [
    "Holdings",
    "Inference",
    "Perspective",
    "Scope",
    "Trust",
    "UnknownName",
    "Versions",
    "Vocabulary",
    "scope_of",
]
