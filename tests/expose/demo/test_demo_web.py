"""The demo, end to end. Expected answers are worked out from its source data, in plain Python."""

import os
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import networkx
import pytest

import shoehorn
from expose.demo import QUESTIONS, DemoWeb, serve_demo_web, serving
from expose.demo.academia import Teacher, papers, universities
from expose.demo.facts import facts
from expose.demo.harvesting import harvest, host_demo_web
from expose.demo.rendering import HOST
from expose.demo.serving import FIRST_PORTS
from kb.database import Database
from ontologies.common.problems import ShoehornError
from tests.support.web import Server

CURRENT = [university for university in universities() if university.version != "0.9"]
CHESAPEAKE_CS = universities()[0].departments[0]


def get(url, **headers):
    connection = HTTPConnection(urlsplit(url).netloc, timeout=20)
    connection.request("GET", urlsplit(url).path, headers=headers)
    response = connection.getresponse()
    body = response.read()
    connection.close()
    return response.status, response.headers, body


@pytest.fixture(scope="module")
def demo(new_db_url):
    """A database with the demo in it, whose web goes on being served."""
    url = new_db_url()
    with Database(url) as database, host_demo_web(database) as (web, _), shoehorn.open(url) as kb:
        summary = harvest(database, web)
        yield {"url": url, "web": web, "kb": kb, "summary": summary, "database": database}


@pytest.fixture
def ask(demo):
    """The values of some columns in the answer to the question whose title has these words."""

    def ask(words, *columns, **options):
        (question,) = (question for question in QUESTIONS if words in question.title)
        scope = ("perspective", "versions", "identity")
        options = {name: getattr(question, name) for name in scope} | options
        answer = demo["kb"].query(question.query, **options)
        rows = [tuple(row[answer.columns.index(name)] for name in columns) for row in answer.rows]
        return sorted(row if len(row) > 1 else row[0] for row in rows)

    return ask


def test_the_crawl_reads_every_page_and_misses_only_schema_org(demo):
    documents = demo["web"].documents.values()
    readable = [each for each in documents if each.media_type.startswith(("text/h", "text/t"))]
    assert demo["summary"].pages == len(readable) > 300
    assert dict(demo["summary"].problems) == {"vocabulary-unavailable": 1}


def test_papers_by_faculty_of_public_universities_in_one_state(ask):
    expected = [
        (paper.name, author.name, university.name)
        for university in CURRENT
        if university.public and university.town in facts("academia")["states"]["Maryland"]
        for department in university.departments
        for paper in department.papers
        for author in paper.authors
        if paper.topic == "ontologies" and isinstance(author, Teacher)
    ]
    assert len({university for *_, university in expected}) > 1
    assert ask("Papers about", "title", "author", "university") == sorted(expected)


def test_a_makers_color_joins_a_shops_price(ask):
    red = [float(each["price"]) for each in facts("kettles").values() if each["color"] == "red"]
    assert ask("red kettles", "dollars") == sorted(red)
    assert ask("red kettles", "dollars", identity="keys") == []


def test_the_two_chairs_never_mix(ask):
    heads = [unit.teachers[0].name for university in CURRENT for unit in university.departments]
    seats = [
        piece["name"]
        for piece in facts("shop").values()
        if piece["category"].lower().endswith("chair") and float(piece["price"]) < 300
    ]
    assert ask("Who chairs", "name") == sorted(heads)
    assert ask("Who chairs", "name", inference="taxonomy") == []
    assert ask("to sit on", "name") == sorted(seats)


def test_a_version_changes_an_answer(ask):
    faculty = [teacher.name for teacher in CHESAPEAKE_CS.teachers]
    advised = [student.name for student in CHESAPEAKE_CS.students if student.advisor]
    assert advised
    assert ask("version 1.0", "name") == sorted(faculty)
    assert ask("version 1.1", "name") == sorted(faculty + advised)


@pytest.mark.parametrize(
    ("versions", "admitted"), [("exact", "1.1"), ("compatible", "1.0 1.1"), ("all", "0.9 1.0 1.1")]
)
def test_sites_are_admitted_by_the_version_that_they_commit_to(ask, versions, admitted):
    assert ask("Teaching assistants", "name", versions=versions) == sorted(
        student.name
        for university in universities()
        for department in university.departments
        for student in department.students
        if student.category == "TeachingAssistant" and university.version in admitted.split()
    )


def test_a_renamed_term_keeps_its_old_pages_and_its_wrapped_ones(demo):
    staff = [teacher for each in CURRENT for unit in each.departments for teacher in unit.teachers]
    visitors = facts("academia")["visitors"]
    expected = [teacher.name for teacher in staff if teacher.category == "Lecturer"]
    expected += [name for name in visitors if visitors[name]["rank"] == "Lecturer"]
    answer = demo["kb"].query("Instructor(?x), name(?x, ?n)", perspective="university-ont@1.1")
    assert sorted(name for _, name in answer.rows) == sorted(expected)


