"""/api/openapi.json, which describes the HTTP API."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

blueprint = Blueprint("openapi", __name__)


@blueprint.get("/api/openapi.json")
def description() -> ResponseReturnValue:
    from search_ui.openapi.document import document  # few servers are ever asked for it

    return document() | {"servers": [{"url": request.script_root or "/"}]}
