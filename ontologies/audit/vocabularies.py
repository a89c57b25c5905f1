"""Which vocabulary an audit holds each term against."""

from collections.abc import Iterable, Sequence
from functools import cache

from ontologies.catalog import Catalog
from ontologies.common.closure import closure
from ontologies.model import BASE_ONTOLOGY, SCHEMA_ORG, Ontology, Term, Use, term_for
from ontologies.model.vocabulary import Vocabulary
from ontologies.model.wording import listed
from ontologies.rdf import home_namespace
from ontologies.rdf.namespaces import BUILT_IN, OWL

# Everything is in these, so that two categories are no closer for sharing one.
_TOPS = frozenset({Term(SCHEMA_ORG, "Thing"), term_for(OWL + "Thing")})
_OPEN_GRAPH = "http://ogp.me/ns"


class AuditVocabularies:
    """The chosen ontologies, or by default each term's own.

    A term's own ontology is the version that its page commits to, or else the newest. So what a
    stranger's ontology says of a term neither causes a finding nor hides one.
    """

    def __init__(self, catalog: Catalog, chosen: Sequence[Ontology] = ()) -> None:
        self.catalog = catalog
        self.chosen = tuple(chosen)
        self._with_extended = cache(self._make_vocabulary)
        self._owner = cache(self._find_owner)
        self.ancestors = cache(self._ancestors)

    def owner(self, term: Term, commits_to: Sequence[str] = ()) -> Ontology | None:
        """The ontology that should define a term, if it is at hand."""
        return self._owner(term.ontology, commits_to[0] if commits_to and not term.is_rdf else None)

    def of(self, term: Term, commits_to: Sequence[str] = ()) -> Vocabulary | None:
        owner = self.owner(term, commits_to)
        return self._with_extended(*(self.chosen or (owner,))) if owner else None

    def notes(self, terms: Iterable[Term]) -> list[str]:
        """Notes on the vocabularies of these terms that are not at hand."""
        lacking = {term.ontology for term in terms if not self.owner(term)} - BUILT_IN
        names = {_OPEN_GRAPH + "#" if n.startswith(_OPEN_GRAPH) else n for n in lacking}
        if self.chosen:
            outside = listed(sorted(names), most=5)
            return [f"terms outside the perspective are not checked: {outside}"] * bool(names)
        notes, advice = [], "`shoehorn ontology add FILE|URL`"
        if SCHEMA_ORG in names:
            notes.append(
                "the vocabulary schema.org is not at hand, so its names are checked, but not "
                f"where its properties belong or what they take: {advice}"
            )
        if others := sorted(name for name in names if not name.startswith(SCHEMA_ORG)):
            unchecked = listed(others, most=5)
            notes.append(f"no vocabulary is at hand for {unchecked}, so no term there is checked")
        return notes

    def _make_vocabulary(self, *chosen: Ontology) -> Vocabulary:
        return Vocabulary(other for each in chosen for other in self.catalog.extended(each))

    def _find_owner(self, namespace: str, version: str | None) -> Ontology | None:
        if self.chosen:
            held = self._with_extended(*self.chosen).ontologies
            owner = next((each for each in held if home_namespace(each) == namespace), None)
        else:
            owner = self.catalog.used(Use(namespace, version))
        # A stand-in has no text: it holds whatever terms pages use, right or wrong.
        return owner if owner and owner.source.content else None

    def _ancestors(
        self, category: Term, commits_to: tuple[str, ...] = (), beside: Term | None = None
    ) -> frozenset[Term]:
        """A category with all those above it, or nothing if it is not defined.

        With `beside`, the category is looked up in that term's vocabulary.
        """
        vocabulary = self.of(beside or category, commits_to)
        if vocabulary is None or vocabulary.canonical(category) not in vocabulary.categories:
            return frozenset()

        def parents(term: Term) -> Iterable[Term]:
            # An extension of schema.org seldom imports it.
            for known in (vocabulary, self.of(term) if term.is_rdf else None):
                if known and term in known.categories:
                    yield from known.categories[term].parents

        return frozenset(closure([vocabulary.canonical(category)], parents))


def are_unrelated(ours: Iterable[frozenset[Term]], theirs: Iterable[frozenset[Term]]) -> bool:
    """Whether two sets of categories, each with its ancestors, lie apart in one taxonomy."""
    one, other = _below_the_top(list(ours)), _below_the_top(list(theirs))
    share_an_ontology = {term.ontology for term in one} & {term.ontology for term in other}
    return bool(share_an_ontology) and one.isdisjoint(other)


def _below_the_top(lines: Sequence[frozenset[Term]]) -> set[Term]:
    """Nothing is known of a thing that has an undefined category."""
    return {term for line in lines for term in line if not is_top(term)} if all(lines) else set()


def is_top(category: Term) -> bool:
    return category in _TOPS or category.ontology == BASE_ONTOLOGY
