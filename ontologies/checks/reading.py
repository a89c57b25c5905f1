"""The input of the checks: an ontology's axioms, and what it repeats or leaves undefined."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

from ontologies.catalog import Catalog
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, did_you_mean
from ontologies.model import Claim, Kind, Ontology, Term, Use, term_for
from ontologies.model import axioms as dl
from ontologies.model.rules import atoms_of
from ontologies.owl import theory_of
from ontologies.owl.annotations import without_metadata
from ontologies.owl.reader import SWRL_RULE, theory_from
from ontologies.owl.shoe import read_shoe as axioms_of_shoe
from ontologies.rdf import home_namespace
from ontologies.rdf.documents import decompressed
from ontologies.rdf.namespaces import BUILT_IN, RDFS, TYPE, XSD
from ontologies.shoe import read_shoe, resolve_names
from ontologies.shoe.report import Flaw, Suggestion

_LINKS = {TYPE: "instanceOf", RDFS + "subClassOf": "isa"}
_DATATYPES = {Kind.NUMBER: "decimal", Kind.TRUTH: "boolean"}
_OBO_ID = re.compile(r"([A-Za-z]+)_\d+")
_UNDEFINED = ("unknown-term", "unknown-prefix")

_Link = tuple[str, str, str]
"""An `isa` or `instanceOf` fact."""


@dataclass(frozen=True, slots=True)
class UndefinedUse:
    """The use of a term that nothing at hand defines."""

    term: str
    user: str
    """The term whose definition has it, or ""."""
    axiom: object
    suggestion: Suggestion | None
    """None if the term's vocabulary is not at hand, so that it may well be defined there."""


@dataclass(slots=True)
class CheckInput:
    """An ontology's axioms, with the faults of its text that axioms cannot show."""

    ontology: Ontology
    catalog: Catalog
    own_axioms: list[dl.Axiom]
    own_terms: set[str]
    flaws: list[str]
    """What could not be read, or had to be repaired."""
    borrowed: set[str] = field(default_factory=set)
    """Those of `own_terms` that it says something of, but that another document may define."""
    mentions: list[UndefinedUse] = field(default_factory=list)
    repeated: list[_Link] = field(default_factory=list)
    """The links that its text states more than once."""
    imported_axioms: list[dl.Axiom] = field(default_factory=list)
    gaps: tuple[str, ...] = ()
    """What it and its imports say that no axiom does."""

    @property
    def axioms(self) -> list[dl.Axiom]:
        return [*self.own_axioms, *self.imported_axioms]

    @property
    def extended(self) -> list[Ontology]:
        return self.catalog.extended(self.ontology)


def examine(ontology: Ontology, known: Catalog, data: Iterable[Claim] = ()) -> CheckInput:
    """`ontology` takes the place of any in the catalog that has its id and version."""
    is_known = known.get(ontology.id, ontology.version) is ontology
    catalog = known if is_known else Catalog([ontology, *known])
    linked = catalog.extended(ontology)[0]
    examined = (_examine_shoe if linked.language == "shoe" else _examine_owl)(linked, catalog)
    terms = set().union(*map(_terms, examined.extended))
    stated = set(examined.own_axioms)
    asserted = _assertions((claim for claim in data if claim.term in terms), linked)
    examined.own_axioms += (axiom for axiom in asserted if axiom not in stated)
    if len(examined.extended) > 1:
        theory, own = theory_of(linked, catalog), {*examined.own_axioms, *linked.axioms}
        examined.imported_axioms = [axiom for axiom in theory.axioms if axiom not in own]
        examined.gaps = theory.gaps
    return examined


def _examine_owl(ontology: Ontology, catalog: Catalog) -> CheckInput:
    stated = ontology.declarations
    # Editors declare the foreign terms that a file uses, which does not make them its own.
    native = _native_names(ontology)
    own = (stated.described | native) - (stated.header - native)
    # A SWRL rule is sound OWL, even where the reasoner has to leave it out.
    flaws = [*_worded(ontology.problems), *(gap for gap in ontology.gaps if SWRL_RULE not in gap)]
    axioms = without_metadata(ontology)
    examined = CheckInput(ontology, catalog, axioms, set(own), flaws, gaps=ontology.gaps)
    examined.borrowed = set(own - native)
    if _lacks_a_module(ontology, catalog):
        examined.borrowed |= own - stated.labels.keys()
    examined.repeated = [(_LINKS[p], s, o) for s, p, o in stated.repeated if p in _LINKS]
    examined.mentions = list(_undeclared(examined))
    return examined


