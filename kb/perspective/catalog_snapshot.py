"""What the store holds in one generation, and the perspectives on it."""

from collections.abc import Sequence
from functools import lru_cache, partial

from kb.database import Connection
from kb.perspective.as_used import vocabularies_as_used
from kb.perspective.choosing import most_specific
from kb.perspective.contexts import contexts_of
from kb.perspective.omissions import omissions
from kb.perspective.perspective import Perspective
from kb.perspective.scope import Inference, Scope
from kb.perspective.vocabulary import Vocabulary
from kb.store import load_catalog
from kb.store.maintenance import indexes_are_deferred
from kb.store.mappings import load_mappings
from kb.store.ontologies import awaited_versions
from kb.store.predicates import stored_predicates
from kb.store.values import count_values
from ontologies.catalog import Catalog
from ontologies.mappings.locate import located
from ontologies.model import Ontology, term_for
from ontologies.rdf.namespaces import OWL, RDFS, names

_ANNOTATIONS = {term_for(iri) for iri in (*names(RDFS, "label comment seeAlso"), OWL + "sameAs")}


class CatalogSnapshot:
    def __init__(self, connection: Connection) -> None:
        self.predicates = stored_predicates(connection)
        self.value_count = count_values(connection)
        self.indexed = not indexes_are_deferred(connection)
        stored = load_catalog(connection)
        stand_ins = vocabularies_as_used(stored, self.predicates)
        self.catalog = Catalog([*stored, *stand_ins]) if stand_ins else stored
        self.mappings = [located(mapping, self.catalog) for mapping in load_mappings(connection)]
        self.awaited = awaited_versions(connection, stored)
        self.omissions = lru_cache(maxsize=1024)(partial(omissions, self))
        self._annotations = sorted(_ANNOTATIONS.intersection(p.term for p in self.predicates))
        self.vocabulary = lru_cache(maxsize=1024)(self._make_vocabulary)
        self._perspective = lru_cache(maxsize=64)(self._make_perspective)

    def perspective(
        self, scope: Scope, needed: Sequence[str] = (), optional: Sequence[str] = ()
    ) -> Perspective:
        """If the scope names no ontology, the most specific one that knows the names is used."""
        chosen = [self.catalog.find(reference) for reference in scope.ontologies]
        chosen = chosen or most_specific(self.catalog, self.vocabulary, needed, optional)
        if scope.with_extensions:
            chosen += self.extensions(chosen)
        return self._perspective(scope, *dict.fromkeys(chosen))

    def extensions(self, chosen: Sequence[Ontology]) -> list[Ontology]:
        """Of each other ontology, the newest version that extends a chosen one."""
        ids = {ontology.id for ontology in chosen}
        extending = (
            ontology
            for ontology in self.catalog
            if ontology.id not in ids and set(chosen).intersection(self.catalog.extended(ontology))
        )
        return list({ontology.id: ontology for ontology in extending}.values())

    def _make_vocabulary(self, *chosen: Ontology) -> Vocabulary:
        return Vocabulary(self.catalog, chosen, self._annotations)

    def _make_perspective(self, scope: Scope, *chosen: Ontology) -> Perspective:
        mappings = self.mappings if scope.inference is Inference.FULL else ()
        contexts = contexts_of(self.vocabulary(*chosen), mappings, self.vocabulary)
        return Perspective(contexts, scope, self.predicates)
