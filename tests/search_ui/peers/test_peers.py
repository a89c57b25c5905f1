import json
import subprocess
import sys
import threading
from contextlib import ExitStack

import pytest
from flask import Flask, request

from expose.peers.reasoning import ReasoningInputs, open_session
from kb.accounts import AccountRole
from kb.database import Database
from ontologies.reasoner.budget import TimeBudget
from search_ui import Server, create_app
from search_ui.peers.findings import classification_of, inferred_parents, mapping_report_of
from search_ui.shell import snapshot
from tests.support.accounts import bearer
from tests.support.contexts import classes, cowl, document, iri, mapping, pairs, saved, space_of

# What c learns depends on b's disjunction and, through b, on a's secret.
A = "Student < Secret . Secret < Person . Pianist < Musician ."
B = classes("Graduate Agent Artist") + ":Guest owl:unionOf (:Graduate :Jazz) ."
C = classes("Visitor Alumnus Ghost") + "Human < Being . Star < Being . Ghost # Human ."
A_TO_B = "Person into Agent; Musician into Artist; Student onto Graduate; Pianist onto Jazz"
B_TO_C = "Guest onto Visitor; Graduate onto Alumnus|Ghost; Agent into Human; Artist into Star"
STATED = {"Human < Being", "Star < Being"}
LEARNT = STATED | {"Visitor < Being", "Alumnus < Human", "Alumnus < Being"}


class Peer:
    """A server in this process, which its owner sets up over HTTP."""

    def __init__(self, stack, db_url):
        self.db_url, self.database = db_url, stack.enter_context(Database(db_url))
        self.app, self.heard = create_app(self.database), []
        self.app.after_request(self._listen)
        self.url = stack.enter_context(Server(self.app)).url
        self.client, self.owner = self.app.test_client(), bearer(self.database)

    def _listen(self, response):
        if request.path.endswith("satisfiable"):
            self.heard.append(request.get_data(as_text=True) + response.get_data(as_text=True))
        return response

    def register(self, what, source=None, **parameters):
        parameters |= {"url": source.url} if source else {}
        content = source.content if source else b""
        options = {"data": content, "query_string": parameters, "headers": self.owner}
        response = self.client.post(f"/api/peer/{what}", **options)
        assert response.status_code == 200, response.text

    def classify(self, name):
        with self.app.test_request_context():
            return classification_of(snapshot().catalog_snapshot.catalog.find(iri(name)))


@pytest.fixture
def chain(new_db_url):
    with ExitStack() as stack:
        a, b, c = (Peer(stack, new_db_url()) for _ in range(3))
        for peer, name, statements in ((a, "a", A), (b, "b", B), (c, "c", C)):
            peer.register("ontologies", document(name, statements))
        b.register("mappings", cowl("a", "b", A_TO_B))
        b.register("peers", ontology=iri("a"), url=a.url)
        c.register("mappings", cowl("b", "c", B_TO_C))
        c.register("peers", ontology=iri("b"), url=b.url)
        yield a, b, c


