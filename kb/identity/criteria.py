"""What counts as evidence of identity under one perspective."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, cast

from kb.compiler import rewrite
from kb.compiler.fold import fold
from kb.compiler.program import Feed, SignedAtom, Stored, numbered_variables
from kb.compiler.prune import prune
from kb.compiler.translate import translate
from kb.compiler.unify import unify
from kb.perspective import Perspective
from kb.store.predicates import StoredPredicate
from ontologies.common.closure import closure
from ontologies.identity.identifiers import Scheme
from ontologies.identity.twins import NAMES
from ontologies.model import SCHEMA_ORG, Atom, Kind, Ontology, Term, term_for
from ontologies.model import axioms as dl
from ontologies.model.terms import OWL

Categories = frozenset[Term]

SAME_AS = term_for(OWL + "sameAs")

_ANYTHING = {term_for(OWL + "Thing"), term_for(OWL + "NamedIndividual"), Term(SCHEMA_ORG, "Thing")}
# Their identifiers count under every perspective. Another vocabulary's count where it is admitted.
_COMMON = (SCHEMA_ORG, OWL, "http://purl.org/")
# Pages put an identifier on what is merely related to its owner: a product's GTIN on each offer,
# a university's ROR id on its staff. The names are schema.org's, and include what is below them.
_NEVER_IDENTIFIED = "Offer AggregateOffer Demand Review ListItem"
_WORKS = "CreativeWork Article ScholarlyArticle Dataset WebPage"
_NOT_IDENTIFIED_BY: dict[str, frozenset[Term]] = {
    scheme: frozenset(Term(SCHEMA_ORG, name) for name in f"{_NEVER_IDENTIFIED} {names}".split())
    for scheme, names in {
        Scheme.GTIN: "IndividualProduct Person Organization",
        Scheme.DOI: "Person DataDownload",
        Scheme.ORCID: _WORKS,
        Scheme.ROR: f"Person {_WORKS}",
        Scheme.WIKIDATA: "",
    }.items()
}
_BOOK, _PRODUCT = Term(SCHEMA_ORG, "Book"), Term(SCHEMA_ORG, "Product")
_ONE_EACH = (Scheme.ORCID, Scheme.ROR, Scheme.WIKIDATA)


class KeyRole(NamedTuple):
    relation: Term
    inverted: bool


class KeyAxiom(NamedTuple):
    """Members of the category that share a value of each role are one thing."""

    category: Term | None
    """None for an inverse-functional property, which holds of anything."""
    roles: tuple[KeyRole, ...]
    ontology: Ontology

    def __str__(self) -> str:
        roles = " and ".join("the inverse of " * inverted + str(r) for r, inverted in self.roles)
        if self.category is None:
            return f"{roles} is inverse-functional"
        return f"{roles} {'are' if self.roles[1:] else 'is'} a key of {self.category}"


class Criteria:
    def __init__(self, perspective: Perspective, stored: Sequence[StoredPredicate]) -> None:
        self.perspective = perspective
        self.stored = {predicate.id: predicate for predicate in stored}
        self.axioms = [
            axiom
            for axiom in _key_axioms(perspective.vocabulary.ontologies)
            if all(perspective.claims_behind([role.relation]) for role in axiom.roles)
        ]
        self.links: dict[int, list[tuple[Term, tuple[int, ...]]]] = defaultdict(list)
        """For a stored predicate, each identifying relation that it states, and in what order."""
        self.memberships: dict[tuple[int, int], list[Term]] = defaultdict(list)
        """For a stored predicate and an argument, the categories with keys that it shows."""
        self.derived: list[tuple[Term, int]] = []
        """The terms that only the engine can compute, each with its arity."""
        self._read_definitions()

        admitted = {p.id: term for term, p in perspective.admitted() if not term.context}
        self.foreign = [
            p.id for p in stored if p.id not in admitted and not p.term.ontology.startswith(_COMMON)
        ]
        """The predicates whose identifiers do not count."""
        self.naming = {p.id for p in stored if p.term.name in NAMES}
        self._stated = {p.id: admitted.get(p.id, p.term) for p in stored if len(p.kinds) == 1}
        self.categories = lru_cache(maxsize=4096)(self._specific_categories)
        self.compatible = lru_cache(maxsize=4096)(self._compatible)

    def _specific_categories(self, predicates: frozenset[int]) -> Categories:
        """The most specific of the categories that claims of these predicates state."""
        stated = frozenset(self._stated[p] for p in predicates if p in self._stated) - _ANYTHING
        implied = {t for one in stated for t in self._above([one]) if one not in self._above([t])}
        return stated - implied

    def _compatible(self, scheme: str, holders: frozenset[Categories]) -> list[list[Categories]]:
        """Group the holders of one identifier, each given by its categories, into things.

        The most specific go first. A general one joins them only if there is one group that it
        fits, so a key without a category cannot tie a person to a firm.
        """
        barred = _NOT_IDENTIFIED_BY.get(scheme, frozenset())
        groups: dict[Categories, list[Categories]] = {}
        for own in sorted(holders, key=lambda each: (-len(self._above(each)), sorted(each))):
            if not own or any(barred.isdisjoint(self._above([category])) for category in own):
                fitting = [other for other in groups if self._fit(own, other, scheme)]
                groups.setdefault(fitting[0] if len(fitting) == 1 else own, []).append(own)
        return list(groups.values())

    def _fit(self, some: Categories, others: Categories, scheme: str) -> bool:
        """Whether one of some categories is above, below or among the others."""
        if scheme == Scheme.GTIN:  # what a publisher calls a book, a shop calls a product
            some, others = (
                c | {_PRODUCT} if _BOOK in self._above(c) else c for c in (some, others)
            )
        return not some or bool(some & self._above(others) or others & self._above(some))

    def _above(self, categories: Iterable[Term]) -> Categories:
        """The categories and their ancestors, whatever the level of inference."""
        known = self.perspective.vocabulary.categories
        return frozenset(closure(categories, lambda c: known[c].parents if c in known else ()))

    def _read_definitions(self) -> None:
        roles = (role.relation for axiom in self.axioms for role in axiom.roles)
        for relation in dict.fromkeys((SAME_AS, *roles)):
            for source, columns in self._feeds(relation, 2):
                self.links[source.id].append((relation, cast(tuple[int, ...], columns)))
        for category in dict.fromkeys(axiom.category for axiom in self.axioms if axiom.category):
            for source, (column,) in self._feeds(category, 1):
                self.memberships[source.id, cast(int, column)].append(category)
        # owl:sameAs means the same under every perspective, even one that is not in OWL.
        for source in self.stored.values():
            if source.term == SAME_AS and source.kinds == (Kind.KEY, Kind.KEY):
                self.links.setdefault(source.id, [(SAME_AS, (0, 1))])

    def _feeds(self, term: Term, arity: int) -> list[Feed]:
        """The stored claims that state the term, by is-a, inverses and argument types."""
        args = numbered_variables(arity)
        program = translate(self.perspective, (), [Atom(term, args)], args)
        feeds: list[Feed] = []
        for clause in rewrite(program, (unify, prune, fold)).clauses:
            match clause.body:
                case [SignedAtom(Stored(name, fed), passed)] if (
                    name.term == term and passed == args
                ):
                    feeds += filter(_is_plain, fed)
                    is_derived = not all(map(_is_plain, fed))
                case _:
                    is_derived = True
            if is_derived and (term, arity) not in self.derived:
                self.derived.append((term, arity))
        return [] if (term, arity) in self.derived else feeds


def unambiguous(identifiers: Sequence[str]) -> Sequence[str]:
    """A key's identifiers, less any that contradict each other, as two ORCIDs do."""
    if len(identifiers) < 2:
        return identifiers
    schemes = Counter(map(scheme_of, identifiers))
    return [i for i in identifiers if schemes[scheme_of(i)] == 1 or scheme_of(i) not in _ONE_EACH]


def scheme_of(identifier: str) -> str:
    return identifier.partition(" ")[0]


def _is_plain(feed: Feed) -> bool:
    return all(column in (0, 1) for column in feed.columns)


def _key_axioms(ontologies: Iterable[Ontology]) -> Iterator[KeyAxiom]:
    def role_of(role: dl.Role) -> KeyRole:
        return KeyRole(term_for(role.iri), role.inverted)

    for ontology in ontologies:
        for axiom in ontology.axioms:
            match axiom:
                case dl.Characteristic(role, dl.Trait.INVERSE_FUNCTIONAL):
                    yield KeyAxiom(None, (role_of(role),), ontology)
                case dl.HasKey(dl.Named(iri) as concept, roles) if roles:
                    category = None if concept == dl.TOP else term_for(iri)
                    yield KeyAxiom(category, tuple(map(role_of, roles)), ontology)
