"""Letting a few requests work at a time, so that slow queries never silence the health check."""

import logging
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Response
from werkzeug.wsgi import ClosingIterator

WORKING = 8  # half the database's connections, so that a page may take a second one
WAITING = 64
THREADS = WORKING + WAITING + 4
"""The server needs this many, so that some are free for the requests that do not wait."""

_BUSY = '{"error": {"code": "busy", "message": "too many requests are waiting: try again soon"}}'

log = logging.getLogger("shoehorn")


def admitting(app: WSGIApplication) -> WSGIApplication:
    """Wrap an application so that requests wait their turn, or get a 503 if too many wait."""
    working, admitted = threading.Semaphore(WORKING), threading.Semaphore(WORKING + WAITING)

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path == "/health" or path.startswith("/static/"):
            return app(environ, start_response)
        if not admitted.acquire(blocking=False):
            log.warning("refused a request, as %s others are waiting", WAITING)
            refusal = Response(_BUSY, 503, {"Retry-After": "5"}, "application/json")
            return refusal(environ, start_response)
        with ExitStack() as turn:
            turn.callback(admitted.release)
            turn.enter_context(working)
            body = app(environ, start_response)
            return ClosingIterator(body, turn.pop_all().close)  # a download works while it is sent

    return serve
