"""DRAGO's registration service. A mapping changes what follows, so only the owner may add one."""

from flask import abort, request

from kb import peers, store
from kb.store.mappings import save_mappings
from ontologies.common.problems import Diagnostic, ShoehornError
from ontologies.mappings import read_mappings
from ontologies.mappings.locate import redirected
from ontologies.model import Source
from ontologies.reading import read_ontologies
from search_ui.accounts import Role, requires
from search_ui.peers.blueprint import blueprint
from search_ui.shell import engine

owner_only = requires(Role.ADMINISTRATOR)


@blueprint.get("")
def offered() -> dict[str, object]:
    with engine().database.reading() as connection:
        return {"offered": peers.registrations(connection).offered}


@blueprint.post("/ontologies")
@owner_only
def offer() -> dict[str, object]:
    """The body, if there is one, is stored first."""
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
