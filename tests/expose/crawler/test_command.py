import pytest

from tests.support.crawling import claims, names, person, shoe_ontology, tree
from tests.support.web import Answer, Server, html

WRAPPER = """
name = "Pets"
pages = ["/"]
use.o = {{ id = "pets", version = "1", url = "{ontology}" }}

[[record]]
select = "li"
key = "#{{name}}"
categories = ["o.{category}"]
fields.name = {{ select = "b" }}
"""


def test_the_summary_goes_to_stdout_and_problems_to_stderr(cli):
    with Server({"/": person("a", ["/b", "/missing", "/c.png"]), "/b": person("b")}) as site:
        code, out, err = cli("crawl", site.url())
    assert code == 0
    assert out.startswith("Crawled 2 pages, 4 claims, 0 ontologies, 2 problems in ")
    assert "2 read, 1 not found" in out
    assert "1 not a document" in out
    assert f"warning: {site.url('/missing')}: the server answered 404 Not Found" in err


def test_a_flood_of_one_problem_is_counted_but_not_all_shown(cli):
    with Server({"/": html(links=range(50))}) as site:
        _, out, err = cli("crawl", site.url())
    assert (len(err.splitlines()), "50 broken-link" in out) == (20, True)


def test_sites_come_from_the_settings_and_options_override_them(cli, database, tmp_path):
    with Server(tree(9)) as site:
        settings = f'[[site]]\nstart = "{site.url("/0")}"\ndelay_seconds = 100\ndeny = "/1"'
        (tmp_path / "shoehorn.toml").write_text(settings)
        assert cli("crawl", "--delay", 0, "--max-pages", 3).code == 0
    assert names(database) == ["0", "2", "3"]


def test_an_edited_wrapper_sees_an_unchanged_page(cli, database, tmp_path):
    pets = shoe_ontology("pets", '<DEF-CATEGORY NAME="Cat"><DEF-CATEGORY NAME="Dog">')
    with Server({"/": html("<li><b>Rex</b>"), "/pets": pets}) as site:
        settings = f'[[site]]\nstart = "{site.url()}"\nwrappers = "pets.toml"'
        (tmp_path / "shoehorn.toml").write_text(settings)
        for category in ("Cat", "Dog"):
            wrapper = WRAPPER.format(ontology=site.url("/pets"), category=category)
            (tmp_path / "pets.toml").write_text(wrapper)
            assert cli("crawl").err == ""
            assert claims(database) == [(site.url(), category, site.url("/#Rex"), "")]


def test_a_crawl_that_reads_nothing_fails(cli):
    with Server({"/": Answer(status=403)}) as site:
        code, _, err = cli("crawl", site.url())
    assert code == 1
    assert err.endswith("403 Forbidden\nerror: no page could be read\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "give a URL"),
        (["example.invalid"], "did you mean https://example.invalid/?"),
        (["file:///srv/site"], "is not an http(s) URL"),
        (["http://example.invalid/", "--max-pages", 0], "--max-pages"),
        (["http://example.invalid/", "--delay", "nan"], "--delay"),
    ],
)
def test_wrong_usage(run_cli, tmp_path, arguments, words):
    code, _, err = run_cli("crawl", *arguments)
    assert (code, words in err) == (2, True)
    assert list(tmp_path.iterdir()) == []
