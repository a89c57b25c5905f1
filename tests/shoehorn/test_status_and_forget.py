import io
import json

import pytest
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

from kb.store import record_failure, save_pages
from ontologies import library
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Page, Term, Use, values

PERSON = """<html><body><INSTANCE KEY="http://example.org/{name}">
<USE-ONTOLOGY ID="general-ont" VERSION="1.0" PREFIX="g" URL="http://example.org/general.html">
<CATEGORY NAME="g.Person"><CATEGORY NAME="g.Persn">
</INSTANCE></body></html>"""


def store(database, *urls, uses=()):
    claim = Claim(Term("http://example.org/v#", "Thing"), (values.key("urn:x"),))
    with database.writing() as connection:
        save_pages(connection, [Page(url, claims=[claim], uses=list(uses)) for url in urls])


def stored(database):
    with database.reading() as connection:
        urls = {url for (url,) in connection.execute("SELECT url FROM page")}
        [(claims,)] = connection.execute("SELECT count(*) FROM claim")
    return urls, claims


def status(cli):
    return json.loads(cli("status", "--format", "json").out)


def test_an_empty_store_says_how_to_start(cli):
    code, _, err = cli("status")
    assert (code, status(cli)["pages"]) == (0, 0)
    assert "shoehorn crawl" in err


def test_claims_wait_until_the_missing_ontology_is_added(cli, tmp_path):
    for name in ("ann", "bob"):
        (tmp_path / f"{name}.html").write_text(PERSON.format(name=name))
    cli("load", "ann.html", "bob.html")
    before = status(cli)
    assert (before["pages"], before["claims"], before["waiting"]) == (2, 0, 4)
    [missing] = before["missing"]
    assert (missing["id"], missing["pages"], missing["waiting"]) == ("general-ont", 2, 4)
    assert "shoehorn ontology add http://example.org/general.html" in cli("status").out

    cli("load", library.path_of("general-ont", "1.0"))
    after = status(cli)
    assert (after["claims"], after["waiting"], after["missing"]) == (2, 0, [])
    assert after["ontologies"] == ["general-ont@1.0"]
    assert [(p["code"], p["problems"], p["pages"]) for p in after["problems"]] == [
        ("unknown-term", 2, 2)
    ]


def test_what_a_stored_ontology_extends_may_be_missing(cli):
    cli("load", library.path_of("university-ont", "1.0"))
    [missing] = status(cli)["missing"]
    assert (missing["id"], missing["needed_by"]) == ("general-ont", ["university-ont@1.0"])


def test_a_page_that_was_never_read_counts_as_failed(cli, database):
    with database.writing() as connection:
        record_failure(connection, Diagnostic("error", "timeout", "slow\x1b[2J", "http://a.test/"))
    assert (status(cli)["pages"], status(cli)["failed"]) == (0, 1)
    assert "\x1b" not in cli("status").out


def test_the_suggested_command_quotes_what_a_page_chose(cli, database):
    store(database, "http://a.test/", uses=[Use("o", "1", url="http://a.test/$(id);x")])
    assert status(cli)["missing"][0]["remedy"] == "shoehorn ontology add 'http://a.test/$(id);x'"


@pytest.mark.parametrize("format", ["table", "json"])
def test_status_prints_no_password(run_cli, db_url, format):
    code, out, err = run_cli("status", "--format", format, "--db", f"{db_url}&password=hunter2")
    assert code == 0
    assert "password=***" in out
    assert "hunter2" not in out + err


@pytest.mark.parametrize("url", ["http://a.test/x", "HTTP://A.test:80/x#top", "a.test/x"])
def test_forgetting_one_page_leaves_the_rest(cli, database, url):
    store(database, "http://a.test/x", "http://a.test/x/y")
    assert cli("forget", url).out == "Forgot http://a.test/x with 1 claim.\n"
    assert stored(database) == ({"http://a.test/x/y"}, 1)
    assert status(cli)["claims"] == 1


@pytest.mark.parametrize("site", ["http://a.test", "http://a.test/", "a.test"])
def test_a_site_ends_with_its_host(cli, database, site):
    others = {"http://a.test.example/", "http://a.test:8080/", "http://b.test/a.test"}
    store(database, "http://a.test/", "http://a.test/x", *others)
    assert cli("forget", "--prefix", site).out == "Forgot 2 pages with 2 claims.\n"
    assert stored(database) == (others, 3)


