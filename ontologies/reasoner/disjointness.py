"""Finding the pairs of disjoint classes, without a satisfiability test for every pair.

Two witnesses can be glued into one element if neither's label holds anything that would act on the
other's. That settles nearly all the pairs that overlap. It is known as model merging.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.reasoner import ModelWitness, Reasoner, Refutation
from ontologies.reasoner.tableau.concepts import ConceptForm


def disjoint_pairs(
    reasoner: Reasoner, firsts: Iterable[str], seconds: Iterable[str], budget: TimeBudget
) -> Iterator[tuple[str, str]]:
    """The pairs of satisfiable classes, one from each side, that can have no common instance."""
    number = reasoner.terminology.concepts.name
    left, right = (dict(_witnesses(reasoner, side, budget)) for side in (firsts, seconds))
    holding: dict[int, set[str]] = defaultdict(set)
    conflicts_with: dict[int, set[str]] = defaultdict(set)
    for name, witness in right.items():
        for concept in witness.label:
            holding[concept].add(name)
        for concept in _conflicting(reasoner, witness):
            conflicts_with[concept].add(name)
    rigid = {name for name, witness in right.items() if witness.roles is None}
    for first, witness in left.items():
        suspects = rigid.union(
            right if witness.roles is None else (),
            *(holding[concept] for concept in holding.keys() & _conflicting(reasoner, witness)),
            *(conflicts_with[concept] for concept in conflicts_with.keys() & witness.label.keys()),
        )
        excluded: set[int] = set()
        overlapping: set[int] = set()
        for second in sorted(suspects, key=lambda name: (len(right[name].label), name)):
            budget.check()
            label, concept = right[second].label, number(second)
            if concept in overlapping:
                continue
            if all(label[above] for above in excluded.intersection(label)):
                found = reasoner.test(number(first), (concept,), budget)
                if isinstance(found, ModelWitness):
                    overlapping.update(found.label)
                    continue
                excluded.add(concept)
            yield first, second


def _witnesses(
    reasoner: Reasoner, names: Iterable[str], budget: TimeBudget
) -> Iterator[tuple[str, ModelWitness]]:
    for name in sorted(names):
        budget.check()
        found = reasoner.test(reasoner.terminology.concepts.name(name), (), budget)
        if not isinstance(found, Refutation):
            yield name, found


def _conflicting(reasoner: Reasoner, witness: ModelWitness) -> set[int]:
    """The concepts that would fire a rule if they were added to the witness's label."""
    terminology, label = reasoner.terminology, witness.label
    entries = terminology.entries
    limits = (limit for role in witness.roles or () for limit in terminology.limits[role])
    return {
        *(concept ^ 1 for concept in label),
        *(other for concept in label for other in entries[concept].joint if other not in label),
        *(
            limit
            for limit in limits
            if limit not in label or entries[limit].form is ConceptForm.AT_MOST
        ),
    }
