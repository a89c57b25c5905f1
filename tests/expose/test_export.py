import json

import pytest
import rdflib
from rdflib.compare import isomorphic

from expose.loading import load_paths
from kb.database import Database
from kb.export import stated_claims
from tests.support.markup import script

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")

ONTOLOGY = """<ONTOLOGY ID="farm" VERSION="1.0">
    <USE-ONTOLOGY ID="base-ontology" VERSION="1.0" PREFIX="b">
    <DEF-CATEGORY NAME="Animal" ISA="b.SHOEEntity"><DEF-CATEGORY NAME="Cow" ISA="Animal">
    <DEF-RENAME FROM="Cow" TO="Kuh">
    <DEF-RELATION NAME="born"><DEF-ARG POS="1" TYPE="Animal"><DEF-ARG POS="2" TYPE="b.DATE">
    </DEF-RELATION>
    <DEF-RELATION NAME="gave"><DEF-ARG POS="1" TYPE="Cow"><DEF-ARG POS="2" TYPE="b.NUMBER">
      <DEF-ARG POS="3" TYPE="b.TRUTH"><DEF-ARG POS="4" TYPE="b.STRING"></DEF-RELATION>
    </ONTOLOGY>"""
INSTANCE = """<INSTANCE KEY="https://s.example/daisy">
    <USE-ONTOLOGY ID="farm" VERSION="1.0" PREFIX="f">{}</INSTANCE>"""
DAISY = INSTANCE.format("""<CATEGORY NAME="f.Kuh">
    <RELATION NAME="f.born"><ARG POS="2" VALUE="Sun, 06 Nov 1994 08:49:37 GMT"></RELATION>""")
MILK = INSTANCE.format("""<RELATION NAME="f.gave"><ARG POS="1" VALUE="me"><ARG POS="2" VALUE="2.50">
    <ARG POS="3" VALUE="YES"><ARG POS="4" VALUE="a &quot;pail&quot;"></RELATION>""")
AWKWARD = 'a "quote", a \\, <b>, \x1b[0m and\na line'
PIE = (
    script(
        {
            "@id": "#pie",
            "@type": "Product",
            "name": {"@value": "Tarte", "@language": "fr"},
            "description": AWKWARD,
            "sku": "007",
            "offers": {
                "@id": "#offer",
                "price": "4,80",
                "availability": "in stock",
                "validFrom": "2020-03-04",
            },
        }
    )
    + '<p itemscope itemid="#pie" itemtype="https://schema.org/Product">'
    + "<meta itemprop=url content=/p>"
)


@pytest.fixture
def store(cli, tmp_path):
    def load(**pages):
        (tmp_path / "site").mkdir(exist_ok=True)
        for name, markup in pages.items():
            (tmp_path / "site" / f"{name}.html").write_text(markup)
        assert cli("load", "site", "--base", "https://s.example/").code == 0

    return load


def meaning(database):
    with database.reading() as connection:
        return {(claim.term, claim.args) for _, claim in stated_claims(connection)}


def dataset(text):
    return rdflib.Dataset().parse(data=text, format="nquads")


def test_nquads_has_a_graph_for_each_page_in_its_own_spelling(cli, store):
    store(farm=ONTOLOGY, daisy=DAISY, pie=PIE)
    code, out, err = cli("export")
    assert (code, err) == (0, "")
    assert {str(graph) for *_, graph in dataset(out).quads()} == {
        "https://s.example/daisy.html",
        "https://s.example/pie.html",
    }
    for spelt in ('<http://schema.org/price> "4,80"', '"in stock"', '"Tarte"@fr', "farm#Kuh>"):
        assert spelt in out
    assert '"1994-11-06T08:49:37Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>' in out


def test_the_rdf_formats_hold_one_graph(cli, store):
    store(pie=PIE + script({"author": {"name": "Ann"}}))
    expected = rdflib.Graph()
    for *triple, _ in dataset(cli("export").out).quads():
        expected.add(tuple(triple))
    assert rdflib.Literal(AWKWARD) in set(expected.objects())
    for ours, theirs in (("turtle", "turtle"), ("jsonld", "json-ld")):
        written = cli("export", "--format", ours).out
        assert isomorphic(rdflib.Graph().parse(data=written, format=theirs), expected), ours


@pytest.mark.parametrize(
    ("format", "suffix"),
    [("nquads", "nq"), ("turtle", "ttl"), ("jsonld", "jsonld"), ("shoe", "html")],
)
def test_export_then_load(cli, store, database, new_db_url, tmp_path, format, suffix):
    store(farm=ONTOLOGY, daisy=DAISY, **({"milk": MILK} if format == "shoe" else {"pie": PIE}))
    exported = tmp_path / f"all.{suffix}"
    exported.write_text(cli("export", "--format", format).out)
    with Database(url := new_db_url()) as copy:
        load_paths(copy, [exported, tmp_path / "site/farm.html"])
        assert meaning(copy) == meaning(database) != set()
    if format == "nquads":
        assert set(cli("export", "--db", url).out.splitlines()) == set(
            exported.read_text().splitlines()
        )


def test_what_a_format_cannot_hold_is_reported(cli, store):
    stray = INSTANCE.format('<CATEGORY NAME="f.Cow" FOR="https://s.example/a b|c">')
    store(farm=ONTOLOGY, milk=MILK, stray=stray, other=DAISY.replace('"farm"', '"zoo"'))
    _, out, err = cli("export")
    found = {p.rpartition("#")[2]: str(o) for _, p, o, _ in dataset(out).quads()}
    assert found["predicate"] == "urn:shoe:farm#gave"
    assert [found[f"_{n}"] for n in (1, 2, 3, 4)] == [
        "https://s.example/daisy",
        "2.50",
        "true",
        'a "pail"',
    ]
    assert "claims that no triple can hold were written as nodes: 1" in err
    assert "keys that are not valid IRIs were escaped: 1" in err
    assert "SHOE claims that wait for their ontologies were left out: 2" in err


def types(text):
    return sorted(
        (o.rpartition("#")[2], str(graph).startswith("https:"))
        for _, p, o, graph in dataset(text).quads()
        if p == rdflib.RDF.type and o.startswith("urn:shoe:farm")
    )


def test_inferences_follow_the_stated_claims_in_the_default_graph(cli, store):
    store(farm=ONTOLOGY, daisy=DAISY, pie=PIE)
    out = cli("export", "--perspective", "farm").out
    assert types(out) == [("Animal", False), ("Cow", False), ("Kuh", True)]
    assert out.count("#born>") == 1 and "schema.org" not in out
    assert ("Animal", False) not in types(
        cli("export", "--perspective", "farm", "--inference", "none").out
    )
    everything = cli("export", "--inference", "full").out
    assert types(everything) == types(out) and "schema.org" in everything

    store(daisy=INSTANCE.format('<CATEGORY NAME="f.Cow"><CATEGORY NAME="f.Animal">'))
    assert types(cli("export", "--perspective", "farm").out) == [("Animal", True), ("Cow", True)]


def test_an_empty_store(cli):
    assert cli("export") == (0, "", "")
    assert json.loads(cli("export", "--format", "jsonld").out) == []
