"""Web servers on loopback that serve what a test tells them to, misbehave, and keep a log.

    with Server({"/": html(links=["/a"]), "/a": redirect("/b"), "/b": stall()}) as site:
        ...site.url("/a")...
        assert site.paths == ["/", "/a", "/b"]

A route is text (HTML unless its path ends otherwise), bytes, an `Answer`, or a function of the
`Exchange` that returns one of these or writes the response itself. Routes may be changed at any
time. Successes carry an ETag, and conditional requests are honoured.
"""

import contextlib
import hashlib
import mimetypes
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

_MEDIA_TYPES = {
    ".ttl": "text/turtle",
    ".nt": "application/n-triples",
    ".owl": "application/rdf+xml",
    ".rdf": "application/rdf+xml",
    ".jsonld": "application/ld+json",
    ".gz": "application/gzip",
}


@dataclass
class Answer:
    body: str | bytes = b""
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    etag: bool = True


@dataclass
class Logged:
    path: str
    headers: Message
    at: float
    """By `time.monotonic`."""
    status: int | None = None


class Exchange(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.logged = Logged(self.path, self.headers, time.monotonic())
        self.server.log.append(self.logged)
        route = self.server.routes.get(self.path, self.server.otherwise)
        while callable(route):
            route = route(self)
        if route is None:
            self.close_connection = True
        else:
            self._answer(route if isinstance(route, Answer) else Answer(route))

    def _answer(self, answer):
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        status, headers = answer.status, {"Content-Type": self._media_type(), **answer.headers}
        if status == 200 and answer.etag:
            headers["ETag"] = f'"{hashlib.sha1(body).hexdigest()}"'
            if self.headers["If-None-Match"] == headers["ETag"]:
                status, body = 304, b""
        self.begin(status, {"Content-Length": len(body), **headers})
        self.wfile.write(body)

    def _media_type(self):
        path = self.path.partition("?")[0]
        suffix = path[path.rfind(".") :]
        return _MEDIA_TYPES.get(suffix) or mimetypes.types_map.get(suffix, "text/html")

    def begin(self, status, headers):
        self.logged.status = status
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def pause(self, seconds):
        """Sleep, and tell whether the server is still open."""
        return not self.server.closing.wait(seconds)

    def handle(self):
        with contextlib.suppress(OSError):  # clients hang up on purpose
            super().handle()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """Serves from when it is made until it is closed. `otherwise` is the route of other paths."""

    request_queue_size = 128

    def __init__(self, routes=None, otherwise=None, tls=None):
        super().__init__(("127.0.0.1", 0), Exchange)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.scheme = "https" if tls else "http"
        self.routes = dict(routes or {})
        self.otherwise = otherwise or Answer("Not found", 404)
        self.log: list[Logged] = []
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def url(self, path="/"):
        return f"{self.scheme}://127.0.0.1:{self.server_port}{path}"

    @property
    def paths(self):
        """What was asked for, in order, apart from what every crawl asks for."""
        return [r.path for r in self.log if r.path not in ("/robots.txt", "/sitemap.xml")]

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


def html(body="", links=(), head=""):
    anchors = "".join(f'<a href="{link}">link</a>' for link in links)
    return f"<!doctype html><html><head>{head}</head><body>{body}{anchors}</body></html>"


def redirect(location, status=301):
    return Answer(status=status, headers={"Location": location})


def in_turn(*routes):
    """Each route once, then the last one for ever."""
    waiting = list(routes)
    return lambda _: waiting.pop(0) if len(waiting) > 1 else waiting[0]


def stall(seconds=60, then=None):
    """Say nothing for a while; then follow the route `then`, or hang up."""
    return lambda exchange: then if exchange.pause(seconds) else None


def drip(seconds=0.05):
    """Send a body a byte at a time, for up to a minute."""

    def route(exchange):
        exchange.begin(200, {"Content-Type": "text/html", "Connection": "close"})
        for _ in range(int(60 / seconds)):
            exchange.wfile.write(b" ")
            if not exchange.pause(seconds):
                break

    return route


def drop(body=b"<html><body>"):
    """Hang up before the promised length is sent."""

    def route(exchange):
        exchange.begin(200, {"Content-Type": "text/html", "Content-Length": len(body) + 100})
        exchange.wfile.write(body)
        exchange.connection.shutdown(socket.SHUT_RDWR)

    return route


@contextmanager
def nginx(server_block, folder):
    """Runs nginx with one `server { … }` block, as this user, with its own files in `folder`."""
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f"http {{ access_log off; {paths} {server_block} }}"
    )
    with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            yield
        finally:
            process.terminate()
