"""From ontologies, in either language, to theories."""

from collections.abc import Iterable, Iterator

from pyoxigraph import BlankNode, Quad

from ontologies.catalog import Catalog
from ontologies.dl.reading.owl import read_owl
from ontologies.dl.reading.shoe import read_shoe
from ontologies.dl.syntax import Theory
from ontologies.model import Ontology, Source
from ontologies.rdf.parsing import read_triples

__all__ = ["read_owl", "theory_of", "triples_of"]


def theory_of(ontology: Ontology, catalog: Catalog) -> Theory:
    """The axioms of an ontology and of all that it imports or extends, as far as they are known."""
    extended = catalog.extended(ontology)
    sources = dict.fromkeys(other.source for other in extended if other.language == "owl")
    theories = [read_owl(ontology.id, triples_of(sources))]
    theories += (read_shoe(other, extended) for other in extended if other.language == "shoe")
    missing = (
        f"it needs {use.id}{f'@{use.version}' if use.version else ''}, which is not known"
        for use in catalog.missing(ontology)
    )
    return Theory(
        ontology.id,
        tuple(axiom for theory in theories for axiom in theory.axioms),
        frozenset(name for theory in theories for name in theory.classes),
        (*missing, *(gap for theory in theories for gap in theory.gaps)),
    )


def triples_of(sources: Iterable[Source]) -> Iterator[Quad]:
    """The merge of several documents, in which each keeps its blank nodes to itself."""
    for number, source in enumerate(sources):
        for quad in read_triples(source, []):
            if number:
                subject, object_ = (
                    BlankNode(f"{node.value}-{number}") if isinstance(node, BlankNode) else node
                    for node in (quad.subject, quad.object)
                )
                quad = Quad(subject, quad.predicate, object_)  # type: ignore[arg-type]
            yield quad
