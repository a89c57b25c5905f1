"""Which stored claims a perspective sees."""

from enum import StrEnum
from functools import cache
from typing import NamedTuple

from kb.perspective.scope import Versions
from kb.perspective.vocabulary import QueryVocabulary
from kb.store.predicates import StoredPredicate
from ontologies.catalog.compatibility import compatible_versions, versions_imported
from ontologies.model import Ontology, Term
from ontologies.rdf import home_namespace

Version = tuple[str, str]
"""An ontology's id and version, which the catalog need not have."""


class Refusal(StrEnum):
    TERM = "term"
    """The term is not in the vocabulary."""
    SHAPE = "shape"
    """The term is in the vocabulary, but with another arity or other basic types."""
    VERSION = "version"


class Ruling(NamedTuple):
    term: Term
    """The term that the claims count as, or would if they were admitted."""
    refusal: Refusal | None = None
    version: Version | None = None
    """The version that the claims commit to, if that is why they are refused."""


class Admission:
    def __init__(self, vocabulary: QueryVocabulary, versions: Versions) -> None:
        self._vocabulary = vocabulary
        self._catalog = catalog = vocabulary.catalog
        self._versions = versions
        self._imported = cache(lambda iri: versions_imported(iri, catalog))
        self.compatible = self._compatible()
        """The versions that `Versions.COMPATIBLE` admits."""
        exact = {(ontology.id, ontology.version) for ontology in vocabulary.ontologies}
        self._admitted = exact if versions is Versions.EXACT else self.compatible

    def judge(self, predicate: StoredPredicate) -> Ruling:
        """Admit or refuse a predicate's claims.

        An alias counts if it does, or the term behind it.
        """
        verdict = Ruling(predicate.term, Refusal.TERM)
        for written, commitments in self._readings(predicate):
            term = self._vocabulary.canonical(written)
            if not self._vocabulary.accepts(term, predicate.kinds):
                if term in self._vocabulary and verdict.refusal is Refusal.TERM:
                    verdict = Ruling(term, Refusal.SHAPE)
            elif self._versions is Versions.ALL or not commitments or commitments & self._admitted:
                return Ruling(term)
            else:
                verdict = Ruling(term, Refusal.VERSION, min(commitments))
        return verdict

    def _compatible(self) -> set[Version]:
        """The versions declared compatible, with those of every ontology that they extend."""
        found, agenda = set(), list(self._vocabulary.ontologies)
        for ontology in agenda:
            for version in compatible_versions(ontology, self._catalog):
                found.add((ontology.id, version))
                if earlier := self._catalog.get(ontology.id, version):
                    agenda += (o for o in self._catalog.extended(earlier) if o not in agenda)
        return found

    def _readings(self, predicate: StoredPredicate) -> list[tuple[Term, set[Version]]]:
        """The term as written, then what its own version renames it to.

        Each comes with the versions that it commits to, of which there may be none.
        """
        term = predicate.term
        if term.is_rdf:
            imported = (version for iri in predicate.commits_to for version in self._imported(iri))
            return [(term, {version for version in imported if self._is_home(version[0], term)})]
        readings = [(term, {(term.ontology, version) for version in predicate.commits_to})]
        for version in predicate.commits_to:
            committed = self._catalog.get(term.ontology, version)
            if committed and (target := committed.renames.get(term)):
                homes = (o for o in self._catalog.extended(committed) if _defines(o, target))
                readings.append((target, {(o.id, o.version) for o in homes if o.version}))
        return readings

    def _is_home(self, id: str, term: Term) -> bool:
        return any(home_namespace(o) == term.ontology for o in self._catalog.versions(id))


def _defines(ontology: Ontology, term: Term) -> bool:
    return term in ontology.categories or term in ontology.relations
