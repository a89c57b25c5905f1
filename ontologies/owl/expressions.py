"""OWL's class expressions, data ranges and property expressions, from triples."""

from collections.abc import Iterator

import pyoxigraph

from ontologies.model.axioms import (
    TOP,
    All,
    And,
    AtLeast,
    AtMost,
    Concept,
    Datatype,
    HasSelf,
    Literal,
    Named,
    Not,
    OneOf,
    Or,
    Role,
    Values,
    short,
)
from ontologies.rdf.graph import Node, RdfGraph, is_named
from ontologies.rdf.namespaces import OWL, PROPERTY_TYPES, RDF, RDFS, XSD, names

EXTREME_ROLES = names(
    OWL, "topObjectProperty bottomObjectProperty topDataProperty bottomDataProperty"
)

_DEEPEST = 100
_LARGEST = 100_000  # blank nodes can be shared, so a small file can spell a vast expression
_ALWAYS_ALLOWED = 1000  # nodes in an expression, however large those before it were
_OBJECT_PROPERTY_TYPES = names(OWL, "ObjectProperty TransitiveProperty SymmetricProperty")
_RDF_DATATYPES = names(RDF, "PlainLiteral langString XMLLiteral HTML JSON") | {RDFS + "Literal"}
_LINKS = (RDFS + "subPropertyOf", OWL + "equivalentProperty", OWL + "propertyDisjointWith")
_FILLERS = sorted(names(OWL, "someValuesFrom allValuesFrom onClass onDataRange"))


class Malformed(Exception):
    """Triples that spell no OWL expression. The message says what is wrong with them."""


