import csv
import re

import pytest

from ontologies.common.problems import InputError
from ontologies.mappings import Bridge, BridgeRule, Mapping, read_mappings, write_cowl
from ontologies.model import Source, Term
from tests.support.turtle import turtle

A, B = "http://a.example/o#", "http://b.example/o#"
PREFIXES = f'#curie_map:\n#  a: "{A}"\n#  b: "{B}"\n'
HEADER = PREFIXES + "subject_id\tpredicate_id\tobject_id\tpredicate_modifier\n"


def read(content):
    problems = []
    source = Source("http://e/m", content.encode()) if isinstance(content, str) else content
    return read_mappings(source, problems), problems


def spelt(mapping):
    return list(map(str, mapping.rules))


def alignment(cells, namespace_end="#"):
    maps = "".join(
        f'<map><Cell cid="1"><entity1 rdf:resource="{A}X"/><entity2 rdf:resource="{B}Y"/>'
        f"<relation>{relation}</relation><measure>{measure}</measure></Cell></map>"
        for relation, measure in cells
    )
    return (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        f'xmlns="http://knowledgeweb.semanticweb.org/heterogeneity/alignment{namespace_end}">'
        f"<Alignment>{maps}</Alignment></rdf:RDF>"
    )


@pytest.mark.parametrize("namespace", ["http://www.cowl.org/", "http://www.itc.it/cowl#"])
def test_figure_2_of_the_paper(shared, namespace):
    paper = (shared / "papers/c-owl.txt").read_text()
    figure = re.search(r"<\?xml.*?</rdf:RDF>", paper, re.DOTALL)[0]
    figure = figure.replace("cowl.source", "cowl:source").replace("http://www.cowl.org/", namespace)
    [mapping], problems = read(figure)
    assert str(mapping) == "http://www.example.org/wine.owl -> http://www.example.org/vino.owl"
    assert spelt(mapping) == [
        "wine equivalent vino",
        "RedWine onto VinoRosso",
        "Teroldego into VinoRosso",
        "WhiteWine compatible Passito",
        "WhiteWine incompatible VinoNero",
    ]
    assert problems == []


@pytest.mark.parametrize("source", ["univ ont@1.0", "schema.org", "http://a.example/o@2"])
def test_written_cowl_reads_back(source):
    x, y, z = Term("univ ont", "Chair"), Term(B, "R&D"), Term(B, "Z")
    rules = (
        *(BridgeRule(bridge, (x,), (y, z), "category") for bridge in Bridge),
        BridgeRule(Bridge.INTO, (Term(A, "p"),), (Term(B, "q"),), "relation"),
        BridgeRule(Bridge.INTO, (Term(A, "i"),), (Term(B, "j"),), "individual"),
    )
    mapping = Mapping(source, "http://b.example/o", rules, "http://e/m", "<b>R&D</b>")
    [again], _ = read(write_cowl(mapping))
    assert again == mapping
    assert [rule.sort for rule in again.rules] == [rule.sort for rule in rules]


def test_an_unusable_bridge_rule_costs_only_itself():
    [mapping], problems = read(
        turtle(
            f"""[] a cowl:Mapping ; cowl:bridgeRule
            [ a cowl:INCOMPATIBLE ; cowl:source :A ; cowl:target <{B}B> ],
            [ a cowl:Into ; cowl:source [ owl:onProperty :p ] ; cowl:target <{B}B> ],
            [ a cowl:Near ; cowl:source :A ; cowl:target <{B}B> ] ."""
        )
    )
    assert (str(mapping), spelt(mapping)) == (
        "http://example.org/zoo -> http://b.example/o",
        ["A incompatible B"],
    )
    assert [problem.code for problem in problems] == ["bad-bridge-rule"] * 2
    assert list(mapping.skipped) == [problem.message for problem in problems]


@pytest.mark.parametrize("namespace_end", ["#", ""])
def test_alignment_relations(namespace_end):
    cells = [("=", 1), ("&lt;", 0.5), (">", 1), ("%", 1), ("?", 1), ("*", 0.0)]
    [mapping], problems = read(alignment(cells, namespace_end))
    assert str(mapping) == "http://a.example/o -> http://b.example/o"
    assert spelt(mapping) == ["X equivalent Y", "X into Y", "X onto Y", "X incompatible Y"]
    assert len(problems) == 2


def test_sssom_rows_are_grouped_by_their_ontologies():
    rows = [
        "a:X\tskos:exactMatch\tb:Y",
        "a:X\tskos:broadMatch\tb:Wide",
        "a:X\tskos:narrowMatch\tb:Narrow",
        "a:X\tskos:closeMatch\tb:Near",
        "b:i\towl:sameAs\ta:j",
        "a:X\tskos:exactMatch\tb:Other\tNot",
        "a:X\tskos:exactMatch\tc:Y",
        "a:X\trdfs:seeAlso\tb:Y",
    ]
    [there, back], problems = read(HEADER + "\n".join(rows))
    assert spelt(there) == ["X equivalent Y", "X into Wide", "X onto Narrow", "X compatible Near"]
    assert (back.source, back.rules[0].sort) == ("http://b.example/o", "individual")
    assert [problem.line for problem in problems] == [10, 11, 12]
    assert "c:Y" in problems[1].message


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_sssom_saved_by_a_spreadsheet(line_end):
    lines = [f'"#curie_map:";;\r\n"#  a: ""{A}""";;', f"#  b: {B};;", ";;"]
    lines += ["Subject ID;predicate_id;object_id", " a:X ;skos:exactMatch;b:Y", ";;"]
    [mapping], problems = read(Source("http://e/m", line_end.join(lines).encode("utf-16")))
    assert (spelt(mapping), problems) == (["X equivalent Y"], [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (turtle(":a :b :c ."), "holds no mapping"),
        ("subject_id\tobject_id\n", "no column predicate_id"),
        ("#a: [\nsubject_id\tpredicate_id\tobject_id\n", "not valid YAML"),
        ("subject_id\tpredicate_id\tobject_id\nx:a\towl:sameAs\tx:b", "curie_map"),
    ],
)
def test_a_file_with_no_usable_mapping_says_why(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_public_alignments_keep_every_cell(shared):
    folder = shared / "data/oaei"
    paths = [*(folder / "conference/reference").iterdir(), folder / "anatomy/reference.rdf"]
    assert len(paths) == 22
    for path in paths:
        [mapping], problems = read(Source(path.as_uri(), path.read_bytes()))
        ends = re.findall(r"<entity[12] rdf:resource=.([^\"']*)", path.read_text())
        assert [t.iri for rule in mapping.rules for t in (*rule.source, *rule.target)] == ends
        assert problems == []


def test_every_row_of_the_public_sssom_files_is_read_or_reported(shared):
    paths = list((shared / "data/oaei/sssom").glob("*.tsv"))
    assert len(paths) == 3
    for path in paths:
        mappings, problems = read(Source(path.as_uri(), path.read_bytes()))
        skipped = {problem.line for problem in problems if problem.code == "bad-bridge-rule"}
        lines = enumerate(path.read_text().splitlines(), 1)
        table = (line for number, line in lines if line[:1] != "#" and number not in skipped)
        rows = csv.DictReader(table, delimiter="\t")
        distinct = {(row["subject_id"], row["predicate_id"], row["object_id"]) for row in rows}
        assert sum(len(mapping.rules) for mapping in mappings) == len(distinct)
        assert len(skipped) < len(distinct) / 5
