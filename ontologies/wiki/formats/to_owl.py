"""A package as OWL."""

from collections.abc import Iterable, Iterator

from pyoxigraph import Quad

from ontologies.export.axioms import TripleWriter
from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import BUILT_IN, OWL, RDF, TYPE
from ontologies.wiki.entities import Entity
from ontologies.wiki.model import HEADER, Sort
from ontologies.wiki.modules import PackageModule
from ontologies.wiki.statements import is_binary

_SAME = {
    Sort.CATEGORY: OWL + "equivalentClass",
    Sort.RELATION: OWL + "equivalentProperty",
    Sort.INDIVIDUAL: OWL + "sameAs",
}
_VOCABULARY = tuple(BUILT_IN)


def owl_of(
    module: PackageModule, about: Iterable[tuple[str, str | dl.Literal]]
) -> tuple[list[Quad], list[str]]:
    """A package's triples, and what they omit. `about` holds OWL properties of the ontology."""
    triples, header = TripleWriter(), module.header
    triples.add(header.iri, TYPE, OWL + "Ontology")
    for name, value in about:
        triples.add(header.iri, OWL + name, value)
    subjects = {id: e.iri for id, e in module.entities.items() if _declaration(e)}
    subjects |= {id: header.iri for id in module.pages if id.name == HEADER}
    axioms = [stated.axiom for stated in module.axioms]
    axioms += (stated.axiom for stated in module.rules if stated.axiom)
    for iri, sort in _declarations(module, axioms):
        triples.add(iri, TYPE, sort)
    for note in module.notes:
        if note.place.page in subjects:
            triples.add(subjects[note.place.page], note.property, note.value)
    for id, target in module.aliases.items():
        if target.sort and _declaration(target):
            triples.add(module.entities[id].iri, TYPE, _declaration(target))
            triples.add(module.entities[id].iri, _SAME[target.sort], target.iri)
    for axiom in dict.fromkeys(axioms):
        triples.axiom(axiom)
    by_subject: dict[object, list[Quad]] = {}
    for quad in dict.fromkeys(triples.quads):
        by_subject.setdefault(quad.subject, []).append(quad)
    return [quad for quads in by_subject.values() for quad in quads], list(_omissions(module))


def _declaration(entity: Entity) -> str:
    """The IRI of the entity's OWL type, or "" if OWL has no such term."""
    if entity.sort is Sort.RELATION and is_binary(entity):
        return RDF + "Property" if entity.data is None else _property(entity.data)
    sorts = {Sort.CATEGORY: OWL + "Class", Sort.INDIVIDUAL: OWL + "NamedIndividual"}
    return sorts.get(entity.sort, "") if entity.sort else ""


def _property(data: bool) -> str:
    return OWL + ("DatatypeProperty" if data else "ObjectProperty")


def _declarations(module: PackageModule, axioms: list[dl.Axiom]) -> Iterator[tuple[str, str]]:
    """Imported terms are declared again, so that the file can be read alone."""
    own = {entity.iri for entity in module.entities.values()}
    found = [(entity.iri, _declaration(entity)) for entity in module.entities.values()]
    for part in reversed(list(dl.parts(tuple(axioms)))):
        if isinstance(part, dl.Named):
            found.append((part.iri, OWL + "Class"))
        elif isinstance(part, dl.Role) and part.iri not in own:
            found.append((part.iri, _property(part.data)))
    declared = {iri for iri, _ in found}
    annotations = (note.property for note in module.notes if note.property not in declared)
    found += ((iri, OWL + "AnnotationProperty") for iri in annotations)
    return ((iri, sort) for iri, sort in found if sort and not iri.startswith(_VOCABULARY))


def _omissions(module: PackageModule) -> Iterator[str]:
    for id, entity in module.entities.items():
        meant = module.aliases.get(id, entity)
        if meant.sort is Sort.TYPE:
            yield f"the type {id.name}: its values are written as xsd:string"
        elif not _declaration(meant):
            why = "OWL relates an individual to one value" if meant.sort else "it is not known"
            yield f"the {entity.sort} {id.name}: {why}"
        elif entity.sort is Sort.RELATION and '"' in module.pages[id].head.line.rest:
            yield f"the names of the arguments of {id.name}"
    beyond = dict.fromkeys(stated.place.text for stated in module.rules if stated.axiom is None)
    yield from (f"“{text}”: no axiom of OWL says it" for text in beyond)
