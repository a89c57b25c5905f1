"""/api/openapi.json tells the truth about the routes, their parameters and their answers.

When a test here fails, describe the change in search_ui/openapi. A new route also needs a request,
here or in `surface.py`.
"""

import base64
import re
from collections import defaultdict
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest
from flask import Request, request
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator
from typer.testing import CliRunner
from werkzeug.datastructures import ImmutableMultiDict
from werkzeug.test import TestResponse as Response

import search_ui
from expose.config import read_config
from expose.scheduling import CrawlSchedule
from kb.database import Database
from search_ui import create_app, progress
from search_ui.search.request import LAYOUT
from search_ui.shell.context import SCOPE_PARAMETERS
from shoehorn.cli import build
from tests.releases import surface
from tests.releases.installation import INPUTS, Server, fill
from tests.releases.surface import FORM, MEAN, PETS, UNIVERSITY
from tests.support import web

CHAIRS = {"q": surface.CHAIRS, "perspective": UNIVERSITY}
PER_CUISINE = "per(?c, count(?r)) :- recipeCuisine(?r, ?c). ?- per(?c, ?n)"
SELECT = "SELECT * { ?r <https://schema.org/name> ?n; <https://schema.org/totalTime> ?t } LIMIT 3"
LIST = "<ul><li><b>Ann</b> logic<li><b>Bo</b> maths<li><b>Cy</b> music</ul>"
ALL = "*"
INCIDENTAL = {*SCOPE_PARAMETERS, *LAYOUT, "update"}
"""Parameters that routes read only to keep them in links, or to humour one SPARQL client."""
MORE_GETS = [
    ("/api/openapi.json", {}),
    ("/api/progress", {}),
    ("/api/search", FORM | {"c1.max": "soon"}),
    ("/api/search.csv", FORM),
    ("/api/summary.csv", MEAN),
    ("/api/query", {"q": SELECT}),
    ("/api/query", CHAIRS | {"compare": "university-ont@1.0"}),
    ("/api/query.csv", CHAIRS),
    ("/api/why", {"q": PER_CUISINE}),
    ("/api/why", CHAIRS | {"var.c": "<https://nobody.example/>"}),
    ("/api/entity", {"key": "urn:nobody"}),
    ("/api/paths.csv", {"perspective": "tse-ont", "limit": "3"}),
    ("/api/ontologies/text", {"id": UNIVERSITY, "text": "1"}),
    ("/api/ontologies/show", {"id": "schema.org"}),
    ("/api/ontologies/checks", {"id": PETS, "closed": "Dog"}),
    ("/api/ontologies/term", {"iri": "urn:shoe:university-ont#advises"}),
    ("/api/wiki/animals/Cat", {}),
    ("/sparql", {"query": SELECT}),
    ("/sparql", {"query": "CONSTRUCT WHERE { ?r <https://schema.org/totalTime> ?t }"}),
    ("/sparql", {"query": "SELECT"}),
]