def test_a_mapping_changes_an_answer(ask):
    reports = [paper.name for paper in papers() if paper.category == "TechnicalReport"]
    memos = [memo["name"] for memo in facts("institute")["memos"].values()]
    assert ask("Technical reports", "title", inference="taxonomy") == sorted(reports)
    assert ask("Technical reports", "title") == sorted(reports + memos)


def test_the_food_chain_joins_up_across_its_sites(ask, demo):
    food = facts("food")
    flow = networkx.DiGraph(
        (source, result)
        for process in food["processes"].values()
        for source in process["inputs"]
        for result in process["outputs"]
    )
    products = {"Meat", "Dairy", "Egg", "Confectionery", "Cosmetic", "Pharmaceutical"}
    products |= {"CattleFeed", "PoultryFeed", "PetFood"}
    reached = (food["materials"][id] for id in networkx.descendants(flow, "sheep-offal"))
    expected = [material["name"] for material in reached if material["category"] in products]
    assert ask("sheep offal", "name") == sorted(expected)
    looping = demo["kb"].query("derivedFrom(?m, ?m), name(?m, ?n)", perspective="tse-ont")
    loop = ["Cattle", "Cattle cake", "Cattle offal", "Meat and bone meal"]
    assert sorted(name for _, name in looping.rows) == loop


def test_recipes_compare_by_value_in_all_three_syntaxes(ask, demo):
    recipes = facts("recipes").values()
    quick = [r["name"] for r in recipes if float(r["rating"]) > 4.5 and r["minutes"] <= 30]
    assert ask("rated above", "name") == sorted(quick)
    assert ask("lack an image", "name") == sorted(r["name"] for r in recipes if not r["image"])
    query = "p(?n, ?p, ?t) :- name(?r, ?n), offers(?r, ?o), price(?o, ?p), totalTime(?r, ?t)."
    rows = demo["kb"].query(f"{query} ?- p(?n, ?p, ?t)", perspective="schema.org").rows
    assert {(name, price, time.total_seconds()) for name, price, time in rows} == {
        (r["name"], float(r["price"]), 60 * r["minutes"]) for r in recipes
    }


def test_a_second_crawl_changes_nothing(demo, run_cli):
    before = run_cli("export", "--db", demo["url"])
    summary = harvest(demo["database"], demo["web"])
    assert summary.counts["unchanged"] == summary.pages == demo["summary"].pages
    assert run_cli("export", "--db", demo["url"]) == before


def test_mixing_the_demo_with_other_pages_is_pointed_out(cli):
    with Server({"/": '<p itemscope itemtype="https://schema.org/Recipe">'}) as site:
        assert "fictional" not in cli("crawl", site.url("/")).err
        assert "fictional pages will join yours" in cli("demo", "--no-serve").err
        assert "fictional pages answer beside yours" in cli("crawl", site.url("/")).err


def test_the_command_serves_search_though_another_demo_has_the_ports(demo, tmp_path):
    opened = tmp_path / "opened"
    os.mkfifo(opened)
    process = subprocess.Popen(
        [sys.executable, "-m", "shoehorn", "demo", "--port", "0", "--db", demo["url"]],
        env={**os.environ, "BROWSER": f"sh -c 'echo %s > {opened}'"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        assert "not crawled again" in process.stderr.readline()
        address = process.stderr.readline().split()[3]
        assert opened.read_text().strip() == address.rstrip("/")
        assert QUESTIONS[1].title in get(address)[2].decode()
    finally:
        process.send_signal(signal.SIGTERM)
        out, _ = process.communicate(timeout=30)
    assert (process.returncode, out) == (0, "The database holds the demo already.\n")


def test_a_new_database_avoids_a_taken_port_and_keeps_the_ports_it_got(database, monkeypatch):
    monkeypatch.setattr(serving, "FIRST_PORTS", FIRST_PORTS[50:])  # away from tests in parallel
    with socket.create_server((HOST, FIRST_PORTS[50] + 5)), host_demo_web(database) as (first, _):
        assert first.first_port == FIRST_PORTS[51]
    with host_demo_web(database) as again:
        assert again == (first, True)


def test_a_crawl_that_never_finished_needs_its_ports(database, monkeypatch):
    monkeypatch.setattr(serving, "FIRST_PORTS", FIRST_PORTS[70:])
    with host_demo_web(database) as (web, _):
        port = web.ports["shop"]
    with (
        socket.create_server((HOST, port)),
        pytest.raises(ShoehornError, match=f"port {port}.*--db"),
        host_demo_web(database, patience_seconds=0),
    ):
        pass


def test_the_sites_behave_like_web_servers():
    with serve_demo_web() as web:
        page = web.url("shop/heron.html")
        status, headers, body = get(page)
        assert (status, body) == (200, DemoWeb(web.first_port).documents[page].content)
        assert get(page, **{"If-None-Match": headers["ETag"]})[::2] == (304, b"")
        assert get(page, **{"If-Modified-Since": headers["Last-Modified"]})[0] == 304
        assert get(page, **{"If-None-Match": '"old"'})[0] == 200
        assert get(web.url("shop/robots.txt"))[2].startswith(b"User-agent")
        assert get(web.url("atlas/heron.html"))[0] == 404
