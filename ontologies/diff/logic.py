"""Judging changed axioms: what search makes of them, and what description logic does."""

from collections.abc import Iterable, Iterator, Sequence, Set

from ontologies.catalog import Catalog
from ontologies.display import TermNames
from ontologies.horn import horn_rules
from ontologies.horn.clauses import Clausifier
from ontologies.model import Atom, Ontology, Origin, Rule, RuleKind, term_for, values
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.distributed.space import Space
from ontologies.reasoner.justification import Justification, Justifier
from ontologies.reasoner.locality import ModuleExtractor
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology

_FRESH = dl.Named("_:fresh")


def fact_rules(axioms: Iterable[dl.Axiom], names: TermNames) -> Iterator[Rule]:
    """The claims that assertions about individuals are stored as, each as a rule with no body."""

    def key(individual: str) -> values.Value:
        return values.key(names.show(individual) if individual[:2] == "_:" else individual)

    for axiom in axioms:
        match axiom:
            case dl.Instance(individual, dl.Named(iri)) if iri != dl.TOP.iri:
                heads = [Atom(term_for(iri), (key(individual),))]
            case dl.Instance(individual, dl.AtLeast(1, _, dl.Values((_,))) as value):
                heads = [head for head, _ in Clausifier(()).heads(value, key(individual))]
            case dl.Related(subject, role, object_):
                heads = [Atom(term_for(role.iri), (key(subject), key(object_)))]
            case _:
                continue
        yield from (Rule(head, (), Origin(RuleKind.CONSTANT)) for head in heads)


def merges_keys(axiom: dl.Axiom) -> bool:
    """Whether search uses it to tell that two keys name one thing."""
    if isinstance(axiom, dl.Characteristic):
        return axiom.trait is dl.Trait.INVERSE_FUNCTIONAL
    return isinstance(axiom, dl.Same | dl.HasKey)


def affects_search(axiom: dl.Axiom) -> bool:
    match axiom:
        case dl.Instance(_, dl.Named()) | dl.Related():
            return True
    horn = horn_rules([axiom])
    return bool(horn.parents or horn.argument_types or horn.rules) or merges_keys(axiom)


class AxiomSet:
    """One version's axioms, for asking what follows from them."""

    def __init__(self, axioms: Iterable[dl.Axiom]) -> None:
        self._modules = ModuleExtractor({axiom: (axiom,) for axiom in axioms})

    def bearing_on(self, signature: Set[str]) -> set[dl.Axiom]:
        """Its other axioms change nothing that can be said with these names."""
        return set(self._modules.module(signature))

    def entails(self, axiom: dl.Axiom, budget: TimeBudget) -> bool:
        """Always False for a key, and for a few rare kinds of axiom. Raises Undecided."""
        budget.check()
        if not (exceptions := _exceptions_to(axiom)):
            return False
        witness = dl.Instance("_:exception", dl.Or(exceptions))
        theory = dl.Theory("", (*self._modules.module(dl.symbols_of(axiom)), witness))
        return not Reasoner(Terminology(theory)).consistent(budget)


def _exceptions_to(axiom: dl.Axiom) -> tuple[dl.Concept, ...]:
    """Concepts that are all empty just if the axiom holds."""
    match axiom:
        case dl.SubClass(sub, sup):
            return (dl.And((sub, dl.Not(sup))),)
        case dl.Equivalent(left, right):
            return dl.And((left, dl.Not(right))), dl.And((right, dl.Not(left)))
        case dl.Disjoint(concepts):
            return tuple(dl.And((a, b)) for n, a in enumerate(concepts) for b in concepts[:n])
        case dl.Domain(role, concept):
            return (dl.And((dl.AtLeast(1, role), dl.Not(concept))),)
        case dl.Range(role, concept):
            return (dl.Not(dl.All(role, concept)),)
        case dl.Instance(individual, concept):
            return (dl.And((dl.OneOf((individual,)), dl.Not(concept))),)
        case dl.Related(subject, role, object_):
            return _exceptions_to(dl.Instance(subject, dl.AtLeast(1, role, dl.OneOf((object_,)))))
        case dl.Same(one, other):
            return _exceptions_to(dl.Instance(one, dl.OneOf((other,))))
    return _exceptions_among_roles(axiom)


def _exceptions_among_roles(axiom: dl.Axiom) -> tuple[dl.Concept, ...]:
    match axiom:
        case dl.SubRole(chain, sup) if not sup.data:
            reached: dl.Concept = _FRESH
            for role in reversed(chain):
                reached = dl.AtLeast(1, role, reached)
            return (dl.And((reached, dl.All(sup, dl.Not(_FRESH)))),)
        case dl.EquivalentRoles(left, right):
            both = dl.SubRole((left,), right), dl.SubRole((right,), left)
            return tuple(each for half in both for each in _exceptions_among_roles(half))
        case dl.Characteristic(role, dl.Trait.TRANSITIVE):
            return _exceptions_among_roles(dl.SubRole((role, role), role))
        case dl.Characteristic(role, dl.Trait.SYMMETRIC):
            return _exceptions_among_roles(dl.SubRole((role,), role.inverse))
        case dl.Characteristic(role, dl.Trait.FUNCTIONAL):
            return (dl.AtLeast(2, role),)
        case dl.Characteristic(role, dl.Trait.INVERSE_FUNCTIONAL):
            return (dl.AtLeast(2, role.inverse),)
    return ()


def new_faults(
    versions: Sequence[tuple[Ontology, Catalog]], budget: TimeBudget
) -> tuple[list[Justification], frozenset[str], list[str]]:
    """What the second version makes unsatisfiable: why, which classes, and what stayed open.

    owl:Thing stands for an inconsistency.
    """

    def empty_classes(ontology: Ontology, space: Space) -> tuple[frozenset[str], list[str]]:
        terminology = Terminology(space.theory(ontology))
        found = classify(Reasoner(terminology), budget.share(0.5), subsumers=False)
        inconsistent = [dl.TOP.iri] if found.consistent is False else []
        undecided = [gap for gap in found.gaps if gap not in terminology.gaps]
        return found.unsatisfiable.union(inconsistent), undecided

    (old, before), (new, after) = ((each, Space(catalog)) for each, catalog in versions)
    empty, undecided = empty_classes(new, after)
    if empty:
        were_empty, more = empty_classes(old, before)
        empty = frozenset() if dl.TOP.iri in were_empty else empty - were_empty
        undecided += more
    if dl.TOP.iri in empty:
        empty = frozenset({dl.TOP.iri})
    faults, unexplained = Justifier(after, new, budget).faults(empty, True)
    return faults, empty, [*undecided, *unexplained]
