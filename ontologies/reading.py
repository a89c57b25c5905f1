"""Reading the ontologies in a document, whichever language it is in."""

import re
from collections.abc import Sequence
from pathlib import Path

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.catalog.xml_catalog import catalog_beside, local_path
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Ontology, Source, Use
from ontologies.owl.pages import read_rdf_ontology
from ontologies.owl.reader import AxiomReader
from ontologies.rdf import RdfGraph, read_triples
from ontologies.rdf.documents import decompressed
from ontologies.rdf.graph import is_named
from ontologies.rdf.namespaces import OWL
from ontologies.rdf.owl_syntaxes import owl_syntax
from ontologies.shoe import mentions_shoe, read_shoe

_HTML = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html\b|shoe\b)", re.IGNORECASE)


def read_ontologies(source: Source, limits: Limits = Limits()) -> list[Ontology]:
    """The same source always gives the same ontologies. Raises InputError if it cannot be read."""
    text, _ = decode(decompressed(source, limits), source.url, source.media_type)
    # The root element of OWL/XML has the name of a SHOE tag.
    is_shoe = mentions_shoe(text) and not owl_syntax(text.encode(errors="replace"))
    if not _HTML.match(text):
        # RDF comes first, since the text of a comment may look like SHOE.
        try:
            if ontology := read_rdf_ontology(source, limits):
                return [ontology]
        except InputError:
            if not is_shoe:
                raise
    return read_shoe(text, source.url, source=source, limits=limits).ontologies if is_shoe else []


def ontologies_in(source: Source) -> list[Ontology]:
    """At least one. RDF that only describes individuals counts too: it can be inconsistent."""
    if found := read_ontologies(source):
        return found
    problems: list[Diagnostic] = []
    try:
        graph = RdfGraph(read_triples(source, problems))
    except InputError:
        graph = RdfGraph(())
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


def local_imports(ontologies: Sequence[Ontology]) -> list[Ontology]:
    """What ontologies from files import, directly or not, as catalog-v001.xml beside them has it.

    Raises InputError if a file that the catalog names cannot be read.
    """
    found: list[Ontology] = []
    seen = {local_path(ontology.source.url) for ontology in ontologies}
    for ontology in ontologies:
        if not ontology.uses or not (file := local_path(ontology.source.url)):
            continue
        catalog, uses = catalog_beside(file), list(ontology.uses)
        for use in uses:
            if (path := catalog.file_of(use.id)) and path not in seen:
                seen.add(path)
                imported = _imported(use, path)
                found += imported
                uses += (further for each in imported for further in each.uses)
    return found


def _imported(use: Use, path: Path) -> list[Ontology]:
    try:
        source = Source(path.as_uri(), path.read_bytes())
    except OSError as error:
        message = f"{error.strerror}, but catalog-v001.xml names it as the file of {use.id}"
        raise InputError("unreadable", message, str(path)) from None
    found = ontologies_in(source)
    # A file may call itself otherwise than its importer does. Its URL then has to tell.
    return found if Catalog(found).used(use) else ontologies_in(source._replace(url=use.id))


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
