"""The reasoner entails every rule that search uses.

A rule is entailed if its body, about fresh individuals, contradicts the negation of its head.
"""

from dataclasses import replace
from random import Random

import pytest

from ontologies.catalog import Catalog
from ontologies.model import Atom, Kind, Variable
from ontologies.model import axioms as dl
from ontologies.owl import theory_of
from ontologies.rdf.namespaces import XSD
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from tests.support.turtle import ZOO, owl

# OWL DL has no property that takes both individuals and literals, so each has one sort.
DECLARATIONS = ":p a owl:ObjectProperty . :q a owl:ObjectProperty . :d a owl:DatatypeProperty ."


class RandomTurtle:
    """Writes OWL by hand, since no writer of ours would overload or break an expression."""

    def __init__(self, seed):
        self.pick = Random(seed).choice

    def ontology(self):
        return DECLARATIONS + "".join(f"\n{self.axiom()} ." for _ in range(self.pick((1, 2, 3))))

    def axiom(self):
        name, role = self.pick((":A", ":B")), self.pick((":p", ":q"))
        return self.pick((
            f"{self.expression(2)} rdfs:subClassOf {name}",
            f"{name} rdfs:subClassOf {self.expression(2)}",
            f"{self.expression(1)} rdfs:subClassOf {self.expression(1)}",
            f"{name} owl:equivalentClass {self.expression(2)}",
            f"{name} {self.constructor(1)}",
            f"{role} rdfs:{self.pick(('domain', 'range'))} {self.expression(1)}",
            f":i a {self.expression(2)}",
            f"{role} {self.pick(('rdfs:subPropertyOf', 'owl:inverseOf'))} {self.role()}",
            f":t owl:propertyChainAxiom ( {self.role()} {self.role()} )",
            self.pick((":t a owl:TransitiveProperty", f"{role} a owl:SymmetricProperty")),
        ))  # fmt: skip

    def role(self):
        return self.pick((":p", ":q", "[ owl:inverseOf :p ]"))

    def expression(self, depth):
        if depth == 0 or self.pick(range(6)) == 0:
            return self.pick((":A", ":B", ":C", ":D", ":E", "owl:Thing"))
        constructors = [self.constructor(depth - 1) for _ in range(self.pick((1, 1, 1, 2)))]
        return f"[ {' ; '.join(constructors)} ]"

    def constructor(self, depth):
        match self.pick("rrrrd&&|!o"):
            case "r":
                constraints = {self.constraint(depth): None for _ in range(self.pick((1, 1, 2)))}
                return f"owl:onProperty {self.role()} ; {' ; '.join(constraints)}"
            case "d":
                return f"owl:onProperty :d ; owl:hasValue {self.pick(('1', '2', ':i'))}"
            case "&":
                return f"owl:intersectionOf ( {self.expression(depth)} {self.expression(depth)} )"
            case "|":
                return f"owl:unionOf ( {self.expression(depth)} {self.expression(depth)} )"
            case "!":
                return f"owl:complementOf {self.expression(depth)}"
        return f"owl:oneOf {self.pick(('( :i )', '( :i :j )', '( [] )', ':noList'))}"

    def constraint(self, depth):
        filler, count = self.expression(depth), self.pick(("0", "1", "1", "2", "'many'"))
        return self.pick((
            *2 * (f"owl:someValuesFrom {filler}", f"owl:allValuesFrom {filler}"),
            f"owl:hasValue {self.pick((':i', ':j', '[]', '1'))}",
            f"owl:hasSelf {self.pick(('true', 'false'))}",
            f"owl:{self.pick(('minCardinality', 'maxCardinality', 'cardinality'))} {count}",
            f"owl:minQualifiedCardinality {count} ; owl:onClass {filler}",
        ))  # fmt: skip


def individual(operand):
    return f"{ZOO}fresh-{operand.name}" if isinstance(operand, Variable) else operand.text


def said_of_subject(atom):
    if len(atom.args) == 1:
        return dl.Named(atom.term.iri)
    value = atom.args[1]
    if isinstance(value, Variable) or value.kind is Kind.KEY:
        return dl.AtLeast(1, dl.Role(atom.term.iri), dl.OneOf((individual(value),)))
    literal = dl.Literal(value.text, XSD + "integer")
    return dl.AtLeast(1, dl.Role(atom.term.iri, data=True), dl.Values((literal,)))


def entails(theory, rule):
    facts = [
        dl.Instance(individual(premise.args[0]), said_of_subject(premise))
        if isinstance(premise, Atom)
        else dl.Same(*map(individual, premise.args))
        for premise in rule.body
    ]
    denial = dl.Instance(individual(rule.head.args[0]), dl.Not(said_of_subject(rule.head)))
    counterexample = replace(theory, axioms=(*theory.axioms, *facts, denial))
    return not Reasoner(Terminology(counterexample)).consistent(TimeBudget())


@pytest.mark.parametrize("first_seed", range(0, 600, 200))
def test_the_reasoner_entails_every_rule_of_a_random_ontology(first_seed):
    checked = 0
    for seed in range(first_seed, first_seed + 200):
        text = RandomTurtle(seed).ontology()
        ontology = owl(text)
        theory = theory_of(ontology, Catalog([ontology]))
        for rule in ontology.rules():
            assert entails(theory, rule), f"{rule} does not follow from\n{text}"
            checked += 1
    assert checked > 100


def test_the_oracle_refuses_a_rule_that_does_not_follow():
    some = "[ owl:onProperty :p ; owl:someValuesFrom :B {} ] rdfs:subClassOf :A ."
    plain, capped = owl(some.format("")), owl(some.format("; owl:maxCardinality 1"))
    [rule] = plain.rules()
    assert entails(theory_of(plain, Catalog([plain])), rule)
    assert not entails(theory_of(capped, Catalog([capped])), rule)
    assert list(capped.rules()) == []
