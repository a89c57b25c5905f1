"""An ontology as facts for the rules, each remembering the axioms that state it.

Classes and properties are reified, as in the paper: `instanceOf(X, C)`, never `C(X)`.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping

from ontologies.catalog import Catalog
from ontologies.checks.definitions import definitions, signature_of
from ontologies.checks.reading import CheckInput
from ontologies.checks.solver import Fact, written
from ontologies.diff.contents import shape_of
from ontologies.display import TermNames
from ontologies.model import Ontology, Relation, Term, term_for
from ontologies.model import axioms as dl

GIVEN = {
    "class": 1, "property": 1, "individual": 1, "own": 1, "name": 2, "label": 2, "description": 2,
    "isa": 2, "equivalent": 2, "conjunct": 2, "disjunct": 2, "disjointGroup": 2, "disjointWith": 2,
    "domain": 2, "range": 2, "hasProperty": 2, "arity": 2, "signature": 2, "characteristic": 2,
    "restriction": 3, "instanceOf": 2, "related": 3, "value": 3, "definition": 3, "repeated": 1,
    "undefined": 2, "foreign": 2, "mentions": 2, "missing": 1, "flaw": 1,
    "stored": 0, "claims": 2, "used": 1, "holds": 2,
    "requires": 3, "alternative": 3, "deprecated": 2, "usesDeprecated": 2, "borrowed": 1,
    "shoe": 0,
}  # fmt: skip
"""Every predicate that may have facts, with its arity."""

_MOST_SUGGESTIONS = 50  # each compares a name with all the others
_TRIVIAL = (dl.TOP.iri, dl.BOTTOM.iri)
_TERM_SORTS = (
    "class",
    "property",
    "individual",
    "undefined",
    "foreign",
    "deprecated",
    "usesDeprecated",
)


class Facts:
    """The input of the rule files: the facts about one ontology and its imports."""

    def __init__(self, examined: CheckInput, claims: Mapping[Term, int] | None) -> None:
        self.causes: dict[Fact, list[object]] = defaultdict(list)
        """Every fact, with what states it: an axiom, a rule or a line of text."""
        self.own: set[Fact] = set()
        """The facts that the ontology states itself, and not only through what it extends."""
        self.names = TermNames(examined.extended)
        self._numbers: dict[Hashable, int] = {}
        for ontology in examined.extended:
            self._add_all(self._declared(ontology), ontology is examined.ontology)
        for axioms, own in ((examined.own_axioms, True), (examined.imported_axioms, False)):
            self._add_all(((f, axiom) for axiom in axioms for f in self._stated(axiom)), own)
        self._add_all(_unread(examined), True)
        self._add_all(_deprecation(examined), True)
        self.add(("borrowed", term) for term in sorted(examined.borrowed))
        self.add([("shoe",)] * (examined.ontology.language == "shoe"))
        self._add_definitions(examined)
        self._add_terms(examined)
        if claims is not None:
            self.add(_usage(claims, examined.catalog, self.terms))

    def add(self, facts: Iterable[Fact]) -> None:
        """Facts that no axiom states."""
        for fact in facts:
            self.causes.setdefault(fact, [])

    def program(self) -> str:
        declarations = (f"#defined {name}/{arity}." for name, arity in GIVEN.items())
        return "\n".join([*declarations, *(f"{written(fact)}." for fact in self.causes)])

    def _add_all(self, facts: Iterable[tuple[Fact, object]], own: bool) -> None:
        for fact, cause in facts:
            self.causes[fact] += [cause] if cause else []
            if own:
                self.own.add(fact)

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _declared(self, ontology: Ontology) -> Iterator[tuple[Fact, object]]:
        for sort, defined in (
            ("class", ontology.categories.values()),
            ("property", ontology.relations.values()),
        ):
            for each in defined:
                yield (sort, each.term.iri), None
                if each.label:
                    yield ("label", each.term.iri, each.label), None
                if each.description:
                    yield ("description", each.term.iri, each.description), None
        domains = {axiom.role.iri for axiom in ontology.axioms if isinstance(axiom, dl.Domain)}
        for relation in ontology.relations.values():
            yield from self._arguments(relation, relation.term.iri in domains)

    def _arguments(self, relation: Relation, has_domain: bool) -> Iterator[tuple[Fact, object]]:
        iri, term = relation.term.iri, relation.term
        yield ("arity", iri, len(relation.args)), None
        yield ("signature", iri, self._number(signature_of(relation))), None
        for first in relation.args[:1]:
            for holder in first.categories:
                yield (
                    ("hasProperty", holder.iri, iri),
                    dl.Domain(dl.Role(iri), dl.Named(holder.iri)),
                )
            for hint in first.hints:
                if isinstance(hint, Term):
                    yield ("hasProperty", hint.iri, iri), f"{term} Domain includes {hint}"
                    if not has_domain:  # otherwise the hints may come from different unions
                        yield (
                            ("alternative", iri, self._number(iri), hint.iri),
                            f"{term} Domain includes {hint}",
                        )

    def _stated(self, axiom: dl.Axiom) -> Iterator[Fact]:
        match axiom:
            case dl.SubClass(dl.Named(lower), dl.Named(upper)):
                if lower not in _TRIVIAL and upper not in _TRIVIAL:
                    yield "isa", lower, upper
            case dl.SubClass(dl.Named(lower), upper):
                for fact in self._conditions(lower, upper):
                    yield fact
                    if fact[0] == "restriction":
                        yield "requires", *fact[1:]
            case dl.Domain(dl.Role(role, False), dl.Or(operands) as union):
                named = (each.iri for each in operands if isinstance(each, dl.Named))
                yield from (("alternative", role, self._number(union), name) for name in named)
            case dl.Equivalent(left, right):
                yield from (*self._equated(left, right), *self._equated(right, left))
            case dl.Disjoint(concepts):
                yield from self._disjoint([c.iri for c in concepts if isinstance(c, dl.Named)])
            case dl.Instance(individual, concept):
                yield from _assertions(individual, concept)
            case _:
                yield from _about_roles(axiom)

    def _conditions(self, name: str, concept: dl.Concept) -> Iterator[Fact]:
        """What follows for the class `name` from its being below `concept`."""
        match concept:
            case dl.Named(upper) if upper not in _TRIVIAL and name not in _TRIVIAL:
                yield "conjunct", name, upper
            case dl.And(operands):
                for operand in operands:
                    yield from self._conditions(name, operand)
            case dl.Not(dl.Named(other)):
                yield from self._disjoint([name, other])
            case dl.All(role) | dl.AtLeast(_, role) | dl.AtMost(_, role) | dl.HasSelf(role):
                yield "restriction", name, role.iri, self._number(shape_of(concept))

    def _equated(self, one: dl.Concept, other: dl.Concept) -> Iterator[Fact]:
        if not isinstance(one, dl.Named) or one.iri in _TRIVIAL:
            return
        match other:
            case dl.Named(iri) if iri not in _TRIVIAL:
                yield "equivalent", one.iri, iri
            case dl.Or(operands):
                yield from (
                    ("disjunct", o.iri, one.iri) for o in operands if isinstance(o, dl.Named)
                )
            case _:
                yield from self._conditions(one.iri, other)

    def _disjoint(self, names: list[str]) -> Iterator[Fact]:
        """A large group's pairs are left for clingo to make, within its budget."""
        if len(names) == 2:
            yield "disjointWith", min(names), max(names)
        else:
            group = self._number(tuple(names))
            yield from (("disjointGroup", group, name) for name in names)

    def _add_definitions(self, examined: CheckInput) -> None:
        for term, kind, key, causes in definitions(examined):
            fact = ("definition", term, self._number((kind, key)), (kind,))
            self._add_all(((fact, cause) for cause in causes), term in examined.own_terms)

    def _add_terms(self, examined: CheckInput) -> None:
        individuals: dict[str, bool] = {}
        for fact in self.causes:
            if fact[0] in ("instanceOf", "value", "related"):
                for name in (fact[1], fact[3]) if fact[0] == "related" else (fact[1],):
                    individuals[name] = individuals.get(name, False) or fact in self.own
        self.add(("individual", name) for name in individuals)
        self.add(("class", n) for f in list(self.causes) if f[0] == "disjointWith" for n in f[1:])
        self.terms = {fact[1] for fact in self.causes if fact[0] in _TERM_SORTS}
        self.terms |= examined.own_terms
        own = examined.own_terms | {name for name, is_own in individuals.items() if is_own}
        self.add(("own", term) for term in sorted(own))
        self.add(("name", term, dl.short(term)) for term in sorted(self.terms))