class Expressions:
    def __init__(self, graph: RdfGraph) -> None:
        self._graph = graph
        self._datatypes = {
            *graph.instances(RDFS + "Datatype", OWL + "DataRange"),
            *(n for n in graph.subjects(OWL + "onDatatype") if not is_named(n)),
            *(n for n, head in graph.pairs(OWL + "oneOf") if _lists_literals(graph, head)),
            *_RDF_DATATYPES,
            *names(OWL, "real rational"),
        }
        objects = set(graph.instances(*_OBJECT_PROPERTY_TYPES))
        data = set(graph.instances(OWL + "DatatypeProperty"))
        self.annotations = set(graph.instances(OWL + "AnnotationProperty")) - objects - data
        self.properties = set(self._mentioned_properties()) - self.annotations
        objects |= set(self._used_with_classes()) - data
        self._data = self._with_linked(data | (set(self._used_with_data()) - objects), objects)
        self._nodes_left = _LARGEST
        self.anonymous: set[str] = set()
        """The blank nodes that have been read as individuals."""

    def is_datatype(self, node: Node) -> bool:
        return isinstance(node, str) and (node in self._datatypes or node.startswith(XSD))

    def role(self, node: Node | None) -> Role:
        if not isinstance(node, str):
            raise Malformed("a property is missing")
        if is_named(node):
            return Role(node, data=node in self._data)
        inverted = self._graph.one(node, OWL + "inverseOf")
        if not is_named(inverted):
            raise Malformed("a property has no name")
        return self.role(inverted).inverse

    def concept(self, node: Node, *, data: bool = False) -> Concept:
        self._start_expression()
        return self._concept(node, data, 0)

    def definitions(self, name: str) -> list[Concept]:
        """OWL 1 lets a named class be an intersection, say, with no owl:equivalentClass."""
        self._start_expression()
        return list(self._constructed(name, False, 0))

    def items(self, head: Node | None) -> list[Node]:
        if (members := self._graph.items(head)) is None:
            raise Malformed("a list is broken")
        return members

    def value(self, role: Role, node: Node) -> Concept:
        """Whatever has `node` as a value of `role`."""
        return AtLeast(1, role, self._enumeration([node], role.data))

    def individual(self, node: Node | None) -> str:
        if not isinstance(node, str):
            raise Malformed("a literal stands where an individual must")
        if node.startswith("_:"):
            self.anonymous.add(node)
        return node

    def _enumeration(self, members: list[Node], data: bool) -> Concept:
        if not data:
            return OneOf(tuple(map(self.individual, members)))
        literals = tuple(literal(m) for m in members if isinstance(m, pyoxigraph.Literal))
        if len(literals) < len(members):
            raise Malformed("an individual stands where a literal must")
        return Values(literals)

    def _start_expression(self) -> None:
        """The allowance refills slowly, so that not every axiom can unfold a vast expression."""
        self._nodes_left = min(max(self._nodes_left, 0) + _ALWAYS_ALLOWED, _LARGEST)

    def _concept(self, node: Node, data: bool, depth: int) -> Concept:
        self._nodes_left -= 1
        if depth > _DEEPEST or self._nodes_left < 0:
            raise Malformed("an expression contains itself, or is too deep or too large")
        if not isinstance(node, str):
            raise Malformed(f"the literal {node.value[:40]!r} stands for a class")
        if node in (RDFS + "Resource", RDFS + "Literal" if data else TOP.iri):
            return TOP
        if is_named(node) and not data:
            if self.is_datatype(node):
                raise Malformed(f"the datatype {short(node)} stands for a class")
            return Named(node)
        if data and (definition := self._graph.one(node, OWL + "equivalentClass")):
            return self._concept(definition, data, depth + 1)
        if found := tuple(self._constructed(node, data, depth + 1)):
            return found[0] if len(found) == 1 else And(found)
        return Datatype(node) if data else Named(node)

    def _constructed(self, node: str, data: bool, depth: int) -> Iterator[Concept]:
        for predicate, objects in self._graph.about.get(node, {}).items():
            for item in objects:
                match predicate.removeprefix(OWL):
                    case "intersectionOf":
                        yield And(tuple(self._concept(n, data, depth) for n in self.items(item)))
                    case "unionOf":
                        yield Or(tuple(self._concept(n, data, depth) for n in self.items(item)))
                    case "complementOf" | "datatypeComplementOf":
                        yield Not(self._concept(item, data, depth))
                    case "oneOf":
                        yield self._enumeration(self.items(item), data)
                    case "onDatatype" if data:
                        yield self._restricted(node, self._concept(item, data, depth))
                    case "onProperty" | "onProperties":
                        yield self._restriction(node, self.role(item), depth)

    def _restricted(self, node: str, base: Concept) -> Concept:
        facets = tuple(
            (short(facet), literal(bound))
            for item in self.items(self._graph.one(node, OWL + "withRestrictions"))
            for facet, bounds in self._graph.about.get(str(item), {}).items()
            for bound in bounds
            if isinstance(bound, pyoxigraph.Literal)
        )
        if not isinstance(base, Datatype):
            raise Malformed("facets restrict something other than a datatype")
        return Datatype(base.iri, base.facets + facets)

    def _restriction(self, node: str, role: Role, depth: int) -> Concept:
        qualifier = self._graph.one(node, OWL + "onClass", OWL + "onDataRange")
        counted = TOP if qualifier is None else self._concept(qualifier, role.data, depth)
        found: list[Concept] = []
        for predicate, (item, *_) in self._graph.about[node].items():
            match predicate.removeprefix(OWL):
                case "someValuesFrom":
                    found.append(AtLeast(1, role, self._concept(item, role.data, depth)))
                case "allValuesFrom":
                    found.append(All(role, self._concept(item, role.data, depth)))
                case "hasValue":
                    found.append(self.value(role, item))
                case "hasSelf" if self._graph.text(node, predicate) in ("true", "1"):
                    found.append(HasSelf(role))
                case "minCardinality" | "minQualifiedCardinality":
                    found.append(AtLeast(_count(item), role, counted))
                case "maxCardinality" | "maxQualifiedCardinality":
                    found.append(AtMost(_count(item), role, counted))
                case "cardinality" | "qualifiedCardinality":
                    count = _count(item)
                    found += AtLeast(count, role, counted), AtMost(count, role, counted)
        if not found:
            raise Malformed(f"a restriction on {role} restricts nothing")
        return found[0] if len(found) == 1 else And(tuple(found))

    def _mentioned_properties(self) -> Iterator[str]:
        graph = self._graph
        yield from (*graph.instances(*PROPERTY_TYPES), *EXTREME_ROLES)
        yield from (role for _, role in graph.pairs(OWL + "onProperty"))
        for predicate in (RDFS + "domain", RDFS + "range"):
            yield from (role for role, _ in graph.pairs(predicate))
        for predicate in (*_LINKS, OWL + "inverseOf"):
            yield from (role for pair in graph.pairs(predicate) for role in pair)
        for predicate in (OWL + "propertyChainAxiom", OWL + "hasKey"):
            for _, head in graph.pairs(predicate):
                yield from map(str, graph.items(head) or ())

    def _used_with_classes(self) -> Iterator[str]:
        """A property whose range is a class relates individuals, whatever else it is used with."""
        for role, range_ in self._graph.pairs(RDFS + "range"):
            if not self.is_datatype(range_) and range_ != RDFS + "Resource":
                yield role

    def _used_with_data(self) -> Iterator[str]:
        """RDFS does not say which properties take literals, so their use must tell."""
        graph = self._graph
        ranges = list(graph.pairs(RDFS + "range"))
        yield from (role for role, range_ in ranges if self.is_datatype(range_))
        for restriction, role in graph.pairs(OWL + "onProperty"):
            filler = graph.one(restriction, OWL + "hasValue", *_FILLERS)
            if isinstance(filler, pyoxigraph.Literal) or (filler and self.is_datatype(filler)):
                yield role
        rangeless = self.properties - {role for role, _ in ranges}
        for said in graph.about.values():
            for role in said.keys() & rangeless:
                if isinstance(said[role][0], pyoxigraph.Literal):
                    yield role

    def _with_linked(self, data: set[str], objects: set[str]) -> set[str]:
        links = [pair for predicate in _LINKS for pair in self._graph.pairs(predicate)]
        data |= names(OWL, "topDataProperty bottomDataProperty")
        while (
            more := {r for pair in links if data.intersection(pair) for r in pair} - data - objects
        ):
            data |= more
        return data


def literal(node: pyoxigraph.Literal) -> Literal:
    return Literal(node.value, node.datatype.value, node.language or "")


def _lists_literals(graph: RdfGraph, head: str) -> bool:
    return isinstance(graph.one(head, RDF + "first"), pyoxigraph.Literal)


def _count(node: Node) -> int:
    digits = node.value.strip().lstrip("+") if isinstance(node, pyoxigraph.Literal) else ""
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
        raise Malformed("a cardinality is not a whole number")
    return int(digits)
