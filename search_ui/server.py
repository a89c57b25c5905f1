"""Serving the application with waitress."""

import ipaddress
import logging
import socket
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from flask import Flask
from waitress import create_server, wasyncore

from kb.database import Database
from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError
from search_ui import admission, progress
from search_ui.app import create_app
from search_ui.shell import Example
from search_ui.sparql.cors import allow_origins
from search_ui.warming import keeping_warm

if TYPE_CHECKING:
    from expose.scheduling import CrawlSchedule

LOOPBACK = "127.0.0.1"
PORT = 8000
_MOST_CONNECTIONS = 500


class Server:
    """A web server that listens once it is made. As a context manager, it serves in a thread.

    Port 0 is any free one. Only from the address `proxy` are X-Forwarded-Proto and X-Forwarded-For
    believed.
    """

    def __init__(
        self, app: Flask, host: str = LOOPBACK, port: int = 0, proxy: str | None = None
    ) -> None:
        listener = _listen(host, port)
        address, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        self.is_public = not bound.is_loopback
        shown = LOOPBACK if bound.is_unspecified else f"[{host}]" if ":" in host else host
        self.url = f"http://{shown}:{port}"
        self._sockets: dict[int, Any] = {}
        self._waitress = create_server(
            admission.admitting(app),
            map=self._sockets,
            sockets=[listener],
            threads=admission.THREADS,
            connection_limit=_MOST_CONNECTIONS,
            trusted_proxy=proxy,
            trusted_proxy_headers={"x-forwarded-proto", "x-forwarded-for"} if proxy else set(),
            ident="Shoehorn",
            max_request_body_size=app.config["MAX_CONTENT_LENGTH"] + 1,  # it refuses this size too
            asyncore_use_poll=True,
        )
        self._thread = threading.Thread(target=self._waitress.run, daemon=True)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # waiting a turn is no fault

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._waitress.task_dispatcher.shutdown(timeout=2)
        self._waitress.trigger.pull_trigger(lambda: wasyncore.close_all(self._sockets))
        self._thread.join()

    def wait(self) -> None:
        """Block until the process is interrupted."""
        self._thread.join()


def serve(
    database: Database,
    host: str = LOOPBACK,
    port: int = PORT,
    *,
    limits: Limits = Limits(),
    hosts: Iterable[str] = (),
    examples: Sequence[Example] = (),
    origins: Iterable[str] = (),
    show_images: bool = False,
    shapes: Sequence[Path] = (),
    proxy: str | None = None,
    schedule: "CrawlSchedule | None" = None,
    ready: Callable[[Server], object] = lambda server: None,
) -> None:
    """Serve until interrupted. `ready` is called once requests are being answered."""
    app = create_app(
        database,
        limits,
        hosts=[host, *hosts],
        examples=examples,
        show_images=show_images,
        shapes=shapes,
    )
    allow_origins(app, origins)
    if schedule:
        progress.install(app, schedule)
    with Server(app, host, port, proxy) as server:
        ready(server)
        with schedule or nullcontext(), keeping_warm(app, database):
            server.wait()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError is for a name that IDNA cannot spell
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise ShoehornError(
            f"cannot listen on {host} port {port}: {cause}. Choose another --host or --port."
        ) from None
