import gzip
import io
import json
import shutil

import pytest
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

from expose.loading import load_paths, loader
from kb.export import stated_claims
from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError
from ontologies.library import path_of
from tests.support import crashing
from tests.support.markup import script
from tests.support.web import Server

TURTLE = '<#a> <https://schema.org/name> "{}" .'
SHOE = """<INSTANCE KEY="https://u.example/ann">
    <USE-ONTOLOGY ID="university-ont" VERSION="1.0" PREFIX="u">
    <CATEGORY NAME="u.Faculty"></INSTANCE>"""


def page(name, canonical=""):
    link = f'<link rel="canonical" href="{canonical}">' if canonical else ""
    return link + script({"@id": "#it", "name": name})


@pytest.fixture
def folder(tmp_path):
    def make(files):
        for name, content in files.items():
            path = tmp_path / "site" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "site"

    return make


def names(database):
    """Each page's URL, and the name that it claims."""
    with database.reading() as connection:
        return {url: claim.args[1].text for url, claim in stated_claims(connection)}


def test_a_folder_of_everything_under_a_base(database, folder):
    site = folder(
        {
            "a b.html": page("A", "https://elsewhere.example/"),
            "sub/c.ttl.gz": gzip.compress(TURTLE.format("C").encode()),
            "sub/d": page("D").encode("utf-16"),
            "e.json": '{"@context": "https://schema.org", "name": "E"}',
            "package.json": '{"name": "tool"}',
            "logo.png": b"\x89PNG",
            ".git/f.html": page("hidden"),
        }
    )
    summary = load_paths(database, [site, site / "e.json"], base="https://s.example/x")
    assert names(database) == {
        "https://s.example/x/a%20b.html": "A",
        "https://s.example/x/sub/c.ttl.gz": "C",
        "https://s.example/x/sub/d": "D",
        "https://s.example/x/e.json": "E",
    }
    assert (summary.pages, summary.claims, summary.ignored, summary.failed) == (4, 4, 2, 0)


def test_the_base_of_one_file_is_its_url(database, folder):
    site = folder({"a.html": page("A"), "b.ttl": TURTLE.format("B")})
    load_paths(database, [site / "a.html"], base="https://s.example/")
    load_paths(database, [site / "b.ttl"], base="https://s.example/")
    assert names(database) == {"https://s.example/": "A", "https://s.example/b.ttl": "B"}


def test_saved_pages_go_under_their_canonical_url_and_none_is_lost(database, folder):
    url, problems = "https://s.example/a", []
    site = folder({"1.html": page("A", url), "2.html": page("B", url), "3.html": page("C")})
    load_paths(database, [site], report=problems.append)
    assert names(database) == {
        url: "A",
        (site / "2.html").as_uri(): "B",
        (site / "3.html").as_uri(): "C",
    }
    assert [problem.code for problem in problems] == ["repeated-url"]


def test_a_rerun_reads_only_what_changed(database, folder):
    site = folder({"a.html": page("A"), "b.ttl": TURTLE.format("B"), "c.html": page("C")})
    load_paths(database, [site])
    folder({"c.html": page("changed")})
    summary = load_paths(database, [site])
    assert (summary.pages, summary.replaced, summary.unchanged) == (1, 1, 2)
    assert sorted(names(database).values()) == ["A", "B", "changed"]


def test_an_interrupted_load_resumes(database, folder):
    site = folder({f"{n:03}.html": page(str(n)) for n in range(450)} | {"250x.html": script("{")})

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load_paths(database, [site], report=interrupt)
    summary = load_paths(database, [site])
    assert summary.unchanged > 0 < summary.pages
    assert sorted(map(int, names(database).values())) == list(range(450))


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("a.ttl", TURTLE.format("A"), TURTLE.format("B") + " <cut"),
        ("a.ttl", TURTLE.format("A"), ""),
        ("a.jsonld", '{"https://schema.org/name": "A"}', '{"https://schema.org/name": "B'),
        ("a.html", page("A"), gzip.compress(page("B").encode())[:-12]),
        ("a.html", page("A"), b"\x89PNG"),
        ("a.html", page("A"), ""),
    ],
)
def test_a_file_that_goes_bad_keeps_its_claims_and_spares_the_rest(
    database, folder, name, good, bad
):
    load_paths(database, [folder({name: good})])
    problems = []
    site = folder({name: bad, "z.html": page("Z")})
    summary = load_paths(database, [site], report=problems.append)
    assert sorted(names(database).values()) == ["A", "Z"]
    assert (summary.pages, summary.failed) == (1, 1)
    assert [problem.url.rpartition("/")[2] for problem in problems] == [name]


def test_a_page_that_breaks_a_reader_costs_only_itself(database, folder, monkeypatch):
    monkeypatch.setattr(loader, "read_entry", crashing.read_entry)
    files = {f"{name}.html": page(name) for name in ("A", "recurse", "segfault", "hang", "Z")}
    problems = []
    summary = load_paths(
        database, [folder(files)], limits=Limits(response_seconds=1), report=problems.append
    )
    assert (summary.failed, sorted(names(database).values())) == (3, ["A", "Z"])
    assert {p.url.rpartition("/")[2]: p.code for p in problems if p.severity == "error"} == {
        "recurse.html": "reader-failed",
        "segfault.html": "reader-failed",
        "hang.html": "too-slow",
    }


