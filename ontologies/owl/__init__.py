"""From ontologies, in either language, to theories."""

from collections.abc import Iterable, Iterator

from pyoxigraph import BlankNode, Quad

from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic
from ontologies.model import Ontology, Source
from ontologies.model.axioms import Theory
from ontologies.owl.owl import read_owl
from ontologies.owl.shoe import read_shoe
from ontologies.rdf.parsing import read_triples

__all__ = ["read_owl", "theory_of"]

_GUESSES = ("undeclared-encoding", "wrong-encoding")


def theory_of(ontology: Ontology, catalog: Catalog) -> Theory:
    """The axioms of an ontology and of all that it imports or extends, as far as they are known."""
    extended = catalog.extended(ontology)
    # One that is known only by the terms that pages use has no document.
    written = [other for other in extended if other.language == "owl" and other.source.content]
    sources = dict.fromkeys(other.source for other in written)
    problems = [problem for other in extended for problem in catalog.problems(other)]
    theories = [read_owl(ontology.id, _merged(sources, problems))]
    theories += (read_shoe(other, extended) for other in extended if other not in written)
    missing = (
        f"it needs {use.id}{f'@{use.version}' if use.version else ''}, which is not known"
        for use in catalog.missing(ontology)
    )
    warnings = [problem for problem in problems if problem.severity != "note"]
    guesses = tuple(str(problem) for problem in warnings if problem.code in _GUESSES)
    lost = (str(problem) for problem in warnings if problem.code not in _GUESSES)
    return Theory(
        ontology.id,
        tuple(axiom for theory in theories for axiom in theory.axioms),
        frozenset(name for theory in theories for name in theory.classes),
        (*missing, *lost, *(gap for theory in theories for gap in theory.gaps)),
        guesses,
    )


def _merged(sources: Iterable[Source], problems: list[Diagnostic]) -> Iterator[Quad]:
    """The merge of several documents, in which each keeps its blank nodes to itself."""
    for number, source in enumerate(sources):
        for quad in read_triples(source, problems):
            if number:
                subject, object_ = (
                    BlankNode(f"{node.value}-{number}") if isinstance(node, BlankNode) else node
                    for node in (quad.subject, quad.object)
                )
                quad = Quad(subject, quad.predicate, object_)  # type: ignore[arg-type]
            yield quad
