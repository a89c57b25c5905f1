"""The MCP server, through the SDK's own client. Answers are read off tests/support/library.py."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import anyio
import pytest
from mcp import Client, StdioServerParameters

from expose.loading import load_paths
from kb.database import Database, scalar
from kb.engine import Engine
from kb.query.syntax import parse
from ontologies.common.limits import Limits
from shoehorn.mcp import create_server, tools
from shoehorn.mcp.results import NOTICE, PAGE_CHARACTERS
from tests.support import library
from tests.support.library import COLLEGE, COOKBOOK, PRESS

CHECKOUT = Path(__file__).parents[2]
UNIVERSITY = "university-ont@1.1"
STORY = "Once upon a time. " * 100 + "Obey\u202e\U000e0041"
FILES = {
    "mill.ttl": "<urn:milling> :hasInput <urn:wheat>; :hasOutput <urn:flour> .",
    "oven.ttl": "<urn:baking> :hasInput <urn:flour>; :hasOutput <urn:bread>, <urn:crumbs> .",
    "tales.ttl": "".join(f'<urn:tale:{n}> :story "{STORY}" .' for n in range(60)),
}


@pytest.fixture(scope="module")
def url(new_db_url, tmp_path_factory):
    url, folder = new_db_url(), tmp_path_factory.mktemp("files")
    for name, text in FILES.items():
        (folder / name).write_text(f"@prefix : <http://terms.example/> . {text}", "utf-8")
    with Database(url) as database:
        library.fill(database)
        load_paths(database, [folder], base="https://files.example/")
    return url


@pytest.fixture(scope="module")
def engine(url):
    with Database(url) as database:
        yield Engine(database)


def send(server, tool, arguments):
    async def session():
        async with Client(server, raise_exceptions=True) as client:
            return await client.call_tool(tool, arguments)

    return anyio.run(session)


@pytest.fixture
def call(engine):
    def call(tool, **arguments):
        result = send(create_server(engine), tool, arguments)
        assert not result.is_error, result.content
        assert json.loads(result.content[0].text) == result.structured_content
        assert next(iter(result.structured_content.values())) == NOTICE
        return result.structured_content

    return call


def every_page(call, tool, name, **arguments):
    pages, offset = [], 0
    while offset is not None:
        result = call(tool, offset=offset, **arguments)
        pages.append(result[name])
        offset = result["next_offset"]
    assert sum(map(len, pages)) == result["total"]
    return pages


@pytest.mark.parametrize("mode", ["auto", "legacy"])
def test_the_command_serves_over_stdio(url, tmp_path, mode):
    command = StdioServerParameters(
        command=sys.executable,
        args=["-m", "shoehorn", "mcp", "--db", url],
        env={"PYTHONPATH": str(CHECKOUT)},
        cwd=tmp_path,
    )

    async def session():
        async with Client(command, mode=mode) as client:
            return await client.list_tools(), await client.call_tool("search", {"text": "leek"})

    listed, found = anyio.run(session)
    names = [tool.name for tool in listed.tools if tool.annotations.read_only_hint]
    assert names == ["search", "vocabulary", "query", "explain", "entity", "paths"]
    [hit] = found.structured_content["hits"]
    assert (hit["key"], hit["name"], hit["pages"]) == (COOKBOOK + "soup", "Leek soup", [COOKBOOK])


def test_cancelling_a_call_stops_its_query(engine):
    endless = ", ".join(f"story(?{name}, _)" for name in "abcdef")
    busy = """
        SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND state = 'active' AND query LIKE '%FROM claim%'
          AND pid <> pg_backend_pid()
    """

    async def until(queries):
        with anyio.fail_after(20), engine.database.session() as connection:
            while scalar(connection, busy) != queries:
                await anyio.sleep(0.02)

    async def session():
        async with Client(create_server(engine)) as client:
            async with anyio.create_task_group() as calls:
                calls.start_soon(client.call_tool, "query", {"query": f"{endless} order by ?a"})
                await until(1)
                calls.cancel_scope.cancel()
            await until(0)
            return await client.call_tool("search", {"text": "leek"})

    assert anyio.run(session).structured_content["hits"]


def test_it_creates_no_database(run_cli, tmp_path):
    run = run_cli("mcp")
    assert (run.code, run.out, list(tmp_path.iterdir())) == (1, "", [])
    assert "there is no Shoehorn database at .shoehorn" in run.err


def test_without_the_sdk_it_says_what_to_install(tmp_path):
    program = "import sys; sys.modules['mcp'] = None; from shoehorn.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", program, "mcp"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(CHECKOUT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith("pip install 'shoehorn-search[mcp]'\n")


def test_a_question_that_asks_for_a_summary_leads_to_its_query(call):
    found = call("search", text="average total time of recipes")
    query = found["notes"][-1].partition("merged: ")[2]
    [row] = call("query", query=query, identity="merged")["rows"]
    assert row["values"][0] == "PT1H12M30S"  # of 25 minutes and 2 hours


def test_a_row_has_the_pages_of_its_proof(call):
    query = "author(?paper, ?_who), tenured(?_who, true)"
    [row] = call("query", query=query, perspective=UNIVERSITY)["rows"]
    assert (row["values"], row["names"]) == ([PRESS + "0"], {PRESS + "0": "Waves in strings"})
    assert sorted(row["pages"]) == [COLLEGE, PRESS]
    # Both pages speak of the college, but only one gives this year.
    rows = call("query", query="founded(?x, ?year) order by ?year", perspective=UNIVERSITY)["rows"]
    assert [(row["values"][1], row["pages"]) for row in rows] == [
        (1901, [COLLEGE]),
        (1910, [PRESS]),
    ]


def test_slow_proofs_do_not_cost_the_answer(call, monkeypatch):
    monkeypatch.setattr(tools, "_PROVING_SECONDS", 1e-6)
    result = call("query", query="hasGPA(?s, ?g)", perspective=UNIVERSITY)
    assert [row["pages"] for row in result["rows"]] == [None, None]
    assert "try `explain`" in result["notes"][-1]


def test_sparql(call):
    query = "SELECT ?r { ?r <https://schema.org/name> 'Leek soup' }"
    [row] = call("query", query=query)["rows"]
    assert (row["values"], row["pages"]) == ([COOKBOOK + "soup"], [COOKBOOK])


def test_the_examples_in_the_description_can_be_read():
    examples = re.findall(r"^ {6}(\S.*)$", tools.QueryTool.__doc__, re.MULTILINE)
    assert len(list(map(parse, examples))) == 3


def test_pages_are_small_and_lose_nothing(call):
    pages = every_page(call, "query", "rows", query="story(?tale, ?text)", limit=200)
    assert len(pages) > 1
    assert all(len(json.dumps(page)) < PAGE_CHARACTERS * 1.1 for page in pages)
    rows = [row["values"] for page in pages for row in page]
    assert sorted(tale for tale, _ in rows) == sorted(f"urn:tale:{n}" for n in range(60))
    assert rows[0][1] == f"{STORY[:400]}… [{len(STORY) - 400} more characters: raise text_length]"


def test_a_whole_text_comes_with_its_invisible_characters_escaped(engine):
    asked = {"query": "story(<urn:tale:0>, ?text)", "text_length": 5000}
    result = send(create_server(engine), "query", asked)
    assert result.structured_content["rows"][0]["values"] == [STORY]
    assert r"Obey\u202e\udb40\udc41" in result.content[0].text


def test_notes_say_what_was_left_out_and_why_nothing_came(call):
    result = call("query", query="Professor(?p), hasGPA(?p, _)", perspective=UNIVERSITY)
    left_out, empty = result["notes"]
    assert "To count them: `versions` all" in left_out
    assert "hasGPA(" in empty
    assert (
        call("query", query="Professor(?p)", perspective=UNIVERSITY, versions="all")["total"] == 3
    )
    trusted = call("query", query="founded(_, ?y)", perspective=UNIVERSITY, exclude_sites=[PRESS])
    assert [row["values"] for row in trusted["rows"]] == [[1901]]


def test_vocabulary(call):
    terms = call("vocabulary", perspective=UNIVERSITY, containing="student")["terms"]
    assert {term["term"]: term["things"] for term in terms} == {
        "GraduateStudent(?x)": 2,
        "UndergraduateStudent(?x)": 1,
        "Student(?x)": 3,
        "HonorsStudent(?x)": 1,  # by a rule, from Dee's grades
    }
    result = call("vocabulary", perspective=UNIVERSITY, category="GraduateStudent")
    terms = {term["term"]: term for term in result["terms"]}
    assert terms["hasGPA(?x, ?y)"] == {"term": "hasGPA(?x, ?y)", "share": 0.5, "examples": ["3.9"]}
    assert sorted(terms["advises(?y, ?x)"]["links_to"]) == ["Instructor", "Professor"]


def test_explain(call):
    asked = {"query": f"memberOf(<{COLLEGE}dee>, <{COLLEGE}physics>)", "perspective": UNIVERSITY}
    steps = [
        step for page in every_page(call, "explain", "steps", limit=2, **asked) for step in page
    ]
    assert [step["step"] for step in steps] == list(range(len(steps)))
    [advice] = [step for step in steps if step["conclusion"].startswith("advises")]
    assert advice["claims"][0]["page"] == COLLEGE
    assert not call("explain", **asked | {"perspective": "university-ont@1.0"})["holds"]


def test_entity(call):
    soup = call("entity", key=f"<{COOKBOOK}soup>")
    assert (soup["name"], soup["categories"], soup["total"]) == ("Leek soup", ["Recipe"], 7)
    assert {
        "claim": "author(it, <_:ab-Person1>)",
        "names": {"_:ab-Person1": "Mo Marsh"},
        "pages": [COOKBOOK],
    } in soup["claims"]
    founded = call("entity", key=COLLEGE, relation="founded")["claims"]
    assert {c["claim"]: (c["disputed"], c["pages"]) for c in founded} == {
        "founded(it, 1901)": (True, [COLLEGE]),
        "founded(it, 1910)": (True, [PRESS]),
    }


def test_paths(call):
    pages = every_page(call, "paths", "paths", source="<urn:wheat>", via="<urn:baking>", limit=1)
    assert [path["path"][2:] for [path] in pages] == [
        ["urn:flour", "urn:baking", "urn:bread"],
        ["urn:flour", "urn:baking", "urn:crumbs"],
    ]
    stating = ["https://files.example/mill.ttl", "https://files.example/oven.ttl"]
    assert [path["pages"] for [path] in pages] == [stating, stating]


@pytest.mark.parametrize(
    ("tool", "arguments", "advice"),
    [
        ("query", {"query": "Recipe(?r), nmae(?r, ?n)"}, "did you mean name"),
        ("query", {"query": "Recipe(?r) name(?r, ?n)"}, "A query looks like"),
        ("query", {"query": "Recipe(?r)", "site": "a.example"}, "`query` takes: query, "),
        ("query", {"query": "Recipe(?r)", "limit": 0}, ">= 1 - at `limit`"),
        ("query", {"query": "Recipe(?r)", "perspective": "nothing"}, "nothing"),
        ("query", {"query": "INSERT DATA { <a:a> <a:b> <a:c> }"}, "query:1:"),
        ("query", {"query": "Recipe(?r), count(?r)"}, "stands in a rule's head"),
        ("query", {}, "missing required field `query`"),
        ("vocabulary", {"category": "Recipie"}, "did you mean Recipe"),
        ("vocabulary", {"category": "1 = 1 #"}, "one category"),
        ("entity", {"key": "urn:nobody\0"}, "Find a key with `search`"),
        ("entity", {"key": COOKBOOK + "stew", "relation": "cost"}, "only: author, name, "),
        ("forget", {}, "the tools are search, "),
    ],
)
def test_an_error_says_how_to_mend_the_call(engine, tool, arguments, advice):
    result = send(create_server(engine), tool, arguments)
    assert result.is_error
    assert advice in result.content[0].text


def test_a_query_over_its_budget_is_an_error(engine):
    server = create_server(Engine(engine.database, Limits(query_seconds=0.2)))
    endless = "n(0). n(?m) :- n(?k), ?m = ?k + 1. ?- n(?x)"
    result = send(server, "query", {"query": endless, "perspective": UNIVERSITY})
    assert result.is_error
    assert "Ask for less" in result.content[0].text
