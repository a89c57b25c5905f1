"""Propagated subsumptions: the is-a links that mappings add to an ontology, for search to use."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ontologies.mappings import Bridge
from ontologies.model import Ontology
from ontologies.model.axioms import Named, SubClass, Theory
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.classification import Classification, classify
from ontologies.reasoner.distributed.context import LocalReasoner, compile_with
from ontologies.reasoner.distributed.space import Space
from ontologies.reasoner.reasoner import ModelWitness, Reasoner


class PropagationResult(NamedTuple):
    subsumptions: tuple[tuple[str, str], ...] = ()
    """With the ontology's stated hierarchy, these imply all the others."""
    gaps: tuple[str, ...] = ()


def propagate_subsumptions(
    space: Space, ontology: Ontology, budget: TimeBudget
) -> PropagationResult:
    # A compatible rule adds no subsumption between satisfiable classes.
    links = [link for link in space.links_into(ontology) if link.bridge is not Bridge.COMPATIBLE]
    if not any(link.has_counterparts for link in links):
        return PropagationResult((), tuple(space.doubts))
    theory = space.theory(ontology)
    terminology = compile_with(theory, links)

    def task() -> Classification | None:
        context = LocalReasoner(terminology, links, space.ask)
        return None if _propagates_nothing(context, budget) else classify(context.reasoner, budget)

    found = space.settled(task, budget)
    if found is None:
        return PropagationResult((), tuple(space.doubts))
    if found.consistent is False:
        return PropagationResult((), (f"{ontology} is inconsistent",))
    alone = classify(Reasoner(terminology), budget)
    new = {
        name: above - alone.subsumers.get(name, set()) for name, above in found.subsumers.items()
    }
    steps = sorted(_steps(new, _stated_parents(theory, found)))
    return PropagationResult(tuple(steps), (*found.gaps, *space.doubts))


def _propagates_nothing(context: LocalReasoner, budget: TimeBudget) -> bool:
    """Detect the usual case, where the two hierarchies agree, with one test for each onto rule.

    If what surely holds of each onto rule's target satisfies its source, nothing else is asked.
    """
    concepts = context.reasoner.terminology.concepts
    targets = {name for link in context.links if link.has_counterparts for name in link.target}
    try:
        for name in sorted(targets):
            found = context.reasoner.test(concepts.name(name), (), budget)
            if (
                context.bridges.used
                or not isinstance(found, ModelWitness)
                or any(found.label.values())
            ):
                return False
    except Undecided:
        return False
    return True


def _stated_parents(theory: Theory, found: Classification) -> dict[str, set[str]]:
    """Each class's stated parents, without equivalent ones, so that there is no cycle."""
    parents: dict[str, set[str]] = {name: set() for name in found.subsumers}
    for axiom in theory.axioms:
        match axiom:
            case SubClass(Named(sub), Named(sup)) if sub in parents and sup in parents:
                if sub != sup and sub not in found.subsumers[sup]:
                    parents[sub].add(sup)
    return parents


def _steps(
    new: Mapping[str, frozenset[str]], parents: Mapping[str, set[str]]
) -> Iterator[tuple[str, str]]:
    for name, above in new.items():
        inherited = (new[parent] for parent in parents[name])
        further = (parents[other] for other in above)
        yield from ((name, other) for other in above.difference(*inherited, *further))
