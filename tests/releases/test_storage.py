"""What a release stored, and its backups, open whole with today's code.

To guard another storage format, add its commit to FORMATS.
"""

import os
from typing import NamedTuple

import pytest

from tests.releases.installation import CHECKOUT, PASSWORD, Installation, fill, unpack

FORMATS = {"1": "124910c"}

QUERIES = [
    ("Chair(?c), name(?c, ?name)", "university-ont@1.1"),  # by a rule
    ("Department(?d), memberOf(?who, ?d)", "university-ont@1.0"),
    ("Department(?d), memberOf(?who, ?d)", "university-ont@1.1"),
    ("TechnicalReport(?r), name(?r, ?title)", "university-ont@1.1"),  # through the mapping
    ("Product(?p), derivedFrom(?p, ?source)", "tse-ont@1.0"),  # by recursion
    ("Recipe(?r), totalTime(?r, ?time), ?time <= PT30M", "schema.org"),
    ("Recipe(?r), datePublished(?r, ?day), ?day > 2021-01-01", "schema.org"),
    ("Recipe(?r), recipeIngredient(?r, ?ingredient)", "schema.org"),
    ("Offer(?o), price(?o, ?price), ?price < 20", "schema.org"),
    ("Pet(?pet)", "https://pets.example/ontology@2"),
]
# Each route, and the members of its JSON that hold stored data.
RECORDS = {
    "/api/report": ["pages", "sites", "claims", "waiting", "ontologies", "runs"],
    "/api/report/problems": ["problems"],
    "/api/peer": ["offered"],
    "/api/peer/peers": ["peers"],
    "/api/accounts": ["accounts"],
    "/api/wiki/-/changes": ["changes"],
    "/api/wiki/animals": ["script", "pages", "versions"],
    "/api/wiki/animals/Cat": ["script", "revision"],
    "/api/published/": ["versions"],
}


class Stored(NamedTuple):
    installation: Installation
    token: dict
    session: dict
    contents: dict


def contents(installation, server, token):
    """All that can be read out of a database, by name."""
    found = {
        "claims": sorted(installation.run("export", "--format", "nquads").splitlines()),
        "mappings": installation.run("mapping", "export"),
        "published": server.get("/published/animals/1.0.ttl").text,
    }
    for query, perspective in QUERIES:
        answer = server.get("/api/query", q=query, perspective=perspective, size=10_000)
        assert answer.status == 200, answer.text
        found[query, perspective] = sorted(answer.json["rows"], key=repr)
    for route, members in RECORDS.items():
        record = server.get(route, token).json
        found |= {(route, member): record[member] for member in members}
    return found


def as_far_as(new, old):
    """`new` without the JSON members that were added since `old`."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: as_far_as(new[name], old[name]) for name in new if name in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(as_far_as, new, old))
    return new


@pytest.fixture(scope="module", params=FORMATS, ids="format {}".format)
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    if not unpack(FORMATS[request.param], folder / "source"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the whole git history")
    release = Installation(folder / "source", folder / "db")
    assert str(release.source) in release.python("-c", "import kb; print(kb.__file__)").stdout
    with release.serving() as server:
        token, session = fill(release, server)
        found = contents(release, server, token)
        release.run("backup", folder / "backup")
    assert [name for name, content in found.items() if not content] == []
    return Stored(release, token, session, found)


@pytest.mark.parametrize("kept_as", ["database", "backup"])
def test_every_claim_answer_and_log_in_is_intact(stored, kept_as):
    folder = stored.installation.db.parent
    today = Installation(CHECKOUT, folder / ("db" if kept_as == "database" else "restored"))
    if kept_as == "backup":
        today.run("restore", folder / "backup")
    with today.serving() as server:
        found = contents(today, server, stored.token)
        for name, before in stored.contents.items():
            assert as_far_as(found[name], before) == before, name
        for headers in (stored.token, stored.session, server.log_in("ada", PASSWORD)):
            assert server.get("/api/account", headers).json["name"] == "ada"
        assert server.get("/api/account", server.log_in("ada", "not the password")).status == 401