def changes(crawled):
    """The requests that are no GET, in an order in which they work."""
    page = {"content": base64.b64encode(LIST.encode()).decode()}
    claim = {"ontology": "university-ont", "version": "1.1", "relation": "hasGPA"}
    wrong = {"key": "#ann", "claims": [claim | {"args": ["me", "high"]}]}
    fox, far = "/api/wiki/animals/Fox", "ontology=http://far.example/o"
    script = "category Fox\n  is Animal"
    zoo, bridges = (
        {"data": (INPUTS / name).read_bytes(), "content_type": "application/octet-stream"}
        for name in ("zoo.ttl", "pets-to-zoo.sssom.tsv")
    )
    yield from (("POST", path, {"json": body}) for path, body in surface.posts())
    yield from [
        ("POST", "/api/query.json", {"data": CHAIRS}),
        ("POST", "/api/query.csv", {"data": CHAIRS}),
        ("POST", "/sparql", {"data": {"query": "ASK { ?s ?p ?o }"}}),
        ("POST", "/api/annotator/fetch", {"json": {"url": crawled}}),
        ("POST", "/api/annotator/check", {"json": {"instances": [wrong]}}),
        ("POST", "/api/wrappers/open", {"json": {"page": page}}),
        ("POST", "/api/wrappers/suggest", {"json": {"page": page, "element": 4}}),
        ("POST", "/api/peer/ontologies?url=https://zoo.example/zoo.ttl", zoo),
        ("POST", "/api/peer/mappings?url=https://zoo.example/m.sssom.tsv", bridges),
        ("POST", f"/api/peer/ontologies?ontology={PETS}", {}),
        ("GET", "/api/ontologies/classification?id=https://zoo.example/ontology", {}),
        ("GET", "/api/ontologies/mappings?id=https://zoo.example/ontology", {}),
        ("DELETE", f"/api/peer/ontologies?ontology={UNIVERSITY}", {}),
        ("POST", f"/api/peer/peers?{far}&url={crawled}", {}),
        ("DELETE", f"/api/peer/peers?{far}", {}),
        ("DELETE", "/api/wiki/animals/Dog/lock", {}),
        ("PUT", fox, {"json": {"script": "category Fox\n  is Nothing at all"}}),
        ("PUT", fox, {"json": {"script": script}}),
        ("PUT", fox, {"json": {"script": script + "\n  is Dog", "base": 0}}),
        ("GET", "/api/wiki/animals/-/publish", {}),
        ("POST", "/api/wiki/animals/-/publish", {"json": {"version": "1.1"}}),
        ("POST", "/api/wiki/-/import?package=zoo", zoo),
        ("POST", "/api/wiki/-/import?package=general&ontology=general-ont", {}),
        ("DELETE", "/api/wiki/zoo", {}),
    ]


class Exchange(NamedTuple):
    route: tuple[str, str]
    sent: dict
    read: set[str]
    """The parameters that the server looked for, with ALL if it went through them all."""
    response: Response


class NotingArgs(ImmutableMultiDict):
    read = set()  # noqa: RUF012

    def __getitem__(self, name):
        self.read.add(name)
        return super().__getitem__(name)

    def getlist(self, name, type=None):
        self.read.add(name)
        return super().getlist(name, type)

    def items(self, multi=False):
        self.read.add(ALL)
        return super().items(multi)

    def __contains__(self, name):
        self.read.add(name)
        return super().__contains__(name)


class NotingRequest(Request):
    parameter_storage_class = NotingArgs


