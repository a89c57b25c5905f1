"""Writing axioms as triples, after the W3C's mapping of OWL 2 to RDF."""

from collections.abc import Iterable
from itertools import count

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import OWL, RDF, RDFS, TYPE, XSD

_Subject = NamedNode | BlankNode
_Object = _Subject | Literal


class TripleWriter:
    """Collects triples. The same calls give the same triples, down to the blank nodes' labels."""

    def __init__(self) -> None:
        self.quads: list[Quad] = []
        self._blanks = count(1)

    def add(
        self, subject: _Subject | str, predicate: str, value: _Object | str | dl.Literal
    ) -> None:
        """Add one triple, in which a string stands for an IRI."""
        start = NamedNode(subject) if isinstance(subject, str) else subject
        self.quads.append(Quad(start, NamedNode(predicate), _node(value)))

    def axiom(self, axiom: dl.Axiom) -> None:
        concept = self._concept
        match axiom:
            case dl.SubClass(sub, sup):
                self.add(concept(sub), RDFS + "subClassOf", concept(sup))
            case dl.Equivalent(left, right):
                self.add(concept(left), OWL + "equivalentClass", concept(right))
            case dl.Disjoint(concepts):
                self._pairwise([*map(concept, concepts)], "disjointWith", "AllDisjointClasses")
            case dl.HasKey(subject, roles):
                self.add(concept(subject), OWL + "hasKey", self._list(map(self._role, roles)))
            case dl.Instance() | dl.Related() | dl.Same() | dl.Different():
                self._assertion(axiom)
            case _:
                self._role_axiom(axiom)

    def _role_axiom(self, axiom: dl.Axiom) -> None:
        role = self._role
        match axiom:
            case dl.SubRole((sub,), sup):
                self.add(role(sub), RDFS + "subPropertyOf", role(sup))
            case dl.SubRole(chain, sup):
                self.add(role(sup), OWL + "propertyChainAxiom", self._list(map(role, chain)))
            case dl.EquivalentRoles(left, right) if right.inverted:
                self.add(role(left), OWL + "inverseOf", right.iri)
            case dl.EquivalentRoles(left, right):
                self.add(role(left), OWL + "equivalentProperty", role(right))
            case dl.DisjointRoles(roles):
                self._pairwise([*map(role, roles)], "propertyDisjointWith", "AllDisjointProperties")
            case dl.Domain(subject, concept):
                self.add(role(subject), RDFS + "domain", self._concept(concept))
            case dl.Range(subject, concept):
                self.add(role(subject), RDFS + "range", self._concept(concept, subject.data))
            case dl.Characteristic(subject, trait):
                self.add(role(subject), TYPE, f"{OWL}{trait}Property")

    def _assertion(self, axiom: dl.Axiom) -> None:
        match axiom:
            case dl.Instance(individual, dl.AtLeast(1, role, dl.Values((value,)))):
                self.add(individual, role.iri, value)
            case dl.Instance(individual, concept):
                self.add(individual, TYPE, self._concept(concept))
            case dl.Related(subject, role, object_):
                start, end = (object_, subject) if role.inverted else (subject, object_)
                self.add(start, role.iri, end)
            case dl.Same(left, right):
                self.add(left, OWL + "sameAs", right)
            case dl.Different(individuals):
                self._pairwise([*map(NamedNode, individuals)], "differentFrom", "AllDifferent")

    def _concept(self, concept: dl.Concept, data: bool = False) -> _Subject:
        sort = RDFS + "Datatype" if data else OWL + "Class"
        match concept:
            case dl.Named(iri) | dl.Datatype(iri, ()):
                return NamedNode(RDFS + "Literal" if data and concept == dl.TOP else iri)
            case dl.And(operands) | dl.Or(operands):
                members = self._list(self._concept(operand, data) for operand in operands)
                name = "intersectionOf" if isinstance(concept, dl.And) else "unionOf"
                return self._blank(sort, {name: members})
            case dl.Not(operand):
                name = "datatypeComplementOf" if data else "complementOf"
                return self._blank(sort, {name: self._concept(operand, data)})
            case dl.OneOf(items) | dl.Values(items):
                return self._blank(sort, {"oneOf": self._list(map(_node, items))})
            case dl.Datatype(iri, facets):
                bounds = self._list(self._facet(*facet) for facet in facets)
                return self._blank(sort, {"onDatatype": NamedNode(iri), "withRestrictions": bounds})
        return self._blank(
            OWL + "Restriction", {"onProperty": self._role(concept.role), **self._limit(concept)}
        )

    def _limit(self, concept: dl.All | dl.AtLeast | dl.AtMost | dl.HasSelf) -> dict[str, _Object]:
        if isinstance(concept, dl.HasSelf):
            return {"hasSelf": Literal(True)}
        data = concept.role.data
        match concept:
            case dl.AtLeast(1, _, dl.OneOf((only,)) | dl.Values((only,))):
                return {"hasValue": _node(only)}
            case dl.AtLeast(1, _, filler):
                return {"someValuesFrom": self._concept(filler, data)}
            case dl.All(_, filler):
                return {"allValuesFrom": self._concept(filler, data)}
        bound = "min" if isinstance(concept, dl.AtLeast) else "max"
        number = Literal(str(concept.count), datatype=NamedNode(XSD + "nonNegativeInteger"))
        if concept.filler == dl.TOP:
            return {f"{bound}Cardinality": number}
        counted = self._concept(concept.filler, data)
        return {
            f"{bound}QualifiedCardinality": number,
            "onDataRange" if data else "onClass": counted,
        }

    def _role(self, role: dl.Role) -> _Subject:
        named = NamedNode(role.iri)
        return self._blank("", {"inverseOf": named}) if role.inverted else named

    def _facet(self, name: str, bound: dl.Literal) -> BlankNode:
        node = self._blank("", {})
        self.add(node, (RDF if name == "langRange" else XSD) + name, bound)
        return node

    def _pairwise(self, members: list[_Subject], of_two: str, of_more: str) -> None:
        if len(members) == 2:
            self.add(members[0], OWL + of_two, members[1])
        else:
            self._blank(OWL + of_more, {"members": self._list(members)})

    def _list(self, items: Iterable[_Object]) -> _Subject:
        rest: _Subject = NamedNode(RDF + "nil")
        for item in reversed(list(items)):
            cell = self._blank("", {})
            self.add(cell, RDF + "first", item)
            self.add(cell, RDF + "rest", rest)
            rest = cell
        return rest

    def _blank(self, sort: str, said: dict[str, _Object]) -> BlankNode:
        """A new blank node of a type. The keys of `said` are local names of OWL properties."""
        node = BlankNode(f"b{next(self._blanks)}")
        if sort:
            self.add(node, TYPE, sort)
        for name, value in said.items():
            self.add(node, OWL + name, value)
        return node


def _node(value: _Object | str | dl.Literal) -> _Object:
    if isinstance(value, dl.Literal):
        if value.language:
            return Literal(value.text, language=value.language)
        return Literal(value.text, datatype=NamedNode(value.datatype))
    return NamedNode(value) if isinstance(value, str) else value
