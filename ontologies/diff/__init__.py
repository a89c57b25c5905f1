"""Comparing two versions of an ontology, each with all that it extends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from ontologies.catalog import Catalog
from ontologies.catalog.compatibility import compatible_versions
from ontologies.diff.changes import OntologyChange, changes_between, content_changes
from ontologies.diff.contents import Contents, contents_of, retyped_properties
from ontologies.diff.entailment import HornProgram, can_fire
from ontologies.diff.logic import AxiomSet, fact_rules, merges_keys, new_faults
from ontologies.display import TermNames
from ontologies.model import Atom, Ontology, Origin, Rule, RuleKind, Term, Use, Variable
from ontologies.model import axioms as dl
from ontologies.model.rules import atoms_of
from ontologies.model.vocabulary import Vocabulary
from ontologies.rdf import home_namespace
from ontologies.reasoner.budget import DEFAULT_SECONDS, TimeBudget, Undecided
from ontologies.reasoner.justification import Justification

__all__ = ["Compatibility", "Diff", "OntologyChange", "as_json", "diff"]


class Compatibility(StrEnum):
    """What the new version's perspective makes of any page written for the old one."""

    EQUIVALENT = "equivalent"
    """The same answers, and the same logic for the old version's terms."""
    BACKWARD_COMPATIBLE = "backward-compatible"
    """The same answers, and perhaps more."""
    INCOMPATIBLE = "not backward-compatible"


@dataclass(frozen=True, slots=True)
class Diff:
    """The differences between two versions of an ontology, in wording and in meaning."""

    old: Ontology
    new: Ontology
    changes: tuple[OntologyChange, ...]
    lost_terms: frozenset[Term]
    """Claims made with these are no longer well formed."""
    lost_rules: tuple[Rule, ...]
    """Axioms of the old version that do not follow from the new one."""
    gained_rules: tuple[Rule, ...]
    """Axioms of the new version that draw new conclusions from old claims."""
    promised: bool
    """Whether the new version declares itself backward-compatible with the old."""
    missing: tuple[Use, ...]
    """What either extends and the catalog lacks."""
    names: TermNames
    lost_imports: tuple[Use, ...] = ()
    """What only the old version extends and the catalog lacks. Anything may be lost with it."""
    lost_merges: tuple[dl.Axiom, ...] = ()
    """Axioms by which only the old version shows that two keys name one thing."""
    unsatisfiable: frozenset[str] = frozenset()
    """The classes that only the new version leaves empty. owl:Thing, if it is inconsistent."""
    faults: tuple[Justification, ...] = ()
    """Why they are empty."""
    other_difference: str = ""
    """A difference in logic that costs no answer, if the rest shows none."""
    unjudged: tuple[str, ...] = ()
    """What may differ, and could not be compared."""

    @property
    def verdict(self) -> Compatibility:
        losses = self.lost_terms, self.lost_rules, self.lost_imports, self.lost_merges
        if any(losses) or self.unsatisfiable:
            return Compatibility.INCOMPATIBLE
        if self.gained_rules or self.other_difference or self.unjudged:
            return Compatibility.BACKWARD_COMPATIBLE
        return Compatibility.EQUIVALENT

    def reasons(self) -> list[str]:
        """The reasons for the verdict, besides lost terms, lost rules and empty classes."""
        return [
            *(f"it no longer extends {use}, which is not known" for use in self.lost_imports),
            *(f"no longer merges keys: {self.names.axiom(each)}" for each in self.lost_merges),
            *filter(None, [self.other_difference]),
            *(f"not judged: {each}" for each in self.unjudged),
        ]

    @property
    def false_promise(self) -> bool:
        return self.promised and self.verdict is Compatibility.INCOMPATIBLE