def _assertions(individual: str, concept: dl.Concept) -> Iterator[Fact]:
    match concept:
        case dl.Named(iri) if iri != dl.TOP.iri:
            yield "instanceOf", individual, iri
        case dl.AtLeast(1, role, dl.Values((literal,))):
            yield "value", individual, role.iri, literal.text
        case dl.And(operands):
            for operand in operands:
                yield from _assertions(individual, operand)


def _about_roles(axiom: dl.Axiom) -> Iterator[Fact]:
    match axiom:
        case dl.SubRole((dl.Role(lower, False),), dl.Role(upper, False)):
            yield "isa", lower, upper
        case dl.EquivalentRoles(dl.Role(one, False), dl.Role(other, False)):
            yield from (("equivalent", one, other), ("equivalent", other, one))
        case dl.Domain(dl.Role(role, False), dl.Named(name)) if name not in _TRIVIAL:
            yield "domain", role, name
        case dl.Range(dl.Role(role, False), dl.Named(name) | dl.Datatype(name)):
            yield "range", role, name
        case dl.Characteristic(dl.Role(role, False), trait):
            yield "characteristic", role, str(trait)
        case dl.Related(subject, dl.Role(role, False), object):
            yield "related", subject, role, object


def _unread(examined: CheckInput) -> Iterator[tuple[Fact, object]]:
    hints: dict[str, str] = {}
    for mention in examined.mentions:
        term, suggestion = mention.term, mention.suggestion
        if suggestion is None:
            yield ("foreign", term, term_for(term).ontology), mention.axiom
            continue
        if term not in hints:
            if callable(suggestion):
                suggestion = suggestion() if len(hints) < _MOST_SUGGESTIONS else ""
            hints[term] = f" ({suggestion})" if suggestion else ""
        yield ("undefined", term, hints[term]), mention.axiom
        if mention.user:
            yield ("mentions", mention.user, term), mention.axiom
    for use in examined.catalog.missing(examined.ontology):
        yield ("missing", str(use)), f"Import: {use}"
    yield from ((("flaw", flaw), None) for flaw in examined.flaws)
    yield from ((("repeated", link), None) for link in examined.repeated)


