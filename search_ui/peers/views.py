"""DRAGO's two services: answering satisfiability questions, and registration.

A mapping or a peer changes what follows from the ontologies, so only the owner may register one.
"""

from threading import BoundedSemaphore
from typing import Any

from flask import Blueprint, abort, request
from msgspec import to_builtins

from expose.peers.protocol import MAX_SECONDS, ROOT, PeerReply, PeerRequest, read_message
from expose.peers.reasoning import PeerSession, ReasoningInputs, open_session
from kb import peers, store
from kb.peers import registrations
from kb.store.mappings import save_mappings
from ontologies.common.cache import LruCache
from ontologies.common.problems import Diagnostic, ShoehornError
from ontologies.mappings import read_mappings
from ontologies.mappings.locate import ontology_named, redirected
from ontologies.model import Ontology, Source
from ontologies.reading import read_ontologies
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.distributed.questions import ContextQuestion, Satisfiability
from search_ui.accounts import AccountRole, requires
from search_ui.shell import engine

blueprint = Blueprint("peers", __name__, url_prefix=ROOT)
# A session keeps its conclusions, and serves one thread. It is taken out of the cache while in use,
# so no lock is held during a question, and peers that ask each other cannot deadlock.
_idle = LruCache[PeerSession](8)
_turns = BoundedSemaphore(5)  # fewer than the server's threads, so that search goes on
owner_only = requires(AccountRole.ADMINISTRATOR)


@blueprint.post("/satisfiable")
def satisfiable() -> Any:
    try:
        asked = read_message(request.get_data(), PeerRequest)
    except ValueError as error:
        abort(400, str(error))
    return to_builtins(_reply(asked, TimeBudget(min(asked.seconds, MAX_SECONDS))))


def _reply(asked: PeerRequest, budget: TimeBudget) -> PeerReply:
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
    asked: PeerRequest, ontology: Ontology, inputs: ReasoningInputs, budget: TimeBudget
) -> PeerReply:
    # A task that began under one version goes on under it, and needs no new handshakes.
    session = _idle.take((str(ontology), asked.version))
    if session is None:
        fresh = open_session(inputs, ontology, budget, asked.trail)
        session = _idle.take((str(ontology), fresh.version)) or fresh
    for client in session.clients:
        client.trail = (*asked.trail, str(ontology))
    space = session.space
    question = ContextQuestion(frozenset(asked.any_of), frozenset(asked.none_of))
    answer = space.answer(space.catalog.find(str(ontology)), question, budget)
    if lasting := session.is_repeatable and budget.left > 0:
        _idle.put((str(ontology), session.version), session)
    needed = tuple(sorted(answer.needed))
    return PeerReply(answer.verdict, needed, answer.reason, session.version, lasting)


def _unknown(reason: str) -> PeerReply:
    return PeerReply(Satisfiability.UNKNOWN, (), reason)


@blueprint.get("")
def offered() -> dict[str, object]:
    with engine().database.reading() as connection:
        return {"offered": peers.registrations(connection).offered}


@blueprint.post("/ontologies")
@owner_only
def offer() -> dict[str, object]:
    """Offer an ontology to peers. One that is sent in the body is stored first."""
    ontologies = read_ontologies(_document(), engine().limits) if request.get_data() else []
    names = [ontology.id for ontology in ontologies] or request.args.getlist("ontology")
    if not names:
        abort(400, "send a SHOE, RDFS or OWL ontology, or name a stored one with ?ontology=")
    with engine().database.writing() as connection:
        problems = [p for o in ontologies for p in store.save_ontology(connection, o).diagnostics]
        if conflict := next((p for p in problems if p.code == "ontology-conflict"), None):
            raise ShoehornError(str(conflict))
        catalog = store.load_catalog(connection)
        added = [peers.offer(connection, name, catalog) for name in names]
    return {"offered": added, "warnings": list(map(str, problems))}


@blueprint.delete("/ontologies")
@owner_only
def withdraw() -> dict[str, object]:
    with engine().database.writing() as connection:
        catalog = store.load_catalog(connection)
        return {"withdrawn": peers.withdraw(connection, _parameter("ontology"), catalog)}


@blueprint.post("/mappings")
@owner_only
def add_mappings() -> dict[str, object]:
    problems: list[Diagnostic] = []
    mappings = read_mappings(_document(), problems, engine().limits)
    ends = request.args.get("source", ""), request.args.get("target", "")
    with engine().database.writing() as connection:
        mappings = redirected(mappings, *ends, store.load_catalog(connection))
        save_mappings(connection, mappings)
    added = [{"source": m.source, "target": m.target, "rules": len(m.rules)} for m in mappings]
    return {"mappings": added, "warnings": list(map(str, problems))}


@blueprint.route("/peers", methods=["GET", "POST", "DELETE"])
@owner_only
def edit_peers() -> dict[str, object]:
    with engine().database.writing(in_turn=False) as connection:
        if request.method == "POST":
            peers.add_peer(connection, _parameter("ontology"), _parameter("url"))
        elif request.method == "DELETE":
            peers.remove_peer(connection, _parameter("ontology"))
        return {"peers": peers.registrations(connection).peers}


def _parameter(name: str) -> str:
    if not (value := request.args.get(name, "")):
        abort(400, f"the parameter {name} is missing")
    return value


def _document() -> Source:
    return Source(_parameter("url"), request.get_data(), request.content_type or "")
