"""Subsumptions that bridge rules carry into a context, as rules for search."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ontologies.catalog import Catalog
from ontologies.mappings import Mapping
from ontologies.mappings.locate import Located
from ontologies.model import Atom, Ontology, Origin, Rule, RuleKind, Variable, term_for
from ontologies.reasoner.budget import TimeBudget

_SECONDS = 15


class PropagatedSubsumptions(NamedTuple):
    rules: tuple[Rule, ...] = ()
    notes: tuple[str, ...] = ()


def propagated_into(
    ontologies: Iterable[Ontology], catalog: Catalog, mappings: Sequence[Located]
) -> list[PropagatedSubsumptions]:
    """The subsumptions propagated into each ontology. Without an onto rule this costs nothing."""
    with_onto = [each for each in mappings if any(rule.is_onto for rule in each.mapping.rules)]
    return [
        _propagated(ontology, catalog, tuple(mappings))
        for ontology in ontologies
        if any(each.serves(part) for each in with_onto for part in catalog.extended(ontology))
    ]


@lru_cache(maxsize=32)
def _propagated(
    ontology: Ontology, catalog: Catalog, mappings: tuple[Located, ...]
) -> PropagatedSubsumptions:
    """Ask the reasoner. A query waits for no other server, so sources on peers are left out."""
    from ontologies.reasoner.distributed.propagation import propagate_subsumptions
    from ontologies.reasoner.distributed.space import Space

    space = Space(catalog, _between_terms(mappings, catalog))
    found = propagate_subsumptions(space, ontology, TimeBudget(_SECONDS))
    names = ", ".join(dict.fromkeys(str(each.mapping) for each in space.incoming(ontology)))
    rules = []
    for pair in found.subsumptions:
        sub, sup = (Atom(term_for(iri), (Variable("x"),)) for iri in pair)
        why = f"the bridge rules make every {sub.term} a {sup.term}"
        rules.append(Rule(sup, (sub,), Origin(RuleKind.MAPPING, names, description=why)))
    notes = (
        f"the mappings into {ontology} may imply more subcategories than were found: {gap}"
        for gap in found.gaps[:1]
    )
    return PropagatedSubsumptions(tuple(rules), tuple(notes))


def _between_terms(mappings: Iterable[Located], catalog: Catalog) -> list[Located]:
    """The mappings less their many rules between individuals, which imply no subsumption."""
    terms = {term for o in catalog for term in (*o.categories, *o.relations, *o.renames)}

    def narrowed(mapping: Mapping) -> Mapping:
        rules = (r for r in mapping.rules if not terms.isdisjoint(r.mentioned(0) + r.mentioned(1)))
        return replace(mapping, rules=tuple(rules))

    return [each._replace(mapping=narrowed(each.mapping)) for each in mappings]
