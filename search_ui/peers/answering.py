"""DRAGO's reasoning service: satisfiability questions about the ontologies that we offer."""

from threading import BoundedSemaphore
from typing import Any

from flask import abort, request
from msgspec import to_builtins

from expose.peers.protocol import MAX_SECONDS, PeerReply, PeerRequest, read_message
from expose.peers.reasoning import PeerSession, ReasoningInputs, open_session
from kb.peers import registrations
from ontologies.common.cache import LruCache
from ontologies.mappings.locate import ontology_named
from ontologies.model import Ontology
from ontologies.reasoner.budget import Budget
from ontologies.reasoner.distributed.questions import Question, Verdict
from search_ui.peers.blueprint import blueprint
from search_ui.shell import engine

# A reasoner keeps what it has learnt, and serves one thread. Lending them out needs no lock to be
# held during a question, so peers that ask each other cannot deadlock.
_idle = LruCache[PeerSession](8)
_turns = BoundedSemaphore(5)  # fewer than the server's threads, so that search goes on


@blueprint.post("/satisfiable")
def satisfiable() -> Any:
    try:
        asked = read_message(request.get_data(), PeerRequest)
    except ValueError as error:
        abort(400, str(error))
    return to_builtins(_reply(asked, Budget(min(asked.seconds, MAX_SECONDS))))


def _reply(asked: PeerRequest, budget: Budget) -> PeerReply:
    with engine().snapshot() as snapshot:
        stored, registered = snapshot.catalog_snapshot, registrations(snapshot.connection)
    ontology = ontology_named(asked.ontology, stored.catalog)
    if ontology is None or not registered.offers(ontology, stored.catalog):
        return _unknown("it does not offer that ontology")
    if str(ontology) in asked.trail:
        circle = (*asked.trail[asked.trail.index(str(ontology)) :], str(ontology))
        return _unknown(f"the peers' questions run in a cycle: {' -> '.join(circle)}")
    if not _turns.acquire(blocking=False):
        return _unknown("it is busy")
    try:
        inputs = ReasoningInputs(stored.catalog, stored.mappings, registered.peers)
        return _reason(asked, ontology, inputs, budget)
    finally:
        _turns.release()


def _reason(
    asked: PeerRequest, ontology: Ontology, inputs: ReasoningInputs, budget: Budget
) -> PeerReply:
    # A task that began under one version goes on under it, and needs no new handshakes.
    session = _idle.take((str(ontology), asked.version))
    if session is None:
        fresh = open_session(inputs, ontology, budget, asked.trail)
        session = _idle.take((str(ontology), fresh.version)) or fresh
    for client in session.clients:
        client.trail = (*asked.trail, str(ontology))
    space = session.space
    question = Question(frozenset(asked.any_of), frozenset(asked.none_of))
    answer = space.answer(space.catalog.find(str(ontology)), question, budget)
    if lasting := session.is_repeatable and budget.left > 0:
        _idle.put((str(ontology), session.version), session)
    needed = tuple(sorted(answer.needed))
    return PeerReply(answer.verdict, needed, answer.reason, session.version, lasting)


def _unknown(reason: str) -> PeerReply:
    return PeerReply(Verdict.UNKNOWN, (), reason)