def diff(
    old: Ontology,
    new: Ontology,
    catalog: Catalog,
    seconds: float = DEFAULT_SECONDS,
    imports: Sequence[Sequence[Ontology]] = ((), ()),
) -> Diff:
    """`catalog` supplies what the two extend. They need not be in it, and may share a version.

    `seconds` is the reasoner's time. What it leaves open is in the result's `unjudged`.
    `imports` has, for each version, ontologies that come before those of the catalog.
    """
    versions = [
        (each, Catalog([each, *own, *catalog]))
        for each, own in zip((old, new), imports, strict=True)
    ]
    before, after = (Vocabulary(known.extended(each)) for each, known in versions)
    was, now = contents_of(before.ontologies), contents_of(after.ontologies)
    names = TermNames((*after.ontologies, *before.ontologies))
    incidental = _incidental(before, was), _incidental(after, now)
    known = (*before.categories, *before.relations, *before.renames)
    old_terms = [term for term in known if term not in incidental[0]]
    old_facts, new_facts = (fact_rules(each.axioms.values(), names) for each in (was, now))
    old_rules = dict.fromkeys(map(after.renamed, (*before.rules, *_aliases(before), *old_facts)))
    new_rules = dict.fromkeys((*after.rules, *map(after.renamed, new_facts)))
    old_theory, new_theory = HornProgram(old_rules), HornProgram(new_rules)
    reachable = new_theory.reachable(map(after.canonical, old_terms))
    gained = [
        rule
        for rule in new_rules
        if rule not in old_rules and can_fire(rule, reachable) and not old_theory.entails(rule)
    ]
    ignored = {t for t in incidental[0] if t not in after} | {
        t for t in incidental[1] if t not in before
    }
    lacked, lacks = (known.missing(each) for each, known in versions)
    found = Diff(
        old,
        new,
        (
            *_import_changes(lacked, lacks),
            *changes_between(before, after, names, ignored),
            *content_changes(was, now, names),
        ),
        frozenset(_lost_terms(before, after, old_terms)),
        tuple(r for r in old_rules if r not in new_rules and not new_theory.entails(r)),
        (*gained, *_merges(before, after)),
        _is_promised(old, new, catalog),
        tuple(dict.fromkeys((*lacked, *lacks))),
        names,
        lost_imports=tuple(use for use in lacked if use not in lacks),
        unjudged=(
            *(f"it now extends {use}, which is not known" for use in lacks if use not in lacked),
            *_unread(before, after, was, now),
        ),
    )
    budget = TimeBudget(seconds)
    # Without OWL's axioms nothing can be contradictory.
    if now.axioms and (gained or now.axioms.keys() - was.axioms.keys()):
        faults, empty, undecided = new_faults(versions, budget)
        unjudged = (*found.unjudged, *undecided)
        found = replace(found, unsatisfiable=empty, faults=tuple(faults), unjudged=unjudged)
    try:
        return _with_logic_judged(found, was, now, {term.iri for term in old_terms}, budget)
    except Undecided as why:
        return replace(found, unjudged=(*found.unjudged, f"some of the changed axioms: {why}"))


def _with_logic_judged(
    found: Diff, was: Contents, now: Contents, old_terms: set[str], budget: TimeBudget
) -> Diff:
    """Ask description logic about the changed axioms, which rules may express only in part."""
    removed = [axiom for shape, axiom in was.axioms.items() if shape not in now.axioms]
    added = [axiom for shape, axiom in now.axioms.items() if shape not in was.axioms]
    if retyped := retyped_properties(was, now):
        difference = f"{found.names.show(retyped[0])} is another kind of property now"
        found = replace(found, other_difference=difference)
    if not (removed or added):
        return found
    before, after = AxiomSet(was.axioms.values()), AxiomSet(now.axioms.values())
    merging = (axiom for axiom in removed if merges_keys(axiom))
    found = replace(found, lost_merges=tuple(a for a in merging if not after.entails(a, budget)))
    if found.verdict is not Compatibility.EQUIVALENT:
        return found
    relevant = after.bearing_on(old_terms | dl.symbols_of(tuple(was.axioms.values())))
    for axioms, other, words in (
        (removed, after, "no answer is lost, but this no longer follows"),
        (filter(relevant.__contains__, added), before, "no answer is lost, but this is new"),
    ):
        for axiom in axioms:
            if not other.entails(axiom, budget):
                return replace(found, other_difference=f"{words}: {found.names.axiom(axiom)}")
    return found


