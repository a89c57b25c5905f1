"""A route for load balancers and monitors."""

from flask import Blueprint
from flask.typing import ResponseReturnValue

from kb.store.state import generation
from ontologies.problems import ShoehornError
from search_ui.shell.context import engine

blueprint = Blueprint("health", __name__)


@blueprint.get("/health")
def health() -> ResponseReturnValue:
    headers = {"Cache-Control": "no-store"}
    try:
        with engine().database.reading() as connection:
            generation(connection)
    except ShoehornError as error:
        return {"status": "unavailable", "message": str(error)}, 503, headers
    return {"status": "ok"}, headers
