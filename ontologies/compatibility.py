"""Which versions of an ontology a version declares itself backward-compatible with."""

from ontologies.catalog import Catalog
from ontologies.model import Ontology, Use
from ontologies.rdf.identity import version_in


def compatible_versions(ontology: Ontology, catalog: Catalog) -> set[str]:
    """Its own version and those that it declares, transitively, whether or not they are known."""
    found, agenda = {ontology.version}, [ontology]
    for declaring in agenda:
        for version in {version_named(n, ontology, catalog) for n in declaring.compatible_with}:
            if version not in found:
                found.add(version)
                agenda += filter(None, [catalog.get(ontology.id, version)])
    return found


def version_named(name: str, ontology: Ontology, catalog: Catalog) -> str:
    """The version of `ontology` that a number, a version IRI or a document's URL stands for."""
    if ontology.language == "shoe" or ":" not in name or catalog.get(ontology.id, name):
        return name
    known = catalog.used(Use(name))
    if known and known.id == ontology.id:
        return known.version
    return version_in(name, ontology.id) or name
