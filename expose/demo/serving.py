"""Serving the demo web, each site on a loopback port of its own."""

import hashlib
import selectors
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from expose.demo.rendering import HOST, DemoWeb
from ontologies.common.problems import ShoehornError

# Below the range from which systems choose the ports of outgoing connections.
FIRST_PORTS = range(18400, 20400, 20)

_LAST_MODIFIED = "Mon, 06 Jan 2025 09:00:00 GMT"


class PortTaken(ShoehornError):
    def __init__(self, port: int, cause: str) -> None:
        super().__init__(f"the demo web cannot use port {port}: {cause}")


@contextmanager
def serve_demo_web(first_port: int | None = None, *, skip_taken: bool = False) -> Iterator[DemoWeb]:
    """Serve all the sites, from `first_port` up, or else wherever in FIRST_PORTS there is room."""
    with ExitStack() as stack:
        web, servers = _bind(first_port, skip_taken) if first_port else _bind_anywhere()
        for server in servers:
            stack.enter_context(server)
        alarm, sleeper = map(stack.enter_context, socket.socketpair())
        thread = threading.Thread(target=_accept, args=(servers, sleeper), daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(alarm.send, b"stop")
        yield web


class _Server(ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 64
    timeout = 0

    def __init__(self, web: DemoWeb, port: int) -> None:
        super().__init__((HOST, port), _Handler)
        self.web, self.origin = web, f"http://{HOST}:{port}"


def _bind_anywhere() -> tuple[DemoWeb, list[_Server]]:
    for first_port in FIRST_PORTS[:-1]:
        with suppress(PortTaken):
            return _bind(first_port)
    return _bind(FIRST_PORTS[-1])


def _bind(first_port: int, skip_taken: bool = False) -> tuple[DemoWeb, list[_Server]]:
    web, servers = DemoWeb(first_port), []
    with ExitStack() as bound:
        for port in web.ports.values():
            try:
                servers.append(bound.enter_context(_Server(web, port)))
            except OSError as error:
                if not skip_taken:
                    raise PortTaken(port, error.strerror or str(error)) from None
        bound.pop_all()
    return web, servers


def _accept(servers: list[_Server], sleeper: socket.socket) -> None:
    with selectors.DefaultSelector() as selector:
        selector.register(sleeper, selectors.EVENT_READ)
        for server in servers:
            selector.register(server, selectors.EVENT_READ, server)
        while True:
            for ready, _ in selector.select():
                if ready.fileobj is sleeper:
                    return
                ready.data.handle_request()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 30
    server: _Server

    def handle(self) -> None:
        with suppress(ConnectionError):  # a browser may leave at any moment
            super().handle()

    def do_GET(self) -> None:
        document = self.server.web.documents.get(self.server.origin + self.path.partition("?")[0])
        if document is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        tag = f'"{hashlib.sha256(document.content).hexdigest()[:16]}"'
        if "If-None-Match" in self.headers:
            unchanged = tag in self.headers["If-None-Match"]
        else:
            unchanged = self.headers["If-Modified-Since"] == _LAST_MODIFIED
        self.send_response(HTTPStatus.NOT_MODIFIED if unchanged else HTTPStatus.OK)
        self.send_header("ETag", tag)
        self.send_header("Last-Modified", _LAST_MODIFIED)
        self.send_header("Content-Type", document.media_type)
        self.send_header("Content-Length", str(len(document.content)))
        self.end_headers()
        if self.command == "GET" and not unchanged:
            self.wfile.write(document.content)

    do_HEAD = do_GET

    def log_message(self, format: str, *args: object) -> None:
        """The crawl's own progress says enough."""
