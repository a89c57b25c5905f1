"""Seeded random ontologies, small and dense enough that most have surprising consequences."""

from random import Random

from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import XSD


class Generator:
    """`features` adds letters to SH: Inverses, Qualified counting, nOminals, Datatypes, Role
    chains, and Loops (Self, and the traits of OWL 2's roles)."""

    def __init__(self, seed: object, features: str, namespace: str = "http://example.org/t#"):
        self.random, self._features, self._namespace = Random(str(seed)), features, namespace
        self.classes = [dl.Named(f"{namespace}C{n}") for n in range(self.random.randint(4, 8))]
        self._simple = [dl.Role(f"{namespace}r{n}") for n in range(self.random.randint(1, 3))]
        self._composite = dl.Role(namespace + "t")
        self._data = dl.Role(namespace + "d", data=True)
        self._individuals = [f"{namespace}i{n}" for n in range(3)]

    def theory(self, most_axioms: int = 12) -> dl.Theory:
        axioms = [self._class_axiom() for _ in range(self.random.randint(3, most_axioms))]
        axioms += (self._role_axiom() for _ in range(self.random.randint(0, 4)))
        if "O" in self._features:
            axioms += (self._assertion() for _ in range(self.random.randint(0, 4)))
        return dl.Theory(self._namespace, tuple(axioms), frozenset(c.iri for c in self.classes))

    def concept(self, depth: int) -> dl.Concept:
        pick = self.random.choice
        kind = pick("NN!&&|EEEA" + 2 * self._features) if depth else pick("NNNN!")
        below = max(depth - 1, 0)
        match kind:
            case "!":
                operand = self.concept(below)
                return operand.operand if isinstance(operand, dl.Not) else dl.Not(operand)
            case "L":
                return dl.HasSelf(self._role(True))
            case "&" | "|":
                return (dl.And if kind == "&" else dl.Or)(
                    (self.concept(below), self.concept(below))
                )
            case "E":
                return dl.AtLeast(1, self._role(), self.concept(below))
            case "A":
                return dl.All(self._role(), self.concept(below))
            case "Q":
                filler = pick((dl.TOP, self.concept(below)))
                return pick((dl.AtLeast, dl.AtMost))(pick((1, 1, 2, 3)), self._role(True), filler)
            case "O":
                return dl.OneOf(tuple(self.random.sample(self._individuals, pick((1, 1, 2)))))
            case "D":
                return pick(
                    (dl.AtLeast(1, self._data, self._range()), dl.All(self._data, self._range()))
                )
        return pick(self.classes)

    def _range(self) -> dl.Concept:
        facet = self.random.choice(("minInclusive", "maxInclusive", "minExclusive", "maxExclusive"))
        bound = dl.Literal(str(self.random.randint(0, 4)), XSD + "integer")
        return dl.Datatype(XSD + "integer", ((facet, bound),))

    def _role(self, simple: bool = False) -> dl.Role:
        role = self.random.choice(self._simple if simple else [*self._simple, self._composite])
        return role.inverse if "I" in self._features and self.random.random() < 0.35 else role

    def _class_axiom(self) -> dl.Axiom:
        name, depth = self.random.choice(self.classes), self.random.randint(1, 3)
        match self.random.choice("ssssseeegdr"):
            case "s":
                return dl.SubClass(name, self.concept(depth))
            case "e":
                return dl.Equivalent(name, self.concept(depth))
            case "d":
                return dl.Disjoint(tuple(self.random.sample(self.classes, 2)))
            case "r":
                return self.random.choice((dl.Domain, dl.Range))(self._role(), self.concept(1))
        return dl.SubClass(self.concept(2), self.concept(depth))

    def _role_axiom(self) -> dl.Axiom:
        simple, whole = self._role(True), self._composite
        match self.random.choice("hht" + self._features):
            case "t":
                return dl.Characteristic(whole, dl.Trait.TRANSITIVE)
            case "Q":
                return dl.Characteristic(simple, dl.Trait.FUNCTIONAL)
            case "D":
                return dl.Characteristic(self._data, dl.Trait.FUNCTIONAL)
            case "L":
                traits = dl.Trait.SYMMETRIC, dl.Trait.ASYMMETRIC, dl.Trait.REFLEXIVE
                return dl.Characteristic(
                    simple, self.random.choice((*traits, dl.Trait.IRREFLEXIVE))
                )
            case "R":
                chains = (simple, whole), (whole, simple), (simple, self._role(True))
                return dl.SubRole(self.random.choice(chains), whole)
        return dl.SubRole((simple,), self._role())

    def _assertion(self) -> dl.Axiom:
        one, other = self.random.sample(self._individuals, 2)
        related = dl.Related(one, self._role(), other)
        typed = dl.Instance(one, self.concept(1))
        return self.random.choice((related, typed, dl.Different((one, other))))
