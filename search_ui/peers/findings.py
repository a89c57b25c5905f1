"""What reasoning says of a stored ontology, for its pages. Call these within a request."""

from collections.abc import Callable
from typing import TypeVar

from expose.peers.reasoning import ReasoningInputs, open_session
from kb.peers import registrations
from ontologies.common.cache import LruCache
from ontologies.display import TermNames
from ontologies.model import Ontology, Term, term_for
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import Classification
from ontologies.reasoner.distributed.checking import MappingReport, check_mappings
from ontologies.reasoner.distributed.space import Space
from ontologies.reasoner.justification import Justification, Justifier, WhyAnswer
from search_ui.shell import snapshot

_SECONDS = 10

T = TypeVar("T")
_Faults = tuple[list[Justification], list[str], TermNames]

_classifications = LruCache[Classification](32)
_reports = LruCache[MappingReport](32)
_faults = LruCache[_Faults](32)
_answers = LruCache[tuple[WhyAnswer, TermNames]](64)


def classification_of(ontology: Ontology) -> Classification:
    """With the stored mappings into it, and the registered peers."""
    return _cached(ontology, _classifications, Space.classify)


def faults_of(ontology: Ontology, found: Classification) -> _Faults:
    """Why it is inconsistent or has unsatisfiable classes, as `Justifier.faults` gives it."""

    def reason(space: Space, _: Ontology, budget: TimeBudget) -> _Faults:
        justifier = Justifier(space, ontology, budget)
        return *justifier.faults(found.unsatisfiable, found.consistent), justifier.names

    return _cached(ontology, _faults, reason)


def why_below(ontology: Ontology, sub: str, sup: str) -> tuple[WhyAnswer, TermNames]:
    """Why one of its classes is below another. Raises ShoehornError if it has no such classes."""

    def reason(space: Space, _: Ontology, budget: TimeBudget) -> tuple[WhyAnswer, TermNames]:
        justifier = Justifier(space, ontology, budget)
        return justifier.ask(sub, sup), justifier.names

    return _cached(ontology, _answers, reason, sub, sup)


def inferred_parents(ontology: Ontology, found: Classification) -> list[tuple[Term, Term]]:
    """Each of its categories with a direct parent, or an equivalent, that is not stated."""
    categories = snapshot().catalog_snapshot.vocabulary(ontology).categories
    stated = ((term.iri, p.iri) for term, own in categories.items() for p in own.parents)
    pairs = ((term_for(sub), term_for(sup)) for sub, sup in found.unstated(stated))
    return [pair for pair in pairs if pair[0] in ontology.categories]


def mapping_report_of(ontology: Ontology) -> MappingReport:
    """What the stored mappings into it break, and the rules to blame."""
    return _cached(ontology, _reports, check_mappings)


def _cached(
    ontology: Ontology,
    cache: LruCache[T],
    reason: Callable[[Space, Ontology, TimeBudget], T],
    *asked: str,
) -> T:
    stored, peers = snapshot().catalog_snapshot, registrations(snapshot().connection).peers
    budget = TimeBudget(_SECONDS)
    session = open_session(
        ReasoningInputs(stored.catalog, stored.mappings, peers), ontology, budget
    )
    if (found := cache.get(key := (session.version, *asked))) is None:
        found = reason(session.space, ontology, budget)
        if session.is_repeatable:
            cache.put(key, found)
    return found
