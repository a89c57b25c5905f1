import re

import pytest

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.common.problems import ShoehornError
from ontologies.model import Category, Ontology, Source, Term, Use
from tests.support.shoe import catalog_of, library_catalog, ontology, read


def owl(id, version="", namespace=None, **more):
    term = Term(namespace or f"{id}#", "Thing")
    source = Source(f"http://mirror.org/{len(id)}-{version}.ttl", b"")
    return Ontology(id, version, "owl", source, **{"categories": {term: Category(term)}, **more})


BENCH = "http://a.org/onto/univ-bench.owl"
MIXED = Catalog(
    [
        *catalog_of(*(ontology("uni", "", version) for version in ("1.10", "1.9", ""))),
        owl(BENCH, "2", version_iri=f"{BENCH}/2"),
        owl(BENCH, "1", version_iri=f"{BENCH}/1"),
        owl("schema.org", "30.0", "https://schema.org/"),
        owl("http://a.org/pets", namespace="http://a.org/terms/"),
        owl("http://b.org/pets"),
    ]
)


def test_versions_come_oldest_first():
    assert [each.version for each in MIXED.versions("uni")] == ["", "1.9", "1.10"]
    assert MIXED.get("uni", "1.9") is MIXED.versions("uni")[1]
    assert MIXED.get("uni", "3") is None


@pytest.mark.parametrize(
    ("reference", "found"),
    [
        ("uni", "uni@1.10"),
        ("uni@1.9", "uni@1.9"),
        ("uni@", "uni"),
        ("univ-bench", f"{BENCH}@2"),
        ("univ-bench@1", f"{BENCH}@1"),
        (f"{BENCH}#", f"{BENCH}@2"),
        (f"{BENCH}/1", f"{BENCH}@1"),
        ("http://www.schema.org", "schema.org@30.0"),
        ("base-ontology", "base-ontology@1.0"),
    ],
)
def test_find(reference, found):
    assert str(MIXED.find(reference)) == found


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("pets", "http://a.org/pets, http://b.org/pets"),
        ("uni@2", "uni@1.9, uni@1.10"),
        ("univ-bnech", "did you mean univ-bench?"),
    ],
)
def test_a_failure_to_find_lists_candidates(reference, message):
    with pytest.raises(ShoehornError, match=re.escape(message)):
        MIXED.find(reference)


@pytest.mark.parametrize(
    ("use", "found"),
    [
        (Use("uni", "1.9"), "uni@1.9"),
        (Use("uni", "1.8"), "None"),
        (Use("urn:shoe:uni#"), "uni@1.10"),
        (Use(f"{BENCH}/1"), f"{BENCH}@1"),
        (Use(f"{BENCH}#", "1"), f"{BENCH}@1"),
        (Use(BENCH, ""), f"{BENCH}@2"),
        (Use("http://a.org/terms/"), "http://a.org/pets"),
        (Use("http://mirror.org/10-30.0.ttl"), "schema.org@30.0"),
        (Use("http://schema.org/"), "schema.org@30.0"),
        (Use("univ-bench"), "None"),
    ],
)
def test_used(use, found):
    assert str(MIXED.used(use)) == found


def test_extension_is_breadth_first_and_cycles_end():
    catalog = catalog_of(
        ontology("a", "", uses=["x=base-ontology", "b=b", "c=c"]),
        ontology("b", "", uses=["d=d", "m=lost"]),
        ontology("c", "", uses=["a=a", "m=lost"]),
        ontology("d", "", uses=["m=lost@2"]),
    )
    a = catalog.find("a")
    assert [each.id for each in catalog.extended(a)] == ["a", "b", "c", "d", "base-ontology"]
    assert [(use.id, use.version) for use in catalog.missing(a)] == [("lost", "1.0"), ("lost", "2")]


def test_nobody_can_replace_the_base_ontology():
    assert len(catalog_of(ontology("base-ontology", "")).find("base-ontology").relations) == 2


def test_an_rdf_ontology_follows_the_renames_of_what_it_imports():
    old, newer, newest, sub = (Term("http://a.org/#", name) for name in "ABCD")
    imported = owl("http://a.org/", renames={old: newer, newer: newest})
    importer = owl(
        "http://b.org/", uses=(Use(imported.id),), categories={sub: Category(sub, (old,))}
    )
    catalog = Catalog([imported, importer])
    assert catalog.find(imported.id).renames == {old: newest, newer: newest}
    assert catalog.find(importer.id).categories[sub].parents == (newest,)


@pytest.mark.parametrize("path", sorted(library.FOLDER.glob("*.html")), ids=lambda path: path.stem)
def test_our_own_ontologies_are_sound_and_show_every_term_to_people(path):
    text, catalog = path.read_text(), library_catalog()
    page = read(text)
    (written,) = page.ontologies
    assert path == library.path_of(written.id, written.version)
    assert page.diagnostics == catalog.problems(written) == catalog.missing(written) == []
    prose = text.partition("<ONTOLOGY")[0]
    for term in (*written.categories, *written.relations, *written.renames):
        assert f"<code>{term.name}" in prose
