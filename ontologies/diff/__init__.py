"""Comparing two versions of an ontology, each with all that it extends."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ontologies.catalog import Catalog
from ontologies.catalog.compatibility import compatible_versions
from ontologies.diff.changes import OntologyChange, changes_between
from ontologies.diff.entailment import HornProgram, can_fire
from ontologies.model import Atom, Ontology, Origin, Rule, RuleKind, Term, Use, Variable
from ontologies.model.vocabulary import Vocabulary

__all__ = ["Compatibility", "Diff", "OntologyChange", "as_json", "diff"]


class Compatibility(StrEnum):
    """What the new version's perspective makes of any page written for the old one."""

    EQUIVALENT = "equivalent"
    """The same answers."""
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

    @property
    def verdict(self) -> Compatibility:
        if self.lost_terms or self.lost_rules:
            return Compatibility.INCOMPATIBLE
        return Compatibility.BACKWARD_COMPATIBLE if self.gained_rules else Compatibility.EQUIVALENT

    @property
    def false_promise(self) -> bool:
        return self.promised and self.verdict is Compatibility.INCOMPATIBLE


def diff(old: Ontology, new: Ontology, catalog: Catalog) -> Diff:
    """`catalog` supplies what the two extend. They need not be in it, and may share a version."""
    before, after = (Vocabulary(Catalog([o, *catalog]).extended(o)) for o in (old, new))
    old_terms = [*before.categories, *before.relations, *before.renames]
    old_rules = dict.fromkeys(map(after.renamed, (*before.rules, *_aliases(before))))
    new_rules = dict.fromkeys(after.rules)
    old_theory, new_theory = HornProgram(old_rules), HornProgram(new_rules)
    reachable = new_theory.reachable(map(after.canonical, old_terms))
    gained = [
        rule
        for rule in new_rules
        if rule not in old_rules and can_fire(rule, reachable) and not old_theory.entails(rule)
    ]
    return Diff(
        old,
        new,
        tuple(changes_between(before, after)),
        frozenset(_lost_terms(before, after, old_terms)),
        tuple(r for r in old_rules if r not in new_rules and not new_theory.entails(r)),
        (*gained, *_merges(before, after)),
        _is_promised(old, new, catalog),
        tuple(dict.fromkeys(use for o in (old, new) for use in Catalog([o, *catalog]).missing(o))),
    )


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
            }
            for change in found.changes
        ],
        "lost_terms": sorted(term.iri for term in found.lost_terms),
        "lost_rules": list(map(str, found.lost_rules)),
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
