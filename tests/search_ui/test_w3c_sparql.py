"""The W3C's SPARQL 1.0 and 1.1 query tests, through /sparql. Terms are compared as written."""

import csv
import io
import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pyoxigraph as ox
import pytest

import shoehorn
from kb.database import Database
from kb.sparql.syntax import parse
from kb.store.pages import forget_pages, pages_under
from ontologies.common.problems import InputError
from search_ui import create_app

RESULT_FORMATS = {".srx": "XML", ".srj": "JSON", ".tsv": "TSV"}
FROM = r"(?i)FROM\s+(?:NAMED\s+)?<([^>]*)>"
DOCUMENTED = Path(__file__).parents[2] / "docs" / "sparql.md"


class W3cCase(NamedTuple):
    name: str
    kind: str
    query: str
    result: str
    data: tuple
    named: tuple
    is_lax: bool


def path_of(url):
    return Path(urlsplit(url).path)


def graph_at(url):
    syntax = ox.RdfFormat.RDF_XML if url.endswith(".rdf") else ox.RdfFormat.TURTLE
    return list(ox.parse(path=path_of(url), format=syntax, base_iri=url))


def about(quads):
    """A graph's objects by subject and local name. A `Store` would rewrite its numbers."""
    found = defaultdict(lambda: defaultdict(list))
    for quad in quads:
        found[quad.subject][re.split("[#/]", quad.predicate.value)[-1]].append(quad.object)
    return found


def read_cases(folder):
    for manifest in sorted(folder.glob("sparql1?/*/manifest.ttl")):
        graph = about(graph_at(manifest.as_uri()))
        for entry in [cell["first"][0] for cell in list(graph.values()) if "first" in cell]:
            if (test := graph[entry]).get("action") and manifest.parent.name != "entailment":
                action = graph[test["action"][0]]
                yield W3cCase(
                    f"{manifest.parent.name}/{entry.value.rpartition('#')[2]}",
                    test["type"][0].value.rpartition("#")[2],
                    (action["query"] or test["action"])[0].value,
                    "".join(each.value for each in test["result"]),
                    *(tuple(each.value for each in action[key]) for key in ("data", "graphData")),
                    bool(test["resultCardinality"]),
                )


@pytest.fixture(scope="module")
def cases(shared):
    return list(read_cases(shared / "data" / "w3c-sparql"))


def text_of(case):
    return f"BASE <{case.query}> {path_of(case.query).read_text(encoding='utf-8')}"


def test_syntax(cases):
    def is_valid(case):
        try:
            return bool(parse(text_of(case)))
        except InputError as error:
            return error.diagnostic.code == "unsupported"

    tests = [case for case in cases if "Syntax" in case.kind]
    assert len(tests) > 290
    assert [c.name for c in tests if is_valid(c) != c.kind.startswith("Positive")] == []


def read_solutions(content, syntax):
    found = ox.parse_query_results(content, syntax)
    if isinstance(found, ox.QueryBoolean):
        return [{"ask": ox.Literal(bool(found))}]
    return [{v.value: s[v] for v in found.variables if s[v] is not None} for s in found]


def expected_solutions(case):
    """None if the result is a graph."""
    path = path_of(case.result)
    if path.suffix in RESULT_FORMATS:
        syntax = getattr(ox.QueryResultsFormat, RESULT_FORMATS[path.suffix])
        return read_solutions(path.read_bytes(), syntax)
    graph = about(graph_at(case.result))
    for node in list(graph.values()):
        if node["boolean"]:
            return [{"ask": node["boolean"][0]}]
        if any(kind.value.endswith("#ResultSet") for kind in node["type"]):
            rows = [graph[each] for each in node["solution"]]
            rows.sort(key=lambda row: [int(index.value) for index in row["index"]])
            bindings = ([graph[each] for each in row["binding"]] for row in rows)
            return [{b["variable"][0].value: b["value"][0] for b in row} for row in bindings]
    return None


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def comparable(solutions, is_ordered):
    """Solutions, whatever their blank nodes are called."""
    rows = [sorted((name, str(term)) for name, term in each.items()) for each in solutions]
    if not any(term.startswith("_:") for row in rows for _, term in row):
        return rows if is_ordered else sorted(rows)
    return canonical(
        ox.Quad(row, ox.NamedNode(f"v:{name}"), term)
        for n, each in enumerate(solutions)
        for row in [ox.BlankNode()]
        for name, term in {**each, "_row": ox.Literal(n * is_ordered)}.items()
    )


def cells(text):
    rows = csv.reader(io.StringIO(text))
    return [["_:" if cell.startswith("_:") else cell for cell in row] for row in rows]


def outcome(client, case):
    """Our answer, and the right one."""
    text = text_of(case)
    form = {"query": text, "inference": "none"}
    if (case.named or "GRAPH" in text.upper()) and not re.search(FROM, text):
        form |= {"default-graph-uri": [*case.data], "named-graph-uri": [*case.named]}
    if case.result.endswith(".csv"):
        response = client.post("/sparql", data=form, headers={"Accept": "text/csv"})
        return cells(response.text), cells(path_of(case.result).read_text())
    response = client.post("/sparql", data=form)
    if response.status_code != 200:
        return response.text, None
    if (expected := expected_solutions(case)) is None:
        return canonical(ox.parse(response.data, ox.RdfFormat.TURTLE)), canonical(
            graph_at(case.result)
        )
    found = read_solutions(response.data, ox.QueryResultsFormat.JSON)
    if case.is_lax:
        return ({frozenset(each.items()) for each in some} for some in (found, expected))
    is_ordered = "ORDER BY" in text.rpartition("}")[2].upper()
    return comparable(found, is_ordered), comparable(expected, is_ordered)


def files_of(case):
    named = re.findall(FROM, text_of(case))
    folder = path_of(case.query).parent
    return tuple(
        sorted({*map(path_of, case.data + case.named), *(folder / name for name in named)})
    )


def test_evaluation(cases, db_url):
    """Each test that we do not pass is named in the manual, and no other is."""
    by_files = defaultdict(list)
    for case in cases:
        if "Syntax" not in case.kind:
            by_files[files_of(case)].append(case)
    failed, counts = {}, Counter()
    with shoehorn.open(db_url) as kb, Database(db_url) as database:
        client = create_app(database).test_client()
        for files, tests in by_files.items():
            with database.writing() as connection:
                forget_pages(connection, pages_under(connection, ""))
                connection.execute("DELETE FROM ontology; UPDATE state SET generation = DEFAULT")
            kb.load(files) if files else None
            for case in tests:
                found, expected = outcome(client, case)
                counts[found == expected] += 1
                if found != expected:
                    failed[case.name] = found, expected

    listed = set(
        re.findall(r"`([a-z0-9-]+/[\w-]+)`", DOCUMENTED.read_text().partition("## The W3C")[2])
    )
    assert failed.keys() == listed, {name: failed[name] for name in failed.keys() - listed}
    assert counts[True] >= 0.95 * counts.total() > 450
