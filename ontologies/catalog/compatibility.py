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


def versions_imported(iri: str, catalog: Catalog) -> set[tuple[str, str]]:
    """The id and version of each ontology whose version an owl:imports fixes, at any depth.

    An ontology's own IRI fixes none: it stands for whichever version is current.
    """
    found, agenda = set(), [iri]
    for imported in agenda:
        ontology = catalog.used(Use(imported))
        if ontology is None:
            found |= _unknown_version(imported, catalog)
            continue
        is_version_iri = ontology.version_iri.rstrip("#/") == imported.rstrip("#/")
        is_numbered = version_in(imported, ontology.id) == ontology.version != ""
        if is_version_iri or is_numbered:
            found.add((ontology.id, ontology.version))
        elif len(catalog.versions(ontology.id)) > 1:
            continue  # nor, then, does it fix what that ontology imports
        agenda += (use.id for use in ontology.uses if use.id not in agenda)
    return found


def _unknown_version(iri: str, catalog: Catalog) -> set[tuple[str, str]]:
    """A version that has not been added may still be recognised by its IRI."""
    return {
        (ontology.id, version_named(iri, ontology, catalog))
        for ontology in catalog
        if iri in (*ontology.prior_versions, *ontology.compatible_with)
        or (ontology.version_iri and iri == _renumbered(ontology, version_in(iri, ontology.id)))
    }


def _renumbered(ontology: Ontology, version: str) -> str:
    before, _, after = ontology.version_iri.rpartition(ontology.version)
    return before + version + after if version else ""
