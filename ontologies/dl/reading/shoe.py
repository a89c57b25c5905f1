"""Axioms from a SHOE ontology: its taxonomy, argument types, and the rules that logic can say.

A rule is an axiom when its body is a tree: it then rolls up into one concept.

    Chair(?x) :- headOf(?x, ?d), Department(?d).    headOf some Department SubClassOf Chair
"""

from collections.abc import Iterator, Sequence

from ontologies.dl import syntax as dl
from ontologies.model import Atom, Kind, Ontology, Operand, Rule, Term, Value, Variable


class _Beyond(Exception):
    """A rule that no axiom says."""


def read_shoe(ontology: Ontology, extended: Sequence[Ontology]) -> dl.Theory:
    """The ontology's own axioms. `extended` tells which of the relations they use hold data."""
    relations = {term: r for other in reversed(extended) for term, r in other.relations.items()}
    data = {
        term
        for term, relation in relations.items()
        if len(relation.args) == 2 and relation.args[1].kind not in (Kind.KEY, None)
    }
    reader = _Reader(data)
    axioms: list[dl.Axiom] = []
    gaps = []
    inferred = {rule.head.term for other in extended for rule in other.inferences}
    for rule in ontology.rules():
        if any(len(atom.args) > 2 and atom.term not in inferred for atom in _atoms(rule)):
            continue  # Only claims can make such a premise true, so it says nothing of classes.
        try:
            axioms.append(reader.axiom(rule))
        except _Beyond:
            gaps.append(f"no axiom says this rule of {ontology}: {rule}")
    classes = frozenset(term.iri for term in ontology.categories)
    return dl.Theory(ontology.id, tuple(axioms), classes, tuple(gaps))


class _Reader:
    def __init__(self, data: set[Term]) -> None:
        self._data = data

    def axiom(self, rule: Rule) -> dl.Axiom:
        body = _atoms(rule)
        if len(body) < len(rule.body):
            raise _Beyond
        name = dl.Named(rule.head.term.iri)
        match rule.head.args:
            case (Value() as constant,) if not body:
                return dl.Instance(constant.text, name)
            case (Variable() as root,):
                return _tidy(dl.SubClass(self._rolled_up(root, body), name))
            case (Variable() as start, Variable() as end) if start != end:
                return dl.SubRole(tuple(self._path(start, end, body)), self._role(rule.head))
            case (Variable() as root, Value() as constant):
                role = self._role(rule.head)
                return dl.SubClass(self._rolled_up(root, body), _has(role, constant))
        raise _Beyond

    def _role(self, atom: Atom) -> dl.Role:
        return dl.Role(atom.term.iri, data=atom.term in self._data)

    def _step(self, atom: Atom, start: Variable) -> tuple[dl.Role, Operand]:
        if len(atom.args) != 2 or atom.args[0] == atom.args[1]:
            raise _Beyond
        role, (first, second) = self._role(atom), atom.args
        if first != start and role.data:
            raise _Beyond
        return (role, second) if first == start else (role.inverse, first)

    def _path(self, start: Variable, end: Variable, body: list[Atom]) -> Iterator[dl.Role]:
        here: Operand = start
        while here != end:
            onward = [atom for atom in body if here in atom.args]
            if len(onward) != 1 or not isinstance(here, Variable):
                raise _Beyond
            body.remove(onward[0])
            role, here = self._step(onward[0], here)
            yield role
        if body:
            raise _Beyond

    def _rolled_up(self, root: Variable, body: list[Atom]) -> dl.Concept:
        concept = self._subtree(root, body, set())
        if body:
            raise _Beyond
        return concept

    def _subtree(self, root: Variable, body: list[Atom], seen: set[Variable]) -> dl.Concept:
        """Takes from `body` the atoms that it uses."""
        if root in seen or len(seen) > 100:
            raise _Beyond
        seen.add(root)
        atoms = [atom for atom in body if root in atom.args]
        body[:] = [atom for atom in body if root not in atom.args]
        conjuncts: list[dl.Concept] = []
        for atom in atoms:
            if len(atom.args) == 1:
                conjuncts.append(dl.Named(atom.term.iri))
            else:
                role, other = self._step(atom, root)
                if isinstance(other, Value):
                    conjuncts.append(_has(role, other))
                else:
                    conjuncts.append(dl.AtLeast(1, role, self._subtree(other, body, seen)))
        if len(conjuncts) > 1:
            return dl.And(tuple(conjuncts))
        return conjuncts[0] if conjuncts else dl.TOP


def _atoms(rule: Rule) -> list[Atom]:
    return [premise for premise in rule.body if isinstance(premise, Atom)]


def _has(role: dl.Role, constant: Value) -> dl.Concept:
    if role.data or constant.kind is not Kind.KEY:
        raise _Beyond
    return dl.AtLeast(1, role, dl.OneOf((constant.text,)))


def _tidy(axiom: dl.SubClass) -> dl.Axiom:
    match axiom.sub:
        case dl.AtLeast(1, role, dl.TOP):
            return (
                dl.Range(role.inverse, axiom.sup) if role.inverted else dl.Domain(role, axiom.sup)
            )
    return axiom
