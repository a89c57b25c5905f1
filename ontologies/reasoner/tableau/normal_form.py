"""Normalisation: reducing all kinds of axiom to a few, over numbered concepts and roles."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Unsupported
from ontologies.reasoner.tableau.concepts import BOTTOM, ConceptForm, Concepts
from ontologies.reasoner.tableau.roles import EMPTY, UNIVERSAL, Roles

_ASSERTION = dl.Instance | dl.Related | dl.Same | dl.Different
_MOST_PAIRED = 16


@dataclass
class ABox:
    """The assertions about individuals, each of which is represented by its nominal."""

    types: list[tuple[int, int]] = field(default_factory=list)
    edges: list[tuple[int, int, int]] = field(default_factory=list)
    different: list[tuple[int, ...]] = field(default_factory=list)
    keys: list[tuple[int, tuple[int, ...]]] = field(default_factory=list)


def desugared(axiom: dl.Axiom) -> tuple[dl.Axiom, ...]:
    """An axiom that abbreviates inclusions or disjointness, spelt out. Any other stays as it is.

    >>> print(*desugared(dl.Characteristic(dl.Role("urn:x#near"), dl.Trait.SYMMETRIC)))
    inverse near SubPropertyOf near
    """
    match axiom:
        case dl.Domain(role, concept):
            return (dl.SubClass(dl.AtLeast(1, role), concept),)
        case dl.Range(role, concept):
            return (dl.SubClass(dl.TOP, dl.All(role, concept)),)
        case dl.EquivalentRoles(left, right):
            return dl.SubRole((left,), right), dl.SubRole((right,), left)
        case dl.Characteristic(role, dl.Trait.TRANSITIVE):
            return (dl.SubRole((role, role), role),)
        case dl.Characteristic(role, dl.Trait.SYMMETRIC):
            return (dl.SubRole((role.inverse,), role),)
        case dl.Characteristic(role, dl.Trait.ASYMMETRIC):
            return (dl.DisjointRoles((role, role.inverse)),)
    return (axiom,)


class NormalForm:
    """A theory as concept inclusions and equivalences, a role hierarchy and an ABox."""

    def __init__(self, theory: dl.Theory) -> None:
        self.roles = Roles()
        self.concepts = Concepts(self.roles)
        self.inclusions: list[tuple[int, int]] = []
        self.equivalences: list[tuple[int, int]] = []
        self.facts = ABox()
        for name in sorted(theory.classes):
            self.concepts.name(name)
        self._unsupported: Counter[str] = Counter()
        self._add_all([axiom for axiom in theory.axioms if not isinstance(axiom, _ASSERTION)])
        self.has_nominals = bool(self.concepts.nominals)
        """Without them, individuals have no bearing on classes, provided they are consistent."""
        self._add_all([axiom for axiom in theory.axioms if isinstance(axiom, _ASSERTION)])
        for number, role in enumerate(self.roles.named):
            if role.iri in EMPTY:
                self.inclusions.append((self.concepts.at_least(1, number), BOTTOM))
        self.gaps = (
            *theory.gaps,
            *(
                f"{count} axiom{'s' * (count > 1)} left out: no support for {what}"
                for what, count in self._unsupported.items()
            ),
            *(f"the property chains of {role} are circular" for role in self.roles.close()),
            *(
                f"{role} is transitive or has a chain, yet is counted: OWL 2 DL forbids that"
                for role in self._not_simple()
            ),
        )

    def _add_all(self, axioms: list[dl.Axiom]) -> None:
        for axiom in axioms:
            try:
                for part in desugared(axiom):
                    self._add(part)
            except Unsupported as what:
                self._unsupported[str(what)] += 1

    def _add(self, axiom: dl.Axiom) -> None:
        number = self.concepts.number
        match axiom:
            case dl.SubClass(sub, sup):
                self.inclusions.append((number(sub), number(sup)))
            case dl.Equivalent(left, right):
                self.equivalences.append((number(left), number(right)))
            case dl.Disjoint(concepts):
                self._separate([number(concept) for concept in concepts])
            case dl.SubRole(chain, sup) if sup.iri not in UNIVERSAL:
                self.roles.include(chain, sup)
            case dl.DisjointRoles(roles):
                for one, other in combinations(map(self.roles.number, roles), 2):
                    self.roles.separate(one, other)
            case dl.Characteristic(role, trait):
                self._add_trait(role, trait)
            case dl.HasKey(concept, roles):
                self.facts.keys.append((number(concept), tuple(map(self.roles.number, roles))))
            case _:
                self._add_assertion(axiom)

    def _separate(self, members: list[int]) -> None:
        """A long list is halved under two fresh atoms, so that it does not cost every pair."""
        if len(members) > _MOST_PAIRED:
            halves = members[::2], members[1::2]
            members = [self.concepts.fresh() for _ in halves]
            for half, whole in zip(halves, members, strict=True):
                self.inclusions += ((member, whole) for member in half)
                self._separate(half)
        self.inclusions += ((one, other ^ 1) for one, other in combinations(members, 2))

    def _add_trait(self, role: dl.Role, trait: dl.Trait) -> None:
        match trait:
            case dl.Trait.FUNCTIONAL:
                self._add(dl.SubClass(dl.AtLeast(1, role), dl.AtMost(1, role)))
            case dl.Trait.INVERSE_FUNCTIONAL:
                self._add_trait(role.inverse, dl.Trait.FUNCTIONAL)
            case dl.Trait.REFLEXIVE:
                self._add(dl.SubClass(dl.TOP, dl.HasSelf(role)))
            case dl.Trait.IRREFLEXIVE:
                self._add(dl.SubClass(dl.AtLeast(1, role), dl.Not(dl.HasSelf(role))))

    def _add_assertion(self, axiom: dl.Axiom) -> None:
        nominal, facts = self.concepts.nominal, self.facts
        match axiom:
            case dl.Instance(individual, concept):
                facts.types.append((nominal(individual), self.concepts.number(concept)))
            case dl.Related(subject, role, object_):
                facts.edges.append((nominal(subject), self.roles.number(role), nominal(object_)))
            case dl.Same(left, right):
                facts.types.append((nominal(left), nominal(right)))
            case dl.Different(individuals):
                facts.different.append(tuple(map(nominal, individuals)))

    def _not_simple(self) -> list[dl.Role]:
        """Roles whose edges the tableau compares, though it does not draw them all."""
        counting = (ConceptForm.AT_MOST, ConceptForm.NOT_SELF)
        used = self._reachable()
        compared = {
            e.role for e in map(self.concepts.entries.__getitem__, used) if e.form in counting
        }
        compared |= {*self.roles.disjoint, *(role for _, key in self.facts.keys for role in key)}
        unfit = sorted({role & ~1 for role in compared if not self.roles.is_simple(role)})
        return [self.roles.named[role] for role in unfit]

    def _reachable(self) -> set[int]:
        """The concepts that a label can come to hold, in the polarity that it would hold them."""
        stack = [c for sub, sup in self.inclusions for c in (sub ^ 1, sup)]
        stack += (c ^ sign for pair in self.equivalences for c in pair for sign in (0, 1))
        stack += (concept for _, concept in self.facts.types)
        stack += (concept ^ sign for concept, _ in self.facts.keys for sign in (0, 1))
        found: set[int] = set()
        while stack:
            if (concept := stack.pop()) not in found:
                found.add(concept)
                entry = self.concepts.entries[concept]
                stack += (
                    *entry.operands,
                    entry.filler,
                    entry.filler ^ (entry.form is ConceptForm.AT_MOST),
                )
        return found
