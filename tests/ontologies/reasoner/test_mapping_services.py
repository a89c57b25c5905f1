"""Section 7.4 of the C-OWL paper: verifying, deriving and merging."""

from itertools import product

import pytest

from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.disjointness import disjoint_pairs
from ontologies.reasoner.distributed.checking import check_mappings
from ontologies.reasoner.distributed.deriving import derive_rules, merge
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support.contexts import classes, iri, mapping, names, space_of
from tests.support.random_theories import Generator

TAMBIS = "enzyme < chemical . chemical < substance . protein < chemical ."
VIEWS = (
    "Structural < Chemical . Functional < Chemical . Enzyme < Functional . Chemical < Substance ."
)
FIGURE_4 = "protein into Chemical; chemical equivalent Structural; enzyme equivalent Enzyme"


def findings(rules, target):
    space = space_of(mapping("tambis", "umls", rules), tambis=TAMBIS, umls=target)
    report = check_mappings(space, space.catalog.find(iri("umls")), TimeBudget())
    assert not report.gaps
    return [(f.code, names(f.terms), list(map(str, f.rules))) for f in report.findings]


def test_figure_4_with_disjoint_views():
    culprits = ["chemical equivalent Structural", "enzyme equivalent Enzyme"]
    assert findings(FIGURE_4, VIEWS + "Structural # Functional .") == [
        ("unsatisfiable", {"Enzyme"}, culprits),
        ("empty-image", {"enzyme"}, culprits),
    ]


def test_figure_4_with_an_incompatible_rule_instead():
    assert findings(FIGURE_4, VIEWS) == []
    assert findings(FIGURE_4 + "; chemical incompatible Functional", VIEWS)[0] == (
        "unsatisfiable",
        {"Enzyme"},
        ["enzyme equivalent Enzyme", "chemical incompatible Functional"],
    )


@pytest.mark.parametrize(
    ("rules", "target", "expected"),
    [
        ("enzyme into A; chemical into B", "A # B .", ("empty-image", {"enzyme"})),
        ("enzyme compatible A; chemical into B", "A # B .", ("no-overlap", {"enzyme", "A"})),
        ("enzyme onto A; chemical into B", "A # B . :i a :A .", ("inconsistent", set())),
        ("enzime into A", classes("A"), ("unknown-term", {"enzime"})),
    ],
)
def test_other_findings_name_their_rules(rules, target, expected):
    assert findings(rules, target) == [(*expected, rules.split("; "))]


def test_a_class_that_is_empty_anyway_is_not_blamed_on_the_mapping():
    assert findings("enzyme onto A; chemical into B", "A < B . A # B .") == []


def derived(rules, source, target):
    space = space_of(mapping("s", "t", rules), s=source, t=target)
    found = derive_rules(space, space.mappings[0], space.catalog.find(iri("t")), TimeBudget())
    assert not found.gaps
    return set(map(str, found.rules))


@pytest.mark.parametrize(
    ("bridge", "expected"),
    [
        ("equivalent", {"into Generalised", "onto Complex", "incompatible Process"}),
        ("into", {"into Generalised", "incompatible Process"}),
        ("onto", {"onto Complex"}),
        ("incompatible", {"incompatible Complex"}),
        ("compatible", {"compatible Generalised"}),
    ],
)
def test_figure_5(bridge, expected):
    target = "Complex < Substance . Substance < Generalised . Substance # Process ."
    found = derived(f"Chemical {bridge} Substance", classes("Chemical"), target)
    assert found == {f"Chemical {rest}" for rest in expected}


def test_derived_rules_follow_the_sources_hierarchy_and_unions():
    source = "Low < Middle . Middle < High . :Either owl:unionOf (:Low :Other) ."
    assert derived("Middle equivalent G; Other into G", source, classes("G")) == {
        "Low into G",
        "Either into G",
        "High onto G",
    }


def test_figure_6():
    space = space_of(
        mapping("tambis", "umls", "chemical equivalent Chemical; substance into Substance"),
        mapping(
            "galen", "umls", "ChemicalSubstance equivalent Chemical; Generalised onto Substance"
        ),
        tambis="chemical < substance .",
        galen=classes("ChemicalSubstance Generalised") + "Process # Generalised .",
        umls=VIEWS,
    )
    tambis, galen = (space.catalog.find(iri(name)) for name in ("tambis", "galen"))
    assert set(map(str, merge(space, tambis, galen, TimeBudget()).rules)) == {
        "chemical equivalent ChemicalSubstance",
        "substance into Generalised",
        "chemical into Generalised",
        "substance onto ChemicalSubstance",
        "chemical incompatible Process",
        "substance incompatible Process",
    }
    # Unmerged, the two share no domain, and nothing follows.
    assert space.classify(galen, TimeBudget()).subsumptions() == []


@pytest.mark.parametrize("features", ["IQ", "IQORL", "D"])
def test_model_merging_finds_the_pairs_that_a_test_of_each_would(features):
    for seed in range(40):
        theory, budget = Generator((features, seed), features).theory(), TimeBudget()
        reasoner = Reasoner(Terminology(theory))
        live = [name for name in theory.classes if reasoner.satisfiable(dl.Named(name), budget)]
        assert set(disjoint_pairs(reasoner, live, live, budget)) == {
            pair
            for pair in product(live, live)
            if not reasoner.satisfiable(dl.And(tuple(map(dl.Named, pair))), budget)
        }
