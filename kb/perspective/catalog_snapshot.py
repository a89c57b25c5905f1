"""The catalog snapshot: the ontologies and mappings of one generation, and perspectives on them."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from kb.database import Connection
from kb.perspective.as_used import is_stand_in, undefined_terms, vocabularies_as_used
from kb.perspective.cowl import contexts_of
from kb.perspective.perspective import Perspective
from kb.perspective.scope import Inference, Scope, Versions
from kb.perspective.vocabulary import QueryVocabulary, UnknownName, local_part, some_of
from kb.store import load_catalog
from kb.store.maintenance import indexes_are_deferred
from kb.store.mappings import load_mappings
from kb.store.ontologies import awaited_versions
from kb.store.predicates import stored_predicates
from kb.store.values import count_values
from ontologies.catalog import Catalog
from ontologies.common.problems import ShoehornError, did_you_mean
from ontologies.mappings.locate import located
from ontologies.model import BASE_ONTOLOGY, Ontology, term_for
from ontologies.rdf.namespaces import OWL, RDFS, names

_ANNOTATIONS = {term_for(iri) for iri in (*names(RDFS, "label comment seeAlso"), OWL + "sameAs")}

_HasData = Callable[[QueryVocabulary, Sequence[str]], bool]


class CatalogSnapshot:
    def __init__(self, connection: Connection) -> None:
        self.predicates = stored_predicates(connection)
        self.predicates_by_id = {predicate.id: predicate for predicate in self.predicates}
        self.value_count = count_values(connection)
        self.indexed = not indexes_are_deferred(connection)
        stored = load_catalog(connection)
        stand_ins = vocabularies_as_used(stored, self.predicates)
        self.catalog = Catalog([*stored, *stand_ins]) if stand_ins else stored
        self._undefined = undefined_terms(stored, self.predicates)
        self.mappings = [located(mapping, self.catalog) for mapping in load_mappings(connection)]
        self.awaited = awaited_versions(connection, stored)
        self._annotations = sorted(_ANNOTATIONS.intersection(p.term for p in self.predicates))
        self.vocabulary = lru_cache(maxsize=1024)(self._make_vocabulary)
        self._perspective = lru_cache(maxsize=64)(self._make_perspective)

    def perspective(
        self, scope: Scope, needed: Sequence[str] = (), optional: Sequence[str] = ()
    ) -> Perspective:
        """The scope's perspective, by default the most specific ontology that knows the names."""
        chosen = [self.catalog.find(reference) for reference in scope.ontologies]
        chosen = chosen or most_specific(
            self.catalog, self.vocabulary, self._has_data, needed, optional
        )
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

    def _has_data(self, vocabulary: QueryVocabulary, names: Sequence[str]) -> bool:
        """Whether any stored claim, or any constant, bears on what the names mean there."""
        under = self._perspective(Scope(versions=Versions.ALL), *vocabulary.chosen)
        reached = under.reached_from(term for name in names for term in vocabulary.meanings(name))
        return any(
            under.claims_of(term) or not all(rule.body for rule in under.rules_for(term))
            for term in reached
        )

    def _make_vocabulary(self, *chosen: Ontology) -> QueryVocabulary:
        return QueryVocabulary(self.catalog, chosen, self._annotations, self._undefined)

    def _make_perspective(self, scope: Scope, *chosen: Ontology) -> Perspective:
        mappings = self.mappings if scope.inference is Inference.FULL else ()
        contexts = contexts_of(self.vocabulary(*chosen), mappings, self.vocabulary)
        return Perspective(contexts, scope, self.predicates)


def most_specific(
    catalog: Catalog,
    vocabulary_of: Callable[[Ontology], QueryVocabulary],
    has_data: _HasData,
    needed: Sequence[str],
    optional: Sequence[str] = (),
) -> list[Ontology]:
    """The most specific ontology that knows the needed names, in the newest version that does.

    Where none knows them all, a name with a prefix or an IRI brings in its own ontology.
    """
    vocabularies = [vocabulary_of(ontology) for ontology in catalog]
    needed = [_name_or_label(name, vocabularies) for name in needed]
    for name in needed:
        if not any(vocabulary.meanings(name) for vocabulary in vocabularies):
            raise _unknown(name, vocabularies)
    if not needed:
        needed = [name for name in optional if any(v.meanings(name) for v in vocabularies)]
        if not (needed and _knowing(vocabularies, needed)):
            return [catalog.find(BASE_ONTOLOGY)]
    if candidates := _knowing(vocabularies, needed):
        return [_narrowest(candidates, needed, has_data)]
    bare = [name for name in needed if local_part(name) == name and ":" not in name]
    groups = [[name] for name in needed if name not in bare] + [bare] * bool(bare)
    if not _knowing(vocabularies, groups[-1]):
        owners = "; ".join(f"{n} is in {_listed(_knowing(vocabularies, [n]))}" for n in bare)
        raise ShoehornError(
            f"no one ontology knows all the query's names: {owners}. "
            "Give --perspective once for each ontology to combine."
        )
    return list(dict.fromkeys(_narrowest(_knowing(vocabularies, g), g, has_data) for g in groups))


