"""Failures as a page or, under /api, as JSON; and the health check for monitors."""

import logging

from flask import Blueprint, Flask, Response, jsonify, make_response, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from kb.database import DatabaseUnavailable
from kb.query import QueryError
from kb.sql.budget import OverBudget
from ontologies.common.problems import InputError, ShoehornError
from search_ui.shell.context import engine, outage_behind
from search_ui.shell.responses import wants_json

_TITLES = {
    400: "That did not work",
    404: "Nothing is here",
    422: "That question is too large",
    500: "Something broke",
    503: "The database is away",
}
blueprint = Blueprint("health", __name__)
log = logging.getLogger("shoehorn")


def install(app: Flask) -> None:
    app.register_error_handler(ShoehornError, _refused)
    app.register_error_handler(HTTPException, _http_failure)
    app.register_error_handler(Exception, _unexpected)


def status_of(error: ShoehornError) -> int:
    if isinstance(error, DatabaseUnavailable):
        return 503
    return 422 if isinstance(error, OverBudget) else 400


def _unexpected(error: Exception) -> Response:
    if outage := outage_behind(error):
        return _refused(outage)
    raise error  # for Flask to log, and to hand back as a 500


def _refused(error: ShoehornError) -> Response:
    status = status_of(error)
    code = {503: "database-unavailable", 422: "over-budget"}.get(status, "bad-request")
    if isinstance(error, InputError):
        code = error.diagnostic.code
    place = {"line": error.line, "column": error.column} if isinstance(error, QueryError) else {}
    response = _failure(status, code, str(error), place)
    if status != 400:
        log.warning("%s for %s: %s", status, request.full_path[:300], error)
    if status == 503:
        response.headers["Retry-After"] = "5"
    return response


def _http_failure(error: HTTPException) -> Response:
    message = error.description or error.name
    if isinstance(error, InternalServerError):
        message = "This is a fault in Shoehorn. The server's log has the details."
    elif isinstance(error, RequestEntityTooLarge):
        message = (
            f"the request is larger than {request.max_content_length:,} bytes: "
            "send less, or raise limits.request_bytes"
        )
    response = _failure(error.code or 500, error.name.lower().replace(" ", "-"), message, {})
    response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    return response


def _failure(status: int, code: str, message: str, place: dict[str, int]) -> Response:
    if wants_json():
        return make_response(jsonify(error={"code": code, "message": message, **place}), status)
    title = _TITLES.get(status, _TITLES[400])
    return make_response(render_template("error.html", title=title, message=message), status)


@blueprint.get("/health")
def health() -> ResponseReturnValue:
    headers = {"Cache-Control": "no-store"}
    try:
        engine().database.ping()
    except ShoehornError as error:
        return {"status": "unavailable", "message": str(error)}, 503, headers
    return {"status": "ok"}, headers
