"""Axioms from triples, after the W3C's mapping of OWL 2 to RDF, and lenient with plain RDFS."""

from collections import Counter
from collections.abc import Iterable, Iterator

from pyoxigraph import Quad

from ontologies.model import axioms as dl
from ontologies.model import term_for
from ontologies.owl.expressions import EXTREME_ROLES, Expressions, Malformed, individual
from ontologies.rdf.graph import Graph, Node, is_named
from ontologies.rdf.namespaces import BUILT_IN, CLASS_TYPES, OWL, RDFS, SWRL, TYPE, names

_TRAITS = {f"{OWL}{trait}Property": trait for trait in dl.Trait}
_CLASS_AXIOMS = names(OWL, "equivalentClass disjointWith disjointUnionOf hasKey") | {
    RDFS + "subClassOf"
}
_ROLE_AXIOMS = names(RDFS, "subPropertyOf domain range") | names(
    OWL, "equivalentProperty inverseOf propertyChainAxiom propertyDisjointWith"
)
_CONSTRUCTORS = names(OWL, "intersectionOf unionOf complementOf oneOf onProperty")
_GROUPS = names(OWL, "members distinctMembers")
_VOCABULARY = tuple(BUILT_IN)


def read_owl(id: str, quads: Iterable[Quad]) -> dl.Theory:
    """What cannot be read costs only its own axiom, and is told in the theory's gaps."""
    graph = Graph(quads)
    reader = _Reader(graph)
    axioms: list[dl.Axiom] = []
    unread: Counter[str] = Counter()
    for subject, said in graph.about.items():
        for predicate, objects in said.items():
            for node in objects:
                try:
                    axioms += tuple(reader.axioms(subject, predicate, node))
                except Malformed as fault:
                    place = f" (about {dl.short(subject)})" if is_named(subject) else ""
                    unread[f"{fault}{place}"] += 1
    declared = (name for name in graph.instances(*CLASS_TYPES) if not reader.is_datatype(name))
    used = (part.iri for part in dl.parts(tuple(axioms)) if isinstance(part, dl.Named))
    classes = {
        n for n in (*declared, *used) if is_named(n) and term_for(n).ontology not in BUILT_IN
    }
    gaps = (f"{count} axiom{'s' * (count > 1)} left out: {why}" for why, count in unread.items())
    return dl.Theory(id, tuple(dict.fromkeys(axioms)), frozenset(classes), tuple(gaps))


class _Reader(Expressions):
    def axioms(self, subject: str, predicate: str, node: Node) -> Iterator[dl.Axiom]:
        """The axioms of which this is the main triple."""
        if predicate == TYPE:
            yield from self._typing(subject, node)
        elif predicate in _CLASS_AXIOMS and not self.is_datatype(subject):
            yield self._class_axiom(self.concept(subject), predicate, node)
            if predicate == OWL + "disjointUnionOf":
                yield dl.Disjoint(tuple(map(self.concept, self.items(node))))
        elif predicate in _CONSTRUCTORS and is_named(subject) and not self.is_datatype(subject):
            yield from (dl.Equivalent(dl.Named(subject), c) for c in self.definitions(subject))
        elif predicate in _ROLE_AXIOMS and self._is_logical(subject):
            if is_named(subject) or predicate != OWL + "inverseOf":
                yield from self._role_axiom(self.role(subject), predicate, node)
        elif predicate in _GROUPS:
            yield self._group(subject, self.items(node))
        else:
            yield from self._assertion(subject, predicate, node)

    def _is_logical(self, role: Node) -> bool:
        annotation = role in self.annotations or str(role).startswith(_VOCABULARY)
        return role in EXTREME_ROLES or not annotation

    def _typing(self, subject: str, node: Node) -> Iterator[dl.Axiom]:
        if node in _TRAITS:
            yield dl.Characteristic(self.role(subject), _TRAITS[str(node)])
        elif node == SWRL + "Imp":
            raise Malformed("SWRL rules are not description logic")
        elif node in (dl.TOP.iri, dl.BOTTOM.iri) or not str(node).startswith(_VOCABULARY):
            yield dl.Instance(subject, self.concept(node))

    def _class_axiom(self, concept: dl.Concept, predicate: str, node: Node) -> dl.Axiom:
        match dl.short(predicate):
            case "subClassOf":
                return dl.SubClass(concept, self.concept(node))
            case "equivalentClass":
                return dl.Equivalent(concept, self.concept(node))
            case "disjointWith":
                return dl.Disjoint((concept, self.concept(node)))
            case "hasKey":
                return dl.HasKey(concept, tuple(map(self.role, self.items(node))))
        return dl.Equivalent(concept, dl.Or(tuple(map(self.concept, self.items(node)))))

    def _role_axiom(self, role: dl.Role, predicate: str, node: Node) -> Iterator[dl.Axiom]:
        match dl.short(predicate):
            case "domain":
                yield dl.Domain(role, self.concept(node))
            case "range":
                yield dl.Range(role, self.concept(node, data=role.data))
            case "propertyChainAxiom":
                yield dl.SubRole(tuple(map(self.role, self.items(node))), role)
            case _ if not self._is_logical(node):
                return
            case "subPropertyOf":
                yield dl.SubRole((role,), self.role(node))
            case "equivalentProperty":
                yield dl.EquivalentRoles(role, self.role(node))
            case "inverseOf":
                yield dl.EquivalentRoles(role, self.role(node).inverse)
            case "propertyDisjointWith":
                yield dl.DisjointRoles((role, self.role(node)))

    def _group(self, subject: str, members: list[Node]) -> dl.Axiom:
        kinds = self._graph.objects(subject, TYPE)
        if OWL + "AllDisjointClasses" in kinds:
            return dl.Disjoint(tuple(map(self.concept, members)))
        if OWL + "AllDisjointProperties" in kinds:
            return dl.DisjointRoles(tuple(map(self.role, members)))
        if OWL + "AllDifferent" in kinds or self._graph.one(subject, OWL + "distinctMembers"):
            return dl.Different(tuple(map(individual, members)))
        raise Malformed("owl:members does not say what they are members of")

    def _assertion(self, subject: str, predicate: str, node: Node) -> Iterator[dl.Axiom]:
        if predicate == OWL + "sameAs":
            yield dl.Same(subject, individual(node))
        elif predicate == OWL + "differentFrom":
            yield dl.Different((subject, individual(node)))
        elif predicate == OWL + "sourceIndividual":
            role = self.role(self._graph.one(subject, OWL + "assertionProperty"))
            target = self._graph.one(subject, OWL + "targetIndividual", OWL + "targetValue")
            if target is None:
                raise Malformed("a negative assertion has no target")
            yield dl.Instance(individual(node), dl.Not(self.value(role, target)))
        elif predicate in self.properties and self._is_logical(predicate):
            role = self.role(predicate)
            if role.data:
                yield dl.Instance(subject, self.value(role, node))
            else:
                yield dl.Related(subject, role, individual(node))