def _deprecation(examined: CheckInput) -> Iterator[tuple[Fact, object]]:
    """The deprecated terms, and their uses in what the ontology says of terms that are not."""
    deprecated = {k: v for o in examined.extended for k, v in o.declarations.deprecated.items()}
    yield from ((("deprecated", *pair), None) for pair in deprecated.items())
    for axiom in examined.own_axioms if deprecated else ():
        match axiom:
            case dl.Equivalent(dl.Named(), dl.Named()) | dl.EquivalentRoles() | dl.Same():
                continue  # that is how an old name is tied to its successor
            case dl.Instance(subject) | dl.Related(subject):
                about = subject
            case dl.SubRole((_, _, *_), whole):
                about = whole.iri
            case _:
                found = [p.iri for p in dl.parts(axiom) if isinstance(p, dl.Named | dl.Role)]
                about = found[-1] if found else ""  # parts come last first
        if about and about not in deprecated:
            for term in sorted(dl.symbols_of(axiom) & deprecated.keys()):
                yield ("usesDeprecated", about, term), axiom


def _usage(claims: Mapping[Term, int], catalog: Catalog, terms: set[str]) -> Iterator[Fact]:
    """Facts about the terms that pages use, directly or by another ontology's alias or subclass."""
    aliases = {alias: term for ontology in catalog for alias, term in ontology.renames.items()}
    parents: dict[Term, set[Term]] = defaultdict(set)
    for ontology in catalog:
        for defined in (ontology.categories, ontology.relations):
            for term, definition in defined.items():
                if term.iri not in terms:
                    parents[term].update(definition.parents)
    counts: dict[Term, int] = defaultdict(int)
    for term, count in claims.items():
        counts[aliases.get(term, term)] += count
    used = set(counts)
    while more := {parent for term in used for parent in parents.get(term, ())} - used:
        used |= more
    yield ("stored",)
    yield from (("used", term.iri) for term in used if term.iri in terms)
    # clingo's numbers have 32 bits.
    yield from (("claims", t.iri, min(n, 2**31 - 1)) for t, n in counts.items() if t.iri in terms)
