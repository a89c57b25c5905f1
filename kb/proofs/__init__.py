"""Proofs: the authors' rules and the pages' claims behind an answer."""

from kb.proofs.explaining import explain
from kb.proofs.model import Evidence, NearMiss, Proof, ProofReport
from kb.proofs.writing import as_json, as_text

__all__ = ["Evidence", "NearMiss", "Proof", "ProofReport", "as_json", "as_text", "explain"]