def _name_or_label(word: str, vocabularies: Sequence[QueryVocabulary]) -> str:
    """The word, or the quoted label that it spells if no ontology has it as a name."""
    if not any(vocabulary.meanings(word) for vocabulary in vocabularies):
        for vocabulary in vocabularies:
            if label := vocabulary.label_spelt(word):
                return label
    return word


def _knowing(among: Sequence[QueryVocabulary], names: Sequence[str]) -> list[QueryVocabulary]:
    """The newest version of each ontology that knows all the names."""
    known = (v for v in among if all(map(v.meanings, names)))
    return list({vocabulary.chosen[0].id: vocabulary for vocabulary in known}.values())


def _with_data(
    candidates: list[QueryVocabulary], names: Sequence[str], has_data: _HasData
) -> list[QueryVocabulary]:
    """Those that have data for the names, or extend one that has. If none has, all of them."""
    if len({tuple(term for name in names for term in v.meanings(name)) for v in candidates}) == 1:
        return candidates
    ids = {vocabulary.chosen[0].id for vocabulary in candidates if has_data(vocabulary, names)}
    return [v for v in candidates if any(o.id in ids for o in v.ontologies)] or candidates


def _narrowest(
    candidates: list[QueryVocabulary], names: Sequence[str], has_data: _HasData
) -> Ontology:
    candidates = _with_data(candidates, names, has_data)
    best = _best(candidates, names)
    if len(best) > 1:
        raise ShoehornError(
            f"several ontologies know {', '.join(names)}: {_listed(best)}. "
            "Choose one with --perspective."
        )
    [winner] = best
    if is_stand_in(winner.chosen[0]):
        # An ontology may span several namespaces, and then it has the rules for these very terms.
        added = [
            other
            for other in candidates
            if other is not winner and all(other.meanings(n) == winner.meanings(n) for n in names)
        ]
        if added and len(better := _best(added, names)) == 1:
            [winner] = better
    return winner.chosen[0]


def _best(candidates: list[QueryVocabulary], names: Sequence[str]) -> list[QueryVocabulary]:
    """The most specific candidate, or several if they tie. Mutual extensions count as one."""
    extends = {v.chosen[0].id: {o.id for o in v.ontologies} for v in candidates}

    def rank(vocabulary: QueryVocabulary) -> tuple[bool, ...]:
        """Lower is better. The built-in ontology and stand-ins never tie with an added one."""
        ontology = vocabulary.chosen[0]
        own = extends[ontology.id]
        is_extended = any(ontology.id in ids and other not in own for other, ids in extends.items())
        only_mentions = not all(map(vocabulary.owns, names))
        lacks = any(term in vocabulary.undefined for n in names for term in vocabulary.meanings(n))
        return (
            lacks,
            only_mentions,
            is_extended,
            ontology.id == BASE_ONTOLOGY,
            is_stand_in(ontology),
        )

    best = [v for v in candidates if rank(v) == min(map(rank, candidates))]
    are_one = all(vocabulary.chosen[0].id in extends[best[0].chosen[0].id] for vocabulary in best)
    return best[:1] if are_one else best


def _listed(vocabularies: Sequence[QueryVocabulary]) -> str:
    return ", ".join(map(str, vocabularies))


def _unknown(name: str, vocabularies: Sequence[QueryVocabulary]) -> UnknownName:
    known = {term.name for v in vocabularies for term in (*v.categories, *v.relations, *v.renames)}
    advice = did_you_mean(local_part(name), known)
    if len(vocabularies) == 1:
        advice = "the database has no ontology yet: see `shoehorn status`"
    elif not advice and any(is_stand_in(v.chosen[0]) for v in vocabularies):
        advice = "it may be in a vocabulary that has not been added: see `shoehorn status`"
    elif not advice:
        advice = some_of(known)
    return UnknownName(name, "unknown-name", f"no known ontology has {name}", advice)