def test_data_files_may_be_larger_than_pages(database, folder):
    nodes = [{"@id": f"urn:x:{n}", "https://schema.org/name": "x"} for n in range(50)]
    triples = "".join(TURTLE.format(n) for n in range(50))
    site = folder({"a.jsonld": json.dumps(nodes), "b.ttl": triples, "c.html": page("C") * 50})
    summary = load_paths(database, [site], limits=Limits(page_bytes=1000, claims_per_page=10))
    assert (summary.pages, summary.claims, summary.failed) == (2, 100, 1)


def test_a_mistyped_path_loads_nothing(database, folder):
    with pytest.raises(ShoehornError, match="no such file or folder: nowhere"):
        load_paths(database, [folder({"a.html": page("A")}), "nowhere"])
    assert names(database) == {}


def archive(compressed):
    file = io.BytesIO()
    writer = WARCWriter(file, gzip=compressed)
    zipped = gzip.compress(page("Café").replace("\\u00e9", "é").encode("mac-roman"))
    chunked = b"%x\r\n%b\r\n0\r\n\r\n" % (len(zipped), zipped)
    encodings = [("Content-Encoding", "gzip"), ("Transfer-Encoding", "chunked")]
    for path, status, media_type, more, body in [
        ("a", "200 OK", "text/html", [], page("old").encode()),
        ("b", "200 OK", "text/html; charset=macintosh", encodings, chunked),
        ("gone", "404 Not Found", "text/html", [], page("error page").encode()),
        ("logo", "200 OK", "image/png", [], b"\x89PNG"),
        ("a", "200 OK", "text/html", [], page("new").encode()),
        ("c", "200 OK", "text/turtle", [], (TURTLE.format("C") + " " * 9).encode()),
    ]:
        headers = StatusAndHeaders(status, [("Content-Type", media_type), *more], "HTTP/1.1")
        record = writer.create_warc_record(
            f"https://s.example/{path}",
            "response",
            io.BytesIO(body),
            len(body),
            http_headers=headers,
        )
        writer.write_record(record)
    return file.getvalue()


ARCHIVED = {"https://s.example/a": "new", "https://s.example/b": "Café"}


@pytest.mark.parametrize("form", ["plain", "by record", "as a whole"])
def test_warc(database, folder, form):
    content = gzip.compress(archive(False)) if form == "as a whole" else archive(form != "plain")
    site = folder({"crawl.warc": content})
    assert load_paths(database, [site]).ignored == 2
    assert load_paths(database, [site]).pages == 0
    assert names(database) == ARCHIVED | {"https://s.example/c": "C"}


@pytest.mark.parametrize(("compressed", "cut"), [(False, 8), (False, 200), (True, 40)])
def test_a_warc_that_is_cut_short_gives_its_whole_records(database, folder, compressed, cut):
    summary = load_paths(database, [folder({"crawl.warc.gz": archive(compressed)[:-cut]})])
    assert (names(database), summary.failed > 0) == (ARCHIVED, True)


def test_data_waits_for_its_ontology_and_the_command_says_so(cli, folder):
    site = folder({"ann.html": SHOE, "pie.html": page("Pie"), "bad.ttl": "<a"})
    code, out, err = cli("load", site)
    assert (code, out) == (0, "")
    assert "warning: " in err and "bad.ttl:1: skipped" in err
    assert "Loaded 2 documents with 2 claims; 1 skipped." in err
    assert "university-ont@1.0" in err and "schema.org" in err and "ontology add" in err
    for name in ("university-ont", "general-ont"):
        shutil.copy(path_of(name, "1.0"), site)
    assert "claims wait" not in cli("load", site).err
    assert "https://u.example/ann" in cli("query", "Faculty(?x)").out


def test_the_command_fails_if_nothing_could_be_loaded(cli, folder):
    site = folder({"notes.txt": "plain words"})
    code, _, err = cli("load", site / "notes.txt")
    assert code == 1 and "notes.txt: skipped: it is not HTML" in err
    assert cli("load", site, "--base", "example.org").code == 2


def test_nothing_is_contacted_unless_asked_and_a_context_is_kept(cli, database, folder, tmp_path):
    with Server({}) as server:
        terms = server.url("/terms.ttl")
        server.routes["/context.jsonld"] = f'{{"@context": {{"title": "{terms}#title"}}}}'
        server.routes["/terms.ttl"] = (
            "<#title> a <http://www.w3.org/2002/07/owl#DatatypeProperty> ."
        )
        markup = script({"@context": server.url("/context.jsonld"), "title": "Pie"})
        site = folder({"a.html": markup})
        assert "--fetch" in cli("load", site).err
        assert "private" in cli("load", site, "--fetch").err
        assert server.paths == []

        (tmp_path / "shoehorn.toml").write_text(f'[crawl]\ntrusted = ["{server.url("/")}"]')
        assert "ontology add" not in cli("load", site, "--fetch").err
        assert cli("load", folder({"b.html": markup})).code == 0
        assert [p for p in server.paths if p != "/robots.txt"] == ["/context.jsonld", "/terms.ttl"]
    assert list(names(database).values()) == ["Pie", "Pie"]
