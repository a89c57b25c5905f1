"""The public OWL test sets, and their makers' answers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ontologies.catalog import Catalog
from ontologies.model import Source
from ontologies.model.axioms import Theory
from ontologies.owl import theory_of
from ontologies.rdf import RdfGraph, read_triples
from ontologies.rdf.namespaces import OWL, RDFS, TYPE
from ontologies.reading import ontologies_in
from ontologies.reasoner.classification import Classification
from tests.support.konclude import closure

_TEST = "http://www.w3.org/2007/OWL/testOntology#"


def source_at(path: Path) -> Source:
    return Source(path.resolve().as_uri(), path.read_bytes())


def theory_in(source: Source, *imports: Source) -> Theory:
    ontologies = [found for each in (source, *imports) for found in ontologies_in(each)]
    return theory_of(ontologies[0], Catalog(ontologies))


def expected_hierarchy(path: Path, classes: frozenset[str]) -> Classification:
    """From HermiT's X.xml.txt or Pellet's X-conclusions.owl, which lie beside the ontology."""
    if path.suffix == ".xml":
        return closure(_hermit_edges(path.with_suffix(".xml.txt").read_text()), classes)
    graph = RdfGraph(read_triples(source_at(path.with_stem(f"{path.stem}-conclusions")), []))
    equal = list(graph.pairs(OWL + "equivalentClass"))
    return closure(
        [*graph.pairs(RDFS + "subClassOf"), *equal, *((b, a) for a, b in equal)], classes
    )


def _hermit_edges(text: str) -> Iterator[tuple[str, str]]:
    prefixes = {"owl": OWL, **dict(re.findall(r"Prefix\((\w*):=<(.*?)>\)", text))}
    for kind, body in re.findall(r"(SubClassOf|EquivalentClasses)\( (.*?) \)", text):
        names = [
            name[1:-1] if name[0] == "<" else prefixes[name.split(":")[0]] + name.split(":")[1]
            for name in body.split()
        ]
        yield from zip(names, names[1:] + names[:1] * (kind != "SubClassOf"), strict=False)


@dataclass(frozen=True)
class Case:
    name: str
    consistent: bool
    premise: Source | None
    """None if the case comes only in a syntax other than RDF."""
    imports: tuple[Source, ...]


def w3c_cases(shared: Path) -> list[Case]:
    """The approved consistency cases for OWL 2 DL under the direct semantics."""
    graph = RdfGraph(read_triples(source_at(shared / "data/owl-dl/w3c-owl2/all.rdf"), []))

    def says(case: str, name: str, value: str) -> bool:
        return _TEST + value in graph.objects(case, name if name == TYPE else _TEST + name)

    def imported(node: str) -> Source:
        iri = str(graph.one(node, _TEST + "importedOntologyIRI"))
        return Source(iri, graph.text(node, _TEST + "rdfXmlInputOntology").encode())

    cases = []
    for case in graph.instances(_TEST + "ConsistencyTest", _TEST + "InconsistencyTest"):
        marks = ("status", "Approved"), ("species", "DL"), ("semantics", "DIRECT")
        if all(says(case, *mark) for mark in marks):
            text = graph.text(case, _TEST + "rdfXmlPremiseOntology")
            cases.append(
                Case(
                    graph.text(case, _TEST + "identifier"),
                    says(case, TYPE, "ConsistencyTest"),
                    Source(case, text.encode(), "application/rdf+xml") if text else None,
                    tuple(map(imported, graph.resources(case, _TEST + "importedOntology"))),
                )
            )
    return cases
