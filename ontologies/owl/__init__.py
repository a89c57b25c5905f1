"""From ontologies, in either language, to theories."""

from collections.abc import Iterable, Iterator, Sequence

from pyoxigraph import BlankNode, Quad

from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic
from ontologies.model import Ontology, Source
from ontologies.model.axioms import Theory
from ontologies.model.ontology import Declarations
from ontologies.owl.reader import read_owl, theory_from
from ontologies.owl.shoe import read_shoe
from ontologies.rdf.parsing import read_triples

__all__ = ["read_owl", "theory_of"]

_GUESSES = ("undeclared-encoding", "wrong-encoding")


def theory_of(ontology: Ontology, catalog: Catalog) -> Theory:
    """The axioms of an ontology and of all that it imports or extends, as far as they are known."""
    extended = catalog.extended(ontology)
    # One that is known only by the terms that pages use has no document.
    written = [other for other in extended if other.language == "owl" and other.source.content]
    problems = [problem for other in extended for problem in catalog.problems(other)]
    theories = [_owl_theory(ontology.id, written, problems)]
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


def _owl_theory(id: str, written: Sequence[Ontology], problems: list[Diagnostic]) -> Theory:
    documents = list({ontology.source: ontology for ontology in written}.values())
    if len(documents) > 1 and _depend_on_each_other([d.declarations for d in documents]):
        return read_owl(id, _merged((document.source for document in documents), problems))
    problems += (problem for document in documents for problem in document.problems)
    return theory_from(
        id,
        (axiom for document in documents for axiom in document.axioms),
        (name for document in documents for name in document.declarations.classes),
        (gap for document in documents for gap in document.gaps),
    )


def _depend_on_each_other(documents: Sequence[Declarations]) -> bool:
    """Whether documents that were read one by one could have other axioms when read together.

    In OWL, what a triple means can depend on a declaration in an imported document.
    """
    sorts = {pair for document in documents for pair in document.properties.items()}
    labels = [label for document in documents for label in document.anonymous]
    return (
        len(dict(sorts)) < len(sorts)
        or len(set(labels)) < len(labels)
        or any(document.datatypes for document in documents)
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
