import gzip
import json

import pytest
import rdflib

from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.owl.pages import read_rdf_file
from ontologies.rdf import read_triples

URL = "http://example.org/doc"
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/"'
CAFE = {("http://e/a", "http://e/name", "café")}
BODY = '<rdf:Description rdf:about="http://e/a"><e:name>café</e:name></rdf:Description>'
LINE = '<http://e/a> <http://e/name> "café" .\n'


def xml(body=BODY, prolog=""):
    return f"{prolog}<rdf:RDF {RDF}>\n{body}\n</rdf:RDF>"


def read(content, url=URL, media_type="", limits=None):
    problems = []
    source = Source(url, content.encode() if isinstance(content, str) else content, media_type)
    quads = read_triples(source, problems, limits or Limits())
    return {(q.subject.value, q.predicate.value, q.object.value) for q in quads}, problems


@pytest.mark.parametrize(
    "content",
    [
        xml(),
        LINE,
        LINE.replace(" .", " <http://e/graph> ."),
        '@prefix e: <http://e/> . e:a e:name "café" .',
        'PREFIX e: <http://e/> e:g { e:a e:name "café" }',
        '{"@id": "http://e/a", "http://e/name": "café"}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_syntax_encoding_and_compression_are_told_from_the_content(content, encoding, pack):
    assert read(pack(content.encode(encoding)), "http://example.org/a.owl")[0] == CAFE


@pytest.mark.parametrize(
    "content",
    [
        xml(BODY.replace("http://e/", "&e;"), "<!DOCTYPE rdf:RDF [<!ENTITY e 'http://e/'>]>"),
        xml(
            BODY.replace("http://e/", "&f;"),
            '<!DOCTYPE r [<!ENTITY e "e/"><!ENTITY f "http://&e;">]>',
        ),
        xml(prolog='<?xml version="1.0" encoding="ISO-8859-1"?>').encode("latin-1"),
        xml(prolog='\n  <?xml version="1.0"?>'),
        xml(BODY.replace("rdf:about", "cid='1' about")),
    ],
)
def test_real_worlds_rdf_xml_is_repaired(content):
    assert read(content)[0] == CAFE


@pytest.mark.parametrize("name", ["a", "1.0"])
def test_ids_may_repeat_and_need_not_be_names(name):
    body = "".join(f'<rdf:Description rdf:ID="{name}" e:p="{n}"/>' for n in "12")
    assert read(xml(body))[0] == {(f"{URL}#{name}", "http://e/p", n) for n in "12"}


def test_an_external_entity_is_reported_and_not_read(tmp_path):
    (secret := tmp_path / "private.txt").write_text("private")
    doctype = f'<!DOCTYPE r [<!ENTITY x SYSTEM "{secret.as_uri()}">]>'
    triples, [problem] = read(xml(BODY.replace("café", "café&x;"), doctype))
    assert (triples, problem.code, problem.line) == (CAFE, "external-entity", 2)


@pytest.mark.parametrize("padding", ["", f"<!--{' ' * 100_000}-->"], ids=["early", "late"])
def test_entity_expansion_is_bounded(padding):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    doctype = f'{padding}<!DOCTYPE r [<!ENTITY e0 "{"x" * 500}">{entities}]>'
    with pytest.raises(InputError, match=r"expand|amplification"):
        read(xml(BODY.replace("café", "&e9;"), doctype))


def test_decompression_is_bounded(tmp_path):
    bomb = gzip.compress(b"\n" * 3_000_000)
    (path := tmp_path / "bomb.nt.gz").write_bytes(bomb)
    with pytest.raises(InputError, match="decompresses to more than 1,000 bytes"):
        read(bomb, limits=Limits(page_bytes=1000))
    with pytest.raises(InputError, match="decompresses to more than"):
        list(read_rdf_file(path, URL, Limits(page_bytes=1000)).claims)


@pytest.mark.parametrize(
    "bad",
    [
        "nonsense",
        '<http://e/a> <http://e/p> "unclosed .',
        "<http://e/a> <http://e/p> <http://e/unclosed .",
        "<http://e/a> <http://e/p> <http://e/no-stop>",
        "<http://e/a> <http://e/p> .",
    ],
)
def test_a_bad_line_costs_only_itself(bad):
    good = [f'<http://e/a> <http://e/p> "{n}" .' for n in range(3)]
    triples, problems = read("\r\n".join([good[0], "# note", bad, *good[1:]]), "http://e/d.nt")
    assert {value for _, _, value in triples} == {"0", "1", "2"}
    assert [(problem.code, problem.line) for problem in problems] == [("bad-line", 3)]


def test_many_bad_lines_are_counted_not_listed():
    triples, problems = read("bad\n" * 1050 + LINE, "http://e/d.nt")
    assert (triples, len(problems)) == (CAFE, 51)
    assert "1,000 more" in problems[-1].message


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (xml(BODY + "\n<e:A></e:B>"), 3, "mismatched tag"),
        (xml().removesuffix("</rdf:RDF>"), 3, "no element found"),
        ("@prefix e: <http://e/> .\ne:a f:b e:c .", 2, "prefix f:"),
        (gzip.compress(LINE.encode())[:-9], None, "gzip data is damaged"),
        ('<Ontology xmlns="http://www.w3.org/2002/07/owl#">\n<a></Ontology>', 2, "mismatched"),
        ("Prefix(:=<http://e/>)\nOntology(Sub(:A))", 2, "functional syntax: unexpected 'Sub"),
        ('{"@context": "http://127.0.0.1:9/c", "a": "b"}', None, "remote context"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_place(content, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read(content)
    assert raised.value.diagnostic.url == URL
    assert line is None or raised.value.diagnostic.line == line


def test_every_public_ontology_reads(shared):
    folders = (shared / "data" / name for name in ("owl-dl", "oaei", "schemaorg"))
    suffixes = (".owl", ".xml", ".rdf", ".ttl")
    paths = [path for folder in folders for path in folder.rglob("*") if path.suffix in suffixes]
    assert len(paths) > 60
    for path in paths:
        problems = []
        assert list(read_triples(Source(path.as_uri(), path.read_bytes()), problems)), path
        assert problems == [], path


@pytest.mark.parametrize("name", ["pellet/people+pets.owl", "w3c-owl2/test-ontology.owl"])
def test_repaired_files_give_the_triples_that_rdflib_reads(shared, name):
    content = (shared / "data/owl-dl" / name).read_bytes()
    theirs = rdflib.Graph().parse(data=content, format="xml", publicID=URL)
    named = {tuple(map(str, t)) for t in theirs if rdflib.BNode not in map(type, t)}
    ours = read(content)[0]
    assert named <= ours
    assert len(ours) == len(theirs)


def nested_triple_terms(depth, gap=" "):
    return "<a:a> <a:b> " + "<<( <a:a> <a:b> " * depth + "<a:c>" + f"{gap})>>" * depth + " .\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.nt", nested_triple_terms(60_000)),
        ("a.ttl", nested_triple_terms(60_000)),
        ("across-chunks.ttl", nested_triple_terms(513, gap=f" #{'x' * 1000}\n")),
        ("values.jsonld", '{"a:p":' * 600 + "1" + "}" * 600),
        ("more.jsonld", '{"a:p":' * 60_000 + "1" + "}" * 60_000),
        ("terms.jsonld", json.dumps({"@context": {f"t{n}": f"t{n + 1}" for n in range(600)}})),
        ("a.rdf", xml("<e:A><e:p>" * 60_000 + "</e:p></e:A>" * 60_000)),
    ],
    ids=lambda given: given[:20].split()[0],
)
def test_nesting_that_would_crash_or_hang_the_parser_is_refused(name, content):
    with pytest.raises(InputError, match="nest more than 512 deep"):
        read(content, f"http://e/{name}")


def test_triple_terms_within_the_limit_are_read():
    content = nested_triple_terms(512, gap=" " * 300) * 3
    assert len(list(read_triples(Source("http://e/a.ttl", content.encode()), []))) == 3
