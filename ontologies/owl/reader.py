"""Axioms from triples, after the W3C's mapping of OWL 2 to RDF, and lenient with plain RDFS."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from pyoxigraph import Quad

from ontologies.model import axioms as dl
from ontologies.model import term_for
from ontologies.model.ontology import Declarations
from ontologies.model.wording import counted
from ontologies.owl.annotations import deprecations, header_nodes, labels
from ontologies.owl.expressions import EXTREME_ROLES, Expressions, Malformed
from ontologies.rdf.graph import Node, RdfGraph, is_named
from ontologies.rdf.namespaces import BUILT_IN, CLASS_TYPES, OWL, RDFS, SCHEMA, SWRL, TYPE, names

SWRL_RULE = "SWRL rules are not description logic"

_TRAITS = {f"{OWL}{trait}Property": trait for trait in dl.Trait}
_CLASS_AXIOMS = names(OWL, "equivalentClass disjointWith disjointUnionOf hasKey") | {
    RDFS + "subClassOf"
}
_ABOUT_ONE_ROLE = names(RDFS, "domain range") | {OWL + "propertyChainAxiom"}
_ROLE_AXIOMS = (
    _ABOUT_ONE_ROLE
    | names(OWL, "equivalentProperty inverseOf propertyDisjointWith")
    | {RDFS + "subPropertyOf", SCHEMA + "inverseOf"}
)
_CONSTRUCTORS = names(OWL, "intersectionOf unionOf complementOf oneOf onProperty")
_GROUPS = names(OWL, "members distinctMembers")
_ASSERTIONS = names(OWL, "sameAs differentFrom sourceIndividual") | {TYPE}
_AXIOM_PREDICATES = _CLASS_AXIOMS | _ROLE_AXIOMS | _CONSTRUCTORS | _GROUPS | _ASSERTIONS
_DESCRIBING = (
    _ROLE_AXIOMS | _CONSTRUCTORS | _CLASS_AXIOMS - {OWL + "disjointWith"} | {RDFS + "label"}
)
_HINTS = names(SCHEMA, "domainIncludes rangeIncludes")
"""These describe terms, so they are no facts even where they are declared as properties."""
_VOCABULARY = tuple(BUILT_IN)


def read_owl(id: str, quads: Iterable[Quad]) -> dl.Theory:
    """The theory of a graph that is not one ontology's source, such as the merge of several."""
    reader = AxiomReader(RdfGraph(quads))
    return theory_from(id, reader.axioms, reader.declarations().classes, reader.gaps())


def theory_from(
    id: str, axioms: Iterable[dl.Axiom], declared: Iterable[str], gaps: Iterable[str]
) -> dl.Theory:
    distinct = tuple(dict.fromkeys(axioms))
    used = (part.iri for part in dl.parts(distinct) if isinstance(part, dl.Named))
    classes = {
        n for n in (*declared, *used) if is_named(n) and term_for(n).ontology not in BUILT_IN
    }
    return dl.Theory(id, distinct, frozenset(classes), tuple(gaps))


