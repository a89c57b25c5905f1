"""Ranked axioms and their preferred models: definitions 1 and 4 to 8 of the Wiki@nt paper.

An axiom may fail of an individual to which a stronger one applies. Of all the models, those count
that give up least. `order` says which axiom is stronger, `locality` cuts out the axioms that bear
on some individuals, `models` finds their preferred models, and `verdict` does so wherever a
package is in conflict.
"""

from ontologies.wiki.ranking.models import PreferredModels
from ontologies.wiki.ranking.order import rank_problems
from ontologies.wiki.ranking.verdict import (
    MEMBER,
    Conflict,
    Defeat,
    Outcome,
    Verdict,
    judge,
    models_of,
)

__all__ = [
    "MEMBER", "Conflict", "Defeat", "Outcome", "PreferredModels", "Verdict", "judge", "models_of",
    "rank_problems",
]  # fmt: skip
