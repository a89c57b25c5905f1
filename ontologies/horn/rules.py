"""From axioms to Horn rules, sorted into is-a links, argument types and other rules."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ontologies.horn.clauses import Clause, Clausifier
from ontologies.model import Atom, RuleKind, Term, Variable, term_for, values
from ontologies.model import axioms as dl
from ontologies.model.terms import OWL

_X, _Y = map(Variable, "xy")
_NOT_HORN: dict[object, str] = {
    dl.Disjoint: "disjointness",
    dl.DisjointRoles: "disjointness",
    dl.HasKey: "key",
    dl.Same: "sameAs",
    dl.Different: "different individuals",
    dl.Trait.FUNCTIONAL: "functional property",
    dl.Trait.INVERSE_FUNCTIONAL: "functional property",
    dl.Trait.REFLEXIVE: "reflexive property",
    dl.Trait.IRREFLEXIVE: "irreflexive or asymmetric property",
    dl.Trait.ASYMMETRIC: "irreflexive or asymmetric property",
}


def _ordered_sets() -> defaultdict[tuple[Term, int], dict[Term, None]]:
    return defaultdict(dict)


@dataclass(slots=True)
class HornRules:
    parents: dict[tuple[Term, int], dict[Term, None]] = field(default_factory=_ordered_sets)
    """By term and arity."""
    argument_types: dict[tuple[Term, int], dict[Term, None]] = field(default_factory=_ordered_sets)
    """By relation and position."""
    rules: dict[Clause, tuple[RuleKind, str]] = field(default_factory=dict)
    """The other rules, each with its kind and the name of the construct that it comes from."""
    unsupported: Counter[str] = field(default_factory=Counter)
    """How many axioms of each sort the rules express only in part, or not at all."""

    def add(self, clause: Clause, construct: str) -> None:
        head, body = clause
        premise = body[0] if len(body) == 1 else None
        if isinstance(premise, Atom) and premise.args in ((_X,), (_X, _Y)):
            if head.args == premise.args:
                self.parents[premise.term, len(head.args)][head.term] = None
                return
            if head.args in ((_X,), (_Y,)) and len(premise.args) == 2:
                position = premise.args.index(head.args[0])
                self.argument_types[premise.term, position][head.term] = None
                return
        self.rules.setdefault(
            clause, (RuleKind.INFERENCE if body else RuleKind.CONSTANT, construct)
        )

    def add_synonym(self, narrower: str, wider: str, arity: int, construct: str) -> None:
        """Add an is-a rule that does not belong in the tree of parents."""
        if narrower != wider:
            args = (_X, _Y)[:arity]
            clause = Atom(term_for(wider), args), (Atom(term_for(narrower), args),)
            self.rules.setdefault(clause, (RuleKind.IS_A, construct))


def horn_rules(axioms: Sequence[dl.Axiom]) -> HornRules:
    """The axioms entail every rule. What no rule can express is counted in `unsupported`.

    An individual's named classes and links give no rules, since they are stored as claims.
    """
    horn = HornRules()
    ranges = {axiom for axiom in axioms if isinstance(axiom, dl.Range)}
    seen: set[dl.Axiom] = set()
    for axiom in axioms:
        match axiom:
            case dl.SubClass(dl.Named(sub), dl.Named(sup)) if _are_ordinary(sub, sup):
                if sub != sup:  # most axioms are of this form, and need no clausifier
                    horn.parents[term_for(sub), 1][term_for(sup)] = None
            case dl.Equivalent(dl.Named(one), dl.Named(other)) if _are_ordinary(one, other):
                horn.add_synonym(one, other, 1, "equivalentClass")
                horn.add_synonym(other, one, 1, "equivalentClass")
            case dl.EquivalentRoles(dl.Role(one, False), dl.Role(other, False)):
                horn.add_synonym(one, other, 2, "equivalentProperty")
                horn.add_synonym(other, one, 2, "equivalentProperty")
            case dl.Instance(_, dl.Named()) | dl.Related():
                continue
            case _ if (ordered := _ordered(axiom)) not in seen:
                seen.add(ordered)
                clausifier = Clausifier(ranges)
                construct, clauses = _clauses(axiom, clausifier)
                for clause in clauses:
                    horn.add(clause, construct)
                if clausifier.lost:
                    horn.unsupported[clausifier.lost] += 1
    return horn


def _are_ordinary(*classes: str) -> bool:
    """Whether the classes have names, other than owl:Thing and owl:Nothing."""
    return not any(iri in (dl.TOP.iri, dl.BOTTOM.iri) or iri[:2] == "_:" for iri in classes)


def _ordered(axiom: dl.Axiom) -> dl.Axiom:
    """One spelling for a symmetric axiom, so that one stated both ways is counted once."""
    match axiom:
        case dl.Disjoint((dl.Named(one), dl.Named(other))) if other < one:
            return dl.Disjoint(axiom.concepts[::-1])
        case dl.DisjointRoles((one_role, other_role)) if other_role.iri < one_role.iri:
            return dl.DisjointRoles(axiom.roles[::-1])
        case dl.Different(individuals):
            return dl.Different(tuple(sorted(individuals)))
        case dl.Same(one, other) if other < one:
            return dl.Same(other, one)
    return axiom


def _clauses(axiom: dl.Axiom, horn: Clausifier) -> tuple[str, list[Clause]]:
    """The name of the axiom's construct in OWL, and its clauses."""
    match axiom:
        case dl.SubClass(sub, sup):
            return "subClassOf", horn.inclusion(sub, sup)
        case dl.Equivalent(one, other):
            return "equivalentClass", horn.inclusion(one, other) + horn.inclusion(other, one)
        case dl.Domain(role, concept):
            return "domain", horn.inclusion(dl.AtLeast(1, role), concept)
        case dl.Range(role, concept):
            return "range", [] if role.data else horn.inclusion(dl.TOP, dl.All(role, concept))
        case dl.SubRole(chain, role):
            construct = "subPropertyOf" if len(chain) == 1 else "propertyChainAxiom"
            return construct, [] if role.iri.startswith(OWL + "top") else horn.chain(chain, role)
        case dl.EquivalentRoles(left, right):
            return "inverseOf", horn.chain([left], right) + horn.chain([right], left)
        case dl.Characteristic(role, dl.Trait.SYMMETRIC):
            return "SymmetricProperty", horn.chain([role], role.inverse)
        case dl.Characteristic(role, dl.Trait.TRANSITIVE):
            return "TransitiveProperty", horn.chain([role, role], role)
        case dl.Instance():
            return "class assertion", _assertion_clauses(axiom, horn)
        case _:
            horn.lose(
                _NOT_HORN[axiom.trait if isinstance(axiom, dl.Characteristic) else type(axiom)]
            )
    return "", []


def _assertion_clauses(axiom: dl.Instance, horn: Clausifier) -> list[Clause]:
    match axiom.concept:
        case dl.Not(dl.AtLeast(1, _, dl.OneOf() | dl.Values())):
            horn.lose("negative assertion")
        case concept if not axiom.individual.startswith("_:"):
            return horn.clauses([()], horn.heads(concept, values.key(axiom.individual)))
    return []
