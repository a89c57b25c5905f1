"""The public surface of a release, one fact a line.

To pin a new release, run `python -m tests.releases.surface`, which prints what is not pinned
yet. Save that as `VERSION/surface.txt` here, less the `code` lines that are no problem's code.
"""

import base64
import json
import re
import tempfile
import tomllib
from pathlib import Path

from tests.releases.installation import CHECKOUT, INPUTS, Installation, fill

RELEASES = [file.parent for file in sorted(Path(__file__).parent.glob("*/surface.txt"))]
PACKAGES = ("shoehorn", "search_ui", "expose", "kb", "ontologies")
CHAIRS = "Chair(?c), name(?c, ?name)"
UNIVERSITY = "university-ont@1.1"
AS_1_1 = ("--perspective", UNIVERSITY)
PETS = "https://pets.example/ontology"
SOUP = "https://kitchen.example/soup.html"
BRIDGED = ("--source", INPUTS / "pets-2.ttl", "--target", INPUTS / "zoo.ttl")

JSON_COMMANDS = {
    "query": ["query", CHAIRS, *AS_1_1],
    "query --compare": ["query", CHAIRS, *AS_1_1, "--compare", "university-ont@1.0"],
    "explain": ["explain", "Chair(?c)", *AS_1_1],
    "explain, no proof": ["explain", "Chair(<https://nobody.example/>)", *AS_1_1],
    "paths": ["paths", "--perspective", "tse-ont", "--limit", "3"],
    "search": ["search", "recipes under 2 hours with lentils"],
    "audit": ["audit"],
    "status": ["status"],
    "extract": ["extract", INPUTS / "pages" / "soup.html"],
    "wrap": ["wrap", INPUTS / "wrapper.toml", INPUTS / "pages" / "soup.html", "--base", SOUP],
    "ontology list": ["ontology", "list"],
    "ontology show": ["ontology", "show", UNIVERSITY],
    "ontology diff": ["ontology", "diff", "university-ont@0.9", UNIVERSITY],
    "ontology check": ["ontology", "check", INPUTS / "zoo.ttl"],
    "ontology classify": ["ontology", "classify", INPUTS / "zoo.ttl"],
    "mapping list": ["mapping", "list"],
    "mapping check": ["mapping", "check", INPUTS / "pets-to-zoo.sssom.tsv", *BRIDGED],
    "mapping derive": ["mapping", "derive", INPUTS / "pets-to-zoo.sssom.tsv", *BRIDGED],
    "peer list": ["peer", "list"],
    "user list": ["user", "list"],
}
RECIPES = {"perspective": "schema.org", "category": "Recipe"}
FORM = RECIPES | {"c1": "totalTime", "c1.max": "PT1H", "facet": "recipeCuisine"}
MEAN = RECIPES | {"function": "avg", "of": "totalTime", "by": "recipeCuisine"}
STUDENTS = {"perspective": UNIVERSITY, "category": "Student"}
ONTOLOGY_VIEWS = ("show", "relations", "rules", "versions", "mappings", "checks", "classification")
WIKI_VIEWS = ("", "/Dog", "/Cat/history", "/Cat/diff", "/-/export", "/-/publish")
LISTS = ("account", "accounts", "peer", "peer/peers", "published/", "wiki", "wiki/-/changes")
GETS = [
    ("/health", {}),
    ("/api/", {}),
    ("/api/search", {"perspective": UNIVERSITY}),
    ("/api/search", FORM),
    ("/api/search", FORM | {"c1.max": "PT1S"}),
    ("/api/search", STUDENTS | {"compare": "university-ont@1.0"}),
    ("/api/search.json", FORM),
    ("/api/properties", RECIPES),
    ("/api/complete", RECIPES | {"path": "name", "q": "sou"}),
    ("/api/query", {"q": CHAIRS, "perspective": UNIVERSITY, "plan": "1"}),
    ("/api/query", {"q": "Chair(?c", "perspective": UNIVERSITY}),
    ("/api/query", {"perspective": UNIVERSITY}),
    ("/api/query.json", {"q": CHAIRS, "perspective": UNIVERSITY}),
    ("/api/why", {"q": "Chair(?c)", "perspective": UNIVERSITY}),
    ("/api/entity", {"key": f"{SOUP}#recipe"}),
    ("/api/find", {"q": "lentil"}),
    ("/api/find", {"q": "the 3 quickest recipes under 2 hours"}),
    ("/api/find", {"q": "average total time of recipes by cuisine"}),
    ("/api/find", {"q": "lentyl soup", "as": "words"}),
    ("/api/find/completions", {"q": "len"}),
    ("/api/summary", MEAN),
    ("/api/audit", {}),
    ("/api/report/changes", {"id": "1"}),
    ("/api/ontologies/why", {"id": UNIVERSITY, "sub": "Professor", "super": "Faculty"}),
    ("/api/paths", {"perspective": "tse-ont", "limit": "3"}),
    ("/api/paths/complete", {"perspective": "tse-ont", "for": "from", "q": "sheep"}),
    ("/api/ontologies", {"q": "university"}),
    *((f"/api/ontologies/{view}", {"id": UNIVERSITY}) for view in ONTOLOGY_VIEWS),
    ("/api/ontologies/term", {"iri": "urn:shoe:university-ont#Faculty"}),
    ("/api/ontologies/diff", {"old": f"{PETS}@1", "new": f"{PETS}@2"}),
    *((f"/api/report{view}", {}) for view in ("", "/sites", "/pages", "/problems", "/runs")),
    ("/api/report/page", {"url": SOUP}),
    ("/api/report/run", {"id": "1"}),
    ("/api/annotator/pages", {"q": "recipes"}),
    ("/api/annotator/ontologies", {}),
    ("/api/annotator/terms", {"ontology": UNIVERSITY}),
    ("/api/annotator/entities", {"q": "Chesapeake", "ontology": UNIVERSITY}),
    *((f"/api/{path}", {}) for path in LISTS),
    *((f"/api/wiki/animals{view}", {}) for view in WIKI_VIEWS),
    ("/api/wiki/animals/-/check", {"subject": "betty", "is": "Animal"}),
]