def _native_names(ontology: Ontology) -> frozenset[str]:
    """The names that the ontology coins: those in its home namespace, under its own id prefix."""
    stated, home = ontology.declarations, home_namespace(ontology)
    spaces = defaultdict(set)
    for iri in stated.typed | stated.described:
        # OBO ontologies share one namespace, and differ in the prefix before the number.
        prefix = _OBO_ID.fullmatch(dl.short(iri))
        spaces[term_for(iri).ontology, prefix[1] if prefix else ""].add(iri)
    at_home = (space for space in spaces if space[0] == home)
    main = max(
        at_home, key=lambda space: (len(spaces[space] & stated.described), space), default=None
    )
    return frozenset(
        iri
        for space, iris in spaces.items()
        for iri in (iris if space in (main, (home, "")) else ())
    )


def _undeclared(examined: CheckInput) -> Iterator[UndefinedUse]:
    """The uses of terms that neither an OWL ontology nor its imports declare."""
    ontology, catalog = examined.ontology, examined.catalog
    home = home_namespace(ontology)
    theory = theory_from(ontology.id, examined.own_axioms, ontology.declarations.classes, ())
    declared = ontology.declarations.typed | ontology.declarations.described
    hinted = [
        (hint.iri, relation.term.iri, f"{relation.term} expects {hint} as argument {position}")
        for relation in ontology.relations.values()
        for position, argument in enumerate(relation.args, 1)
        for hint in argument.hints
        if isinstance(hint, Term)
    ]
    used = {*theory.classes, *(h[0] for h in hinted)}
    logical = dl.symbols_of(theory.axioms)
    used |= {t.iri for t in ontology.relations if t.iri in logical or t.ontology == home}
    lacking = {iri for iri in used - declared if term_for(iri).ontology not in BUILT_IN}
    if not lacking:
        return
    lacking -= {term.iri for other in examined.extended[1:] for term in _terms(other)}
    missing = catalog.missing(ontology)
    is_partial = _lacks_a_module(ontology, catalog)
    suggestions: dict[str, Suggestion | None] = {}
    for iri in lacking:
        term = term_for(iri)
        if term.ontology == home and is_partial:
            continue
        if term.ontology == home:
            suggestions[iri] = partial(did_you_mean, term.name, map(dl.short, tuple(declared)))
        elif (definer := catalog.used(Use(term.ontology))) and definer.source.content:
            if term not in _terms(definer):
                suggestions[iri] = partial(did_you_mean, term.name, map(str, _terms(definer)))
        elif not any(term.ontology.startswith(use.id) for use in missing):
            suggestions[iri] = None
    for iri, user, axiom in (*hinted, *_uses_in(theory.axioms)):
        if iri in suggestions:
            yield UndefinedUse(iri, user, axiom, suggestions[iri])


def _lacks_a_module(ontology: Ontology, catalog: Catalog) -> bool:
    """Whether an import from the ontology's own site is missing. It may define any of its terms."""

    def site(iri: str) -> str:
        return iri.partition("://")[2].partition("/")[0]

    return site(home_namespace(ontology)) in {site(use.id) for use in catalog.missing(ontology)}


def _terms(ontology: Ontology) -> set[Term]:
    return {*ontology.categories, *ontology.relations, *ontology.constants, *ontology.renames}


def _uses_in(axioms: Iterable[dl.Axiom]) -> Iterator[tuple[str, str, dl.Axiom]]:
    """Each term of each axiom, with the one that the axiom is about: its first other name."""
    for axiom in axioms:
        found = [p for p in dl.parts(axiom) if isinstance(p, dl.Named | dl.Role)][::-1]
        about = [axiom.individual] if isinstance(axiom, dl.Instance) else [p.iri for p in found]
        for part in found:
            yield part.iri, next((iri for iri in about if iri != part.iri), ""), axiom


