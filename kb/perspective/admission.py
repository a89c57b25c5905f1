"""Which stored claims a perspective sees."""

from enum import StrEnum
from typing import NamedTuple

from kb.perspective.scope import Versions
from kb.perspective.vocabulary import Vocabulary
from kb.store.predicates import StoredPredicate
from ontologies.model import Ontology, Term, Use


class Refusal(StrEnum):
    TERM = "term"
    """The term is not in the vocabulary."""
    SHAPE = "shape"
    """It is, with another arity or other basic types."""
    VERSION = "version"


class Verdict(NamedTuple):
    term: Term
    """What the claims count as, or would."""
    refusal: Refusal | None = None


class Admission:
    def __init__(self, vocabulary: Vocabulary, versions: Versions) -> None:
        self._vocabulary = vocabulary
        self._catalog = vocabulary.catalog
        self._versions = versions
        self.admitted = self._admitted()
        """The ontology versions that a claim may commit to."""

    def judge(self, predicate: StoredPredicate) -> Verdict:
        """A claim made under an alias counts if the alias does, or the term behind it."""
        verdict = Verdict(predicate.term, Refusal.TERM)
        for written, committed in self._readings(predicate):
            term = self._vocabulary.canonical(written)
            if term not in self._vocabulary:
                continue
            if not self._fits(term, predicate):
                verdict = Verdict(term, Refusal.SHAPE)
            elif self._versions is Versions.ALL or committed is None or committed in self.admitted:
                return Verdict(term)
            else:
                verdict = Verdict(term, Refusal.VERSION)
        return verdict

    def _admitted(self) -> set[Ontology]:
        """Being compatible with a version means accepting its pages, whatever terms they reach."""
        found = list(self._vocabulary.ontologies)
        if self._versions is not Versions.EXACT:
            for ontology in found:
                for earlier in self._catalog.versions(ontology.id):
                    if {earlier.version, earlier.version_iri} & set(ontology.compatible_with):
                        found += (o for o in self._catalog.extended(earlier) if o not in found)
        return set(found)

    def _readings(self, predicate: StoredPredicate) -> list[tuple[Term, Ontology | None]]:
        """The term as written, then what its own version renames it to; each with its version."""
        term, committed = predicate.term, self._commitment(predicate)
        readings = [(term, committed)]
        if committed and (target := committed.renames.get(term)):
            definers = (o for o in self._catalog.extended(committed) if _defines(o, target))
            readings.append((target, next(definers, committed)))
        return readings

    def _commitment(self, predicate: StoredPredicate) -> Ontology | None:
        """None for a claim that names no version."""
        term = predicate.term
        for named in predicate.commits_to:
            if shoe := self._catalog.get(term.ontology, named):
                return shoe
            imported = self._catalog.used(Use(named))
            if imported and imported.version_iri.rstrip("#/") == named.rstrip("#/"):
                for ontology in self._catalog.extended(imported):
                    if _defines(ontology, term) or term in ontology.renames:
                        return ontology
        return None

    def _fits(self, term: Term, predicate: StoredPredicate) -> bool:
        if len(predicate.kinds) == 1 and term in self._vocabulary.categories:
            return True
        relation = self._vocabulary.relations.get(term)
        if relation is None or len(relation.args) != len(predicate.kinds):
            return False
        return all(
            a.kind in (None, kind) for a, kind in zip(relation.args, predicate.kinds, strict=True)
        )


def _defines(ontology: Ontology, term: Term) -> bool:
    return term in ontology.categories or term in ontology.relations