def paths_of(rule):
    """A rule of Flask's as OpenAPI's paths."""
    choice = re.search(r"<any\((.*?)\):\w+>", rule)
    spelt = [rule.replace(choice[0], word) for word in choice[1].split(", ")] if choice else [rule]
    return [re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", path) for path in spelt]


class InThisProcess(NamedTuple):
    """Stands in for an `Installation`, whose commands each take seconds to start."""

    url: str

    def run(self, *args, stdin=""):
        done = CliRunner().invoke(build(), [*map(str, args), "--db", self.url], input=stdin)
        assert done.exit_code == 0, (args, done.output, done.exception)
        return done.stdout


@pytest.fixture(scope="module")
def served(new_db_url):
    """The application on a store with some of everything, and its answers to all the requests."""
    commands = InThisProcess(new_db_url())
    with Database(commands.url) as database, web.Server({"/": LIST}) as site:
        with search_ui.Server(create_app(database), "127.0.0.1", 0) as server:
            token, _ = fill(commands, Server(urlsplit(server.url).port))
        commands.run("crawl", site.url())
        app = create_app(database)
        app.testing, app.request_class = True, NotingRequest
        progress.install(app, CrawlSchedule(database.url, read_config(None)))
        exchanges = []

        def send(method, path, options):
            NotingArgs.read = set()
            with app.test_client() as client:
                response = client.open(path, method=method, headers=token, buffered=True, **options)
                spelt = paths_of(request.url_rule.rule)
            route = method.lower(), path if path in spelt else spelt[0]
            exchanges.append(Exchange(route, options, NotingArgs.read, response))
            return response

        for path, parameters in surface.GETS + MORE_GETS:
            send("GET", path, {"query_string": parameters})
        for change in changes(site.url()):
            send(*change)
        fox = "/api/wiki/animals/Fox"
        saved = send("GET", fox, {}).json["revision"]
        deleted = send("DELETE", fox, {"json": {"base": saved, "accept": True}}).json["revision"]
        send("POST", f"{fox}/restore", {"json": {"revision": saved, "base": deleted}})
        yield app, exchanges


@pytest.fixture(scope="module")
def document(served):
    return served[0].test_client().get("/api/openapi.json").json


@pytest.fixture(scope="module")
def operations(document):
    paths = document["paths"]
    return {(method, path): each for path in paths for method, each in paths[path].items()}


def closed(schema):
    """The schema, refusing the members that it does not name. Clients must accept new ones."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    refusal = {"additionalProperties": False} if schema.get("type") == "object" else {}
    return (refusal if "properties" in schema else {}) | {k: closed(v) for k, v in schema.items()}


def mistakes(document, schema, instance):
    validator = Draft202012Validator(closed(schema | {"components": document["components"]}))
    errors = list(validator.iter_errors(instance))
    for error in errors:
        errors += error.context
    return {
        re.sub(r"\[\d+]", "[]", error.json_path) + ": " + error.message[-120:]
        for error in errors
        if not error.context
    }


def test_it_is_valid_openapi(document):
    OpenAPIV31SpecValidator(document).validate()


def test_it_has_every_route_and_no_other(served, operations):
    routes = {
        (method.lower(), path)
        for rule in served[0].url_map.iter_rules()
        for path in paths_of(rule.rule)
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if path.startswith("/api/") or path in ("/sparql", "/health")
    }
    assert routes == operations.keys()


def test_every_route_was_asked_with_success(served, operations):
    assert operations.keys() - {e.route for e in served[1] if e.response.status_code < 300} == set()


def test_every_answer_and_every_body_fits_its_schema(served, document, operations):
    found = set()
    for route, sent, _, response in served[1]:
        operation, status = operations[route], response.status_code
        described = operation["responses"][str(status) if status < 400 else "default"]
        if status != 204:
            schema = described["content"][response.mimetype]["schema"]
            answer = response.json if response.is_json else response.text
            found |= {(*route, each) for each in mistakes(document, schema, answer)}
        if sent.get("json"):
            schema = operation["requestBody"]["content"]["application/json"]["schema"]
            found |= {(*route, each) for each in mistakes(document, schema, sent["json"])}
    assert not found, "\n".join(map(str, sorted(found)))


def test_the_parameters_are_those_that_the_routes_read(served, operations):
    read, found = defaultdict(set), {}
    for exchange in served[1]:
        read[exchange.route] |= exchange.read
    for route, names in read.items():
        operation = operations[route]
        named = {
            each["name"]
            for each in operation["parameters"]
            if each["in"] == "query" and each["schema"].get("type") != "object"
        }
        # A form in a body is read together with the URL's parameters.
        unnamed = set() if "requestBody" in operation else names - named - INCIDENTAL - {ALL}
        unread = set() if ALL in names else named - names
        if wrong := {name for name in unnamed | unread if not name.startswith("var.")}:
            found[route] = wrong
    assert not found, str(found)


def test_a_token_is_asked_for_where_the_document_says_so(served, operations):
    client = served[0].test_client()
    refused = {
        (method, path)
        for method, path in operations
        for url in [path.format(package="animals", name="Cat")]
        if client.open(url, method=method, buffered=True).status_code == 401
    }
    assert refused == {route for route, operation in operations.items() if "security" in operation}
