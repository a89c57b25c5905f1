"""What reasoning says of a stored ontology, for its pages. Call these within a request."""

from collections.abc import Callable
from typing import TypeVar

from kb.peers import registrations
from ontologies.dl.budget import Budget
from ontologies.dl.classification import Classification
from ontologies.dl.contexts.checking import Report, check_mappings
from ontologies.dl.contexts.space import Space
from ontologies.model import Ontology, Term, term_for
from search_ui.peers.consulting import Knowledge, consult
from search_ui.shell import snapshot
from search_ui.shell.recent import Recent

_SECONDS = 10

T = TypeVar("T")

_classifications = Recent[Classification](32)
_reports = Recent[Report](32)


def classification_of(ontology: Ontology) -> Classification:
    """With the stored mappings into it, and the registered peers."""
    return _found(ontology, _classifications, Space.classify)


def inferred_parents(ontology: Ontology, found: Classification) -> list[tuple[Term, Term]]:
    """Each of its categories with a direct parent, or an equivalent, that is not stated."""
    categories = snapshot().holdings.vocabulary(ontology).categories
    stated = ((term.iri, p.iri) for term, own in categories.items() for p in own.parents)
    pairs = ((term_for(sub), term_for(sup)) for sub, sup in found.unstated(stated))
    return [pair for pair in pairs if pair[0] in ontology.categories]


def mapping_report_of(ontology: Ontology) -> Report:
    """What the stored mappings into it break, and the rules to blame."""
    return _found(ontology, _reports, check_mappings)


def _found(
    ontology: Ontology, cache: Recent[T], reason: Callable[[Space, Ontology, Budget], T]
) -> T:
    holdings, peers = snapshot().holdings, registrations(snapshot().connection).peers
    budget = Budget(_SECONDS)
    consultation = consult(Knowledge(holdings.catalog, holdings.mappings, peers), ontology, budget)
    if (found := cache.get(consultation.version)) is None:
        found = reason(consultation.space, ontology, budget)
        if consultation.is_repeatable:
            cache.put(consultation.version, found)
    return found