def pinned(release):
    return set((release / "surface.txt").read_text().splitlines())


def surface(source, folder):
    installation = Installation(source, folder / "db")
    introspected = installation.python(Path(__file__).with_name("introspection.py"))
    assert introspected.returncode == 0, introspected.stderr
    facts = set(introspected.stdout.splitlines())
    facts.update(f"code {code}" for code in _codes(source))
    with installation.serving() as server:
        token, _ = fill(installation, server)
        for name, args in JSON_COMMANDS.items():
            done = installation.python("-m", "shoehorn", *args, "--format", "json")
            assert done.stdout, f"{name}: {done.stderr}"
            label = f"json shoehorn {name}, exit {done.returncode}: "
            facts.update(_members(label, json.loads(done.stdout)))
        for path, parameters in GETS:
            response = server.get(path, token, **parameters)
            facts.update(_members(f"json GET {path} {response.status}: ", response.json))
        for path, body in posts():
            response = server.request("POST", path, body, token)
            facts.update(_members(f"json POST {path} {response.status}: ", response.json))
    return facts


def posts():
    content = base64.b64encode((INPUTS / "pages" / "soup.html").read_bytes()).decode()
    page = {"content": content, "url": SOUP}
    claim = {"ontology": "university-ont", "version": "1.1", "category": "Chair"}
    instances = [{"key": "#ann", "claims": [claim]}]
    wrapper = (INPUTS / "wrapper.toml").read_text()
    faculty = ["urn:shoe:university-ont#Faculty"]
    return [
        ("/api/annotator/open", {"page": page}),
        ("/api/annotator/check", {"url": SOUP, "instances": instances}),
        ("/api/annotator/write", {"page": page, "instances": instances}),
        ("/api/wrappers/open", {"page": page}),
        ("/api/wrappers/run", {"page": page, "wrapper": tomllib.loads(wrapper)}),
        ("/api/wrappers/read", {"content": base64.b64encode(wrapper.encode()).decode()}),
        ("/api/wiki/animals/Dog/preview", {"script": "category Dog\n  is Wolf"}),
        ("/api/wiki/animals/Dog/lock", None),
        ("/api/peer/satisfiable", {"ontology": UNIVERSITY, "any_of": faculty, "none_of": []}),
    ]


def _members(path, value, depth=0):
    """The path to each member, with its JSON type. Keys that are data, not names, become `*`."""
    if isinstance(value, dict) and depth < 5:
        for key, member in value.items():
            name = key if re.fullmatch("[a-z_]+", key) else "*"
            yield from _members(f"{path}.{name}", member, depth + 1)
    elif isinstance(value, list) and value:
        for item in value:
            yield from _members(f"{path}[]", item, depth)
    elif isinstance(value, str | int | float):
        kind = {str: "string", bool: "boolean"}.get(type(value), "number")
        yield f"{path} {kind}"
    yield path.rstrip()


def _codes(source):
    """Every string in the source that has the shape of a problem's code, such as "bad-date"."""
    for package in PACKAGES:
        for path in (source / package).rglob("*"):
            if path.suffix in (".py", ".lp"):
                yield from re.findall(r'"([a-z]+(?:-[a-z]+)+)"', path.read_text())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        added = surface(CHECKOUT, Path(temporary)).difference(*map(pinned, RELEASES))
    print(*sorted(added), sep="\n")
