"""The reasoner against two independent oracles, on seeded random ontologies."""

import subprocess

import pytest

from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support import konclude
from tests.support.finite_models import refuted
from tests.support.random_theories import Generator


def classified(theory):
    found = classify(Reasoner(Terminology(theory)), TimeBudget(30))
    assert found.complete
    return found


# Before adding seeds, know that Konclude 0.7 takes some `≤n r.¬C` for owl:Thing.
@pytest.mark.skipif(not konclude.INSTALLED, reason=konclude.ABSENT)
@pytest.mark.parametrize("features", ["I", "IQ", "QO", "IQO", "D", "IR"])
def test_classification_is_as_konclude_says(features):
    compared = 0
    for seed in range(20):
        theory = Generator((features, seed), features).theory()
        try:
            expected = konclude.classify(theory, seconds=1)
        except subprocess.SubprocessError:
            continue  # It hangs or crashes on a few.
        found = classified(theory)
        assert found == expected, "\n".join(map(str, theory.axioms))
        compared += 1
    assert compared >= 10


@pytest.mark.parametrize("features", ["IQ", "IQO", "IQRL", "IQORL"])
def test_classification_agrees_with_all_small_models(features):
    """No model may refute what we state. What we do not state, a small model nearly always does."""
    beyond_small_models = 0
    for seed in range(60):
        theory = Generator((features, seed), features).theory()
        found, evidence = classified(theory), refuted(theory, size=4)
        inhabited, refutations = evidence or (set(), set())
        assert found.consistent or evidence is None
        assert not inhabited & found.unsatisfiable
        assert not refutations.intersection(found.subsumptions())
        pairs = len(found.subsumers) * (len(theory.classes) - 1)
        beyond_small_models += len(refutations) + len(found.subsumptions()) < pairs
    assert beyond_small_models <= 6
