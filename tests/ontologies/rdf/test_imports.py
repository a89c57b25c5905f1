"""Each ontology is read alone, yet the theory must be that of all its imports read together."""

import pytest

from tests.support.contexts import document, iri
from tests.support.owl_suites import theory_in

IMPORTS = f"<{iri('o')}> owl:imports <{iri('p')}> . A < B ."
OURS = f"<{iri('o')}#{{}}>".format


@pytest.mark.parametrize(
    ("importing", "imported", "axiom"),
    [
        (":i :r :j .", f"{OURS('r')} a owl:ObjectProperty .", "i r j"),
        (
            ":r a owl:DatatypeProperty ; rdfs:range :age .",
            f"{OURS('age')} a rdfs:Datatype ; owl:equivalentClass xsd:int . C < D .",
            "r Range int",
        ),
    ],
)
def test_an_imported_declaration_decides_how_a_triple_is_read(importing, imported, axiom):
    source = document("o", f"{IMPORTS} {importing}")
    assert axiom not in map(str, theory_in(source).axioms)
    assert axiom in map(str, theory_in(source, document("p", imported)).axioms)


def test_two_documents_do_not_share_an_anonymous_individual():
    theory = theory_in(document("o", f"{IMPORTS} _:x a :A ."), document("p", "C < D . _:x a :C ."))
    assert len({getattr(axiom, "individual", None) for axiom in theory.axioms} - {None}) == 2
