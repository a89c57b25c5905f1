"""DRAGO's reasoning service: satisfiability questions about the ontologies that we offer."""

from threading import BoundedSemaphore

from flask import abort, request

from expose.peers.protocol import PeerReply, PeerRequest, read_request
from expose.peers.reasoning import PeerSession, ReasoningInputs, open_session
from kb.peers import registrations
from ontologies.common.cache import LruCache
from ontologies.mappings.locate import ontology_named
from ontologies.model import Ontology
from ontologies.reasoner.budget import Budget
from ontologies.reasoner.distributed.questions import Answer, Verdict
from search_ui.peers.blueprint import blueprint
from search_ui.shell import engine

# A reasoner keeps what it has learnt, and serves one thread. Lending them out needs no lock to be
# held during a question, so peers that ask each other cannot deadlock.
_idle = LruCache[PeerSession](8)
_turns = BoundedSemaphore(5)  # fewer than the server's threads, so that search goes on


@blueprint.post("/satisfiable")
def satisfiable() -> dict[str, object]:
    try:
        asked = read_request(request.get_data())
    except ValueError as error:
        abort(400, str(error))
    budget = Budget(asked.seconds)
    with engine().snapshot() as snapshot:
        catalog_snapshot, registered = snapshot.catalog_snapshot, registrations(snapshot.connection)
    ontology = ontology_named(asked.ontology, catalog_snapshot.catalog)
    if ontology is None or not registered.offers(ontology, catalog_snapshot.catalog):
        return _unknown("it does not offer that ontology")
    if str(ontology) in asked.trail:
        circle = (*asked.trail[asked.trail.index(str(ontology)) :], str(ontology))
        return _unknown(f"the peers' questions run in a cycle: {' -> '.join(circle)}")
    if not _turns.acquire(blocking=False):
        return _unknown("it is busy")
    try:
        inputs = ReasoningInputs(
            catalog_snapshot.catalog, catalog_snapshot.mappings, registered.peers
        )
        return _reply(asked, ontology, inputs, budget).to_json()
    finally:
        _turns.release()


def _reply(
    asked: PeerRequest, ontology: Ontology, inputs: ReasoningInputs, budget: Budget
) -> PeerReply:
    # A task that began under one version goes on under it, and needs no new greetings.
    session = _idle.take((str(ontology), asked.version))
    if session is None:
        fresh = open_session(inputs, ontology, budget, asked.trail)
        session = _idle.take((str(ontology), fresh.version)) or fresh
    for client in session.clients:
        client.trail = (*asked.trail, str(ontology))
    space = session.space
    answer = space.answer(space.catalog.find(str(ontology)), asked.question, budget)
    if lasting := session.is_repeatable and budget.left > 0:
        _idle.put((str(ontology), session.version), session)
    return PeerReply(answer, session.version, lasting)


def _unknown(reason: str) -> dict[str, object]:
    return PeerReply(Answer(Verdict.UNKNOWN, reason=reason), lasting=False).to_json()
