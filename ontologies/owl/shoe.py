"""Axioms from a SHOE ontology: its taxonomy, argument types, and the rules that logic can say.

A rule is an axiom when its body is a tree: it then rolls up into one concept.

    Chair(?x) :- headOf(?x, ?d), Department(?d).    headOf some Department SubClassOf Chair
"""

from collections.abc import Iterator, Sequence

from ontologies.model import (
    Atom,
    Comparison,
    Kind,
    Ontology,
    Operand,
    Operator,
    Premise,
    Rule,
    Term,
    Value,
    Variable,
)
from ontologies.model import axioms as dl
from ontologies.model.rules import atoms_of
from ontologies.rdf.namespaces import XSD

_MOST_VARIABLES = 100
_DATATYPES = {Kind.NUMBER: "decimal", Kind.TEXT: "string", Kind.TRUTH: "boolean"}
_FACETS = {
    Operator.LESS: "maxExclusive",
    Operator.LESS_OR_EQUAL: "maxInclusive",
    Operator.GREATER: "minExclusive",
    Operator.GREATER_OR_EQUAL: "minInclusive",
}


class _Inexpressible(Exception):
    """A rule that no axiom says."""


def read_shoe(ontology: Ontology, extended: Sequence[Ontology]) -> dl.Theory:
    """The ontology's own axioms. `extended` tells which of the relations they use hold data."""
    relations = {term: r for other in reversed(extended) for term, r in other.relations.items()}
    data = {
        term
        for term, relation in relations.items()
        if len(relation.args) == 2 and relation.args[1].kind not in (Kind.KEY, None)
    }
    axioms: list[dl.Axiom] = []
    gaps = []
    inferred = {rule.head.term for other in extended for rule in other.inferences}
    for rule in ontology.rules():
        if any(len(atom.args) > 2 and atom.term not in inferred for atom in atoms_of(rule)):
            continue  # Only claims can make such a premise true, so it says nothing of classes.
        if axiom := axiom_of(rule, data):
            axioms.append(axiom)
        else:
            gaps.append(f"no axiom says this rule of {ontology}: {rule}")
    classes = frozenset(term.iri for term in ontology.categories)
    return dl.Theory(ontology.id, tuple(axioms), classes, tuple(gaps))


def axiom_of(rule: Rule, data: set[Term]) -> dl.Axiom | None:
    """The axiom that says what the rule does, if any. `data` are the relations that hold values."""
    try:
        return _Translation(rule, data).axiom()
    except _Inexpressible:
        return None


class _Translation:
    """Each premise is struck off as it is used. One that is left over is beyond the logic."""

    def __init__(self, rule: Rule, data: set[Term]) -> None:
        self._head, self._unused, self._data = rule.head, list(rule.body), data
        self._seen: set[Variable] = set()

    def axiom(self) -> dl.Axiom:
        axiom = self._concluding(self._head)
        if self._unused:
            raise _Inexpressible
        return axiom

    def _concluding(self, head: Atom) -> dl.Axiom:
        name = dl.Named(head.term.iri)
        match head.args:
            case (Value() as constant,):
                return dl.Instance(constant.text, name)
            case (Variable() as root,):
                return _tidy(dl.SubClass(self._rolled_up(root), name))
            case (Variable() as start, Variable() as end) if start != end:
                return dl.SubRole(tuple(self._path(start, end)), self._role(head))
            case (Variable() as root, Value() as constant):
                return dl.SubClass(self._rolled_up(root), _has(self._role(head), constant))
        raise _Inexpressible

    def _take(self, variable: Variable) -> list[Premise]:
        if variable in self._seen or len(self._seen) > _MOST_VARIABLES:
            raise _Inexpressible
        self._seen.add(variable)
        taken = [premise for premise in self._unused if variable in premise.args]
        self._unused = [premise for premise in self._unused if variable not in premise.args]
        return taken

    def _role(self, atom: Atom) -> dl.Role:
        return dl.Role(atom.term.iri, data=atom.term in self._data)

    def _step(self, atom: Atom, start: Variable) -> tuple[dl.Role, Operand]:
        if len(atom.args) != 2 or atom.args[0] == atom.args[1]:
            raise _Inexpressible
        role, (first, second) = self._role(atom), atom.args
        if first != start and role.data:
            raise _Inexpressible
        return (role, second) if first == start else (role.inverse, first)

    def _path(self, here: Operand, end: Variable) -> Iterator[dl.Role]:
        while here != end:
            if not isinstance(here, Variable):
                raise _Inexpressible
            match self._take(here):
                case [Atom() as atom]:
                    role, here = self._step(atom, here)
                    yield role
                case _:
                    raise _Inexpressible

    def _rolled_up(self, root: Variable, data: bool = False) -> dl.Concept:
        conjuncts: list[dl.Concept] = []
        for premise in self._take(root):
            if data or not isinstance(premise, Atom):
                conjuncts.append(_bound(premise, data))
            elif len(premise.args) == 1:
                conjuncts.append(dl.Named(premise.term.iri))
            else:
                role, other = self._step(premise, root)
                if isinstance(other, Value):
                    conjuncts.append(_has(role, other))
                else:
                    conjuncts.append(dl.AtLeast(1, role, self._rolled_up(other, role.data)))
        if len(conjuncts) > 1:
            return dl.And(tuple(conjuncts))
        return conjuncts[0] if conjuncts else dl.TOP


def _bound(premise: Premise, of_data: bool) -> dl.Concept:
    match premise:
        case Comparison(Variable(), operator, Value(Kind.NUMBER) as number) if of_data:
            if operator in _FACETS:
                return dl.Datatype(XSD + "decimal", ((_FACETS[operator], _literal(number)),))
    raise _Inexpressible


def _literal(value: Value) -> dl.Literal:
    if value.kind not in _DATATYPES:
        raise _Inexpressible
    return dl.Literal(value.text, XSD + _DATATYPES[value.kind])


def _has(role: dl.Role, constant: Value) -> dl.Concept:
    if role.data:
        return dl.AtLeast(1, role, dl.Values((_literal(constant),)))
    if constant.kind is not Kind.KEY:
        raise _Inexpressible
    return dl.AtLeast(1, role, dl.OneOf((constant.text,)))


def _tidy(axiom: dl.SubClass) -> dl.Axiom:
    match axiom.sub:
        case dl.AtLeast(1, role, dl.TOP):
            return (
                dl.Range(role.inverse, axiom.sup) if role.inverted else dl.Domain(role, axiom.sup)
            )
    return axiom
