"""Proofs: the authors' rules and the pages' claims behind an answer."""

from kb.proofs.explaining import explain
from kb.proofs.model import Evidence, Explanation, NearMiss, Proof
from kb.proofs.writing import as_json, as_text

__all__ = ["Evidence", "Explanation", "NearMiss", "Proof", "as_json", "as_text", "explain"]
