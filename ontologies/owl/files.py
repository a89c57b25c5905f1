"""The ontologies in documents that the user gives, with no store."""

from collections.abc import Sequence

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Ontology, Source, Use
from ontologies.owl.owl import AxiomReader
from ontologies.rdf import Graph, read_triples
from ontologies.rdf.graph import is_named
from ontologies.rdf.namespaces import OWL
from ontologies.reading import read_ontologies


def ontologies_in(source: Source) -> list[Ontology]:
    """At least one. RDF that only describes individuals counts too: it can be inconsistent."""
    if found := read_ontologies(source):
        return found
    problems: list[Diagnostic] = []
    try:
        graph = Graph(read_triples(source, problems))
    except InputError:
        graph = Graph(())
    if not graph.about:
        raise InputError("no-ontology", "there is no SHOE, RDFS or OWL ontology in it", source.url)
    uses = tuple(Use(imported) for _, imported in graph.pairs(OWL + "imports"))
    id = next(filter(is_named, graph.instances(OWL + "Ontology")), source.url)
    reader = AxiomReader(graph)
    return [
        Ontology(
            id,
            "",
            "owl",
            source,
            uses=uses,
            axioms=tuple(dict.fromkeys(reader.axioms)),
            declarations=reader.declarations(),
            gaps=reader.gaps(),
            problems=tuple(problems),
        )
    ]


def catalog_of(ontologies: Sequence[Ontology]) -> Catalog:
    """With those that they extend and that ship with Shoehorn, which nobody need name."""
    catalog, shipped = Catalog(ontologies), set(library.FOLDER.glob("*.html"))
    while needed := shipped.intersection(
        library.path_of(use.id, use.version or "") for o in ontologies for use in catalog.missing(o)
    ):
        shipped -= needed
        sources = (Source(path.as_uri(), path.read_bytes()) for path in sorted(needed))
        ontologies = [*ontologies, *(o for source in sources for o in read_ontologies(source))]
        catalog = Catalog(ontologies)
    return catalog
