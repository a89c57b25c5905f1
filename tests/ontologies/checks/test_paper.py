"""What Seipel and Baumeister report of the printer ontology and of MediConsult."""

from pathlib import Path

import networkx
import pytest

from ontologies.checks import check
from ontologies.model import Source
from ontologies.model.axioms import short
from ontologies.reading import read_ontologies
from tests.support.checks import found
from tests.support.taxonomies import generate, iri


def read(content):
    return read_ontologies(Source("http://example.org/o", content))[0]


@pytest.fixture(scope="module")
def printer():
    return read(Path(__file__).with_name("printer.ttl").read_bytes())


def classes_of(individual, world, member=True):
    held = (m for m in world.holds if short(m.individual) == individual and m.member == member)
    return {short(m.concept) for m in held}


def test_the_printer_ontology_has_the_findings_that_the_paper_names(printer):
    report = check(printer)
    assert found(report) == {
        "cycle": ["personalPrinter printer"],
        "class-partition": ["hpApplePrinter appleLaserWriter hpLaserJetPrinter"],
        "incomplete-disjointness": [
            "laserJetPrinter appleLaserWriter hpLaserJetPrinter ibmLaserPrinter"
        ],
        "redundant-isa": ["hpLaserJetPrinter hpPrinter hpProduct"],
    }
    assert set(report.findings[1].axioms) == {
        "hpApplePrinter SubClassOf appleLaserWriter",
        "hpApplePrinter SubClassOf hpLaserJetPrinter",
        "DisjointClasses: hpLaserJetPrinter, appleLaserWriter",
    }


def test_no_hp_printer_can_be_derived_in_the_open_world(printer):
    world = check(printer, closed=[]).closed_world
    assert "hpProduct" in classes_of("hpToner", world)
    assert "hpPrinter" not in classes_of("office", world)
    assert any("component only hpProduct" in axiom for axiom in world.left_out)


def test_with_component_closed_a_printer_of_hp_parts_is_an_hp_printer(printer):
    report = check(printer, closed=["component"])
    assert "hpPrinter" in classes_of("office", report.closed_world)
    assert "hpPrinter" in classes_of("refilled", report.closed_world, member=False)
    assert found(report, "closed-world") == ["office hpPrinter hpProduct"]
    assert report.closed_world.left_out == ()


def test_all_22_errors_are_found_in_a_taxonomy_of_mediconsults_size():
    taxonomy = generate()
    report = check(read(taxonomy.rdf_xml()))
    errors = [finding for finding in report.findings if finding.severity == "error"]
    assert [finding.code for finding in errors] == ["class-partition"] * 22
    assert {finding.terms[0] for finding in errors} == set(map(iri, taxonomy.planted))
    figures = ("classes", "isa", "disjoint_pairs", "depth", "most_subclasses")
    assert [report.measures[name] for name in figures] == [1595, 2003, 13_577, 12, 31]

    graph = networkx.DiGraph(taxonomy.isa)
    shortcuts = graph.edges - networkx.transitive_reduction(graph).edges
    redundant = {(f.terms[0], f.terms[2]) for f in report.findings if f.code == "redundant-isa"}
    assert redundant == {(iri(lower), iri(upper)) for lower, upper in shortcuts}
    assert report.measures["subclass_pairs"] == len(networkx.transitive_closure_dag(graph).edges)


def test_both_of_pizzas_unsatisfiable_classes_are_found_once(shared):
    report = check(read((shared / "data/owl-dl/hermit/pizza.owl").read_bytes()))
    errors = [short(f.terms[0]) for f in report.findings if f.severity == "error"]
    assert errors == ["CheeseyVegetableTopping", "IceCream"]


@pytest.mark.parametrize("path", ["schemaorg/7.0/all-layers.ttl", "oaei/anatomy/mouse.owl"])
def test_a_sound_real_ontology_has_no_error_and_few_warnings(shared, path):
    report = check(read((shared / "data" / path).read_bytes()))
    severities = [finding.severity for finding in report.findings]
    assert "error" not in severities
    assert 0 < severities.count("warning") < report.measures["classes"] / 10
