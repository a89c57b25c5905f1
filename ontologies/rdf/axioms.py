"""The axioms of an RDFS or OWL graph, sorted into is-a, argument types, rules and the rest."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from ontologies.model import Atom, RuleKind, Term, Variable, term_for, values
from ontologies.rdf.graph import Graph, is_named
from ontologies.rdf.horn import ANYTHING, MALFORMED, Clause, Translation
from ontologies.rdf.namespaces import OWL, RDFS, SCHEMA, SWRL, TYPE, XSD

_X, _Y, _Z = map(Variable, "xyz")
_CONSTRUCTORS = ("intersectionOf", "unionOf", "disjointUnionOf", "oneOf", "complementOf")
_NOT_HORN_PROPERTIES = {
    OWL + "disjointWith": "disjointness",
    OWL + "disjointUnionOf": "disjointness",
    OWL + "propertyDisjointWith": "disjointness",
    OWL + "hasKey": "key",
    OWL + "sameAs": "sameAs",
    OWL + "differentFrom": "different individuals",
}
_NOT_HORN_CLASSES = {
    OWL + "AllDisjointClasses": "disjointness",
    OWL + "AllDisjointProperties": "disjointness",
    OWL + "AllDifferent": "different individuals",
    OWL + "NegativePropertyAssertion": "negative assertion",
    OWL + "FunctionalProperty": "functional property",
    OWL + "InverseFunctionalProperty": "functional property",
    OWL + "ReflexiveProperty": "reflexive property",
    OWL + "IrreflexiveProperty": "irreflexive or asymmetric property",
    OWL + "AsymmetricProperty": "irreflexive or asymmetric property",
    SWRL + "Imp": "SWRL rule",
}


def _ordered_sets() -> defaultdict[tuple[Term, int], dict[Term, None]]:
    return defaultdict(dict)


@dataclass(slots=True)
class Axioms:
    parents: dict[tuple[Term, int], dict[Term, None]] = field(default_factory=_ordered_sets)
    """By term and arity."""
    argument_types: dict[tuple[Term, int], dict[Term, None]] = field(default_factory=_ordered_sets)
    """By relation and position."""
    rules: dict[Clause, tuple[RuleKind, str]] = field(default_factory=dict)
    """Each with its kind, and the name of the construct that it comes from."""
    unsupported: Counter[str] = field(default_factory=Counter)

    def add(self, clauses: list[Clause], construct: str, lost: str = "") -> None:
        if lost:
            self.unsupported[lost] += 1
        for head, body in clauses:
            premise = body[0] if len(body) == 1 else None
            if isinstance(premise, Atom) and premise.args in ((_X,), (_X, _Y)):
                if head.args == premise.args:
                    self.parents[premise.term, len(head.args)][head.term] = None
                    continue
                if head.args in ((_X,), (_Y,)):
                    position = premise.args.index(head.args[0])
                    self.argument_types[premise.term, position][head.term] = None
                    continue
            kind = RuleKind.INFERENCE if body else RuleKind.CONSTANT
            self.rules.setdefault((head, body), (kind, construct))

    def add_synonym(self, narrower: str, wider: str, arity: int, construct: str) -> None:
        """An is-a that does not belong in the tree of parents."""
        if narrower != wider:
            args = (_X, _Y)[:arity]
            clause = Atom(term_for(wider), args), (Atom(term_for(narrower), args),)
            self.rules.setdefault(clause, (RuleKind.IS_A, construct))


def read_axioms(graph: Graph, classes: set[str], properties: set[str]) -> Axioms:
    """`classes` and `properties` are those that the graph declares."""
    axioms = Axioms()
    _inclusions(graph, axioms)
    _definitions(graph, axioms, properties - classes)
    _argument_types(graph, axioms)
    _property_inclusions(graph, axioms)
    _property_characteristics(graph, axioms)
    _successors(graph, axioms, classes, properties)
    for predicate, sort in _NOT_HORN_PROPERTIES.items():
        axioms.unsupported[sort] += len({frozenset(pair) for pair in graph.pairs(predicate)})
    for _, name in graph.pairs(TYPE):
        if name in _NOT_HORN_CLASSES:
            axioms.unsupported[_NOT_HORN_CLASSES[name]] += 1
    axioms.unsupported = +axioms.unsupported
    return axioms


def is_class_name(node: str) -> bool:
    return is_named(node) and node not in ANYTHING and not node.startswith((XSD, OWL + "Nothing"))


def _inclusions(graph: Graph, axioms: Axioms) -> None:
    for narrower, wider in graph.pairs(RDFS + "subClassOf"):
        if is_class_name(narrower) and is_class_name(wider):  # most are, and need no translation
            if narrower != wider:
                axioms.parents[term_for(narrower), 1][term_for(wider)] = None
        else:
            horn = Translation(graph)
            axioms.add(horn.inclusion(narrower, wider), "subClassOf", horn.lost)
    for individual, expression in graph.pairs(TYPE):
        if is_named(individual) and not is_named(expression):
            horn = Translation(graph)
            clauses = horn.clauses([()], horn.heads(expression, values.key(individual)))
            axioms.add(clauses, "class assertion", horn.lost)


def _definitions(graph: Graph, axioms: Axioms, properties: set[str]) -> None:
    for one, other in graph.pairs(OWL + "equivalentClass"):
        if one in properties:
            axioms.unsupported[MALFORMED] += 1
        elif is_class_name(one) and is_class_name(other):
            axioms.add_synonym(one, other, 1, "equivalentClass")
            axioms.add_synonym(other, one, 1, "equivalentClass")
        elif RDFS + "Datatype" in graph.objects(one, TYPE):
            axioms.unsupported["datatype test"] += 1
        else:
            horn = Translation(graph)
            clauses = horn.inclusion(one, other) + horn.inclusion(other, one)
            axioms.add(clauses, "equivalentClass", horn.lost)
    # OWL 1 lets a named class carry its constructor itself.
    for constructor in _CONSTRUCTORS:
        for name, _ in graph.pairs(OWL + constructor):
            if is_class_name(name):
                horn = Translation(graph)
                clauses = horn.clauses(horn.constructed_bodies(name, _X), horn.heads(name, _X))
                if constructor != "disjointUnionOf":
                    heads = horn.constructed_heads(name, _X)
                    clauses += horn.clauses(horn.bodies(name, _X), heads)
                axioms.add(clauses, constructor, horn.lost)


def is_data_range(graph: Graph, node: str) -> bool:
    types = graph.objects(node, TYPE)
    is_literal = node.startswith(XSD) or node.endswith(("#langString", "Literal", "-ns#HTML"))
    is_built_in = is_literal and node.startswith("http://www.w3.org/")
    return is_built_in or RDFS + "Datatype" in types or OWL + "DataRange" in types


def _argument_types(graph: Graph, axioms: Axioms) -> None:
    for construct, variable in (("domain", _X), ("range", _Y)):
        for role, expression in graph.pairs(RDFS + construct):
            holds_data = OWL + "DatatypeProperty" in graph.objects(role, TYPE)
            if variable is _Y and (holds_data or is_data_range(graph, expression)):
                continue
            horn = Translation(graph)
            if premise := horn.related(role, _X, _Y):
                clauses = horn.clauses([(premise,)], horn.heads(expression, variable))
                axioms.add(clauses, construct, horn.lost)


def _property_inclusions(graph: Graph, axioms: Axioms) -> None:
    for narrower, wider in graph.pairs(RDFS + "subPropertyOf"):
        if not wider.startswith(OWL + "top"):
            _chain(graph, axioms, [narrower], wider, "subPropertyOf")
    for one, other in graph.pairs(OWL + "equivalentProperty"):
        for narrower, wider in ((one, other), (other, one)):
            if is_named(one) and is_named(other):
                axioms.add_synonym(narrower, wider, 2, "equivalentProperty")
            else:
                _chain(graph, axioms, [narrower], wider, "equivalentProperty")
    for wider, head in graph.pairs(OWL + "propertyChainAxiom"):
        if links := [link for link in graph.items(head) or () if isinstance(link, str)]:
            _chain(graph, axioms, links, wider, "propertyChainAxiom")
        else:
            axioms.unsupported[MALFORMED] += 1


def _chain(graph: Graph, axioms: Axioms, links: list[str], wider: str, construct: str) -> None:
    horn = Translation(graph)
    stops = [horn.fresh() for _ in range(len(links) + 1)]
    steps = [horn.related(link, *ends) for link, ends in zip(links, pairwise(stops), strict=True)]
    head = horn.related(wider, stops[0], stops[-1])
    body = tuple(filter(None, steps))
    clauses = horn.clauses([body], [(head, ())]) if head and not horn.lost else []
    axioms.add(clauses, construct, horn.lost)


def _property_characteristics(graph: Graph, axioms: Axioms) -> None:
    def turn(role: str, inverse: str, construct: str) -> None:
        horn = Translation(graph)
        premise, head = horn.related(role, _X, _Y), horn.related(inverse, _Y, _X)
        clauses = horn.clauses([(premise,)], [(head, ())]) if premise and head else []
        axioms.add(clauses, construct, horn.lost)

    for predicate in (OWL + "inverseOf", SCHEMA + "inverseOf"):
        for one, other in graph.pairs(predicate):
            if is_named(one):  # a nameless subject is the inverse itself, not an axiom
                turn(one, other, "inverseOf")
                turn(other, one, "inverseOf")
    for role in graph.instances(OWL + "SymmetricProperty"):
        turn(role, role, "SymmetricProperty")
    for role in graph.instances(OWL + "TransitiveProperty"):
        _chain(graph, axioms, [role, role], role, "TransitiveProperty")


def _successors(graph: Graph, axioms: Axioms, classes: set[str], properties: set[str]) -> None:
    """What was said with a superseded term counts under its successor, and never the other way.

    One successor often takes over from several terms: a `seller` need not be a `vendor`.
    Where several take over from one term, nothing tells which of them an old claim means.
    """
    inverses = {
        frozenset(pair) for space in (OWL, SCHEMA) for pair in graph.pairs(space + "inverseOf")
    }
    for old, new in graph.pairs(SCHEMA + "supersededBy"):
        is_sole = len(graph.objects(old, SCHEMA + "supersededBy")) == 1
        if is_sole and is_named(new) and frozenset((old, new)) not in inverses:
            if old in classes and new not in properties:
                axioms.add_synonym(old, new, 1, "supersededBy")
            elif old in properties and new not in classes:
                axioms.add_synonym(old, new, 2, "supersededBy")