def _examine_shoe(ontology: Ontology, catalog: Catalog) -> CheckInput:
    """Examine a SHOE ontology as written: the linked one lacks undefined names and instances."""
    source = ontology.source
    text, problems = decode(decompressed(source, Limits()), source.url, source.media_type)
    page = read_shoe(text, source.url, source=source)
    written = max(
        page.ontologies, key=lambda o: (o.id == ontology.id, o.version == ontology.version)
    )
    theory = axioms_of_shoe(ontology, catalog.extended(ontology))
    drafts = [
        d for d in page.unresolved if (d.ontology, d.version) == (ontology.id, ontology.version)
    ]
    settled = resolve_names(drafts, catalog, source.url)
    axioms = [*theory.axioms, *_assertions(settled.claims, ontology)]
    linking = [p for p in catalog.problems(ontology) if p.code not in _UNDEFINED]
    flaws = list(_worded([*problems, *page.diagnostics, *linking, *settled.diagnostics]))
    own = {term.iri for term in _terms(ontology)}
    examined = CheckInput(ontology, catalog, axioms, own, flaws, gaps=theory.gaps)
    examined.mentions = list(_unresolved(written, catalog))
    examined.repeated = [link for link, count in Counter(_links(axioms)).items() if count > 1]
    return examined


def _assertions(claims: Iterable[Claim], ontology: Ontology) -> Iterator[dl.Axiom]:
    """What the instances on an ontology's own page claim, as an OWL file's individuals would."""
    for claim in claims:
        iri = ontology.renames.get(claim.term, claim.term).iri
        match claim.args:
            case (member,) if member.kind is Kind.KEY:
                yield dl.Instance(member.text, dl.Named(iri))
            case (subject, value) if subject.kind is value.kind is Kind.KEY:
                yield dl.Related(subject.text, dl.Role(iri), value.text)
            case (subject, value) if subject.kind is Kind.KEY:
                only = dl.Values(
                    (dl.Literal(value.text, XSD + _DATATYPES.get(value.kind, "string")),)
                )
                yield dl.Instance(subject.text, dl.AtLeast(1, dl.Role(iri, data=True), only))


def _links(axioms: Iterable[dl.Axiom]) -> Iterator[_Link]:
    for axiom in axioms:
        match axiom:
            case dl.SubClass(dl.Named(lower), dl.Named(upper)):
                yield "isa", lower, upper
            case dl.Instance(individual, dl.Named(name)):
                yield "instanceOf", individual, name


def _unresolved(written: Ontology, catalog: Catalog) -> Iterator[UndefinedUse]:
    for name, user, axiom in _names_written(written):
        try:
            catalog.names.resolve(written, name)
        except Flaw as flaw:
            if flaw.code in _UNDEFINED:
                yield UndefinedUse(
                    name.iri, user.iri if user != name else "", axiom, flaw.suggestion
                )


def _names_written(written: Ontology) -> Iterator[tuple[Term, Term, object]]:
    for term, category in written.categories.items():
        yield from ((parent, term, f"{term} SubClassOf {parent}") for parent in category.parents)
    for term, relation in written.relations.items():
        for position, argument in enumerate(relation.args, 1):
            for name in argument.categories:
                yield name, term, f"{term} has {name} as argument {position}"
    for term, constant in written.constants.items():
        yield from ((name, term, f"{term} Type {name}") for name in constant.categories)
    for alias, name in written.renames.items():
        yield name, alias, f"{alias} renames {name}"
    for rule in written.inferences:
        yield from ((atom.term, rule.head.term, rule) for atom in atoms_of(rule))


def _worded(problems: Iterable[Diagnostic]) -> Iterator[str]:
    for problem in problems:
        if problem.severity != "note":
            place = f"line {problem.line}: " if problem.line else ""
            advice = f" ({problem.suggestion})" if problem.suggestion else ""
            yield f"{place}{problem.message}{advice}"
