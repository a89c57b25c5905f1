"""What the store holds in one generation, and the perspectives on it."""

from collections.abc import Sequence
from functools import lru_cache

from kb.database import Connection
from kb.perspective.as_used import vocabularies_as_used
from kb.perspective.choosing import most_specific
from kb.perspective.perspective import Perspective
from kb.perspective.scope import Scope
from kb.perspective.vocabulary import Vocabulary
from kb.store import load_catalog
from kb.store.maintenance import indexes_are_deferred
from kb.store.predicates import stored_predicates
from kb.store.values import count_values
from ontologies.catalog import Catalog
from ontologies.model import Ontology


class Holdings:
    def __init__(self, connection: Connection) -> None:
        self.predicates = stored_predicates(connection)
        self.value_count = count_values(connection)
        self.indexed = not indexes_are_deferred(connection)
        stored = load_catalog(connection)
        stand_ins = vocabularies_as_used(stored, self.predicates)
        self.catalog = Catalog([*stored, *stand_ins]) if stand_ins else stored
        self._vocabulary = lru_cache(maxsize=1024)(self._make_vocabulary)
        self._perspective = lru_cache(maxsize=64)(self._make_perspective)

    def perspective(
        self, scope: Scope, needed: Sequence[str] = (), optional: Sequence[str] = ()
    ) -> Perspective:
        """If the scope names no ontology, the most specific one that knows the names is used."""
        chosen = [self.catalog.find(reference) for reference in scope.ontologies]
        chosen = chosen or most_specific(self.catalog, self._vocabulary, needed, optional)
        if scope.with_extensions:
            chosen += self._extensions(chosen)
        return self._perspective(scope, *dict.fromkeys(chosen))

    def _extensions(self, chosen: Sequence[Ontology]) -> list[Ontology]:
        """Of each other ontology, the newest version that extends a chosen one."""
        ids = {ontology.id for ontology in chosen}
        extending = (
            ontology
            for ontology in self.catalog
            if ontology.id not in ids and set(chosen).intersection(self.catalog.extended(ontology))
        )
        return list({ontology.id: ontology for ontology in extending}.values())

    def _make_vocabulary(self, *chosen: Ontology) -> Vocabulary:
        return Vocabulary(self.catalog, chosen)

    def _make_perspective(self, scope: Scope, *chosen: Ontology) -> Perspective:
        return Perspective(self._vocabulary(*chosen), scope, self.predicates)
