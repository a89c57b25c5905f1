"""A route for load balancers and monitors."""

from flask import Blueprint
from flask.typing import ResponseReturnValue

from ontologies.common.problems import ShoehornError
from search_ui.shell.context import engine

blueprint = Blueprint("health", __name__)


@blueprint.get("/health")
def health() -> ResponseReturnValue:
    headers = {"Cache-Control": "no-store"}
    try:
        engine().database.ping()
    except ShoehornError as error:
        return {"status": "unavailable", "message": str(error)}, 503, headers
    return {"status": "ok"}, headers