def _incidental(vocabulary: Vocabulary, contents: Contents) -> set[Term]:
    """The foreign terms that only headers and annotations use, as in an author's credit."""
    used = dl.symbols_of(tuple(contents.axioms.values()))
    meant = {atom.term for rule in vocabulary.rules for atom in atoms_of(rule)}
    hints = (h for each in vocabulary.relations.values() for arg in each.args for h in arg.hints)
    meant.update(hint for hint in hints if isinstance(hint, Term))
    for ontology in vocabulary.ontologies:
        stated, home = ontology.declarations, home_namespace(ontology)
        in_header = dl.symbols_of(ontology.axioms) - used
        for term in (*ontology.categories, *ontology.relations):
            documents = term.iri in in_header or stated.properties.get(term.iri) == "annotation"
            is_defined = term in ontology.declared and not documents
            if term.ontology == home or term.iri in used or is_defined:
                meant.add(term)
    return {*vocabulary.categories, *vocabulary.relations} - meant


def _import_changes(lacked: list[Use], lacks: list[Use]) -> Iterator[OntologyChange]:
    """The changes among the extended ontologies that are not known."""
    yield from (OntologyChange("removed", "ontology", str(u)) for u in lacked if u not in lacks)
    yield from (OntologyChange("added", "ontology", str(u)) for u in lacks if u not in lacked)


def _unread(before: Vocabulary, after: Vocabulary, was: Contents, now: Contents) -> list[str]:
    gaps = (gap for ontology in (*before.ontologies, *after.ontologies) for gap in ontology.gaps)
    return list(dict.fromkeys(gaps)) if was.unread != now.unread else []


def as_json(found: Diff) -> dict[str, Any]:
    return {
        "old": str(found.old),
        "new": str(found.new),
        "verdict": found.verdict,
        "declared_compatible": found.promised,
        "false_promise": found.false_promise,
        "changes": [
            {
                "action": change.action,
                "sort": change.sort,
                "name": change.name,
                "iri": change.term and change.term.iri,
                "details": change.details,
                "shown": change.shown or change.name,
                "affects_search": change.affects_search,
            }
            for change in found.changes
        ],
        "lost_terms": sorted(term.iri for term in found.lost_terms),
        "lost_rules": list(map(str, found.lost_rules)),
        "newly_unsatisfiable": sorted(found.unsatisfiable),
        "explanations": [fault.to_json(found.names) for fault in found.faults],
        "reasons": found.reasons(),
    }


def _is_promised(old: Ontology, new: Ontology, catalog: Catalog) -> bool:
    both = Catalog([new, old, *catalog])
    differ = old.id == new.id and old.version != new.version
    return differ and old.version in compatible_versions(new, both)


def _lost_terms(before: Vocabulary, after: Vocabulary, terms: list[Term]) -> Iterator[Term]:
    for term in terms:
        if not all(after.accepts(term, kinds) for kinds in before.signatures(term)):
            yield term
    yield from (term for term in before.constants if after.canonical(term) not in after.constants)


def _aliases(before: Vocabulary) -> Iterator[Rule]:
    """A rename as two rules, which a revision breaks if it parts the alias from its term."""
    for alias, term in before.renames.items():
        yield from _same(before, alias, term)


def _merges(before: Vocabulary, after: Vocabulary) -> Iterator[Rule]:
    """The rules gained where two old terms become one, and so share their claims."""
    first: dict[Term, Term] = {}
    for term in (*before.categories, *before.relations):
        if (other := first.setdefault(after.canonical(term), term)) != term:
            yield from _same(before, term, other)


def _same(vocabulary: Vocabulary, one: Term, other: Term) -> Iterator[Rule]:
    for signature in vocabulary.signatures(one):
        args = tuple(Variable(f"x{n + 1}") for n in range(len(signature)))
        origin = Origin(RuleKind.IS_A, description="rename")
        yield Rule(Atom(one, args), (Atom(other, args),), origin)
        yield Rule(Atom(other, args), (Atom(one, args),), origin)
