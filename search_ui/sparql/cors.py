"""Cross-origin requests to /sparql, from the origins that the operator lists."""

import re
from collections.abc import Iterable

from flask import Flask, Response, request

from ontologies.common.problems import ShoehornError

_ORIGIN = re.compile(r"\*|https?://[^/\s?#@*]+")


def allow_origins(app: Flask, origins: Iterable[str]) -> None:
    """Let the pages of these origins, or with "*" of any, query the endpoint from a browser."""
    allowed = {origin.lower().removesuffix("/") for origin in origins}
    for origin in allowed:
        if not _ORIGIN.fullmatch(origin):
            raise ShoehornError(f"{origin!r} is not an origin: write it like https://example.org")
    if not allowed:
        return

    def allowed_origin() -> str | None:
        origin = request.headers.get("Origin", "")
        return origin if origin and not allowed.isdisjoint(("*", origin.lower())) else None

    def admit() -> None:
        # The endpoint only reads, so the guard against forged writes need not stop its POST.
        if request.blueprint == "sparql" and (origin := allowed_origin()):
            request.environ.pop("HTTP_SEC_FETCH_SITE", None)
            request.environ["shoehorn.origin"] = origin
            del request.environ["HTTP_ORIGIN"]

    @app.after_request
    def add_headers(response: Response) -> Response:
        if request.blueprint == "sparql":
            response.vary.add("Origin")
        if origin := request.environ.get("shoehorn.origin"):
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Allow-Methods"] = "GET, POST"
            response.headers["Access-Control-Allow-Headers"] = "Accept, Content-Type"
            response.headers["Access-Control-Expose-Headers"] = "Shoehorn-Note"
        return response

    app.before_request_funcs.setdefault(None, []).insert(0, admit)
