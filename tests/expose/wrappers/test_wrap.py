"""Wrappers as users meet them: in `shoehorn wrap` and in a crawl, with the manual's own example."""

import json
import re
from pathlib import Path

import pytest

from ontologies import library
from tests.support.web import Server

MANUAL = (Path(__file__).parents[3] / "docs/wrappers.md").read_text()
TABLE, WRAPPER = re.findall(r"```(?:html|toml)\n(.*?)```", MANUAL, re.DOTALL)[:2]
ONTOLOGIES = [library.path_of("university-ont", "1.1"), library.path_of("general-ont", "1.0")]
CHECKED = [part for path in ONTOLOGIES for part in ("--ontology", path)]
PAGE = "https://cs.example.edu/people/index.html"


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "faculty.toml").write_text(WRAPPER)
    (tmp_path / "faculty.html").write_text(TABLE)


@pytest.mark.parametrize("options", [[], CHECKED])
def test_wrap_shows_the_claims(run_cli, options):
    run = run_cli(
        "wrap", "faculty.toml", "faculty.html", "--base", PAGE, "--format", "json", *options
    )
    claims = json.loads(run.out)["claims"]
    ann, bob = "https://cs.example.edu/people/ann.html", f"{PAGE}#bob-ray"
    assert [(claim["term"], *claim["args"]) for claim in claims] == [
        ("Professor", ann),
        ("name", ann, "Ann Lee"),
        ("teaches", ann, "https://cs.example.edu/courses/CS101"),
        ("teaches", ann, "https://cs.example.edu/courses/CS201"),
        ("Lecturer", bob),
        ("name", bob, "Bob Ray"),
    ]
    assert (run.code, {claim["waiting"] for claim in claims}) == (0, {not options})


def test_wrap_fetches_a_url_and_checks_names(run_cli):
    with Server({"/a": TABLE.replace("Lecturer", "Lectuerr")}) as site:
        run = run_cli("wrap", "faculty.toml", site.url("/a"), "--format", "nquads", *CHECKED)
    assert f'<{site.url("/ann.html")}> <urn:shoe:university-ont#name> "Ann Lee"' in run.out
    assert "did you mean Lecturer?" in run.err


def test_wrap_fails_where_the_wrapper_does_not_match(run_cli):
    Path("other.html").write_text("<p>Moved")
    run = run_cli("wrap", "faculty.toml", "other.html")
    assert run.code == 1
    assert "record 1 of the wrapper Faculty table matches nothing" in run.err


def test_a_crawl_keeps_the_claims_of_a_wrapper_that_stops_matching(cli):
    def names_after_crawling(page):
        site.routes["/people/index.html"] = page
        crawl = cli("crawl")
        rows = json.loads(cli("query", "Faculty(?x), name(?x, ?n)", "--format", "json").out)["rows"]
        return sorted(name for _, name in rows), "matches nothing" in crawl.err

    cli("load", *ONTOLOGIES)
    with Server({}) as site:
        start = site.url("/people/index.html")
        Path("shoehorn.toml").write_text(f'[[site]]\nstart = "{start}"\nwrappers = "faculty.toml"')
        assert names_after_crawling(TABLE) == (["Ann Lee", "Bob Ray"], False)
        assert names_after_crawling("<p>Under repair") == (["Ann Lee", "Bob Ray"], True)
        assert names_after_crawling(TABLE.replace("Bob", "Rob")) == (["Ann Lee", "Rob Ray"], False)