def test_a_prefix_is_no_pattern(cli, database):
    store(database, "http://a.test/a_b", "http://a.test/axb")
    cli("forget", "--prefix", "http://a.test/a_")
    assert stored(database) == ({"http://a.test/axb"}, 1)


def test_forgetting_nothing_fails_and_says_why(cli, database):
    store(database, "http://a.test/x")
    code, _, err = cli("forget", "http://a.test/")
    assert (code, "--prefix would forget the 1 under it" in err) == (1, True)
    assert [cli("forget", "--prefix", vague).code for vague in ("", "http://")] == [2, 2]
    assert cli("forget", "--prefix", "h").code == 1
    assert stored(database)[1] == 1


@pytest.mark.parametrize("how", ["path", "deleted", "base", "canonical"])
def test_a_loaded_file_is_forgotten_by_its_path(cli, database, tmp_path, how):
    link = '<link rel="canonical" href="http://a.test/ann">' * (how == "canonical")
    file = tmp_path / "ann lee.html"
    file.write_text(link + PERSON.format(name="ann"))
    cli("load", file, *(["--base", "http://a.test/ann"] if how == "base" else []))
    store(database, "http://b.test/")
    if how == "deleted":
        file.unlink()
    assert cli("forget", file.name).out.endswith("with 2 claims.\n")
    assert stored(database)[0] == {"http://b.test/"}


def test_a_folder_needs_prefix_and_takes_no_neighbour(cli, database, tmp_path):
    for folder in ("pages", "pages2"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.html").write_text(PERSON.format(name=folder))
    cli("load", "pages", "pages2")
    assert cli("forget", "pages").code == 1
    assert cli("forget", "--prefix", "pages").code == 0
    assert stored(database)[0] == {(tmp_path / "pages2/a.html").as_uri()}


def test_an_archive_stands_for_its_pages(cli, database, tmp_path):
    with (tmp_path / "a.warc.gz").open("wb") as file:
        writer = WARCWriter(file)
        for name in ("ann", "bob"):
            headers = StatusAndHeaders("200 OK", [("Content-Type", "text/html")], "HTTP/1.1")
            body = io.BytesIO(PERSON.format(name=name).encode())
            url = f"http://a.test/{name}"
            writer.write_record(
                writer.create_warc_record(url, "response", body, http_headers=headers)
            )
    cli("load", "a.warc.gz")
    assert cli("forget", "a.warc.gz").out == "Forgot 2 pages with 4 claims.\n"
    assert stored(database) == (set(), 0)


def test_the_ontology_of_a_forgotten_page_stays(cli):
    path = library.path_of("general-ont", "1.0")
    cli("load", path)
    assert "general-ont@1.0" in cli("forget", path).err
    assert (status(cli)["pages"], status(cli)["ontologies"]) == (0, ["general-ont@1.0"])


def test_a_file_takes_no_other_with_the_same_canonical_url(cli, database, tmp_path):
    for name in ("ann", "bob"):
        link = '<link rel="canonical" href="http://a.test/">'
        (tmp_path / f"{name}.html").write_text(link + PERSON.format(name=name))
    cli("load", "ann.html", "bob.html")
    cli("forget", "bob.html")
    assert stored(database)[0] == {"http://a.test/"}


def test_a_folder_that_is_named_like_a_host_is_the_folder(cli, database, tmp_path):
    (tmp_path / "a.test").mkdir()
    (tmp_path / "a.test/ann.html").write_text(PERSON.format(name="ann"))
    cli("load", "a.test")
    store(database, "http://a.test/")
    cli("forget", "--prefix", "a.test")
    assert stored(database)[0] == {"http://a.test/"}


def test_a_namespace_whose_terms_an_ontology_declares_is_not_missing(cli, tmp_path):
    prefixes = "@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix b: <urn:b#> ."
    (tmp_path / "o.ttl").write_text(
        f"{prefixes} <urn:a> a owl:Ontology . <urn:a#A> a owl:Class . b:r a owl:ObjectProperty ."
    )
    (tmp_path / "data.ttl").write_text("<urn:i> <urn:b#r> 1 .")
    assert "urn:b#" not in cli("load", "o.ttl", "data.ttl").err
    assert status(cli)["missing"] == []
    (tmp_path / "more.ttl").write_text("<urn:i> <urn:b#undeclared> 1 .")
    assert "urn:b#" in cli("load", "more.ttl").err
    assert [missing["id"] for missing in status(cli)["missing"]] == ["urn:b#"]
