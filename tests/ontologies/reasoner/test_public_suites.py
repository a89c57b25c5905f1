import pytest

from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support import konclude
from tests.support.contexts import names
from tests.support.owl_suites import expected_hierarchy, source_at, theory_in, w3c_cases


def classified(path):
    theory = theory_in(source_at(path))
    return theory, classify(Reasoner(Terminology(theory)), TimeBudget(120))


@pytest.mark.parametrize(
    ("name", "unsatisfiable"),
    [
        ("hermit/pizza.xml", {"CheeseyVegetableTopping", "IceCream"}),
        ("hermit/propreo.xml", set()),
        ("hermit/dolce_all.xml", set()),
        ("hermit/wine-no-data-properties.xml", set()),
        ("pellet/koala.owl", {"Koala", "KoalaWithPhD", "Quokka"}),
        ("pellet/miniTambis.owl", None),
    ],
)
def test_ontologies_classify_as_their_expected_files_say(shared, name, unsatisfiable):
    path = shared / "data/owl-dl" / name
    theory, found = classified(path)
    assert found == expected_hierarchy(path, theory.classes)
    assert found.subsumptions()
    assert unsatisfiable is None or names(found.unsatisfiable) == unsatisfiable


@pytest.mark.skipif(not konclude.INSTALLED, reason=konclude.ABSENT)
@pytest.mark.parametrize(
    "name", ["cmt", "conference", "confOf", "edas", "ekaw", "iasted", "sigkdd"]
)
def test_conference_ontologies_classify_as_konclude_says(shared, name):
    path = shared / f"data/oaei/conference/{name}.owl"
    theory, found = classified(path)
    assert found == konclude.classify(theory)


def test_w3c_consistency_cases_get_no_wrong_verdict_and_most_get_one(shared):
    cases, decided = w3c_cases(shared), 0
    for case in cases:
        if case.premise:
            terminology = Terminology(theory_in(case.premise, *case.imports))
            consistent = Reasoner(terminology).consistent(TimeBudget(120))
            if not (consistent and terminology.gaps):
                assert consistent == case.consistent, case.name
                decided += 1
    assert len(cases) == 266
    assert decided >= 0.85 * len(cases)