def test_three_peer_processes_agree_with_one_process(run_cli, new_db_url, tmp_path):
    files = {
        n: saved(tmp_path, document(n, text)) for n, text in zip("abc", (A, B, C), strict=True)
    }
    rules = {
        "b": saved(tmp_path, cowl("a", "b", A_TO_B)),
        "c": saved(tmp_path, cowl("b", "c", B_TO_C)),
    }
    urls, servers = {}, {}
    with ExitStack() as stack:
        for name in "abc":
            urls[name] = db = new_db_url()
            command = [sys.executable, "-m", "shoehorn", "serve", "--port", "0", "--db", db]
            servers[name] = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE))
            stack.callback(servers[name].terminate)
            assert run_cli("ontology", "add", files[name], "--db", db).code == 0
            assert run_cli("peer", "offer", iri(name), "--db", db).code == 0
        address = {n: server.stderr.readline().split()[3].decode() for n, server in servers.items()}
        for source, target in ("ab", "bc"):
            assert run_cli("mapping", "add", rules[target], "--db", urls[target]).code == 0
            assert (
                run_cli("peer", "add", iri(source), address[source], "--db", urls[target]).code == 0
            )

        classify = "ontology", "classify", "--format", "json"
        apart = json.loads(run_cli(*classify, iri("c"), "--db", urls["c"]).out)
        sources = [arg for name in "ab" for arg in ("--source", files[name])]
        mappings = [arg for path in rules.values() for arg in ("--mapping", path)]
        together = json.loads(run_cli(*classify, files["c"], *sources, *mappings).out)
        [ours], [whole] = apart.pop("explanations"), together.pop("explanations")
        assert apart == together
        assert set(ours["axioms"]) < set(whole["axioms"])
        assert "Secret" not in str(ours)  # a peer's axioms stay with it
        assert apart["complete"]
        assert apart["unsatisfiable"] == [iri("c#Ghost")]
        assert [iri("c#Visitor"), iri("c#Being")] in apart["subsumptions"]

        # A fourth party's question passes through all three servers.
        assert pairs(asking(address["c"], "c", "Visitor onto G; Being into H")) == {"G < H"}

        servers["a"].kill()
        servers["a"].wait()
        bereft = asking(address["c"], "c", "Visitor onto G; Being into H")
        assert not pairs(bereft)
        assert f"{iri('a')} at {address['a'].rstrip('/')}: cannot connect" in bereft.gaps[0]


def asking(url, source, rules, seconds=60):
    """Classifies a local ontology of two classes, with a peer for its source."""
    local = space_of(mapping(source, "local", rules), local=classes("G H"))
    ontology, budget = local.catalog.find(iri("local")), TimeBudget(seconds)
    inputs = ReasoningInputs(local.catalog, local.mappings, {iri(source): url.rstrip("/")})
    return open_session(inputs, ontology, budget).space.classify(ontology, budget)


def test_only_mapped_names_cross_the_wire(chain):
    a, b, c = chain
    assert pairs(c.classify("c")) == LEARNT
    assert "Student" in "".join(a.heard)
    assert "Secret" not in "".join(a.heard + b.heard)
    assert "Student" not in "".join(b.heard)


def test_answers_are_cached_until_any_peer_upstream_changes(chain):
    a, b, _ = chain
    rules = "Graduate onto G; Agent into H"
    assert pairs(asking(b.url, "b", rules)) == {"G < H"}
    a.heard.clear()
    b.heard.clear()
    assert pairs(asking(b.url, "b", rules)) == {"G < H"}
    assert (len(a.heard), len(b.heard)) == (1, 1)  # the greetings

    revised = f'<{iri("a")}> owl:versionInfo "2" .' + classes("Student Person Pianist Musician")
    a.register("ontologies", document("a", revised))
    found = asking(b.url, "b", rules)
    assert (pairs(found), found.complete) == (set(), True)

    a.client.delete("/api/peer/ontologies", query_string={"ontology": iri("a")}, headers=a.owner)
    assert "does not offer that ontology" in asking(b.url, "b", rules).gaps[0]


def test_a_cycle_of_peers_gives_unknown_and_keeps_what_is_proved(chain):
    a, _, c = chain
    a.register("mappings", cowl("c", "a", "Human onto Student; Being into Musician"))
    a.register("peers", ontology=iri("c"), url=c.url)
    found = c.classify("c")
    assert pairs(found) == LEARNT
    assert f"cycle: {iri('c')} -> {iri('b')} -> {iri('a')} -> {iri('c')}" in found.gaps[0]


def test_an_inconsistent_peer_is_a_hole(chain):
    a, b, _ = chain
    broken = f'<{iri("a")}> owl:versionInfo "2" . Student # Person . :i a :Student, :Person .'
    a.register("ontologies", document("a", broken))
    found = b.classify("b")
    assert (found.complete, found.unsatisfiable) == (True, set())
    assert "is inconsistent" in found.notes[0]


