"""The ontologies that are known, and how each leads to the others."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property

from ontologies import library
from ontologies.catalog.naming import customary_name, name_from_id, short_name
from ontologies.catalog.renames import follow_renames
from ontologies.common.problems import Diagnostic, ShoehornError, did_you_mean
from ontologies.model import (
    BASE_ONTOLOGY,
    SCHEMA_ORG,
    Ontology,
    Source,
    Term,
    Use,
    canonical_iri,
)
from ontologies.model.versions import version_key
from ontologies.rdf import home_namespace
from ontologies.shoe import read_shoe
from ontologies.shoe.linking import link
from ontologies.shoe.names import NameResolver

_SHORT_NAMES: tuple[Callable[[Ontology], str], ...] = (
    lambda ontology: short_name(ontology.id),
    customary_name,
    lambda ontology: name_from_id(ontology.id),
    lambda ontology: ontology.label,
)
"""The other ways to name an ontology, in the order in which they are tried."""


class Catalog:
    """An immutable set of ontology versions, which always holds the base ontology.

    Every ontology that it hands out is linked. Of two with one id and version, the first counts.
    """

    def __init__(self, ontologies: Iterable[Ontology] = ()) -> None:
        self._written: dict[str, dict[str, Ontology]] = {}
        for ontology in sorted((_base(), *ontologies), key=lambda o: version_key(o.version)):
            self._written.setdefault(ontology.id, {}).setdefault(ontology.version, ontology)
        self._links: dict[Ontology, tuple[Ontology, list[Diagnostic]]] = {}
        self.names = NameResolver(self._used, _base())
        """What the names that SHOE authors write stand for."""

    def __iter__(self) -> Iterator[Ontology]:
        """By id, and oldest first."""
        for id in sorted(self._written):
            yield from self.versions(id)

    def get(self, id: str, version: str) -> Ontology | None:
        found = self._written.get(id, {}).get(version)
        return found and self._linked(found)

    def versions(self, id: str) -> list[Ontology]:
        """Oldest first."""
        return [self._linked(ontology) for ontology in self._written.get(id, {}).values()]

    def find(self, reference: str) -> Ontology:
        """The ontology that a user means by `ID` or `ID@VERSION`; the newest, given no version.

        Its IRI, a version's IRI, or a name or title that no other has may stand for the id.
        """
        reference = reference.strip()
        name, at, version = reference.rpartition("@")
        if not at or self._named(reference):
            return self._linked(self._choose(reference))
        id = self._choose(name).id
        by_iri = (o for o in self.versions(id) if version and o.version_iri == version)
        if found := self.get(id, version) or next(by_iri, None):
            return found
        known = ", ".join(map(str, self._written[id].values()))
        raise ShoehornError(f"{id} has no version {version!r}; known: {known}")

    def used(self, use: Use) -> Ontology | None:
        """The ontology that a USE-ONTOLOGY, an import or a namespace refers to."""
        found = self._used(use)
        return found and self._linked(found)

    def extended(self, ontology: Ontology) -> list[Ontology]:
        """The ontology and all the known ones that it extends, nearest first."""
        return [self._linked(found) for found in self._extended(self._as_written(ontology))]

    def missing(self, ontology: Ontology) -> list[Use]:
        """What the ontology needs, directly or through others, and the catalog lacks."""
        lacking: dict[tuple[str, str | None], Use] = {}
        for extended in self._extended(self._as_written(ontology)):
            for use in extended.uses:
                if self._used(use) is None:
                    lacking.setdefault((use.id, use.version), use)
        return list(lacking.values())

    def problems(self, ontology: Ontology) -> list[Diagnostic]:
        """What linking had to leave out of the ontology, and why."""
        return list(self._link(self._as_written(ontology))[1])

    def _as_written(self, ontology: Ontology) -> Ontology:
        return self._written.get(ontology.id, {}).get(ontology.version, ontology)

    def _linked(self, written: Ontology) -> Ontology:
        return self._link(written)[0]

    def _link(self, written: Ontology) -> tuple[Ontology, list[Diagnostic]]:
        if written in self._links:
            return self._links[written]
        if written.language == "shoe":
            linked = link(written, self.names)
        else:
            others = [
                self._linked(other) if other.language == "shoe" else other
                for other in self._extended(written)[1:]
            ]
            linked = follow_renames(written, others)
        # Ontologies compare by identity, so threads that race here must agree on one.
        return self._links.setdefault(written, linked)

    def _extended(self, written: Ontology) -> list[Ontology]:
        found, seen = [written], {written, _base()}
        for ontology in found:
            for use in ontology.uses:
                if (other := self._used(use)) and other not in seen:
                    seen.add(other)
                    found.append(other)
        if written is not _base() and any(ontology.language == "shoe" for ontology in found):
            found.append(_base())
        return found

    def _used(self, use: Use) -> Ontology | None:
        if use.version is None:
            return self._named(use.id)
        if exact := self._written.get(use.id, {}).get(use.version):
            return exact
        # SHOE may use an RDF ontology by any of its IRIs, and with an empty version for any.
        named = self._named(use.id)
        if named is None or named.language == "shoe":
            return None
        return self._written[named.id].get(use.version) if use.version else named

    def _named(self, name: str) -> Ontology | None:
        if versions := self._written.get(name):
            return next(reversed(versions.values()))
        return self._by_iri.get(_trimmed(name))

    def _choose(self, name: str) -> Ontology:
        if found := self._named(name):
            return found
        ids = sorted(self._written)
        every = [o for id in ids for o in self._written[id].values()]
        wanted = name.casefold()
        for names_of in _SHORT_NAMES:
            matches = sorted({o.id for o in every if wanted and wanted == names_of(o).casefold()})
            if len(matches) == 1:
                return next(reversed(self._written[matches[0]].values()))
            if matches:
                raise ShoehornError(f"{name!r} could be any of: {', '.join(matches)}")
        hint = did_you_mean(name, {*ids, *map(short_name, ids), *map(customary_name, every)})
        raise ShoehornError(
            f"no ontology is called {name!r}{f' ({hint})' if hint else ''}; known: {', '.join(ids)}"
        )

    @cached_property
    def _by_iri(self) -> dict[str, Ontology]:
        """Later entries win: the surer kind of name, and within a kind the newer version."""
        every = [o for versions in self._written.values() for o in versions.values()]
        rdf = [ontology for ontology in every if ontology.language != "shoe"]
        names = [
            *((_namespace(ontology), ontology) for ontology in every),
            *((ontology.source.url, ontology) for ontology in every),
            *((ontology.iri, ontology) for ontology in rdf),
            *((ontology.version_iri, ontology) for ontology in rdf),
            *((ontology.id, ontology) for ontology in rdf),
        ]
        return {_trimmed(iri): ontology for iri, ontology in names if iri}


@cache
def _base() -> Ontology:
    content = library.path_of(BASE_ONTOLOGY, "1.0").read_bytes()
    source = Source(f"urn:shoe:{BASE_ONTOLOGY}", content, "text/html")
    return read_shoe(content.decode(), source.url, source=source).ontologies[0]


def _trimmed(iri: str) -> str:
    iri = canonical_iri(iri)
    return "schema.org" if iri == SCHEMA_ORG else iri.rstrip("#/")


def _namespace(ontology: Ontology) -> str:
    return Term(ontology.id, "").iri if ontology.language == "shoe" else home_namespace(ontology)
