"""One release of Shoehorn, driven from outside as a user would: by its command and over HTTP."""

import io
import json
import os
import re
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

CHECKOUT = Path(__file__).parents[2]
INPUTS = Path(__file__).parent / "inputs"
PASSWORD = "correct horse battery"


def unpack(commit, folder):
    """Write the source at `commit` into `folder`. False if this clone lacks the commit."""
    archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        return False
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as source:
        source.extractall(folder, filter="data")
    return True


class Response(NamedTuple):
    status: int
    headers: HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)


@dataclass
class Server:
    port: int

    def request(self, method, path, body=None, headers=None):
        headers = {"Host": "localhost", **(headers or {})}  # keeps the port out of answers
        if isinstance(body, dict):
            body, headers["Content-Type"] = json.dumps(body), "application/json"
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read().decode())
        finally:
            connection.close()

    def get(self, path, headers=None, /, **parameters):
        return self.request("GET", f"{path}?{urlencode(parameters, doseq=True)}", None, headers)

    def log_in(self, name, password):
        """Send the log-in form. Gives the headers with which the browser would go on."""
        page = self.get("/login")
        csrf = re.search(r'name="csrf" value="(\w+)"', page.text)[1]
        form = urlencode({"name": name, "password": password, "csrf": csrf})
        headers = {"Content-Type": "application/x-www-form-urlencoded", **_cookies(page)}
        return _cookies(self.request("POST", "/login", form, headers))


@dataclass
class Installation:
    source: Path
    db: Path

    def python(self, *args, stdin="", timeout=300):
        process = self._process(*args) | {"input": stdin, "timeout": timeout}
        return subprocess.run(**process, capture_output=True, text=True)

    def run(self, *args, stdin=""):
        """The output of a command that must succeed."""
        done = self.python("-m", "shoehorn", *args, stdin=stdin)
        assert done.returncode == 0, f"{args}: {done.stderr}"
        return done.stdout

    @contextmanager
    def serving(self):
        """While it serves, PostgreSQL stays up, so commands start faster too."""
        process = self._process("-m", "shoehorn", "serve", "--port", "0")
        with subprocess.Popen(**process, stderr=subprocess.PIPE, text=True) as server:
            try:
                said = ""
                while not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", said)):
                    said += (line := server.stderr.readline())
                    assert line, said
                yield Server(int(address[1]))
            finally:
                server.terminate()
                server.communicate()

    def _process(self, *args):
        ours = {"PYTHONPATH": self.source, "SHOEHORN_DB": self.db, "SHOEHORN_OFFLINE": "1"}
        return {
            "args": [sys.executable, *map(str, args)],
            "env": os.environ | {name: str(value) for name, value in ours.items()},
            "cwd": self.db.parent,
        }


def fill(installation, server):
    """Store some of everything. Gives the headers of a token and of a browser's session."""
    installation.run("demo", "--no-serve")  # SHOE, RDFa, schema.org, a wrapper and a mapping
    installation.run("load", INPUTS / "pages", "--base", "https://kitchen.example/")
    installation.run("ontology", "add", INPUTS / "pets-1.ttl")
    installation.run("ontology", "add", INPUTS / "pets-2.ttl")
    installation.run("peer", "offer", "university-ont@1.1")
    installation.run("user", "add", "ada", stdin=PASSWORD)
    token = {"Authorization": f"Bearer {installation.run('user', 'token', 'ada').strip()}"}
    edit = {"script": "category Cat\n  is Animal", "base": 0, "summary": "Add cats"}
    for method, path, body in [
        ("POST", "/api/wiki/-/import", (INPUTS / "animals.wiki").read_text()),
        ("PUT", "/api/wiki/animals/Cat", edit),
        ("POST", "/api/wiki/animals/-/publish", {"version": "1.0"}),
        ("POST", "/api/peer/peers?ontology=http://far.example/o&url=http://127.0.0.1:9/", None),
    ]:
        response = server.request(method, path, body, token)
        assert response.status < 300, response.text
    return token, server.log_in("ada", PASSWORD)


def _cookies(response):
    pairs = (header.partition(";")[0] for header in response.headers.get_all("Set-Cookie", ()))
    return {"Cookie": "; ".join(pair for pair in pairs if not pair.endswith("="))}