class AxiomReader(Expressions):
    """Reads a graph's axioms. What cannot be read costs only its own axiom, and is a gap."""

    def __init__(self, graph: RdfGraph) -> None:
        super().__init__(graph)
        self.axioms: list[dl.Axiom] = []
        """The logical axioms, in the document's order."""
        self.for_rules: list[dl.Axiom] = []
        """The axioms that search draws rules from.

        Plain facts are left out, since they are stored as claims. Axioms about annotation
        properties are added: RDFS gives them a meaning, though description logic does not.
        """
        self.unread: Counter[str] = Counter()
        """Why axioms were left out, and how many for each reason."""
        self._unread_facts: Counter[str] = Counter()
        plain = set(filter(self._is_logical, self.properties)) - _HINTS
        roles = {name: self.role(name) for name in plain.intersection(graph.predicates())}
        for subject, said in graph.about.items():
            for predicate, nodes in said.items():
                if predicate in _AXIOM_PREDICATES:
                    self._read_axioms(subject, predicate, nodes)
                elif predicate in roles:
                    self._read_facts(self.individual(subject), roles[predicate], nodes)

    def gaps(self) -> tuple[str, ...]:
        unread = self.unread + self._unread_facts
        return tuple(f"{counted(n, 'axiom')} left out: {why}" for why, n in unread.items())

    def declarations(self) -> Declarations:
        graph = self._graph
        properties = filter(is_named, (*graph.predicates(), *self.properties, *self.annotations))
        datatypes = filter(is_named, graph.instances(RDFS + "Datatype", OWL + "DataRange"))
        return Declarations(
            frozenset(n for n in graph.instances(*CLASS_TYPES) if not self.is_datatype(n)),
            {name: self._sort(name) for name in properties if not name.startswith(_VOCABULARY)},
            frozenset(name for name in datatypes if not name.startswith(_VOCABULARY)),
            frozenset(self.anonymous),
            frozenset(filter(is_named, graph.subjects(TYPE))),
            frozenset(filter(is_named, graph.subjects(*_DESCRIBING))),
            tuple(graph.repeated),
            labels(graph),
            deprecations(graph),
            header_nodes(graph),
        )

    def _sort(self, name: str) -> Literal["object", "data", "annotation"]:
        if name not in self.properties:
            return "annotation"
        return "data" if name in self._data else "object"

    def _read_axioms(self, subject: str, predicate: str, nodes: list[Node]) -> None:
        for node in nodes:
            is_logical = predicate != SCHEMA + "inverseOf"
            if predicate in _ROLE_AXIOMS:
                roles = (subject,) if predicate in _ABOUT_ONE_ROLE else (subject, node)
                is_logical = is_logical and all(map(self._is_logical, roles))
            try:
                found = list(self._axioms(subject, predicate, node))
            except Malformed as fault:
                if is_logical:
                    self.unread[_placed(fault, subject)] += 1
            else:
                self.for_rules += found
                self.axioms += found if is_logical else ()

    def _read_facts(self, subject: str, role: dl.Role, nodes: list[Node]) -> None:
        for node in nodes:
            try:
                if role.data:
                    self.axioms.append(dl.Instance(subject, self.value(role, node)))
                else:
                    self.axioms.append(dl.Related(subject, role, self.individual(node)))
            except Malformed as fault:
                self._unread_facts[_placed(fault, subject)] += 1

    def _axioms(self, subject: str, predicate: str, node: Node) -> Iterator[dl.Axiom]:
        """The axioms of which this is the main triple."""
        if predicate == TYPE:
            yield from self._typing(subject, node)
        elif predicate in _CLASS_AXIOMS and not self.is_datatype(subject):
            yield self._class_axiom(self.concept(subject), predicate, node)
            if predicate == OWL + "disjointUnionOf":
                yield dl.Disjoint(tuple(map(self.concept, self.items(node))))
        elif predicate in _CONSTRUCTORS and is_named(subject) and not self.is_datatype(subject):
            yield from (dl.Equivalent(dl.Named(subject), c) for c in self.definitions(subject))
        elif predicate in _ROLE_AXIOMS:
            if is_named(subject) or predicate != OWL + "inverseOf":
                yield self._role_axiom(self.role(subject), predicate, node)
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
            raise Malformed(SWRL_RULE)
        elif node in (dl.TOP.iri, dl.BOTTOM.iri) or not str(node).startswith(_VOCABULARY):
            yield dl.Instance(self.individual(subject), self.concept(node))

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

    def _role_axiom(self, role: dl.Role, predicate: str, node: Node) -> dl.Axiom:
        match dl.short(predicate):
            case "domain":
                return dl.Domain(role, self.concept(node))
            case "range":
                return dl.Range(role, self.concept(node, data=role.data))
            case "propertyChainAxiom":
                return dl.SubRole(tuple(map(self.role, self.items(node))), role)
            case "subPropertyOf":
                return dl.SubRole((role,), self.role(node))
            case "equivalentProperty":
                return dl.EquivalentRoles(role, self.role(node))
            case "inverseOf":
                return dl.EquivalentRoles(role, self.role(node).inverse)
        return dl.DisjointRoles((role, self.role(node)))

    def _group(self, subject: str, members: list[Node]) -> dl.Axiom:
        kinds = self._graph.objects(subject, TYPE)
        if OWL + "AllDisjointClasses" in kinds:
            return dl.Disjoint(tuple(map(self.concept, members)))
        if OWL + "AllDisjointProperties" in kinds:
            return dl.DisjointRoles(tuple(map(self.role, members)))
        if OWL + "AllDifferent" in kinds or self._graph.one(subject, OWL + "distinctMembers"):
            return dl.Different(tuple(map(self.individual, members)))
        raise Malformed("owl:members does not say what they are members of")

    def _assertion(self, subject: str, predicate: str, node: Node) -> Iterator[dl.Axiom]:
        if predicate == OWL + "sameAs":
            yield dl.Same(self.individual(subject), self.individual(node))
        elif predicate == OWL + "differentFrom":
            yield dl.Different((self.individual(subject), self.individual(node)))
        elif predicate == OWL + "sourceIndividual":
            role = self.role(self._graph.one(subject, OWL + "assertionProperty"))
            target = self._graph.one(subject, OWL + "targetIndividual", OWL + "targetValue")
            if target is None:
                raise Malformed("a negative assertion has no target")
            yield dl.Instance(self.individual(node), dl.Not(self.value(role, target)))


def _placed(fault: Malformed, subject: str) -> str:
    return f"{fault} (about {dl.short(subject)})" if is_named(subject) else str(fault)
