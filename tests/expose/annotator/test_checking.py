import pytest

from expose.annotator.checking import ClaimChecker
from expose.annotator.model import EditableClaim, EditableInstance, definitions_in
from ontologies.catalog import Catalog
from ontologies.model import Source, values
from ontologies.reading import read_ontologies
from tests.support.authoring import URL
from tests.support.shoe import library_catalog

PETS = b"""
@prefix : <http://pets.example/#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
<http://pets.example/> a owl:Ontology . :Pet a owl:Class .
:legs a owl:DatatypeProperty; rdfs:range xsd:integer .
:tag a owl:DatatypeProperty; rdfs:range xsd:string .
:chases a owl:ObjectProperty; rdfs:domain :Pet .
"""
CATALOG = Catalog([*library_catalog(), *read_ontologies(Source("http://pets.example/o.ttl", PETS))])


def entry(name, *args):
    home = (
        ("http://pets.example/#", "")
        if name in ("legs", "tag", "chases")
        else ("university-ont", "1.1")
    )
    return EditableClaim(*home, name, not args, args or ("me",))


def checked(name, typed):
    return ClaimChecker([EditableInstance("#ann"), EditableInstance("#bob")], URL, CATALOG).check(
        "#ann", entry(name, "me", typed)
    )


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("hasGPA", " 3.50 ", values.number("3.5")),
        ("tenured", "no", values.truth(False)),
        ("name", "me", values.text("me")),
        ("advises", "#bob", values.key(f"{URL}#bob")),
        ("advises", "me", values.key(f"{URL}#ann")),
        ("teaches", "../logic/", values.key("http://example.edu/logic/")),
        ("taughtIn", "!Fall", values.key("urn:shoe:university-ont#Fall")),
        ("legs", "4", values.number(4)),
        ("tag", "007", values.text("007")),
        ("chases", "#bob", values.key(f"{URL}#bob")),
    ],
)
def test_a_good_value_draws_no_remark(name, typed, value):
    found = checked(name, typed)
    assert (found.values[1], found.remarks) == (value, ())


@pytest.mark.parametrize(
    ("name", "typed", "severity", "words"),
    [
        ("hasGPA", "3,5", "error", "write it like 3.5"),
        ("hasGPA", " ", "error", "missing"),
        ("tenured", "perhaps", "error", "YES or NO"),
        ("advises", "Bob Ray", "error", "is a name, not a key"),
        ("advises", "bob", "warning", "http://example.edu/people/bob"),
        ("advises", "_:Person1", "warning", "no instance has this key"),
        ("taughtIn", "!Fal", "error", "did you mean Fall?"),
        ("legs", "four", "warning", "is not a number"),
    ],
)
def test_a_doubtful_value_is_pointed_out(name, typed, severity, words):
    (remark,) = checked(name, typed).remarks
    assert (remark.severity, remark.position) == (severity, 1)
    assert words in remark.message


def test_two_spellings_of_one_key_clash():
    instances = [EditableInstance("#a"), EditableInstance(f"{URL}#a"), EditableInstance("#b")]
    checker = ClaimChecker(instances, URL, CATALOG)
    assert [bool(checker.key_error(each)) for each in instances] == [True, True, False]


def test_it_tells_what_an_argument_type_would_add():
    advises = entry("advises", "me", "#bob")
    instances = [
        EditableInstance("#ann", (entry("Professor"), advises)),
        EditableInstance("#bob", (entry("Course"),)),
    ]
    checker = ClaimChecker(instances, URL, CATALOG)
    implied = checker.implied(checker.check("#ann", advises))
    assert [(key.text, term.name) for key, term in implied] == [(f"{URL}#bob", "Student")]


def test_the_lists_have_each_name_once_under_its_nearest_ontology():
    found = [
        (home.id, name) for home, name, _ in definitions_in(CATALOG.find("university-ont"), CATALOG)
    ]
    names = [name for _, name in found]
    assert len(names) == len(set(names))
    assert {
        ("university-ont", "Person"),
        ("university-ont", "Lecturer"),
        ("general-ont", "email"),
    } <= set(found)
    assert not {"SHOEEntity", "Fall", "CourseCode"} & set(names)