def test_pages_get_the_inferred_parents_and_the_culprits(chain):
    c = chain[2]
    with c.app.test_request_context():
        ontology = snapshot().catalog_snapshot.catalog.find(iri("c"))
        inferred = inferred_parents(ontology, classification_of(ontology))
        [finding] = mapping_report_of(ontology).findings
    assert {f"{sub} < {sup}" for sub, sup in inferred} == {"Visitor < Being", "Alumnus < Human"}
    assert list(map(str, finding.rules)) == ["Graduate onto Alumnus or Ghost", "Agent into Human"]


GREETING = {"verdict": "satisfiable", "version": "1", "lasting": True}


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (None, "no complete response within"),
        (("Oops", 500), "HTTP status 500"),
        (("", 307, {"Location": "/elsewhere"}), "HTTP status 307"),
        ("<html>", "its reply is not an answer"),
        ({"verdict": "unsatisfiable", "needed": ["urn:x"], "version": "1"}, "not asked about"),
        ({"verdict": "unsatisfiable", "needed": [], "version": "2"}, "changed between two"),
    ],
)
def test_a_peer_that_fails_midway_gives_unknown_and_is_not_asked_again(reply, reason):
    app, asked, over = Flask("peer"), [], threading.Event()
    app.config["MAX_CONTENT_LENGTH"] = 10**6

    @app.post("/api/peer/satisfiable")
    def answer():
        asked.append(request.json)
        if reply is None and asked[1:]:
            over.wait(30)
        return (reply or "") if asked[1:] else GREETING

    with Server(app) as server:
        seconds = 3 if reply is None else 60
        found = asking(server.url, "s", "A onto G; A onto H; B into H", seconds)
        over.set()
    assert (pairs(found), found.unsatisfiable, len(asked)) == (set(), set(), 2)
    assert any(reason in gap for gap in found.gaps)


@pytest.mark.parametrize(
    ("method", "path"),
    [
        *(("POST", path) for path in ("ontologies", "mappings", "peers")),
        *(("DELETE", path) for path in ("ontologies", "peers")),
        ("GET", "peers"),
    ],
)
def test_registration_needs_the_owners_token(client, database, method, path):
    editor = bearer(database, "ed", AccountRole.EDITOR)
    tokens = {}, {"Authorization": "Bearer guess"}, editor
    statuses = [
        client.open(f"/api/peer/{path}", method=method, headers=h).status_code for h in tokens
    ]
    assert statuses == [401, 401, 403]


@pytest.mark.parametrize(
    "body",
    [
        "[",
        "{}",
        '{"ontology": "o", "any_of": "A"}',
        '{"ontology": 1, "any_of": ["A"]}',
        '{"ontology": "o", "any_of": ["A"], "seconds": NaN}',
    ],
)
def test_a_malformed_question_is_refused(client, body):
    response = client.post("/api/peer/satisfiable", data=body)
    assert (response.status_code, response.json["error"]["code"]) == (400, "bad-request")


def test_the_commands_keep_the_registrations(cli, client, tmp_path):
    question = {"ontology": iri("a"), "any_of": [iri("a#Student")], "none_of": [iri("a#Person")]}

    def verdict():
        return client.post("/api/peer/satisfiable", json=question).json["verdict"]

    cli("ontology", "add", saved(tmp_path, document("a", A)))
    assert verdict() == "unknown"
    cli("peer", "offer", iri("a"))
    cli("peer", "add", iri("b") + "#", "http://127.0.0.1:1/")
    assert verdict() == "unsatisfiable"
    assert client.get("/api/peer").json == {"offered": [iri("a")]}
    listed = json.loads(cli("peer", "list", "--format", "json").out)
    assert listed == {"offered": [iri("a")], "peers": {iri("b"): "http://127.0.0.1:1"}}
    assert "is not a server's address" in cli("peer", "add", iri("b"), "localhost:8000").err
    assert [cli("peer", "remove", iri("b")).code for _ in range(2)] == [0, 1]
    assert [cli("peer", "withdraw", iri("a")).code for _ in range(2)] == [0, 1]
    assert verdict() == "unknown"
